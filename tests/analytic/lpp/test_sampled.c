/* The methods against the simulator, and both against sampled Wishart matrices. */
#include "tests/analytic/lpp/chains.h"

#include <gsl/gsl_blas.h>
#include <gsl/gsl_complex_math.h>
#include <gsl/gsl_eigen.h>
#include <gsl/gsl_randist.h>
#include <gsl/gsl_statistics_double.h>

static const double sigmas = 4.5;

static bq_estimates simulate_batches(const bq_scenario *scenario, uint64_t batches) {
    bq_sim_options options = bq_sim_defaults(scenario);
    options.metrics = bq_metrics_all(scenario);
    options.replications = batches;
    options.threads = 1;
    return simulate_with(scenario, &options);
}

static const bq_estimate *system_estimate(const bq_estimates *estimates, bq_metric metric) {
    const bq_estimate *estimate = bq_estimates_find(estimates, BQ_SYSTEM, metric);
    ck_assert_ptr_nonnull(estimate);
    return estimate;
}

/* With as many jobs as stages, the threshold is near 2.53. */
static const struct {
    unsigned stages;
    unsigned jobs;
    double slowest;
    unsigned batches;
} unequal[] = {{5, 5, 2.53, 200000},  {100, 100, 1.8, 15000}, {100, 100, 2.53, 15000},
               {100, 100, 5, 15000},  {300, 20, 5, 15000},    {20, 300, 1.6, 15000},
               {500, 500, 2.53, 2000}};

START_TEST(the_exact_law_agrees_with_the_simulator) {
    const unsigned others = unequal[_i].stages - 1;
    bq_scenario chain = CHAIN(unequal[_i].jobs, {.count = 1, .mean = unequal[_i].slowest},
                              {.count = others, .mean = 1, .step = 0.5 / (others + 1)});
    bq_estimates estimates = simulate_batches(&chain, unequal[_i].batches);
    const batch_answer answer = answer_once(&bq_method_random_matrix, chain);
    ASSERT_COVERS(system_estimate(&estimates, BQ_BATCH_LATENCY), answer.mean, sigmas);
    ASSERT_COVERS(system_estimate(&estimates, BQ_BATCH_VARIANCE), answer.variance, sigmas);
    for (int i = 0; i < 3; i++) {
        ASSERT_COVERS(system_estimate(&estimates, BQ_BATCH_P50 + i), answer.quantiles[i], sigmas);
    }
    bq_estimates_free(&estimates);
}

enum {
    MATRICES = 20000
};

static void sample_top_eigenvalues(const bq_scenario *chain, double *tops) {
    const size_t rows = chain->network.node_count;
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    gsl_matrix_complex *x = gsl_matrix_complex_alloc(rows, chain->batch);
    gsl_matrix_complex *wishart = gsl_matrix_complex_calloc(rows, rows);
    gsl_vector *eigenvalues = gsl_vector_alloc(rows);
    gsl_eigen_herm_workspace *workspace = gsl_eigen_herm_alloc(rows);
    for (size_t sample = 0; sample < MATRICES; sample++) {
        for (size_t row = 0; row < rows; row++) {
            const double deviation = sqrt(chain->network.nodes[row].law.mean / 2);
            for (size_t column = 0; column < chain->batch; column++) {
                const double real = gsl_ran_gaussian_ziggurat(random, deviation);
                const double imaginary = gsl_ran_gaussian_ziggurat(random, deviation);
                gsl_matrix_complex_set(x, row, column, gsl_complex_rect(real, imaginary));
            }
        }
        gsl_blas_zherk(CblasLower, CblasNoTrans, 1, x, 0, wishart);
        ck_assert_int_eq(gsl_eigen_herm(wishart, eigenvalues, workspace), 0);
        tops[sample] = gsl_vector_max(eigenvalues);
    }
    gsl_eigen_herm_free(workspace);
    gsl_vector_free(eigenvalues);
    gsl_matrix_complex_free(wishart);
    gsl_matrix_complex_free(x);
    gsl_rng_free(random);
}

static const struct {
    unsigned jobs;
    stage_run runs[3];
} wisharts[] = {{5, {{.count = 5, .mean = 1}}},
                {9, {{.count = 6, .mean = 0.5, .step = 0.4}}},
                {3, {{.count = 7, .mean = 1}, {.count = 1, .mean = 6}}}};

/* Theorems 5.1 and 6.1, for the simulated latency and for the exact law. */
START_TEST(the_latency_is_the_top_eigenvalue_of_a_wishart_matrix) {
    static double tops[MATRICES];
    bq_scenario chain = chain_of(wisharts[_i].jobs, NULL, wisharts[_i].runs);
    sample_top_eigenvalues(&chain, tops);
    const double mean = gsl_stats_mean(tops, 1, MATRICES);
    const double variance = gsl_stats_variance(tops, 1, MATRICES);
    const double mean_error = sqrt(variance / MATRICES);
    const double variance_error =
        variance * sqrt((gsl_stats_kurtosis(tops, 1, MATRICES) + 2) / MATRICES);

    bq_estimates estimates = simulate_batches(&chain, 200000);
    const bq_estimate *latency = system_estimate(&estimates, BQ_BATCH_LATENCY);
    const bq_estimate *spread = system_estimate(&estimates, BQ_BATCH_VARIANCE);
    ck_assert_double_eq_tol(latency->value, mean,
                            sigmas * hypot(mean_error, latency->standard_error));
    ck_assert_double_eq_tol(spread->value, variance,
                            sigmas * hypot(variance_error, spread->standard_error));
    bq_estimates_free(&estimates);

    const batch_answer answer = answer_once(&bq_method_random_matrix, chain);
    for (int i = 0; i < 3; i++) {
        const double share = bq_metric_quantile(BQ_BATCH_P50 + i);
        double below = 0;
        for (size_t sample = 0; sample < MATRICES; sample++) {
            below += tops[sample] <= answer.quantiles[i];
        }
        ck_assert_double_eq_tol(below / MATRICES, share,
                                sigmas * sqrt(share * (1 - share) / MATRICES));
    }
}

static const char *const laws[] = {"uniform", "normal", "erlang(k=4)", "lognormal(cv=0.5)"};

START_TEST(the_limit_is_within_five_percent_for_other_laws) {
    for (int slowest = 1; slowest <= 3; slowest += 2) {
        bq_scenario chain = CHAIN(100, {.count = 99, .mean = 1, .law = laws[_i]},
                                  {.count = 1, .mean = slowest, .law = laws[_i]});
        bq_estimates estimates = simulate_batches(&chain, 500);
        ASSERT_CLOSE(answer_once(&bq_method_asymptotic, chain).mean,
                     system_estimate(&estimates, BQ_BATCH_LATENCY)->value, 0.05);
        bq_estimates_free(&estimates);
    }
}

START_TEST(the_deterministic_time_holds_with_blocking) {
    const char *const kinds[] = {"deterministic", "uniform(spread=0.05)", "pareto"};
    const stage_run runs[] = {{.count = 3, .mean = 1, .law = kinds[_i], .step = 0.5},
                              {.count = 3, .mean = 1.75, .law = kinds[_i], .step = -0.5},
                              {.count = 0}};
    bq_scenario chain = chain_of(20, "0", runs);
    bq_estimates estimates = simulate_batches(&chain, 2000);
    const bq_estimate *latency = system_estimate(&estimates, BQ_BATCH_LATENCY);
    const batch_answer answer = answer_once(&bq_method_deterministic, chain);
    if (answer.claim == BQ_EXACT) {
        ASSERT_COVERS(latency, answer.mean, sigmas);
    } else {
        ck_assert_double_le(answer.mean, latency->value + sigmas * latency->standard_error);
    }
    bq_estimates_free(&estimates);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_exact_law_agrees_with_the_simulator, 0, COUNT(unequal));
    tcase_add_loop_test(tests, the_latency_is_the_top_eigenvalue_of_a_wishart_matrix, 0,
                        COUNT(wisharts));
    tcase_add_loop_test(tests, the_limit_is_within_five_percent_for_other_laws, 0, COUNT(laws));
    tcase_add_loop_test(tests, the_deterministic_time_holds_with_blocking, 0, 3);
}
