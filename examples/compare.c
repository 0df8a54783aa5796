/* How far is each analytic method from the simulator, on a scenario with room for 3 jobs a node?
 *
 *     cc compare.c $(pkg-config --cflags --libs basq) -o compare
 *     ./compare "$(pkg-config --variable=scenariodir basq)/seven-node.csv"
 */
#include <basq.h>
#include <stdio.h>

static void show_notes(const basq_context *context) {
    for (size_t i = 0; basq_note(context, i) != NULL; i++) {
        fprintf(stderr, "note: %s\n", basq_note(context, i));
    }
}

static void show_errors(const basq_result *result) {
    for (size_t row = 0; row < basq_row_count(result); row++) {
        const char *method = basq_cell_text(result, row, "method");
        if (method != NULL) {
            printf("%-8s %-14s %+7.2f %%  %s\n", basq_cell_text(result, row, "node"), method,
                   basq_cell_number(result, row, "error_pct"),
                   basq_cell_text(result, row, "verdict"));
        }
    }
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fputs("usage: compare SCENARIO\n", stderr);
        return 2;
    }
    basq_context *context = basq_context_new();
    basq_scenario *scenario = NULL;
    basq_result *result = NULL;

    basq_status status = basq_set_option(context, "capacity", "3");
    if (status == BASQ_OK) {
        status = basq_scenario_load(context, argv[1], &scenario);
        show_notes(context);
    }
    if (status == BASQ_OK) {
        status = basq_run(context, "compare", scenario, &result);
        show_notes(context);
    }
    if (status == BASQ_OK) {
        show_errors(result);
    } else {
        fprintf(stderr, "error: %s\n", basq_error(context));
    }

    basq_result_free(result);
    basq_scenario_free(scenario);
    basq_context_free(context);
    return status == BASQ_OK ? 0 : 1;
}
