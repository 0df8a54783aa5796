/* A result table: named columns, and cells that hold a number, text or nothing. */
#ifndef BQ_COMMON_OUTPUT_TABLE_H
#define BQ_COMMON_OUTPUT_TABLE_H

#include "common/memory.h"
#include "common/text.h"

#include <stdint.h>

typedef enum {
    BQ_CELL_EMPTY,
    BQ_CELL_NUMBER,
    BQ_CELL_COUNT, /* a whole number, never rounded */
    BQ_CELL_TEXT,
} bq_cell_kind;

typedef struct {
    bq_cell_kind kind;
    bool is_percent; /* from a column named *_pct: shown to the eye with two decimals */
    union {
        double number; /* also of a count */
        const char *text;
    };
} bq_cell;

/* Starts as {0}. Add the columns, then the cells row by row. After a failed allocation further
 * calls do nothing, so check bq_table_status once at the end. */
typedef struct {
    const char **columns;
    size_t column_count;
    size_t column_capacity;
    bq_cell *cells;
    size_t cell_count;
    size_t cell_capacity;
    const char *caption; /* NULL, or a line above the table on a terminal */
    size_t block_column; /* not 0: on a terminal, a gap comes where this column changes */
    bq_arena arena;      /* copies of all names and texts */
    bool failed;
} bq_table;

void bq_table_add_column(bq_table *table, const char *name);
void bq_table_add_text(bq_table *table, const char *text);
void bq_table_add_number(bq_table *table, double number); /* NAN leaves the cell empty */
void bq_table_add_count(bq_table *table, uint64_t count);
void bq_table_add_empty(bq_table *table);
void bq_table_add_cell(bq_table *table, const bq_cell *cell); /* a copy, from another table */

size_t bq_table_row_count(const bq_table *table);
const bq_cell *bq_table_cell(const bq_table *table, size_t row, size_t column);

bool bq_cell_equal(const bq_cell *a, const bq_cell *b);

/* SIZE_MAX if there is no such column. */
size_t bq_table_find_column(const bq_table *table, const char *name);

bq_status bq_table_status(const bq_table *table, bq_diag *diag);
void bq_table_free(bq_table *table);

#endif
