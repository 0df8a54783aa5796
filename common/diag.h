/* How a call reports failure and leaves notes for the user. */
#ifndef BQ_COMMON_DIAG_H
#define BQ_COMMON_DIAG_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    BQ_OK,
    BQ_BAD_INPUT, /* bad usage or a bad file */
    BQ_NO_ANSWER, /* none exists, or a limit was hit */
    BQ_NO_MEMORY,
    BQ_IO_ERROR,
    BQ_CANCELLED,
} bq_status;

enum {
    BQ_MESSAGE_SIZE = 2048
};

/* Starts as {0}. One thread at a time may use it. */
typedef struct {
    char error[BQ_MESSAGE_SIZE];
    char **notes;
    size_t note_count;
    bool notes_lost; /* memory ran out for a note: results may lack a warning */
} bq_diag;

#define BQ_PRINTF(format_at, first_at) __attribute__((format(printf, format_at, first_at)))

void bq_set_error(bq_diag *diag, const char *format, ...) BQ_PRINTF(2, 3);

/* Sets the message and yields `status`. A macro, so that analysers see the value. */
#define BQ_FAIL(diag, status, ...) (bq_set_error((diag), __VA_ARGS__), (bq_status)(status))
#define BQ_OUT_OF_MEMORY(diag) BQ_FAIL((diag), BQ_NO_MEMORY, "out of memory")

/* Returns a failure to the caller. Only for functions that hold nothing to free. */
#define BQ_TRY(call)                                                                               \
    do {                                                                                           \
        const bq_status tried = (call);                                                            \
        if (tried != BQ_OK) {                                                                      \
            return tried;                                                                          \
        }                                                                                          \
    } while (0)

/* Adds a note, unless the same words are there already. */
void bq_note(bq_diag *diag, const char *format, ...) BQ_PRINTF(2, 3);

void bq_diag_free(bq_diag *diag);

#endif
