/* Of 400 seeded 95 % intervals, between 92 % and 98 % must cover the exact value. */
#include "tests/sim/network/simulation.h"

enum {
    SEEDS = 400
};

START_TEST(intervals_are_honest) {
    static const char line[] = "node,mean,buffer,to\na,1,,b\nb,1,0,c\nc,1,0,\n";
    static const char heavy[] = "node,mean,to\nin,1,queue\nqueue,0.9,\n";
    static const struct {
        const char *text;
        bq_engine engine;
        bq_metric metric;
        double exact;
        double precision;
    } cases[] = {
        {line, BQ_ENGINE_EVENT, BQ_INTERDEPARTURE, 39.0 / 22, 0.002},
        {line, BQ_ENGINE_LANES, BQ_INTERDEPARTURE, 39.0 / 22, 0.001},
        {line, BQ_ENGINE_LINE, BQ_INTERDEPARTURE, 39.0 / 22, 0.001},
        {heavy, BQ_ENGINE_LANES, BQ_JOBS, 9, 0.02},
    };
    bq_scenario scenario = scenario_from_text("%s", cases[_i].text);
    bq_sim_options options = all_metrics(&scenario, cases[_i].engine, 0);
    options.metrics = options.precise = BQ_METRIC(cases[_i].metric);
    options.precision = cases[_i].precision;
    int covered = 0;
    for (options.seed = 1; options.seed <= SEEDS; options.seed++) {
        bq_estimates estimates = simulate_with(&scenario, &options);
        const bq_estimate *estimate = bq_estimates_find(&estimates, 1, cases[_i].metric);
        covered += estimate->low <= cases[_i].exact && cases[_i].exact <= estimate->high;
        bq_estimates_free(&estimates);
    }
    ck_assert_int_ge(covered, 92 * SEEDS / 100);
    ck_assert_int_le(covered, 98 * SEEDS / 100);
    bq_scenario_free(&scenario);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, intervals_are_honest, 0, 4);
}
