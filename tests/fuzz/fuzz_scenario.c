/* A scenario of either kind, then overrides, each after a vertical tab. */
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_CELLS = 8
};

static void add_override(const char *text, const char **cells, bq_overrides *overrides) {
    const struct {
        const char *prefix;
        const char **value;
    } options[] = {
        {"buffer=", &overrides->buffer}, {"capacity=", &overrides->capacity},
        {"law=", &overrides->law},       {"model=", &overrides->model},
        {"batch=", &overrides->batch},
    };
    for (size_t i = 0; i < sizeof options / sizeof *options; i++) {
        if (strncmp(text, options[i].prefix, strlen(options[i].prefix)) == 0) {
            *options[i].value = text + strlen(options[i].prefix);
            return;
        }
    }
    if (overrides->cell_count < MOST_CELLS) {
        cells[overrides->cell_count++] = text;
    }
}

static void check_overrides(const bq_scenario *base, const char *bytes, size_t size,
                            bq_diag *diag) {
    char *copy = strndup(bytes, size);
    const char *cells[MOST_CELLS];
    bq_overrides overrides = {.cells = cells};
    char *rest = copy;
    for (const char *text = NULL; (text = strtok_r(rest, "\v", &rest)) != NULL;) {
        add_override(text, cells, &overrides);
    }
    bq_scenario derived = {0};
    if (fuzz_accepted(bq_scenario_derive(base, &overrides, &derived, diag), diag)) {
        fuzz_check_scenario(&derived);
    }
    bq_scenario_free(&derived);
    free(copy);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    size = fuzz_begin(bytes, size);
    const char *text = size == 0 ? "" : (const char *)bytes;
    const char *tab = memchr(text, '\v', size);
    const size_t length = tab == NULL ? size : (size_t)(tab - text);
    bq_scenario scenario = {0};
    bq_diag diag = {0};
    if (fuzz_accepted(bq_scenario_parse(text, length, "fuzz", NULL, &scenario, &diag), &diag)) {
        fuzz_check_scenario(&scenario);
        if (tab != NULL) {
            check_overrides(&scenario, tab, size - length, &diag);
        }
    }
    bq_scenario_free(&scenario);
    bq_diag_free(&diag);
    return 0;
}
