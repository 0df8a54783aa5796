/* The time of the decomposition, by the network's size and shape and by the buffers' size. */
#include "analytic/decomposition/decomposition.h"
#include "analytic/decomposition/matrix.h"
#include "commands/generate/generate.h"
#include "scripts/bench/bench.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_linalg.h>
#include <gsl/gsl_sort_double.h>

enum {
    SEEDS = 21,
    INVERSIONS = 100000,
    ORDER = 8,
};

static double milliseconds_to_solve(const bq_text *text, const char *buffer) {
    bq_diag diag = {0};
    bq_scenario base = {0};
    bq_scenario scenario = {0};
    bench_require(bq_text_status(text, &diag), &diag);
    bench_require(bq_scenario_parse(text->bytes, text->length, "network", NULL, &base, &diag),
                  &diag);
    bench_require(bq_scenario_derive(&base, &(bq_overrides){.buffer = buffer}, &scenario, &diag),
                  &diag);
    const bq_problem problem = {.scenario = &scenario, .metrics = bq_metrics_all(&scenario)};
    bq_predictions predictions = {0};
    const double start = bench_cpu_seconds();
    bench_require(bq_method_solve(&bq_method_decomposition, &problem, &predictions, &diag), &diag);
    const double seconds = bench_cpu_seconds() - start;
    bq_predictions_free(&predictions);
    bq_scenario_free(&scenario);
    bq_scenario_free(&base);
    bq_diag_free(&diag);
    return 1e3 * seconds;
}

/* One of the networks of the table of errors. */
static bq_text random_network(const char *shape, unsigned nodes, bool pools, unsigned seed) {
    char size[16];
    snprintf(size, sizeof size, "%u", nodes);
    const bq_request request = {.generate = {.shape = shape,
                                             .nodes = size,
                                             .servers = pools ? "1:8" : NULL,
                                             .entry = pools ? "drop" : NULL},
                                .overrides = {.law = "general"},
                                .sim = {.seed = seed}};
    bq_generator generator = {0};
    bq_text text = {0};
    bq_diag diag = {0};
    bench_require(bq_generator_make(&request, &generator, &diag), &diag);
    bench_require(bq_generated_text(&generator, 0, &text, &diag), &diag);
    bq_generator_free(&generator);
    return text;
}

/* Layers of nodes, each of which feeds two of the next. Unlike the random mesh it has no exits on
 * the way. */
static bq_text layered_mesh(unsigned width, unsigned layers) {
    bq_text text = {0};
    bq_text_add(&text, "node,mean,buffer,to\n");
    for (unsigned i = 0; i < width; i++) {
        bq_text_printf(&text, "source,0.7,,n%u\n", i);
    }
    for (unsigned i = 0; i < width * layers; i++) {
        const double load = 0.5 + fmod(i * M_SQRT2, 1) / 2;
        bq_text_printf(&text, "n%u,%.4g,%u,", i, load * width, (unsigned)(4 * fmod(i * M_E, 1)));
        if (i < width * (layers - 1)) {
            bq_text_printf(&text, "n%u\nn%u,,,n%u", i + width, i,
                           (i / width + 1) * width + (i + 1) % width);
        }
        bq_text_add(&text, "\n");
    }
    return text;
}

static void time_small(const char *shape, bool pools, const char *buffer) {
    double times[SEEDS];
    for (unsigned seed = 0; seed < SEEDS; seed++) {
        bq_text text = random_network(shape, 20, pools, seed);
        times[seed] = milliseconds_to_solve(&text, buffer);
        bq_text_free(&text);
    }
    gsl_sort(times, 1, SEEDS);
    char subject[100];
    snprintf(subject, sizeof subject, "decomposition, random %s of 20 %s, buffers of %s", shape,
             pools ? "pools" : "nodes", buffer != NULL ? buffer : "0 to 10");
    bench_row(subject, "median_ms", times[SEEDS / 2], NAN);
    bench_row(subject, "longest_ms", times[SEEDS - 1], NAN);
}

static void time_large(const char *shape, unsigned nodes, bq_text text) {
    char subject[100];
    snprintf(subject, sizeof subject, "decomposition, %s of %u nodes", shape, nodes);
    bench_row(subject, "ms_per_node", milliseconds_to_solve(&text, NULL) / nodes, NAN);
    bq_text_free(&text);
}

/* Why the module has matrices of its own. Each inversion undoes the one before. */
static void time_inversion(void) {
    bq_matrix matrix = {0};
    for (unsigned i = 0; i < ORDER; i++) {
        for (unsigned k = 0; k < ORDER; k++) {
            matrix.row[i].at[k] = (i == k) + 1.0 / (1 + i + 2 * k);
        }
    }
    double start = bench_cpu_seconds();
    for (unsigned k = 0; k < INVERSIONS; k++) {
        bq_matrix inverse = bq_identity;
        bq_matrix_solve(&matrix, &inverse, ORDER, ORDER);
        matrix = inverse;
    }
    const double own = bench_cpu_seconds() - start;
    gsl_matrix_view view =
        gsl_matrix_view_array_with_tda((double *)&matrix, ORDER, ORDER, BQ_MOST_PHASES);
    size_t places[ORDER];
    gsl_permutation permutation = {ORDER, places};
    start = bench_cpu_seconds();
    for (unsigned k = 0; k < INVERSIONS; k++) {
        int sign = 0;
        gsl_linalg_LU_decomp(&view.matrix, &permutation, &sign);
        gsl_linalg_LU_invx(&view.matrix, &permutation);
    }
    bench_row("decomposition, inverting an 8 x 8 matrix, against GSL", "per_second",
              INVERSIONS / own, INVERSIONS / (bench_cpu_seconds() - start));
}

int main(void) {
    gsl_set_error_handler_off();
    time_small("line", false, NULL);
    time_small("tree", false, NULL);
    time_small("mesh", false, NULL);
    time_small("mesh", true, NULL);
    time_small("line", false, "64");
    time_small("mesh", false, "64");
    time_small("mesh", true, "64");
    time_small("mesh", false, "5000");
    for (unsigned nodes = 100; nodes <= 10000; nodes *= 10) {
        time_large("random line", nodes, random_network("line", nodes, false, 1));
    }
    for (unsigned nodes = 100; nodes <= 10000; nodes *= 10) {
        time_large("mesh 10 wide", nodes, layered_mesh(10, nodes / 10));
    }
    time_inversion();
    return 0;
}
