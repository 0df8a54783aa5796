/* What the readers' suites share. */
#ifndef BQ_TESTS_COMMON_INPUT_READING_H
#define BQ_TESTS_COMMON_INPUT_READING_H

#include "tests/support/support.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* An input, and words that the error or a note must hold. */
typedef struct {
    const char *text;
    const char *words;
} example;

void assert_error(bq_status status, const bq_diag *diag, const char *words);
void assert_refused(const char *text, const char *words);

/* It is accepted with a note of these words, or with no note for NULL. */
void assert_noted(const char *text, const char *words);

void assert_written_as(const bq_scenario *scenario, const char *expected);

#endif
