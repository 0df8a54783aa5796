#include "analytic/petri/critical_cycle.h"
#include "analytic/petri/markings.h"
#include "analytic/petri/petri.h"
#include "tests/analytic/petri/mappings.h"

#include <gsl/gsl_sf_gamma.h>
#include <stdlib.h>
#include <string.h>

#define FOUR_STAGES "scenarios/mapping-1-2-3-1.csv"
#define SIZES(...) ((const uint32_t[]){__VA_ARGS__, 0})

static bq_marking_chain chain_of(bq_net part) {
    bq_marking_chain chain = {0};
    bq_diag diag = {0};
    ASSERT_OK(bq_solve_markings(&part, 1000000, &(bq_progress){0}, &chain, &diag), &diag);
    bq_diag_free(&diag);
    return chain;
}

START_TEST(four_stages_meet_the_reference_periods) {
    bq_scenario s = scenario_from_file(FOUR_STAGES);
    ASSERT_CLOSE(solved(&bq_method_max_cycle, &s, BQ_PERIOD), 189, 1e-12);
    s.mapping.model = BQ_MODEL_STRICT;
    ASSERT_CLOSE(solved(&bq_method_max_cycle, &s, BQ_PERIOD), 692.0 / 3, 1e-12);
    ASSERT_CLOSE(solved(&bq_method_nbue_upper, &s, BQ_PERIOD), 692.0 / 3, 1e-12);
    ASSERT_CLOSE(solved(&bq_method_petri_markov, &s, BQ_PERIOD), 291.6287308, 1e-9);
    ASSERT_CLOSE(solved(&bq_method_nbue_lower, &s, BQ_PERIOD), 291.6287308, 1e-9);
    ck_assert_uint_eq(chain_of(bq_net_strict_part(&s.mapping, 0)).states, 2808);
    bq_scenario_free(&s);
}

START_TEST(the_two_throughputs_differ_under_overlap) {
    bq_scenario s =
        scenario_from_text("stage,processor,to,mean\nA,a,,1\nA,a,*,0.5\nB,b,,3\nB,c,,10\n");
    ASSERT_CLOSE(solved(&bq_method_columns, &s, BQ_THROUGHPUT), 13.0 / 30, 1e-12);
    ASSERT_CLOSE(solved(&bq_method_columns, &s, BQ_ORDERED_THROUGHPUT), 0.2, 1e-12);
    ASSERT_CLOSE(solved(&bq_method_max_cycle, &s, BQ_THROUGHPUT), 13.0 / 30, 1e-12);
    s.mapping.model = BQ_MODEL_STRICT;
    for (int ordered = 0; ordered < 2; ordered++) {
        const bq_metric metric = ordered ? BQ_ORDERED_THROUGHPUT : BQ_THROUGHPUT;
        ASSERT_CLOSE(solved(&bq_method_max_cycle, &s, metric), 4.0 / 21, 1e-12);
        ASSERT_CLOSE(solved(&bq_method_petri_markov, &s, metric), 0.1802421906, 1e-9);
    }
    bq_scenario_free(&s);
}

START_TEST(patterns_have_the_papers_states_and_rates) {
    const uint32_t u = 1 + (uint32_t)_i / 7;
    const uint32_t v = 1 + (uint32_t)_i % 7;
    const uint32_t g = (uint32_t)bq_gcd(u, v);
    const uint32_t a = u / g;
    const uint32_t b = v / g;
    bq_scenario s = regular_mapping(SIZES(u, v), 0, 0.5, BQ_MODEL_OVERLAP);
    const bq_marking_chain chain = chain_of(bq_net_overlap_part(&s.mapping, 1, g - 1));
    const double states = gsl_sf_choose(a + b - 1, a - 1) * b;
    ASSERT_CLOSE(chain.states, states, 1e-12);
    ASSERT_CLOSE(bq_pattern_markings(a, b), states, 1e-12);
    ASSERT_CLOSE(chain.firing_rate, 2.0 / (a + b - 1), 1e-9);
    ASSERT_CLOSE(solved(&bq_method_columns, &s, BQ_THROUGHPUT), 2.0 * g * a * b / (a + b - 1),
                 1e-12);
    ASSERT_CLOSE(solved(&bq_method_max_cycle, &s, BQ_THROUGHPUT), 2 * fmin(u, v), 1e-12);
    bq_scenario_free(&s);
}

/* With no computation time, two stages under Strict are one pattern under Overlap. */
START_TEST(the_two_chains_agree_where_they_meet) {
    bq_scenario s = regular_mapping(SIZES(6, 4), 0, 1, BQ_MODEL_OVERLAP);
    for (size_t i = 0; i < s.mapping.link_count; i++) {
        s.mapping.links[i].law.mean = 1 + (double)(i * i % 7);
    }
    const double overlap = solved(&bq_method_columns, &s, BQ_THROUGHPUT);
    s.mapping.model = BQ_MODEL_STRICT;
    ASSERT_CLOSE(solved(&bq_method_petri_markov, &s, BQ_THROUGHPUT), overlap, 1e-9);
    bq_scenario_free(&s);
}

/* Free links make a Strict line a line of servers without buffers: 2/3, then 22/39. */
START_TEST(a_line_with_free_links_has_the_known_throughput) {
    bq_scenario two = regular_mapping(SIZES(1, 1), 1, 0, BQ_MODEL_STRICT);
    bq_scenario three = regular_mapping(SIZES(2, 2, 2), 1, 0, BQ_MODEL_STRICT);
    bq_scenario alone = regular_mapping(SIZES(3), 2, 0, BQ_MODEL_STRICT);
    ASSERT_CLOSE(solved(&bq_method_petri_markov, &two, BQ_THROUGHPUT), 2.0 / 3, 1e-10);
    ASSERT_CLOSE(solved(&bq_method_petri_markov, &three, BQ_THROUGHPUT), 44.0 / 39, 1e-10);
    ASSERT_CLOSE(solved(&bq_method_petri_markov, &alone, BQ_THROUGHPUT), 1.5, 1e-10);
    bq_scenario_free(&two);
    bq_scenario_free(&three);
    bq_scenario_free(&alone);
}

/* Bellman and Ford on the whole net: whether some cycle takes more than `ratio` a token. */
static bool some_cycle_exceeds(const bq_net *net, double ratio) {
    const uint64_t count = net->rows * net->column_count;
    double *longest = calloc(count, sizeof *longest);
    bool changed = true;
    for (uint32_t sweep = 0; changed && sweep < 3 * net->mapping->processor_count + 2; sweep++) {
        changed = false;
        for (uint64_t t = 0; t < count; t++) {
            const bq_transition at = bq_net_transition(net, t);
            bq_net_place places[BQ_MOST_INPUTS];
            for (unsigned i = bq_net_inputs(net, at, places); i-- > 0;) {
                const double offer = longest[bq_net_index(net, places[i].from)] +
                                     bq_net_operation(net, at)->law.mean - ratio * places[i].marked;
                changed |= offer > longest[t];
                longest[t] = fmax(longest[t], offer);
            }
        }
    }
    free(longest);
    return changed;
}

static bool share_a_processor(const bq_cycle_step *a, const bq_cycle_step *b) {
    return a->processor == b->processor || a->processor == b->receiver ||
           (a->receiver != BQ_NO_PROCESSOR &&
            (a->receiver == b->processor || a->receiver == b->receiver));
}

START_TEST(no_cycle_of_the_whole_net_beats_the_critical_one) {
    for (unsigned seed = 0; seed < 150; seed++) {
        bq_scenario s = random_mapping(seed, 5, 7, 35, (bq_execution_model)_i);
        bq_critical_cycle cycle = {0};
        bq_diag diag = {0};
        ASSERT_OK(bq_find_critical_cycle(&s.mapping, 0, NULL, &s.arena, &cycle, &diag), &diag);
        const bq_net net = bq_net_whole(&s.mapping);
        ck_assert(some_cycle_exceeds(&net, cycle.period * (double)net.rows * (1 - 1e-10)));
        ck_assert(!some_cycle_exceeds(&net, cycle.period * (double)net.rows * (1 + 1e-10)));
        ASSERT_CLOSE(solved(&bq_method_max_cycle, &s, BQ_PERIOD), cycle.period, 1e-12);
        ck_assert_double_le(cycle.busiest_cycle_time, cycle.period * (1 + 1e-12));
        double time = 0;
        for (size_t i = 0; i < cycle.step_count; i++) {
            ck_assert(share_a_processor(&cycle.steps[i], &cycle.steps[(i + 1) % cycle.step_count]));
            time += cycle.steps[i].time;
        }
        ASSERT_CLOSE(time / cycle.data_sets, cycle.period, 1e-12);
        bq_scenario_free(&s);
    }
}

START_TEST(the_period_can_exceed_every_cycle_time) {
    bq_scenario s = scenario_from_file(FOUR_STAGES);
    s.mapping.model = BQ_MODEL_STRICT;
    bq_critical_cycle cycle = {0};
    bq_diag diag = {0};
    ASSERT_OK(bq_find_critical_cycle(&s.mapping, 0, NULL, &s.arena, &cycle, &diag), &diag);
    ck_assert_str_eq(s.mapping.processors[cycle.busiest_processor].name, "P2");
    ASSERT_CLOSE(cycle.busiest_cycle_time, (192 + 128 + (13 + 157 + 165) / 3.0) / 2, 1e-12);
    ASSERT_CLOSE(cycle.time, 1384, 1e-12);
    bq_scenario_free(&s);
}

START_TEST(the_size_of_a_chain_is_foreseen) {
    for (unsigned seed = 0; seed < 40; seed++) {
        bq_scenario s = random_mapping(seed, 4, 4, 7, BQ_MODEL_STRICT);
        const bq_net part = bq_net_strict_part(&s.mapping, 0);
        double states = 0;
        bq_diag diag = {0};
        ASSERT_OK(bq_estimate_markings(&part, 2000, &states, &diag), &diag);
        ASSERT_CLOSE(states, chain_of(part).states, 0.2);
        bq_scenario_free(&s);
    }
}

static void assert_declines(const bq_method *method, const bq_scenario *s, const char *words) {
    const bq_fit fit = fit_of(method, s);
    ck_assert_int_eq(fit.claim, BQ_NOT_APPLICABLE);
    ck_assert_msg(strstr(fit.reason, words) != NULL, "%s", fit.reason);
    ck_assert(fit.costly == (strstr(fit.reason, "use simulate") != NULL)); /* declined for size */
}

START_TEST(overlap_needs_no_net_and_strict_refuses_a_huge_one) {
    bq_scenario s = regular_mapping(SIZES(53, 59, 61, 67, 71, 73, 79, 83, 89, 97, 101, 103), 1, 2,
                                    BQ_MODEL_OVERLAP);
    ASSERT_CLOSE(solved(&bq_method_max_cycle, &s, BQ_THROUGHPUT), 53.0 / 2, 1e-12);
    ASSERT_CLOSE(solved(&bq_method_columns, &s, BQ_THROUGHPUT), 53.0 * 59 / 111 / 2, 1e-12);
    s.mapping.links[0].law.mean = 3;
    assert_declines(&bq_method_columns, &s, "e+33 states, and the limit is 3000000; use simulate");
    s.mapping.model = BQ_MODEL_STRICT;
    assert_declines(&bq_method_max_cycle, &s, "over 1e+19 rows");
    assert_declines(&bq_method_petri_markov, &s, "use simulate");
    bq_scenario_free(&s);
}

START_TEST(links_that_are_not_the_limit_need_no_chain) {
    bq_scenario s = regular_mapping(SIZES(53, 59), 10, 2, BQ_MODEL_OVERLAP);
    s.mapping.links[0].law.mean = 3;
    ASSERT_CLOSE(solved(&bq_method_columns, &s, BQ_THROUGHPUT), 5.3, 1e-12);
    bq_scenario_free(&s);
}

static const struct {
    const char *law;
    bq_claim max_cycle, columns, petri_markov, nbue_lower;
} claims[] = {
    {"deterministic", BQ_EXACT, BQ_EXACT, BQ_NOT_APPLICABLE, BQ_LOWER_BOUND},
    {"exponential", BQ_UPPER_BOUND, BQ_EXACT, BQ_EXACT, BQ_LOWER_BOUND},
    {"uniform", BQ_UPPER_BOUND, BQ_NOT_APPLICABLE, BQ_NOT_APPLICABLE, BQ_LOWER_BOUND},
    {"erlang", BQ_UPPER_BOUND, BQ_NOT_APPLICABLE, BQ_NOT_APPLICABLE, BQ_LOWER_BOUND},
    {"pareto", BQ_UPPER_BOUND, BQ_NOT_APPLICABLE, BQ_NOT_APPLICABLE, BQ_APPROXIMATE},
    {"lognormal", BQ_UPPER_BOUND, BQ_NOT_APPLICABLE, BQ_NOT_APPLICABLE, BQ_APPROXIMATE},
    {"gamma(cv=2)", BQ_UPPER_BOUND, BQ_NOT_APPLICABLE, BQ_NOT_APPLICABLE, BQ_APPROXIMATE},
};

START_TEST(claims_follow_the_laws) {
    bq_scenario base = scenario_from_file(FOUR_STAGES);
    bq_scenario s = scenario_with(&base, (bq_overrides){.law = claims[_i].law});
    ck_assert_int_eq(fit_of(&bq_method_max_cycle, &s).claim, claims[_i].max_cycle);
    ck_assert_int_eq(fit_of(&bq_method_columns, &s).claim, claims[_i].columns);
    assert_declines(&bq_method_petri_markov, &s, "Overlap");
    s.mapping.model = BQ_MODEL_STRICT;
    assert_declines(&bq_method_columns, &s, "Strict");
    ck_assert_int_eq(fit_of(&bq_method_petri_markov, &s).claim, claims[_i].petri_markov);
    ck_assert_int_eq(fit_of(&bq_method_nbue_upper, &s).claim, BQ_UPPER_BOUND);
    bq_predictions lower = solve_with(&bq_method_nbue_lower, &s);
    const bool bounds = claims[_i].nbue_lower == BQ_LOWER_BOUND;
    ck_assert_int_eq(bq_predictions_find(&lower, BQ_SYSTEM, BQ_THROUGHPUT)->claim,
                     claims[_i].nbue_lower);
    ck_assert_int_eq(bq_predictions_find(&lower, BQ_SYSTEM, BQ_PERIOD)->claim,
                     bounds ? BQ_UPPER_BOUND : BQ_APPROXIMATE);
    bq_predictions_free(&lower);
    bq_scenario_free(&s);
    bq_scenario_free(&base);
}

START_TEST(networks_are_declined) {
    bq_scenario s = scenario_from_file("scenarios/seven-node.csv");
    const bq_method *const methods[] = {&bq_method_max_cycle, &bq_method_petri_markov,
                                        &bq_method_columns, &bq_method_nbue_lower,
                                        &bq_method_nbue_upper};
    for (size_t i = 0; i < 5; i++) {
        assert_declines(methods[i], &s, "for mappings");
    }
    bq_scenario_free(&s);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, four_stages_meet_the_reference_periods);
    tcase_add_test(tests, the_two_throughputs_differ_under_overlap);
    tcase_add_loop_test(tests, patterns_have_the_papers_states_and_rates, 0, 49);
    tcase_add_test(tests, the_two_chains_agree_where_they_meet);
    tcase_add_test(tests, a_line_with_free_links_has_the_known_throughput);
    tcase_add_loop_test(tests, no_cycle_of_the_whole_net_beats_the_critical_one, 0, 2);
    tcase_add_test(tests, the_period_can_exceed_every_cycle_time);
    tcase_add_test(tests, the_size_of_a_chain_is_foreseen);
    tcase_add_test(tests, overlap_needs_no_net_and_strict_refuses_a_huge_one);
    tcase_add_test(tests, links_that_are_not_the_limit_need_no_chain);
    tcase_add_loop_test(tests, claims_follow_the_laws, 0, sizeof claims / sizeof claims[0]);
    tcase_add_test(tests, networks_are_declined);
}
