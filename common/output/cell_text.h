/* A cell as text, before any format's escapes. */
#ifndef BQ_COMMON_OUTPUT_CELL_TEXT_H
#define BQ_COMMON_OUTPUT_CELL_TEXT_H

#include "common/output/table.h"

enum {
    BQ_CELL_TEXT_SIZE = 32
};

/* Each returns the cell's own text, or its number written into `room`; "" for an empty cell. */

/* For programs: 12 significant digits. */
const char *bq_cell_precise(const bq_cell *cell, char room[BQ_CELL_TEXT_SIZE]);

/* For the eye: 6 significant digits, or two decimals of a percentage. */
const char *bq_cell_rounded(const bq_cell *cell, char room[BQ_CELL_TEXT_SIZE]);

/* Whether the column has a number anywhere, and so is set flush right. */
bool bq_column_is_numeric(const bq_table *table, size_t column);

/* The length in bytes of the control character that `text` starts with; 0 if it is none. */
size_t bq_control_length(const char *text);

#endif
