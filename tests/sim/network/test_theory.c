/* The simulator against closed forms and exact chains that were solved elsewhere. */
#include "tests/sim/network/simulation.h"

#include <gsl/gsl_sf_gamma.h>
#include <stdio.h>

START_TEST(seven_nodes_meet_the_exact_chain) {
    static const double exact[] = {166.5856487, 152.0197107, 146.4745157, 143.3523714};
    const char capacity[] = {(char)('1' + _i / 2), 0};
    bq_scenario base = scenario_from_file("scenarios/seven-node.csv");
    bq_scenario scenario = scenario_with(&base, (bq_overrides){.capacity = capacity});
    const bq_sim_options options = all_metrics(&scenario, BQ_ENGINE_EVENT + _i % 2, 3000000);
    bq_estimates estimates = simulate_with(&scenario, &options);
    ASSERT_MEETS(&estimates, 0, BQ_INTERDEPARTURE, exact[_i / 2]);
    ASSERT_MEETS(&estimates, 6, BQ_INTERDEPARTURE, exact[_i / 2] / 0.684);
    bq_estimates_free(&estimates);
    bq_scenario_free(&scenario);
    bq_scenario_free(&base);
}
END_TEST

/* From an independent simulation, good to about 0.1. */
START_TEST(seven_nodes_meet_other_laws) {
    static const struct {
        const char *law;
        const char *capacity;
        double value;
    } cases[] = {
        {"deterministic", "1", 146.71},       {"deterministic", "3", 137.65},
        {"uniform(spread=0.5)", "1", 148.96}, {"uniform(spread=0.5)", "3", 138.19},
        {"uniform(spread=0.9)", "1", 153.79}, {"uniform(spread=0.9)", "3", 139.83},
        {"lognormal(cv=1)", "1", 163.49},     {"lognormal(cv=1)", "3", 145.59},
        {"pareto(shape=2.5)", "1", 154.42},   {"pareto(shape=2.5)", "3", 141.38},
        {"exponential", "6", 139.94},         {"exponential", "12", 137.25},
        {"exponential", "25", 136.8},
    };
    bq_scenario base = scenario_from_file("scenarios/seven-node.csv");
    bq_scenario scenario =
        scenario_with(&base, (bq_overrides){.capacity = cases[_i].capacity, .law = cases[_i].law});
    const bq_sim_options options = bq_sim_defaults(&scenario);
    bq_estimates estimates = simulate_with(&scenario, &options);
    bq_estimate source = estimates.items[0];
    ck_assert(!source.doubtful);
    ck_assert_double_le(source.high - source.value, 0.001 * source.value);
    source.standard_error = hypot(source.standard_error, 0.05);
    ASSERT_COVERS(&source, cases[_i].value, SIGMAS);
    bq_estimates_free(&estimates);
    bq_scenario_free(&scenario);
    bq_scenario_free(&base);
}
END_TEST

START_TEST(balanced_lines_meet_the_exact_chain) {
    static const double exact[4][3] = {{2.0 / 3, 0.75, 0.8},
                                       {22.0 / 39, 0.6704661583, 0.7340166721},
                                       {0.5147754893, 0.6311526854, 0.7007129023},
                                       {0.4857981216, 0.6075832861, 0.6804894774}};
    char text[128];
    snprintf(text, sizeof text, "node,mean,buffer,repeat,to\nin,1,,,s\ns,1,%d,%d,\n", _i % 3,
             1 + _i / 3);
    for (bq_engine engine = BQ_ENGINE_EVENT; engine <= BQ_ENGINE_LINE; engine++) {
        bq_estimates estimates = simulate_text(text, engine, 1000000);
        ASSERT_MEETS(&estimates, BQ_SYSTEM, BQ_THROUGHPUT, exact[_i / 3][_i % 3]);
        bq_estimates_free(&estimates);
    }
}
END_TEST

START_TEST(blocked_sources_take_turns) {
    bq_estimates estimates =
        simulate_text("node,mean,buffer,to\na,1,,c\nb,2,,c\nc,0.8,1,\n", _i, 2000000);
    ASSERT_MEETS(&estimates, 0, BQ_THROUGHPUT, 0.6703128975);
    ASSERT_MEETS(&estimates, 1, BQ_THROUGHPUT, 0.3809463241);
    ASSERT_MEETS(&estimates, 1, BQ_BLOCKED, 1 - 2 * 0.3809463241);
    bq_estimates_free(&estimates);
}
END_TEST

START_TEST(closed_ring_meets_the_exact_chain) {
    bq_estimates estimates =
        simulate_text("node,mean,buffer,jobs,to\na,1,2,3,b\nb,2,1,1,c\nc,1.5,1,,a\n", _i, 2000000);
    ASSERT_MEETS(&estimates, BQ_SYSTEM, BQ_THROUGHPUT, 0.4081729665);
    bq_estimates_free(&estimates);
}
END_TEST

START_TEST(mm1k_loses_what_theory_says) {
    const double load = 0.9;
    double weights = 0;
    double jobs = 0;
    for (int n = 0; n <= 5; n++) {
        weights += pow(load, n);
        jobs += n * pow(load, n);
    }
    const double lost = pow(load, 5) / weights;
    bq_estimates estimates =
        simulate_text("node,mean,capacity,full,to\nin,1,,,q\nq,0.9,5,drop,\n", _i, 2000000);
    ASSERT_MEETS(&estimates, 1, BQ_DROPPED, lost);
    ASSERT_MEETS(&estimates, 1, BQ_JOBS, jobs / weights);
    ASSERT_MEETS(&estimates, 1, BQ_UTILIZATION, 1 - 1 / weights);
    ASSERT_MEETS(&estimates, BQ_SYSTEM, BQ_THROUGHPUT, 1 - lost);
    ASSERT_MEETS(&estimates, BQ_SYSTEM, BQ_LATENCY, jobs / weights / (1 - lost));
    bq_estimates_free(&estimates);
}
END_TEST

/* Erlang's delay formula. */
START_TEST(mmc_waits_as_theory_says) {
    const unsigned servers = 4;
    const double offered = 3;
    double below = 0;
    for (unsigned n = 0; n < servers; n++) {
        below += pow(offered, n) / gsl_sf_fact(n);
    }
    const double all_busy = pow(offered, servers) / gsl_sf_fact(servers) / (1 - offered / servers);
    const double wait = all_busy / (below + all_busy) * offered / (servers - offered);
    bq_estimates estimates =
        simulate_text("node,mean,servers,to\nin,1,,q\nq,3,4,\n", BQ_ENGINE_AUTO, 3000000);
    ASSERT_MEETS(&estimates, 1, BQ_WAIT, wait);
    ASSERT_MEETS(&estimates, 1, BQ_RESPONSE, wait + 3);
    ASSERT_MEETS(&estimates, 1, BQ_UTILIZATION, 0.75);
    bq_estimates_free(&estimates);
}
END_TEST

/* Pollaczek and Khinchine: wait = load * mean * (1 + cv^2) / (2 (1 - load)). */
START_TEST(mg1_waits_as_theory_says) {
    static const struct {
        const char *law;
        double variation;
    } cases[] = {{"deterministic", 0},      {"uniform(spread=0.9)", 0.27},
                 {"lognormal(cv=1)", 1},    {"pareto(shape=5)", 1.0 / 15},
                 {"erlang(k=3)", 1.0 / 3},  {"gamma(cv=1.5)", 2.25},
                 {"weibull(cv=0.5)", 0.25}, {"hyperexponential(cv=2)", 4}};
    char text[128];
    snprintf(text, sizeof text, "node,law,mean,to\nin,,2,q\nq,%s,1.2,\n", cases[_i / 2].law);
    bq_estimates estimates = simulate_text(text, BQ_ENGINE_EVENT + _i % 2, 2000000);
    ASSERT_MEETS(&estimates, 1, BQ_WAIT, 0.6 * 1.2 * (1 + cases[_i / 2].variation) / 0.8);
    bq_estimates_free(&estimates);
}
END_TEST

/* Jackson: with feedback 1/2 each node sees rate 1, and holds load / (1 - load) jobs. */
START_TEST(feedback_and_delay_follow_jackson) {
    bq_estimates estimates = simulate_text("node,mean,servers,to\nin,2,,a\na,0.5,,wire\n"
                                           "wire,7,inf,b\nb,0.25,,a\nb,,,exit\n",
                                           BQ_ENGINE_AUTO, 3000000);
    ASSERT_MEETS(&estimates, 1, BQ_JOBS, 1.0);
    ASSERT_MEETS(&estimates, 2, BQ_JOBS, 7.0);
    ASSERT_MEETS(&estimates, BQ_SYSTEM, BQ_LATENCY, 2 * (1 + 7 + 1.0 / 3));
    bq_estimates_free(&estimates);
}
END_TEST

/* The machine-repair model: 8 clients, think time 100, service 10. */
START_TEST(clients_meet_the_finite_source_queue) {
    static const char *const laws[] = {"exponential", "deterministic"};
    static const double exact[] = {20.90407830, 16.73428791};
    char text[128];
    snprintf(text, sizeof text, "node,law,mean,servers,jobs,to\nc,,100,inf,8,s\ns,%s,10,,,c\n",
             laws[_i]);
    bq_estimates estimates = simulate_text(text, BQ_ENGINE_AUTO, 2000000);
    ASSERT_MEETS(&estimates, 1, BQ_RESPONSE, exact[_i]);
    ASSERT_MEETS(&estimates, BQ_SYSTEM, BQ_LATENCY, exact[_i]);
    bq_estimates_free(&estimates);
}
END_TEST

static bq_estimates simulate_quantiles(const char *text) {
    bq_scenario scenario = scenario_from_text("%s", text);
    bq_sim_options options = all_metrics(&scenario, BQ_ENGINE_AUTO, 3000000);
    options.metrics = bq_metrics_available(&scenario);
    const bq_estimates estimates = simulate_with(&scenario, &options);
    bq_scenario_free(&scenario);
    return estimates;
}

/* The M/M/1 response time is exponential. */
START_TEST(latency_quantiles_follow_theory) {
    bq_estimates estimates = simulate_quantiles("node,mean,to\nin,2,q\nq,1,\n");
    ASSERT_MEETS(&estimates, BQ_SYSTEM, BQ_LATENCY, 2.0);
    ASSERT_MEETS(&estimates, BQ_SYSTEM, BQ_LATENCY_P50, -2 * log(0.5));
    ASSERT_MEETS(&estimates, BQ_SYSTEM, BQ_LATENCY_P95, -2 * log(0.05));
    ASSERT_MEETS(&estimates, BQ_SYSTEM, BQ_LATENCY_P99, -2 * log(0.01));
    bq_estimates_free(&estimates);
}
END_TEST

/* Jobs come so seldom that the latency is the service time alone. */
START_TEST(short_latencies_survive_long_gaps) {
    bq_estimates estimates = simulate_quantiles("node,mean,to\nin,5e11,q\nq,1,\n");
    ASSERT_MEETS(&estimates, BQ_SYSTEM, BQ_LATENCY, 1.0);
    ASSERT_MEETS(&estimates, BQ_SYSTEM, BQ_LATENCY_P50, -log(0.5));
    ASSERT_MEETS(&estimates, BQ_SYSTEM, BQ_LATENCY_P99, -log(0.01));
    bq_estimates_free(&estimates);
}
END_TEST

/* At load 0.3, 70 % of M/D/1's jobs do not wait. */
START_TEST(a_quantile_on_an_atom_is_covered) {
    bq_estimates estimates = simulate_quantiles("node,law,mean,to\nin,,10,q\nq,deterministic,3,\n");
    const bq_estimate *median = bq_estimates_find(&estimates, BQ_SYSTEM, BQ_LATENCY_P50);
    ck_assert(median->low <= 3 && median->high >= 3 && median->high - median->low < 0.06);
    bq_estimates_free(&estimates);
}
END_TEST

/* Jobs spend 5 on the wire. Those that the loss system then admits spend 1 more. */
START_TEST(latency_counts_delivered_jobs_only) {
    bq_estimates estimates = simulate_text("node,mean,servers,buffer,full,to\nin,1,,,,wire\n"
                                           "wire,5,inf,,,line\nline,1,1,0,drop,\n",
                                           BQ_ENGINE_AUTO, 2000000);
    ASSERT_MEETS(&estimates, BQ_SYSTEM, BQ_LATENCY, 6.0);
    ASSERT_MEETS(&estimates, BQ_SYSTEM, BQ_THROUGHPUT, 0.5);
    bq_estimates_free(&estimates);
}
END_TEST

/* Past the sizes at which nodes share streams and events are fetched ahead: many pairs. */
START_TEST(a_large_network_follows_theory) {
    const int pairs = 2100;
    bq_text text = {0};
    bq_text_add(&text, "node,mean,buffer,to\n");
    for (int i = 0; i < pairs; i++) {
        bq_text_printf(&text, "a%d,1,,b%d\nb%d,1,1,\n", i, i, i);
    }
    bq_estimates estimates = simulate_text(text.bytes, BQ_ENGINE_AUTO, 4000000);
    ASSERT_MEETS(&estimates, BQ_SYSTEM, BQ_THROUGHPUT, 0.75 * pairs);
    ASSERT_MEETS(&estimates, BQ_SYSTEM, BQ_LATENCY, 1.25 / 0.75);
    bq_estimates_free(&estimates);
    bq_text_free(&text);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, seven_nodes_meet_the_exact_chain, 0, 8);
    tcase_add_loop_test(tests, seven_nodes_meet_other_laws, 0, 13);
    tcase_add_loop_test(tests, balanced_lines_meet_the_exact_chain, 0, 12);
    tcase_add_loop_test(tests, blocked_sources_take_turns, BQ_ENGINE_EVENT, BQ_ENGINE_LINE);
    tcase_add_loop_test(tests, closed_ring_meets_the_exact_chain, BQ_ENGINE_EVENT, BQ_ENGINE_LINE);
    tcase_add_loop_test(tests, mm1k_loses_what_theory_says, BQ_ENGINE_EVENT, BQ_ENGINE_LINE);
    tcase_add_test(tests, mmc_waits_as_theory_says);
    tcase_add_loop_test(tests, mg1_waits_as_theory_says, 0, 16);
    tcase_add_test(tests, feedback_and_delay_follow_jackson);
    tcase_add_loop_test(tests, clients_meet_the_finite_source_queue, 0, 2);
    tcase_add_test(tests, latency_quantiles_follow_theory);
    tcase_add_test(tests, short_latencies_survive_long_gaps);
    tcase_add_test(tests, a_quantile_on_an_atom_is_covered);
    tcase_add_test(tests, latency_counts_delivered_jobs_only);
    tcase_add_test(tests, a_large_network_follows_theory);
}
