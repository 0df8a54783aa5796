#include "common/output/cell_text.h"

#include <math.h>
#include <stdio.h>

static const char *with_digits(const bq_cell *cell, int digits, char room[BQ_CELL_TEXT_SIZE]) {
    if (cell->kind == BQ_CELL_EMPTY) {
        return "";
    }
    if (cell->kind == BQ_CELL_TEXT) {
        return cell->text;
    }
    if (cell->kind == BQ_CELL_COUNT) {
        snprintf(room, BQ_CELL_TEXT_SIZE, "%.0f", cell->number);
    } else {
        snprintf(room, BQ_CELL_TEXT_SIZE, "%.*g", digits, cell->number + 0.0); /* never -0 */
    }
    return room;
}

const char *bq_cell_precise(const bq_cell *cell, char room[BQ_CELL_TEXT_SIZE]) {
    return with_digits(cell, 12, room);
}

const char *bq_cell_rounded(const bq_cell *cell, char room[BQ_CELL_TEXT_SIZE]) {
    if (cell->kind != BQ_CELL_NUMBER) {
        return with_digits(cell, 6, room);
    }
    const double size = fabs(cell->number);
    if (size >= 1e6 && size < 1e12) {
        snprintf(room, BQ_CELL_TEXT_SIZE, "%.0f", cell->number);
        return room;
    }
    if (cell->is_percent && size < 1e6) {
        snprintf(room, BQ_CELL_TEXT_SIZE, "%.2f", size < 0.005 ? 0 : cell->number);
        return room;
    }
    return with_digits(cell, 6, room);
}

bool bq_column_is_numeric(const bq_table *table, size_t column) {
    for (size_t row = 0, rows = bq_table_row_count(table); row < rows; row++) {
        const bq_cell_kind kind = bq_table_cell(table, row, column)->kind;
        if (kind == BQ_CELL_NUMBER || kind == BQ_CELL_COUNT) {
            return true;
        }
    }
    return false;
}

size_t bq_control_length(const char *text) {
    const unsigned char *bytes = (const unsigned char *)text;
    if ((bytes[0] > 0 && bytes[0] < 0x20) || bytes[0] == 0x7f) {
        return 1;
    }
    return bytes[0] == 0xc2 && bytes[1] >= 0x80 && bytes[1] < 0xa0 ? 2 : 0;
}
