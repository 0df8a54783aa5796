/* What goes to standard error: the progress line and messages. */
#ifndef BQ_CLI_TERMINAL_H
#define BQ_CLI_TERMINAL_H

#include "common/progress.h"

#include <pthread.h>

typedef struct {
    pthread_mutex_t lock;
    double started;
    double next_draw;
    bool is_shown;
} bq_progress_line;

/* Reports to `line`, or nowhere unless standard error is a terminal. */
bq_progress bq_progress_line_start(bq_progress_line *line);
void bq_progress_line_clear(bq_progress_line *line);

/* Prints the two and ends the line, with ? for control characters. Allocates nothing. */
void bq_say(const char *prefix, const char *message);

#endif
