/* How a sheet is made: a header reader chooses the columns, and the rows are then filled in. */
#ifndef BQ_COMMON_INPUT_SHEET_LAYOUT_H
#define BQ_COMMON_INPUT_SHEET_LAYOUT_H

#include "common/input/name_index.h"
#include "common/input/rows.h"
#include "common/input/sheet.h"

enum {
    BQ_MOST_KEPT_COLUMNS = 16
};

typedef struct {
    const char *name;
    size_t position;
    bool numeric;
} bq_column;

typedef struct {
    bq_name_index texts;
    bq_law *laws;
    size_t capacity;
} bq_law_cache;

/* Starts as {0}, and may be freed after any failure. */
struct bq_sheet {
    bq_column columns[BQ_MOST_KEPT_COLUMNS];
    size_t column_count;
    size_t width; /* of the header; a cell beyond it is an error */

    const char *file;
    bq_decimal decimal;
    size_t row_count;
    uint32_t *lines;
    uint32_t *offsets; /* into `cells`, row by row */
    char *cells;
    bq_law_cache *law_cache;
    bq_arena arena;
};

/* Reads the remaining rows into the chosen columns. */
bq_status bq_sheet_fill(bq_sheet *sheet, bq_rows *rows, bq_diag *diag);

/* Finds the header of a scenario in decoded text, and reads the rows under it. */
bq_status bq_sheet_read_scenario(const char *text, const char *file, bq_sheet *sheet,
                                 bq_diag *diag);

void bq_sheet_free(bq_sheet *sheet);

#endif
