/* A tabular that needs no package. */
#include "common/output/cell_text.h"
#include "common/output/write.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A row may not start with * or [, which the \\ before it would take for its own. */
static const char *const replacements[128] = {
    ['\\'] = "\\textbackslash{}",
    ['{'] = "\\{",
    ['}'] = "\\}",
    ['$'] = "\\$",
    ['&'] = "\\&",
    ['#'] = "\\#",
    ['%'] = "\\%",
    ['_'] = "\\_",
    ['~'] = "\\textasciitilde{}",
    ['^'] = "\\textasciicircum{}",
    ['<'] = "\\textless{}",
    ['>'] = "\\textgreater{}",
    ['|'] = "\\textbar{}",
    ['"'] = "\\texttt{\\char34}",
    ['`'] = "\\textasciigrave{}",
    ['*'] = "{*}",
    ['['] = "{[}",
};

static void add_escaped(bq_text *out, const char *text) {
    for (const char *at = text; *at != '\0'; at++) {
        const unsigned char byte = (unsigned char)*at;
        const size_t control = bq_control_length(at);
        if (control > 0) {
            bq_text_add(out, " ");
            at += control - 1;
        } else if (byte < 128 && replacements[byte] != NULL) {
            bq_text_add(out, replacements[byte]);
        } else {
            bq_text_append(out, at, 1);
            bq_text_add(out, byte == '-' && at[1] == '-' ? "{}" : ""); /* no dash ligature */
        }
    }
}

static void add_cell(bq_text *out, const bq_cell *cell) {
    char room[BQ_CELL_TEXT_SIZE];
    const char *text = bq_cell_rounded(cell, room);
    const char *exponent = strchr(text, 'e');
    if (cell->kind == BQ_CELL_TEXT || cell->kind == BQ_CELL_EMPTY) {
        add_escaped(out, text);
    } else if (isinf(cell->number)) {
        bq_text_add(out, cell->number < 0 ? "$-\\infty$" : "$\\infty$");
    } else if (exponent != NULL) {
        bq_text_printf(out, "$%.*s \\times 10^{%ld}$", (int)(exponent - text), text,
                       strtol(exponent + 1, NULL, 10));
    } else if (text[0] == '-') {
        bq_text_printf(out, "$%s$", text);
    } else {
        bq_text_add(out, text);
    }
}

void bq_write_latex(const bq_table *table, bq_text *out) {
    bq_text_add(out, "\\begin{tabular}{");
    for (size_t column = 0; column < table->column_count; column++) {
        bq_text_add(out, bq_column_is_numeric(table, column) ? "r" : "l");
    }
    bq_text_add(out, "}\n\\hline\n");
    for (size_t column = 0; column < table->column_count; column++) {
        add_escaped(out, table->columns[column]);
        bq_text_add(out, column + 1 < table->column_count ? " & " : " \\\\\n\\hline\n");
    }
    for (size_t row = 0, rows = bq_table_row_count(table); row < rows; row++) {
        for (size_t column = 0; column < table->column_count; column++) {
            add_cell(out, bq_table_cell(table, row, column));
            bq_text_add(out, column + 1 < table->column_count ? " & " : " \\\\\n");
        }
    }
    bq_text_add(out, "\\hline\n\\end{tabular}\n");
}
