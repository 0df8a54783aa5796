/* Numbers as people write them, read and written alike in every locale. */
#ifndef BQ_COMMON_INPUT_NUMBER_H
#define BQ_COMMON_INPUT_NUMBER_H

#include "common/text.h"

#include <stdint.h>

/* What a file is known to use. It matters only for 1.234 and 1,234, where the mark may group. */
typedef enum {
    BQ_DECIMAL_POINT,
    BQ_DECIMAL_COMMA,
    BQ_DECIMAL_UNKNOWN,
} bq_decimal;

/* The mark that this number shows beyond doubt, if any. */
bq_decimal bq_decimal_shown(const char *text);

/* Reads 0.25, 0,25, 2.5e-1, 25%, 1/4 or 1 000: finite, and not negative. Returns NULL, or the fault
 * in words that say what was expected. */
const char *bq_parse_number(const char *text, bq_decimal decimal, double *number);

/* inf, infinite, unbounded and the like. */
bool bq_is_infinity(const char *text);

/* A whole number in a range. The error has no file, line or value. */
bq_status bq_parse_count(const char *text, bq_decimal decimal, uint32_t least, uint32_t most,
                         uint32_t *count, bq_diag *diag);

/* Whether a mean time is 0 or within the limits. The error has no file or line. */
bq_status bq_check_mean(double mean, bq_diag *diag);

/* Appends the shortest of 15, 16 and 17 digits that reads back to the same number. */
void bq_write_number(double number, bq_text *text);

#endif
