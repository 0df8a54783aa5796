#include "common/output/cell_text.h"
#include "common/output/write.h"

#include <string.h>

static bool is_word_byte(char byte) {
    return (byte >= '0' && byte <= '9') || (byte >= 'a' && byte <= 'z') ||
           (byte >= 'A' && byte <= 'Z');
}

static void add_escaped(bq_text *out, const char *text) {
    for (const char *at = text; *at != '\0'; at++) {
        const size_t control = bq_control_length(at);
        /* An underscore inside a word means nothing to Markdown. */
        const bool inside_word = at > text && is_word_byte(at[-1]) && is_word_byte(at[1]);
        if (control > 0) {
            bq_text_add(out, " ");
            at += control - 1;
        } else if (*at == '<' || *at == '>' || *at == '&') {
            bq_text_add(out, *at == '<' ? "&lt;" : *at == '>' ? "&gt;" : "&amp;");
        } else if (strchr("\\`*[]|~$:@", *at) != NULL || (*at == '_' && !inside_word)) {
            bq_text_printf(out, "\\%c", *at);
        } else {
            bq_text_append(out, at, 1);
        }
    }
}

static void add_cell(bq_text *out, const char *text) {
    bq_text_add(out, "| ");
    add_escaped(out, text);
    bq_text_add(out, " ");
}

void bq_write_markdown(const bq_table *table, bq_text *out) {
    for (size_t column = 0; column < table->column_count; column++) {
        add_cell(out, table->columns[column]);
    }
    bq_text_add(out, "|\n");
    for (size_t column = 0; column < table->column_count; column++) {
        bq_text_add(out, bq_column_is_numeric(table, column) ? "|---:" : "|---");
    }
    bq_text_add(out, "|\n");
    for (size_t row = 0, rows = bq_table_row_count(table); row < rows; row++) {
        for (size_t column = 0; column < table->column_count; column++) {
            char room[BQ_CELL_TEXT_SIZE];
            add_cell(out, bq_cell_rounded(bq_table_cell(table, row, column), room));
        }
        bq_text_add(out, "|\n");
    }
}
