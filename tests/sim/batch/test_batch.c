#include "sim/batch/sampler.h"
#include "tests/sim/random/checks.h"

#include <gsl/gsl_cdf.h>
#include <stdio.h>

static const char five_stages[] = "node,mean,repeat\nstage,1,5\n";

/* The file's order is not the chain's. */
static const char mixed_chain[] = "node,law,mean,to\n"
                                  "c,lognormal,0.9,d\n"
                                  "a,uniform,0.7,b\n"
                                  "e,deterministic,0.8,\n"
                                  "b,exponential,1,c\n"
                                  "d,deterministic,0,e\n";

static outcome after_batches(const char *text, bq_overrides overrides, uint64_t batches,
                             bq_engine engine) {
    bq_scenario scenario = scenario_of(text, overrides);
    bq_sim_options options = options_for(&scenario);
    options.replications = batches;
    options.engine = engine;
    const outcome result = simulated(&scenario, &options);
    bq_scenario_free(&scenario);
    return result;
}

/* The moments of the largest eigenvalue of a complex Wishart matrix. */
START_TEST(square_batches_meet_the_exact_moments) {
    static const struct {
        const char *size;
        uint64_t batches;
        double mean;
        double variance;
    } exact[] = {{"2", 2000000, 3.5, 3.25},
                 {"5", 1000000, 13.15554907, 9.63636208},
                 {"40", 30000, 145.1106580, 54.5568195},
                 {"160", 2000, 616.0045517, 146.2762036}};
    char text[64];
    snprintf(text, sizeof text, "node,mean,repeat\nstage,1,%s\n", exact[_i].size);
    const outcome result = after_batches(text, (bq_overrides){.batch = exact[_i].size},
                                         exact[_i].batches, BQ_ENGINE_AUTO);
    ASSERT_COVERS(&result.of[BQ_BATCH_LATENCY], exact[_i].mean, 4.5);
    ASSERT_COVERS(&result.of[BQ_BATCH_VARIANCE], exact[_i].variance, 4.5);
    ASSERT_CLOSE(result.of[BQ_BATCH_LATENCY].standard_error,
                 sqrt(exact[_i].variance / (double)exact[_i].batches), 0.1);
    ck_assert_str_eq(result.messages, "");
}

START_TEST(one_stage_has_the_quantiles_of_a_gamma_law) {
    const outcome result = after_batches("node,mean\nstage,2\n", (bq_overrides){.batch = "3"},
                                         _i == 0 ? 5000 : 2000000, BQ_ENGINE_AUTO);
    for (bq_metric metric = BQ_BATCH_P50; metric <= BQ_BATCH_P99; metric++) {
        ASSERT_COVERS(&result.of[metric], gsl_cdf_gamma_Pinv(bq_metric_quantile(metric), 3, 2),
                      4.5);
        ck_assert(!result.of[metric].doubtful);
    }
}

/* Without a buffer both stages start together, so each job after the first adds the larger of two
 * exponential times, of mean 3/2 and variance 5/4. The batch spans several slices. */
START_TEST(two_stages_without_a_buffer_move_in_step) {
    const outcome result =
        after_batches("node,mean,repeat\nstage,1,2\n",
                      (bq_overrides){.batch = "10000", .buffer = "0"}, 1000, BQ_ENGINE_AUTO);
    ASSERT_COVERS(&result.of[BQ_BATCH_LATENCY], 2 + 1.5 * 9999, 4.5);
    ASSERT_COVERS(&result.of[BQ_BATCH_VARIANCE], 2 + 1.25 * 9999, 4.5);
    ck_assert_uint_eq(result.events, 20000000);
}

START_TEST(the_recursion_agrees_with_the_event_engine) {
    static const char *const uneven[] = {"b.capacity=3", "d.capacity=1", "e.capacity=2"};
    static const bq_overrides variants[] = {
        {.batch = "12"},
        {.batch = "12", .capacity = "1"},
        {.batch = "12", .capacity = "2"},
        {.batch = "12", .cells = uneven, .cell_count = 3},
        {.batch = "12", .capacity = "3", .law = "hyperexponential"},
        {.batch = "3", .capacity = "2", .law = "pareto(shape=6)"},
    };
    const outcome fast = after_batches(mixed_chain, variants[_i], 200000, BQ_ENGINE_AUTO);
    const outcome general = after_batches(mixed_chain, variants[_i], 40000, BQ_ENGINE_EVENT);
    for (bq_metric metric = BQ_BATCH_LATENCY; metric <= BQ_BATCH_P99; metric++) {
        ck_assert_double_eq_tol(
            fast.of[metric].value, general.of[metric].value,
            4.5 * hypot(fast.of[metric].standard_error, general.of[metric].standard_error));
    }
    ck_assert_uint_eq(fast.events, 5 * general.events);
}

START_TEST(a_deterministic_chain_is_exact) {
    static const char *const capacities[] = {"inf", "1", "7"};
    const outcome result = after_batches(
        "node,law,mean,to\na,deterministic,0.07,b\nb,deterministic,0.1,c\n"
        "c,uniform(spread=0),0.03,\n",
        (bq_overrides){.batch = "3000000", .capacity = capacities[_i]}, 0, BQ_ENGINE_AUTO);
    ASSERT_CLOSE(result.of[BQ_BATCH_LATENCY].value, 0.2 + 0.1 * 2999999, 1e-12);
    ck_assert_double_eq(result.of[BQ_BATCH_LATENCY].low, result.of[BQ_BATCH_LATENCY].high);
    ck_assert_double_eq(result.of[BQ_BATCH_P99].value, result.of[BQ_BATCH_LATENCY].value);
    ck_assert_double_eq(result.of[BQ_BATCH_VARIANCE].high, 0);
}

/* Deterministic times, so each answer can be worked out on paper. */
START_TEST(other_networks_run_on_the_event_engine) {
    static const struct {
        const char *text;
        const char *batch;
        double latency;
    } cases[] = {
        {"node,mean,servers,to\na,1,1,b\nb,4,4,\n", "8", 12},
        {"node,mean,capacity,full,to\na,1,,,b\nb,10,1,drop,\n", "5", 11},
        {"node,mean,routing,to\na,1,round-robin,b\na,,,c\nb,2,,\nc,2,,\n", "6", 8},
        {"node,mean,capacity,to\na,1,,b\nb,2,140000,\n", "150000", 300001},
    };
    const outcome result = after_batches(
        cases[_i].text, (bq_overrides){.batch = cases[_i].batch, .law = "deterministic"}, 2,
        BQ_ENGINE_AUTO);
    ASSERT_CLOSE(result.of[BQ_BATCH_LATENCY].value, cases[_i].latency, 1e-12);
}

/* One job in 2000 takes 201 and the others 1.5; or one in 2000 skips the only slow node. */
START_TEST(a_rare_route_is_waited_for_or_owned_up_to) {
    static const char *const texts[] = {
        "node,mean,to,probability\ns,1,a,0.9995\ns,,b,0.0005\na,0.5,,\nb,200,,\n",
        "node,mean,to,probability\ns,1,a,0.9995\ns,,exit,0.0005\na,9,,\n"};
    static const double means[] = {1.5 + 0.0005 * 199.5, 10 - 0.0005 * 9};
    bq_scenario scenario =
        scenario_of(texts[_i], (bq_overrides){.batch = "1", .law = "deterministic"});
    bq_sim_options options = options_for(&scenario);
    options.metrics = options.precise = BQ_METRIC(BQ_BATCH_LATENCY);
    options.precision = _i == 0 ? 0.02 : 0.001;
    const outcome patient = simulated(&scenario, &options);
    ASSERT_COVERS(&patient.of[BQ_BATCH_LATENCY], means[_i], 4.5);
    ck_assert(!patient.of[BQ_BATCH_LATENCY].doubtful);
    options.replications = 100;
    const outcome hasty = simulated(&scenario, &options);
    ck_assert(hasty.of[BQ_BATCH_LATENCY].doubtful);
    ck_assert_double_ge(hasty.of[BQ_BATCH_LATENCY].low, 0);
    ASSERT_SAYS(hasty, "rare route");
    bq_scenario_free(&scenario);
}

START_TEST(a_deadlock_is_reported) {
    bq_scenario scenario =
        scenario_of("node,mean,capacity,to\na,0.1,,b\nb,1,1,c\nc,1,1,b\nc,,,exit\n",
                    (bq_overrides){.batch = "50"});
    const bq_sim_options options = options_for(&scenario);
    const outcome result = try_simulating(&scenario, &options);
    ck_assert_int_eq(result.status, BQ_NO_ANSWER);
    ASSERT_SAYS(result, "deadlock");
    bq_scenario_free(&scenario);
}

START_TEST(the_unit_of_time_does_not_matter) {
    const bq_overrides five = {.batch = "5"};
    const outcome plain = after_batches(five_stages, five, 3000, BQ_ENGINE_AUTO);
    const outcome tiny = after_batches("node,mean,repeat\ns,1e-9,5\n", five, 3000, BQ_ENGINE_AUTO);
    for (bq_metric metric = BQ_BATCH_LATENCY; metric <= BQ_BATCH_P99; metric++) {
        ASSERT_CLOSE(tiny.of[metric].high,
                     plain.of[metric].high * (metric == BQ_BATCH_VARIANCE ? 1e-18 : 1e-9), 1e-9);
    }
}

/* One job's latency is a sum of independent times. */
START_TEST(each_of_many_shapes_keeps_its_own_law) {
    bq_text text = {0};
    bq_text_add(&text, "node,law,mean,to\n");
    double variance = 0;
    for (int stage = 1; stage <= 50; stage++) {
        bq_text_printf(&text, "s%d,uniform(spread=%g),%d,s%d\n", stage, stage / 50.0, stage,
                       stage + 1);
        variance += pow(stage * stage / 50.0, 2) / 3;
    }
    bq_text_add(&text, "s51,deterministic,5,\n");
    const outcome result =
        after_batches(bq_text_string(&text), (bq_overrides){.batch = "1"}, 100000, BQ_ENGINE_AUTO);
    ASSERT_COVERS(&result.of[BQ_BATCH_LATENCY], 1280, 4.5);
    ASSERT_COVERS(&result.of[BQ_BATCH_VARIANCE], variance, 4.5);
    bq_text_free(&text);
}

/* 4.5 standard errors of a share of 1000. */
START_TEST(intervals_cover_when_stopping_on_precision) {
    const struct {
        const char *text;
        bq_metric metric;
        double truth;
        double precision;
    } cases[] = {{five_stages, BQ_BATCH_LATENCY, 13.15554907, 0.01},
                 {five_stages, BQ_BATCH_VARIANCE, 9.63636208, 0.05},
                 {"node,mean\nstage,1\n", BQ_BATCH_P95, gsl_cdf_gamma_Pinv(0.95, 5, 1), 0.025}};
    bq_scenario scenario = scenario_of(cases[_i].text, (bq_overrides){.batch = "5"});
    bq_sim_options options = options_for(&scenario);
    options.precision = cases[_i].precision;
    ck_assert_double_eq_tol(coverage(&scenario, options, cases[_i].metric, cases[_i].truth, 1000),
                            0.95, 0.031);
    bq_scenario_free(&scenario);
}

START_TEST(it_stops_at_the_precision_or_says_why_not) {
    bq_scenario scenario = scenario_of(five_stages, (bq_overrides){.batch = "5"});
    bq_sim_options options = options_for(&scenario);
    options.precise = BQ_METRIC(BQ_BATCH_P95);
    options.precision = 0.003;
    outcome result = simulated(&scenario, &options);
    const bq_estimate p95 = result.of[BQ_BATCH_P95];
    ck_assert_double_le((p95.high - p95.low) / 2, 0.003 * p95.value);
    ck_assert_double_ge((p95.high - p95.low) / 2, 0.0015 * p95.value);
    ck_assert_str_eq(result.messages, "");

    options.max_events = 100000;
    result = simulated(&scenario, &options);
    ck_assert_uint_eq(result.events, 100000);
    ASSERT_SAYS(result, "cap on events");

    options.events = 30;
    result = simulated(&scenario, &options);
    ASSERT_SAYS(result, "needs two batches");

    options.events = options.max_events = 0;
    scenario.batch = 1000000000000;
    result = try_simulating(&scenario, &options);
    ck_assert_int_eq(result.status, BQ_NO_ANSWER);
    ASSERT_SAYS(result, "too many to simulate");
    bq_scenario_free(&scenario);
}

START_TEST(unsound_intervals_are_marked) {
    static const struct {
        const char *law;
        uint64_t batches;
        bq_metric metric;
        const char *words;
    } cases[] = {
        {"pareto(shape=1.8)", 9000, BQ_BATCH_LATENCY, "infinite variance"},
        {"pareto(shape=2)", 9000, BQ_BATCH_VARIANCE, "batch_variance is infinite"},
        {"pareto(shape=3.5)", 9000, BQ_BATCH_VARIANCE, "fourth moment"},
        {"lognormal(cv=5)", 9000, BQ_BATCH_LATENCY, "skewed law"},
        {"uniform", 50, BQ_BATCH_VARIANCE, "fewer than 200 batches"},
        {"uniform", 300, BQ_BATCH_P99, "too few to bound batch_p99"},
        {"uniform", 1, BQ_BATCH_LATENCY, "no interval"},
    };
    const outcome result =
        after_batches(five_stages, (bq_overrides){.batch = "5", .law = cases[_i].law},
                      cases[_i].batches, BQ_ENGINE_AUTO);
    ck_assert(result.of[cases[_i].metric].doubtful);
    ck_assert(result.of[BQ_BATCH_P50].doubtful == (cases[_i].batches == 1));
    ASSERT_SAYS(result, cases[_i].words);
}

/* Nearly all of the skewed law's mean lies in a tail that no run would see. */
START_TEST(an_unseen_tail_counts_only_if_its_mean_does) {
    bq_scenario scenario = scenario_from_text(
        "node,law,mean,to\na,exponential,1,b\nb,lognormal(cv=100),%g,\n", _i == 0 ? 1e-8 : 0.1);
    scenario.batch = 10;
    bq_sim_options options = options_for(&scenario);
    options.precision = 0.01;
    options.max_events = 2000000;
    const outcome result = simulated(&scenario, &options);
    ck_assert(result.of[BQ_BATCH_LATENCY].doubtful == (_i == 1));
    ck_assert((result.events == options.max_events) == (_i == 1));
    bq_scenario_free(&scenario);
}

START_TEST(threads_and_instructions_change_nothing) {
    bq_scenario scenario =
        scenario_of(mixed_chain, (bq_overrides){.batch = "9", .capacity = _i == 0 ? "inf" : "2"});
    bq_sim_options options = options_for(&scenario);
    options.engine = _i == 2 ? BQ_ENGINE_EVENT : BQ_ENGINE_AUTO;
    options.precision = _i == 2 ? 0.007 : 0.0015;
    assert_same_for_any_threads_and_instructions(&scenario, options);
    bq_scenario_free(&scenario);
}

START_TEST(a_long_batch_can_be_interrupted) {
    bq_scenario scenario = scenario_of(five_stages, (bq_overrides){.batch = "1000000000"});
    bq_sim_options options = options_for(&scenario);
    options.replications = 100;
    assert_reports_progress_and_stops(&scenario, options);
    bq_scenario_free(&scenario);
}

START_TEST(a_sample_holds_the_batches_that_are_averaged) {
    enum {
        COUNT = 1001
    };
    bq_scenario scenario = scenario_of(mixed_chain, (bq_overrides){.batch = "200"});
    bq_sim_options options = options_for(&scenario);
    options.replications = COUNT;
    double latencies[COUNT];
    bq_diag diag = {0};
    ASSERT_OK(bq_batch_sample(&scenario, &options, COUNT, latencies, &diag), &diag);
    double sum = 0;
    for (size_t i = 0; i < COUNT; i++) {
        sum += latencies[i];
    }
    ASSERT_CLOSE(simulated(&scenario, &options).of[BQ_BATCH_LATENCY].value, sum / COUNT, 1e-12);
    bq_scenario_free(&scenario);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, square_batches_meet_the_exact_moments, 0, 4);
    tcase_add_loop_test(tests, one_stage_has_the_quantiles_of_a_gamma_law, 0, 2);
    tcase_add_test(tests, two_stages_without_a_buffer_move_in_step);
    tcase_add_loop_test(tests, the_recursion_agrees_with_the_event_engine, 0, 6);
    tcase_add_loop_test(tests, a_deterministic_chain_is_exact, 0, 3);
    tcase_add_loop_test(tests, other_networks_run_on_the_event_engine, 0, 4);
    tcase_add_loop_test(tests, a_rare_route_is_waited_for_or_owned_up_to, 0, 2);
    tcase_add_test(tests, a_deadlock_is_reported);
    tcase_add_test(tests, the_unit_of_time_does_not_matter);
    tcase_add_test(tests, each_of_many_shapes_keeps_its_own_law);
    tcase_add_loop_test(tests, intervals_cover_when_stopping_on_precision, 0, 3);
    tcase_add_test(tests, it_stops_at_the_precision_or_says_why_not);
    tcase_add_loop_test(tests, unsound_intervals_are_marked, 0, 7);
    tcase_add_loop_test(tests, an_unseen_tail_counts_only_if_its_mean_does, 0, 2);
    tcase_add_loop_test(tests, threads_and_instructions_change_nothing, 0, 3);
    tcase_add_test(tests, a_long_batch_can_be_interrupted);
    tcase_add_test(tests, a_sample_holds_the_batches_that_are_averaged);
}
