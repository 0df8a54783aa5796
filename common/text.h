/* A growing string. */
#ifndef BQ_COMMON_TEXT_H
#define BQ_COMMON_TEXT_H

#include "common/diag.h"

/* Starts as {0}. After a failure further appends do nothing, so check once at the end. */
typedef struct {
    char *bytes; /* NUL-terminated; NULL while nothing was appended */
    size_t length;
    size_t capacity;
    bool failed;
} bq_text;

void bq_text_append(bq_text *text, const char *bytes, size_t length);
void bq_text_add(bq_text *text, const char *string);
void bq_text_printf(bq_text *text, const char *format, ...) BQ_PRINTF(2, 3);

/* Never NULL. */
const char *bq_text_string(const bq_text *text);

/* BQ_NO_MEMORY if an append failed. */
bq_status bq_text_status(const bq_text *text, bq_diag *diag);

void bq_text_free(bq_text *text);

#endif
