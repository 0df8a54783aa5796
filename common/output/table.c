#include "common/output/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void bq_table_add_column(bq_table *table, const char *name) {
    const char *copy = table->failed ? NULL : bq_arena_strdup(&table->arena, name);
    const char **columns = copy == NULL ? NULL
                                        : bq_grow(table->columns, &table->column_capacity,
                                                  table->column_count + 1, sizeof *columns);
    if (columns == NULL) {
        table->failed = true;
        return;
    }
    table->columns = columns;
    columns[table->column_count++] = copy;
}

static void append(bq_table *table, bq_cell cell) {
    bq_cell *cells = table->failed ? NULL
                                   : bq_grow(table->cells, &table->cell_capacity,
                                             table->cell_count + 1, sizeof *cells);
    if (cells == NULL) {
        table->failed = true;
        return;
    }
    table->cells = cells;
    cells[table->cell_count++] = cell;
}

/* Most texts repeat the cell above them, and then share its copy. */
static const char *keep_text(bq_table *table, const char *text) {
    if (table->column_count > 0 && table->cell_count >= table->column_count) {
        const bq_cell *above = &table->cells[table->cell_count - table->column_count];
        if (above->kind == BQ_CELL_TEXT && strcmp(above->text, text) == 0) {
            return above->text;
        }
    }
    return bq_arena_strdup(&table->arena, text);
}

void bq_table_add_text(bq_table *table, const char *text) {
    const char *copy = table->failed ? NULL : keep_text(table, text);
    table->failed = copy == NULL;
    append(table, (bq_cell){.kind = BQ_CELL_TEXT, .text = copy});
}

static bool next_cell_is_percent(const bq_table *table) {
    if (table->column_count == 0) {
        return false;
    }
    const char *suffix = strrchr(table->columns[table->cell_count % table->column_count], '_');
    return suffix != NULL && strcmp(suffix, "_pct") == 0;
}

void bq_table_add_number(bq_table *table, double number) {
    if (isnan(number)) {
        bq_table_add_empty(table);
        return;
    }
    append(table, (bq_cell){.kind = BQ_CELL_NUMBER,
                            .is_percent = next_cell_is_percent(table),
                            .number = number});
}

void bq_table_add_count(bq_table *table, uint64_t count) {
    append(table, (bq_cell){.kind = BQ_CELL_COUNT, .number = (double)count});
}

void bq_table_add_empty(bq_table *table) {
    append(table, (bq_cell){.kind = BQ_CELL_EMPTY});
}

void bq_table_add_cell(bq_table *table, const bq_cell *cell) {
    if (cell->kind == BQ_CELL_TEXT) {
        bq_table_add_text(table, cell->text);
    } else {
        append(table, *cell);
    }
}

size_t bq_table_row_count(const bq_table *table) {
    return table->column_count == 0 ? 0 : table->cell_count / table->column_count;
}

const bq_cell *bq_table_cell(const bq_table *table, size_t row, size_t column) {
    return &table->cells[row * table->column_count + column];
}

bool bq_cell_equal(const bq_cell *a, const bq_cell *b) {
    if (a->kind != b->kind) {
        return false;
    }
    if (a->kind == BQ_CELL_TEXT) {
        return strcmp(a->text, b->text) == 0;
    }
    return a->kind == BQ_CELL_EMPTY || a->number == b->number;
}

size_t bq_table_find_column(const bq_table *table, const char *name) {
    for (size_t column = 0; column < table->column_count; column++) {
        if (strcmp(table->columns[column], name) == 0) {
            return column;
        }
    }
    return SIZE_MAX;
}

bq_status bq_table_status(const bq_table *table, bq_diag *diag) {
    return table->failed ? BQ_OUT_OF_MEMORY(diag) : BQ_OK;
}

void bq_table_free(bq_table *table) {
    free(table->columns);
    free(table->cells);
    bq_arena_free(&table->arena);
    *table = (bq_table){0};
}
