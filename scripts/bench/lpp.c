/* The time of the exact batch law: mean, variance and quantiles, with the self-check. */
#include "analytic/lpp/lpp.h"
#include "scripts/bench/bench.h"

#include <gsl/gsl_errno.h>

/* The means run evenly from 1 up to 1 + spread. */
static void time_chain(unsigned stages, unsigned jobs, double spread) {
    bq_text text = {0};
    bq_text_add(&text, "node,mean,to\n");
    for (unsigned i = 1; i <= stages; i++) {
        bq_text_printf(&text, "s%u,%.17g,", i, 1 + spread * i / stages);
        bq_text_printf(&text, i < stages ? "s%u\n" : "\n", i + 1);
    }
    bq_diag diag = {0};
    bq_scenario scenario = {0};
    bench_require(bq_text_status(&text, &diag), &diag);
    bench_require(bq_scenario_parse(text.bytes, text.length, "chain", NULL, &scenario, &diag),
                  &diag);
    scenario.batch = jobs;

    const bq_problem problem = {.scenario = &scenario, .metrics = bq_metrics_all(&scenario)};
    bq_predictions predictions = {0};
    const double start = bench_cpu_seconds();
    bench_require(bq_method_solve(&bq_method_random_matrix, &problem, &predictions, &diag), &diag);
    const double seconds = bench_cpu_seconds() - start;

    char subject[96];
    snprintf(subject, sizeof subject, "random-matrix, %u %s stages, %u jobs", stages,
             spread == 0 ? "equal" : "different", jobs);
    bench_row(subject, "seconds", seconds, NAN);
    bq_predictions_free(&predictions);
    bq_scenario_free(&scenario);
    bq_text_free(&text);
    bq_diag_free(&diag);
}

int main(void) {
    gsl_set_error_handler_off();
    time_chain(5, 5, 0);
    time_chain(1000, 1000, 0);
    time_chain(1000, 1000, 1);
    time_chain(100000, 100000, 1);
    return EXIT_SUCCESS;
}
