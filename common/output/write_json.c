#include "common/output/cell_text.h"
#include "common/output/write.h"

#include <math.h>

/* `<` is escaped too, so that the text can stand inside a page's <script>. */
static bool needs_escape(unsigned char byte) {
    return byte < 0x20 || byte == '"' || byte == '\\' || byte == '<';
}

static void add_string(bq_text *out, const char *text) {
    bq_text_append(out, "\"", 1);
    while (*text != '\0') {
        size_t plain = 0;
        while (!needs_escape((unsigned char)text[plain])) {
            plain++;
        }
        bq_text_append(out, text, plain);
        text += plain;
        if (*text == '"' || *text == '\\') {
            bq_text_printf(out, "\\%c", *text++);
        } else if (*text != '\0') {
            bq_text_printf(out, "\\u%04x", (unsigned)*text++);
        }
    }
    bq_text_append(out, "\"", 1);
}

static void add_value(bq_text *out, const bq_cell *cell) {
    char room[BQ_CELL_TEXT_SIZE];
    if (cell->kind == BQ_CELL_EMPTY) {
        bq_text_add(out, "null");
    } else if (cell->kind == BQ_CELL_TEXT || isinf(cell->number)) {
        add_string(out, bq_cell_precise(cell, room));
    } else {
        bq_text_add(out, bq_cell_precise(cell, room));
    }
}

void bq_write_json(const bq_table *table, bq_text *out) {
    bq_text_add(out, "[\n");
    for (size_t row = 0, rows = bq_table_row_count(table); row < rows; row++) {
        for (size_t column = 0; column < table->column_count; column++) {
            bq_text_add(out, column == 0 ? "  {" : ", ");
            add_string(out, table->columns[column]);
            bq_text_add(out, ": ");
            add_value(out, bq_table_cell(table, row, column));
        }
        bq_text_add(out, row + 1 < rows ? "},\n" : "}\n");
    }
    bq_text_add(out, "]\n");
}
