#include "analytic/acyclic/bottleneck.h"
#include "analytic/acyclic/restarts.h"
#include "tests/support/support.h"

#include <gsl/gsl_rng.h>
#include <string.h>

static bq_flow flow_of(const bq_scenario *scenario) {
    bq_flow flow = {0};
    bq_diag diag = {0};
    ASSERT_OK(bq_flow_solve(&scenario->network, &flow, &diag), &diag);
    return flow;
}

/* The caller frees the text and the notes. */
static bq_text explanation_of(const bq_scenario *scenario, bq_diag *diag) {
    bq_text text = {0};
    const bq_problem problem = {.scenario = scenario, .explanation = &text};
    bq_predictions predictions = {0};
    ASSERT_OK(bq_method_solve(&bq_method_bottleneck, &problem, &predictions, diag), diag);
    bq_predictions_free(&predictions);
    return text;
}

START_TEST(seven_nodes_give_the_reference_times) {
    static const double expected[] = {136.8, 228, 342, 760, 244.286, 432.911, 200};
    bq_scenario scenario = scenario_from_file("scenarios/seven-node.csv");
    bq_predictions predictions = solve_with(&bq_method_bottleneck, &scenario);
    for (uint32_t i = 0; i < 7; i++) {
        ASSERT_CLOSE(predicted(&predictions, i, BQ_INTERDEPARTURE), expected[i], 2e-6);
    }
    ASSERT_CLOSE(predicted(&predictions, 0, BQ_BLOCKED), 1 - 30 / 136.8, 1e-12);
    ASSERT_CLOSE(predicted(&predictions, 6, BQ_UTILIZATION), 1, 0);
    ASSERT_CLOSE(predicted(&predictions, BQ_SYSTEM, BQ_THROUGHPUT), 1 / 136.8, 1e-12);
    ck_assert_int_eq(bq_predictions_find(&predictions, 0, BQ_THROUGHPUT)->claim, BQ_UPPER_BOUND);
    ck_assert_int_eq(fit_of(&bq_method_bottleneck, &scenario).claim, BQ_APPROXIMATE);

    bq_diag diag = {0};
    bq_text text = explanation_of(&scenario, &diag);
    ck_assert_ptr_nonnull(strstr(text.bytes, "Pass 1: S5 "));
    ck_assert_ptr_nonnull(strstr(text.bytes, "source S1: 30 -> 84."));
    ck_assert_ptr_nonnull(strstr(text.bytes, "source S1: 84 -> 136.8."));
    ck_assert_ptr_nonnull(strstr(text.bytes, "The bottleneck is S7."));
    ck_assert_uint_eq(diag.note_count, 0);
    bq_text_free(&text);
    bq_predictions_free(&predictions);
    bq_scenario_free(&scenario);
}

#define HEADER "node,law,mean,servers,buffer,full,to,probability\n"

static const struct {
    const char *rows;
    double first_rate;
    double throughput;
    const char *bottleneck;
    bq_claim claim;
} cases[] = {
    {"a,,1,,,,b,\nb,,6,3,1,,c,\nc,,1.5,,0,,,\n", 0.5, 0.5, "b", BQ_APPROXIMATE},
    {"a,,4,2,,,b,\nb,,0,,0,,c,\nc,,100,inf,,,,\n", 0.5, 0.5, "a", BQ_APPROXIMATE},
    /* Rates add. */
    {"a,,2,,,,m,\nb,,4,,,,m,\nm,,1,,2,,,\n", 0.5, 0.75, "a", BQ_APPROXIMATE},
    /* Each source is slowed by its own node, after which the merge copes. */
    {"a,,1,,,,x,\nb,,1,,,,y,\nx,,4,,1,,m,\ny,,2,,1,,m,\nm,,1,,1,,,\n", 0.25, 0.75, "y",
     BQ_APPROXIMATE},
    /* Nothing slows a source through an unbounded or dropping queue. */
    {"a,,1,,,,b,\nb,,0.5,,,,,\n", 1, 1, "a", BQ_EXACT},
    {"a,,1,,,,b,\nb,,2,,,,,\n", 1, 0.5, "b", BQ_EXACT},
    {"a,,1,,,,b,\nb,,2,,3,drop,c,\nc,,4,,3,,,\n", 1, 0.25, "c", BQ_APPROXIMATE},
    {"a,,0.1,,,,b,\nb,,1,,1,,c,\nc,,1.25,,1,drop,,\n", 1, 0.8, "c", BQ_APPROXIMATE},
    /* A small overloaded branch is not what limits the whole. */
    {"a,,1,,,,b,0.1\na,,,,,,exit,0.9\nb,,20,,1,drop,,\n", 1, 0.95, "a", BQ_APPROXIMATE},
    {"a,deterministic,1,,,,b,\nb,deterministic,5,2,0,,,\n", 0.4, 0.4, "b", BQ_EXACT},
    /* Random routing blocks even deterministic nodes. */
    {"a,deterministic,1,,,,b,0.5\na,,,,,,exit,0.5\nb,deterministic,4,,0,,,\n", 0.5, 0.5, "b",
     BQ_APPROXIMATE},
};

START_TEST(small_networks_match_hand_calculation) {
    bq_scenario scenario = scenario_from_text(HEADER "%s", cases[_i].rows);
    bq_flow flow = flow_of(&scenario);
    ASSERT_CLOSE(flow.nodes[0].rate, cases[_i].first_rate, 1e-12);
    ASSERT_CLOSE(flow.throughput, cases[_i].throughput, 1e-12);
    ck_assert_str_eq(scenario.network.nodes[flow.bottleneck].name, cases[_i].bottleneck);
    ck_assert_int_eq(fit_of(&bq_method_bottleneck, &scenario).claim, cases[_i].claim);
    bq_flow_free(&flow);
    bq_scenario_free(&scenario);
}

START_TEST(excess_is_dropped_or_piles_up) {
    bq_scenario dropping = scenario_from_text(HEADER "a,,1,,,,b,\nb,,4,,3,drop,,\n");
    bq_predictions predictions = solve_with(&bq_method_bottleneck, &dropping);
    ASSERT_CLOSE(predicted(&predictions, 1, BQ_DROPPED), 0.75, 1e-12);
    ck_assert_int_eq(bq_predictions_find(&predictions, 0, BQ_THROUGHPUT)->claim, BQ_EXACT);

    bq_scenario unbounded = scenario_from_text(HEADER "a,,1,,,,b,\nb,,4,,,,,\n");
    bq_diag diag = {0};
    bq_text text = explanation_of(&unbounded, &diag);
    ck_assert(has_note(&diag, "the queue of 'b' grows without end"));
    bq_text_free(&text);
    bq_diag_free(&diag);
    bq_predictions_free(&predictions);
    bq_scenario_free(&unbounded);
    bq_scenario_free(&dropping);
}

static const struct {
    const char *text;
    const char *reason;
} declined[] = {
    {HEADER "a,,1,,,,m,\nb,,2,,,,m,\nm,,0.8,,1,,,\n", "'m' is overloaded (load 1.2)"},
    {HEADER "a,,1,,,,b,\nb,,0.1,,,,b,0.5\nb,,,,,,exit,0.5\n", "cycle"},
    {"node,mean,jobs,to\na,1,2,b\nb,1,,a\n", "closed"},
};

START_TEST(declines_with_the_reason) {
    bq_scenario scenario = scenario_from_text("%s", declined[_i].text);
    const bq_fit fit = fit_of(&bq_method_bottleneck, &scenario);
    ck_assert_int_eq(fit.claim, BQ_NOT_APPLICABLE);
    ck_assert_msg(strstr(fit.reason, declined[_i].reason) != NULL, "%s", fit.reason);
    bq_scenario_free(&scenario);
}

/* Each node feeds the next and one further on. With `mixed`, some queues drop or are unbounded. */
static bq_scenario random_network(gsl_rng *rng, bool mixed) {
    static const char *const queues[] = {"2,block", "0,block", "2,drop", "inf,block"};
    const unsigned long count = 3 + gsl_rng_uniform_int(rng, 25);
    bq_text text = {0};
    bq_text_add(&text, HEADER);
    for (unsigned long i = 0; i < count; i++) {
        bq_text_printf(&text, "n%lu,,%.3f,%lu,%s,", i, 0.1 + gsl_rng_uniform(rng) * (double)(i + 1),
                       1 + gsl_rng_uniform_int(rng, 3),
                       i == 0 ? "," : queues[gsl_rng_uniform_int(rng, mixed ? 4 : 2)]);
        if (i + 2 < count) {
            const unsigned long share = 1 + gsl_rng_uniform_int(rng, 9);
            bq_text_printf(&text, "n%lu,%lu/10\nn%lu,,,,,,n%lu,%lu/10\n", i + 1, share, i,
                           i + 2 + gsl_rng_uniform_int(rng, count - i - 2), 10 - share);
        } else if (i + 1 < count) {
            bq_text_printf(&text, "n%lu,\n", i + 1);
        } else {
            bq_text_add(&text, ",\n");
        }
    }
    bq_scenario scenario = scenario_from_text("%s", text.bytes);
    bq_text_free(&text);
    return scenario;
}

static unsigned check_against_restarts(const bq_network *network, const bq_flow *flow) {
    bq_restarts restarts = {0};
    bq_diag diag = {0};
    ASSERT_OK(bq_restarts_begin(network, flow, &restarts, &diag), &diag);
    unsigned corrections = 0;
    while (bq_restarts_traverse(&restarts).node != BQ_NO_NODE) {
        ck_assert_uint_lt(corrections++, network->node_count);
    }
    for (uint32_t i = 0; i < network->node_count; i++) {
        ASSERT_CLOSE(1 / flow->nodes[i].rate, restarts.interdeparture[i], 1e-10);
    }
    bq_restarts_free(&restarts);
    return corrections;
}

START_TEST(the_pass_ends_where_the_restarts_do) {
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    unsigned corrections = 0;
    for (unsigned trial = 0; trial < 300; trial++) {
        bq_scenario scenario = random_network(rng, _i == 1);
        bq_flow flow = flow_of(&scenario);
        ck_assert(_i == 1 || flow.contested == BQ_NO_NODE);
        if (flow.contested == BQ_NO_NODE) {
            corrections += check_against_restarts(&scenario.network, &flow);
        }
        bq_flow_free(&flow);
        bq_scenario_free(&scenario);
    }
    ck_assert_uint_gt(corrections, 100);
    gsl_rng_free(rng);
}

/* Every node is slower than the last, so the restarts alone would take 10^9 steps. */
START_TEST(the_explanation_of_a_huge_graph_is_short) {
    bq_scenario scenario =
        scenario_from_text("node,mean,buffer,repeat,to\na,1,,,b\nb,1,1,50000,\n");
    for (uint32_t i = 0; i < scenario.network.node_count; i++) {
        scenario.network.nodes[i].law.mean = i + 1;
    }
    bq_diag diag = {0};
    bq_text text = explanation_of(&scenario, &diag);
    ck_assert_uint_lt(text.length, 6000);
    ck_assert_ptr_nonnull(strstr(text.bytes, "The bottleneck is b.50000."));
    bq_text_free(&text);
    bq_scenario_free(&scenario);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, seven_nodes_give_the_reference_times);
    tcase_add_loop_test(tests, small_networks_match_hand_calculation, 0,
                        sizeof cases / sizeof cases[0]);
    tcase_add_test(tests, excess_is_dropped_or_piles_up);
    tcase_add_loop_test(tests, declines_with_the_reason, 0, sizeof declined / sizeof declined[0]);
    tcase_add_loop_test(tests, the_pass_ends_where_the_restarts_do, 0, 2);
    tcase_add_test(tests, the_explanation_of_a_huge_graph_is_short);
}
