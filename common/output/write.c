#include "common/output/write.h"

#include <string.h>
#include <strings.h>

static const struct {
    const char *name;
    const char *extension;
    bq_writer *writer;
} formats[] = {
    {"table", "txt", bq_write_terminal},   {"csv", "csv", bq_write_csv},
    {"markdown", "md", bq_write_markdown}, {"latex", "tex", bq_write_latex},
    {"json", "json", bq_write_json},
};

static bq_writer *find(const char *word) {
    for (size_t i = 0; i < sizeof formats / sizeof formats[0]; i++) {
        if (strcasecmp(word, formats[i].name) == 0 || strcasecmp(word, formats[i].extension) == 0) {
            return formats[i].writer;
        }
    }
    return NULL;
}

bq_status bq_writer_named(const char *name, bq_writer **writer, bq_diag *diag) {
    *writer = find(name);
    if (*writer == NULL) {
        return BQ_FAIL(diag, BQ_BAD_INPUT,
                       "--format '%s': expected table, csv, markdown, latex or json", name);
    }
    return BQ_OK;
}

bq_writer *bq_writer_for_path(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot == NULL ? NULL : find(dot + 1);
}
