/* Deterministic networks, whose behaviour can be worked out by hand. */
#include "sim/simulators.h"
#include "tests/sim/network/simulation.h"

static double value(const bq_estimates *estimates, uint32_t node, bq_metric metric) {
    return bq_estimates_find(estimates, node, metric)->value;
}

/* The slow node sets the pace; the ones before it are full and blocked for the rest of it. */
START_TEST(a_bottleneck_blocks_the_line) {
    bq_estimates estimates = simulate_text("node,law,mean,buffer,to\na,deterministic,1,,b\n"
                                           "b,deterministic,2,2,c\nc,deterministic,5,1,\n",
                                           _i, 400000);
    ASSERT_MEETS(&estimates, 0, BQ_INTERDEPARTURE, 5.0);
    ASSERT_MEETS(&estimates, 0, BQ_BLOCKED, 0.8);
    ASSERT_MEETS(&estimates, 1, BQ_BLOCKED, 0.6);
    ASSERT_MEETS(&estimates, 1, BQ_QUEUE, 2.0);
    ASSERT_MEETS(&estimates, 2, BQ_UTILIZATION, 1.0);
    ASSERT_MEETS(&estimates, BQ_SYSTEM, BQ_LATENCY, 25.0);
    bq_estimates_free(&estimates);
}
END_TEST

/* Service ends just as the third arrival comes, although 0.1 + 0.1 + 0.1 is not 0.3 in binary. */
START_TEST(a_freed_place_is_free_at_once) {
    static const char *const orders[] = {
        "node,law,mean,buffer,full,to\nin,deterministic,0.1,,,q\nq,deterministic,0.3,0,drop,\n",
        "node,law,mean,buffer,full,to\nq,deterministic,0.3,0,drop,\nin,deterministic,0.1,,,q\n"};
    bq_estimates estimates = simulate_text(orders[_i], BQ_ENGINE_AUTO, 200000);
    ASSERT_MEETS(&estimates, BQ_SYSTEM, BQ_THROUGHPUT, 1 / 0.3);
    ASSERT_MEETS(&estimates, 1 - _i, BQ_DROPPED, 10 - 1 / 0.3);
    bq_estimates_free(&estimates);
}
END_TEST

/* At every second tick `a` loses its job at b's door, which frees its place for the arrival. */
START_TEST(a_drop_downstream_frees_a_place_upstream) {
    bq_estimates estimates =
        simulate_text("node,law,mean,buffer,full,to\nin,deterministic,1,,,a\n"
                      "a,deterministic,1,0,drop,b\nb,deterministic,2,0,drop,\n",
                      BQ_ENGINE_AUTO, 200000);
    ck_assert_double_eq(value(&estimates, 1, BQ_DROPPED), 0);
    ASSERT_MEETS(&estimates, 2, BQ_DROPPED, 0.5);
    bq_estimates_free(&estimates);
}
END_TEST

/* Jobs leave `a` at least 0.3 apart, at random offsets, so `b` is always just free. */
START_TEST(ties_hold_at_random_offsets) {
    bq_estimates estimates =
        simulate_text("node,law,mean,buffer,full,to\nin,,0.4,,,a\n"
                      "a,deterministic,0.3,5,,b\nb,deterministic,0.3,0,drop,\n",
                      BQ_ENGINE_AUTO, 1000000);
    ck_assert_double_eq(value(&estimates, 2, BQ_DROPPED), 0);
    bq_estimates_free(&estimates);
}
END_TEST

/* The dealer waits for the slow node at each of its turns: two jobs every 6. */
START_TEST(round_robin_waits_for_its_turn) {
    bq_estimates estimates =
        simulate_text("node,law,mean,buffer,routing,to\nin,deterministic,1,,round-robin,a\n"
                      "in,,,,,b\na,deterministic,6,0,,\nb,deterministic,1,0,,\n",
                      _i, 400000);
    ASSERT_MEETS(&estimates, BQ_SYSTEM, BQ_THROUGHPUT, 2.0 / 6);
    ASSERT_MEETS(&estimates, 2, BQ_UTILIZATION, 1.0 / 6);
    bq_estimates_free(&estimates);
}
END_TEST

/* The full node serves each job twice, and never blocks on itself. */
START_TEST(a_self_loop_never_blocks) {
    bq_estimates estimates =
        simulate_text("node,law,mean,buffer,routing,to\nin,deterministic,1,,,a\n"
                      "a,deterministic,2,1,round-robin,a\na,,,,,exit\n",
                      _i, 400000);
    ASSERT_MEETS(&estimates, 1, BQ_THROUGHPUT, 0.5);
    ASSERT_MEETS(&estimates, BQ_SYSTEM, BQ_THROUGHPUT, 0.25);
    bq_estimates_free(&estimates);
}
END_TEST

START_TEST(blocked_jobs_hold_their_servers) {
    bq_estimates estimates = simulate_text("node,law,mean,servers,buffer,to\n"
                                           "in,deterministic,1,3,,a\na,deterministic,4,2,0,\n",
                                           BQ_ENGINE_AUTO, 200000);
    ASSERT_MEETS(&estimates, BQ_SYSTEM, BQ_THROUGHPUT, 0.5);
    ASSERT_MEETS(&estimates, 0, BQ_BLOCKED, 1 - 0.5 / 3);
    bq_estimates_free(&estimates);
}
END_TEST

/* Two sources share the five jobs: the first comes at 1, and the server then needs 3 for each. */
START_TEST(a_batch_ends_with_its_last_job) {
    bq_scenario scenario = scenario_from_text("node,law,mean,to\na,deterministic,1,c\n"
                                              "b,deterministic,2,c\nc,deterministic,3,\n");
    scenario.batch = 5;
    const bq_sim_options options = bq_sim_defaults(&scenario);
    double latencies[3];
    uint64_t events = 0;
    bq_diag diag = {0};
    ASSERT_OK(bq_event_batches(&scenario, &options, 0, 3, latencies, &events, &diag), &diag);
    for (size_t i = 0; i < 3; i++) {
        ck_assert_double_eq(latencies[i], 1 + 5 * 3);
    }
    ck_assert_uint_eq(events, 30);
    bq_scenario_free(&scenario);
}
END_TEST

/* After one job from `second`, jobs reach `wide` in pairs. The one from `early` is 5 old and starts
 * first, so round-robin must give it the short way: every latency is 5 + 35 + 1 = 35 + 6. */
START_TEST(services_that_end_together_keep_their_order) {
    bq_scenario scenario = scenario_from_text(
        "node,law,mean,servers,routing,to\nearly,det,5,,,wide\nfirst,det,5,,,early\n"
        "second,det,5,,,wide\nwide,det,35,inf,round-robin,long\nwide,,,,,short\n"
        "short,det,1,inf,,\nlong,det,6,inf,,\n");
    bq_sim_options options = all_metrics(&scenario, BQ_ENGINE_EVENT, 100000);
    options.metrics |= BQ_METRIC(BQ_LATENCY_P99);
    bq_estimates estimates = simulate_with(&scenario, &options);
    ck_assert_double_eq_tol(bq_estimates_find(&estimates, BQ_SYSTEM, BQ_LATENCY_P99)->value, 41,
                            1e-9);
    bq_estimates_free(&estimates);
    bq_scenario_free(&scenario);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_bottleneck_blocks_the_line, BQ_ENGINE_EVENT, BQ_ENGINE_LINE + 1);
    tcase_add_loop_test(tests, a_freed_place_is_free_at_once, 0, 2);
    tcase_add_test(tests, a_drop_downstream_frees_a_place_upstream);
    tcase_add_test(tests, services_that_end_together_keep_their_order);
    tcase_add_test(tests, ties_hold_at_random_offsets);
    tcase_add_loop_test(tests, round_robin_waits_for_its_turn, BQ_ENGINE_EVENT, BQ_ENGINE_LINE);
    tcase_add_loop_test(tests, a_self_loop_never_blocks, BQ_ENGINE_EVENT, BQ_ENGINE_LINE);
    tcase_add_test(tests, blocked_jobs_hold_their_servers);
    tcase_add_test(tests, a_batch_ends_with_its_last_job);
}
