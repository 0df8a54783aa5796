/* The decomposition against closed forms, exact chains and its own promises. */
#include "analytic/decomposition/decomposition.h"
#include "analytic/decomposition/iterate.h"
#include "analytic/markov/markov.h"
#include "tests/support/support.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define HEADER "node,law,mean,servers,buffer,full,routing,to\n"

/* Frees the scenario. */
static bq_predictions solve(bq_scenario scenario) {
    const bq_predictions predictions = solve_with(&bq_method_decomposition, &scenario);
    bq_scenario_free(&scenario);
    return predictions;
}

static double value_of(bq_scenario scenario, uint32_t node, bq_metric metric) {
    bq_predictions predictions = solve(scenario);
    const double value = predicted(&predictions, node, metric);
    bq_predictions_free(&predictions);
    return value;
}

static double throughput_of(bq_scenario scenario) {
    return value_of(scenario, BQ_SYSTEM, BQ_THROUGHPUT);
}

/* For the cases that end in a note or an error. Frees the scenario. */
static bq_status attempt(bq_scenario scenario, bq_progress progress, bq_diag *diag) {
    const bq_problem problem = {&scenario, bq_metrics_all(&scenario), .progress = progress};
    bq_predictions predictions = {0};
    const bq_status status =
        bq_method_solve(&bq_method_decomposition, &problem, &predictions, diag);
    bq_predictions_free(&predictions);
    bq_scenario_free(&scenario);
    return status;
}

static bq_scenario seven_node(const char *capacity, const char *law) {
    bq_scenario base = scenario_from_file("scenarios/seven-node.csv");
    bq_scenario changed = scenario_with(&base, (bq_overrides){.capacity = capacity, .law = law});
    bq_text text = {0};
    bq_scenario_write(&changed, &text);
    const bq_scenario scenario = scenario_from_text("%s", bq_text_string(&text));
    bq_text_free(&text);
    bq_scenario_free(&changed);
    bq_scenario_free(&base);
    return scenario;
}

/* The chain of an M/M/c queue with arrivals at rate 1, up to `top` jobs, of which at most
 * `capacity` count. */
static void birth_death(double mean, unsigned servers, unsigned capacity, unsigned top,
                        double *top_chance, double *jobs) {
    double chance = 1;
    *jobs = 0;
    for (unsigned n = 1; n <= top; n++) {
        const double weight = chance * mean / fmin(n, servers);
        *jobs = (*jobs + weight * fmin(n, capacity)) / (1 + weight);
        chance = weight / (1 + weight);
    }
    *top_chance = chance;
}

static const struct {
    double mean;
    unsigned servers;
    unsigned buffer;
} QUEUES[] = {
    {1, 1, 0},    {0.3, 1, 2},    {1.7, 1, 24},     {0.9, 1, 25}, {1, 1, 4321}, {0.999, 1, 5000},
    {2, 1, 1000}, {0.5, 1, 9999}, {1.01, 1, 99999}, {3, 4, 2},    {70, 64, 40},
};

START_TEST(one_exponential_buffer_is_exact) {
    const bool drops = _i % 2;
    const double mean = QUEUES[_i / 2].mean;
    const unsigned servers = QUEUES[_i / 2].servers;
    const unsigned capacity = servers + QUEUES[_i / 2].buffer;
    bq_predictions found =
        solve(scenario_from_text(HEADER "a,,1,,,,,b\nb,,%.17g,%u,%u,%s,,\n", mean, servers,
                                 capacity - servers, drops ? "drop" : "block"));
    double full = 0;
    double jobs = 0;
    birth_death(mean, servers, capacity, capacity + !drops, &full, &jobs);
    ASSERT_CLOSE(predicted(&found, BQ_SYSTEM, BQ_THROUGHPUT), 1 - full, 1e-7);
    ASSERT_CLOSE(predicted(&found, 1, BQ_JOBS), jobs, 1e-6);
    ASSERT_CLOSE(predicted(&found, BQ_SYSTEM, BQ_LATENCY), jobs / (1 - full), 1e-6);
    ck_assert_double_eq_tol(predicted(&found, drops, drops ? BQ_DROPPED : BQ_BLOCKED), full, 1e-7);
    bq_predictions_free(&found);
}
END_TEST

START_TEST(a_thousand_servers_lose_what_erlang_says) {
    double full = 0;
    double jobs = 0;
    birth_death(980, 1000, 1000, 1000, &full, &jobs);
    const bq_scenario scenario = scenario_from_text(HEADER "a,,1,,,,,b\nb,,980,1000,0,drop,,\n");
    ASSERT_CLOSE(value_of(scenario, 1, BQ_DROPPED), full, 0.02);
}
END_TEST

START_TEST(an_unbounded_queue_waits_as_pollaczek_and_khinchine_say) {
    const char *laws[] = {"deterministic", "uniform", "exponential", "lognormal(cv=1.5)",
                          "hyperexponential(cv=4)"};
    const double variances[] = {0, 1.0 / 12, 1, 2.25, 16};
    const bq_scenario scenario = scenario_from_text(HEADER "a,,1,,,,,b\nb,%s,0.8,,,,,\n", laws[_i]);
    ASSERT_CLOSE(value_of(scenario, 1, BQ_WAIT), 0.64 * (1 + variances[_i]) / 0.4, 0.005);
}
END_TEST

START_TEST(erlangs_loss_formula_holds_for_any_law) {
    const char *laws[] = {"deterministic", "uniform", "lognormal(cv=2)"};
    double full = 0;
    double jobs = 0;
    birth_death(10, 16, 16, 16, &full, &jobs);
    const bq_scenario scenario =
        scenario_from_text(HEADER "a,,1,,,,,b\nb,%s,10,16,0,drop,,\n", laws[_i]);
    ASSERT_CLOSE(value_of(scenario, 1, BQ_DROPPED), full, 1e-5);
}
END_TEST

/* The latencies are from simulations, to within 1 %. */
START_TEST(pools_and_lasting_congestion_are_within_a_tenth) {
    const char *cases[] = {
        "a,,1,,,,,b\nb,hyperexponential(cv=3),28,32,,,,\n",
        "a,,1,,,,,b\nb,,2/3,,,,,c\nc,,5/6,,3,,,d\nd,,5/6,,7,,,\n",
    };
    const double latencies[] = {37.0, 23.4};
    ASSERT_CLOSE(value_of(scenario_from_text(HEADER "%s", cases[_i]), BQ_SYSTEM, BQ_LATENCY),
                 latencies[_i], 0.1);
}
END_TEST

/* Nodes with smooth times cannot add to the variance of a flow in the long run, so the last queue
 * does not grow with the line. The queues are from simulations, to within 1 %. */
START_TEST(variance_does_not_grow_along_a_line) {
    const unsigned lengths[] = {1, 16};
    const double queues[] = {0.898, 0.792};
    const bq_scenario scenario =
        scenario_from_text("node,law,mean,buffer,repeat,to\na,,1,,,b\nb,uniform,1,0,,c\n"
                           "c,uniform,0.9,3,%u,d\nd,uniform,1.2,,,\n",
                           lengths[_i]);
    ASSERT_CLOSE(value_of(scenario, lengths[_i] + 2, BQ_QUEUE), queues[_i], 0.15);
}
END_TEST

/* The pool's jobs for one receiver are held up by the other. */
START_TEST(a_pool_that_splits_is_near_the_exact_chain) {
    bq_scenario scenario = scenario_from_text(
        HEADER "a,,3.2,4,,,,b\na,,,,,,,c\nb,,2,,%d,,,\nc,,2,,%d,,,\n", 2 * _i, 2 * _i);
    bq_predictions exact = solve_with(&bq_method_markov, &scenario);
    ASSERT_CLOSE(throughput_of(scenario), predicted(&exact, BQ_SYSTEM, BQ_THROUGHPUT), 0.02);
    bq_predictions_free(&exact);
}
END_TEST

/* Congestion has to spread back through the whole line, to the door. Its last node never idles. */
START_TEST(congestion_reaches_a_dropping_entry) {
    const bq_scenario scenario =
        scenario_from_text("node,law,mean,servers,buffer,full,repeat,to\na,,1,,,,,b\n"
                           "b,,3,4,10,drop,,c\nc,uniform,3,4,8,,15,d\nd,uniform,1.1,1,8,,,\n");
    bq_predictions found = solve(scenario);
    ASSERT_CLOSE(predicted(&found, BQ_SYSTEM, BQ_THROUGHPUT), 1 / 1.1, 0.005);
    ck_assert_double_gt(predicted(&found, 2, BQ_QUEUE), 4);
    bq_predictions_free(&found);
}
END_TEST

/* The last node is steady. */
START_TEST(a_long_line_may_end_in_constant_times) {
    const char *format = "node,law,mean,buffer,repeat,to\na,,0.5,,,b\nb,,0.5,2,150,c\n"
                         "c,deterministic,1.2,2,,%s";
    ASSERT_CLOSE(throughput_of(scenario_from_text(format, "d\nd,deterministic,1,0,,\n")),
                 throughput_of(scenario_from_text(format, "\n")), 1e-3);
}
END_TEST

START_TEST(bounded_times_that_never_meet_never_wait) {
    const char *cases[] = {
        "a,deterministic,1,,,,,b\nb,deterministic,0.95,,0,drop,,\n",
        "a,deterministic,1,,,,,b\nb,deterministic,0.5,,1,,,c\nc,deterministic,0.7,,0,,,\n",
        "a,deterministic,1,,,,,b\nb,uniform,2.5,4,0,drop,,\n",
    };
    const double latencies[] = {0.95, 1.2, 2.5};
    bq_predictions found = solve(scenario_from_text(HEADER "%s", cases[_i]));
    ASSERT_CLOSE(predicted(&found, BQ_SYSTEM, BQ_THROUGHPUT), 1, 1e-9);
    ASSERT_CLOSE(predicted(&found, BQ_SYSTEM, BQ_LATENCY), latencies[_i], 1e-9);
    bq_predictions_free(&found);
}
END_TEST

START_TEST(operators_are_near_the_exact_chain) {
    const char *cases[] = {
        "node,mean,buffer,mttf,mttr,to\na,1,,,,b\nb,0.7,2,10,2,c\nc,0.6,1,5,1,\n",
        "node,mean,buffer,selectivity,to\na,1,,,b\nb,0.8,2,0.4,c\nc,2,1,0.5,\n",
        ("node,mean,buffer,selectivity,routing,to\na,1,,,,b\nb,0.7,2,0.5,round-robin,c\n"
         "b,,,,,d\nc,3,1,,,\nd,3.5,1,,,\n"),
        "node,mean,buffer,if_full,to\na,1,,drop,b\nb,0.8,2,,c\nc,0.9,1,,\n",
    };
    bq_scenario scenario = scenario_from_text("%s", cases[_i]);
    bq_predictions exact = solve_with(&bq_method_markov, &scenario);
    bq_predictions found = solve(scenario);
    const bq_metric metrics[] = {BQ_THROUGHPUT, BQ_LATENCY, BQ_JOBS};
    for (int k = 0; k < COUNT(metrics); k++) {
        ASSERT_CLOSE(predicted(&found, BQ_SYSTEM, metrics[k]),
                     predicted(&exact, BQ_SYSTEM, metrics[k]), k == 0 ? 0.02 : 0.05);
    }
    bq_predictions_free(&exact);
    bq_predictions_free(&found);
}
END_TEST

START_TEST(a_jackson_network_with_a_delay_is_exact) {
    bq_predictions found = solve(scenario_from_text(HEADER "a,,1,,,,,b\na,,,,,,,c\nb,,1,,,,,d\n"
                                                           "c,,9,inf,,,,d\nd,,0.75,,,,,\n"));
    ASSERT_CLOSE(predicted(&found, 1, BQ_JOBS), 1, 1e-3);
    ASSERT_CLOSE(predicted(&found, 2, BQ_JOBS), 4.5, 1e-9);
    ASSERT_CLOSE(predicted(&found, 3, BQ_JOBS), 3, 1e-3);
    bq_predictions_free(&found);
}
END_TEST

/* With no buffer, two nodes take the longer of their two times for each job. */
START_TEST(two_general_nodes_take_the_longer_time) {
    const char *laws[] = {"erlang(k=2)", "uniform(spread=0.9)", "lognormal(cv=1)"};
    const double longer[] = {1.375, 1.3, 1 + erf(sqrt(M_LN2) / 2)};
    ASSERT_CLOSE(throughput_of(
                     scenario_from_text(HEADER "a,%s,1,,,,,b\nb,%s,1,,0,,,\n", laws[_i], laws[_i])),
                 1 / longer[_i], 0.005);
}
END_TEST

START_TEST(blocked_sources_take_turns) {
    bq_predictions found =
        solve(scenario_from_text(HEADER "a,,1,,,,,m\nb,,2,,,,,m\nm,,0.8,,1,,,\n"));
    ASSERT_CLOSE(predicted(&found, 0, BQ_THROUGHPUT), 0.6703128975, 1e-6);
    ASSERT_CLOSE(predicted(&found, 1, BQ_THROUGHPUT), 0.3809463241, 1e-6);
    bq_predictions_free(&found);
}
END_TEST

/* Up to 4 these are from the exact chain, and beyond from long simulations. */
START_TEST(the_seven_node_network_is_within_one_percent) {
    const char *capacities[] = {"1", "2", "3", "4", "6", "12", "25"};
    const double periods[] = {166.5856, 152.0197, 146.4745, 143.3524, 139.94, 137.25, 136.8};
    ASSERT_CLOSE(value_of(seven_node(capacities[_i], NULL), 0, BQ_INTERDEPARTURE), periods[_i],
                 0.01);
}
END_TEST

START_TEST(throughput_rises_to_the_bound) {
    const char *laws[] = {"exponential", "deterministic", "lognormal(cv=3)"};
    const char *capacities[] = {"1", "3", "10", "100", "10000", "1000000000"};
    double before = 0;
    for (int k = 0; k < COUNT(capacities); k++) {
        const double share = 136.8 * throughput_of(seven_node(capacities[k], laws[_i]));
        ck_assert_double_le(share, 1 + 1e-12);
        ck_assert_double_ge(share, before - 1e-5);
        before = share;
    }
    ASSERT_CLOSE(before, 1, 1e-6);
}
END_TEST

static const char *const SMALL_NETWORKS[] = {
    /* a line */
    "a,,1,,,,,b\nb,erlang,1,,0,,,c\nc,,0.8,,2,,,d\nd,hyperexponential,0.9,,1,,,\n",
    /* paths that part and meet */
    "a,,0.7,,,,,b\na,,,,,,,c\nb,,1.6,,1,,,d\nc,,1.2,,0,,,d\nd,,0.9,,1,,,\n",
    /* round-robin */
    "a,,0.5,,,,round-robin,b\na,,,,,,,c\nb,,0.9,,1,,,d\nc,,1,,0,,,d\nd,,0.4,,1,,,\n",
    /* drops at the door and inside */
    "a,,1,,,,,b\nb,,0.8,,2,drop,,c\nc,,0.9,,1,,,d\nd,,1,,1,drop,,\n",
    /* pools of servers, and an exit on the way */
    "a,,5,5,,,,b\nb,,0.9,,2,,,exit\nb,,,,,,,c\nc,,8,5,0,,,\n",
    /* three sources */
    "a,,2,,,,,m\nb,,3,,,,,m\nc,,9,2,,,,m\nm,,0.8,,1,,,d\nd,,0.7,,1,,,\n",
    /* a router that takes no time */
    "a,,1,,,,,r\nr,,0,,0,,,b\nr,,,,,,,c\nb,,1.8,,2,,,\nc,,1.6,,1,,,\n",
};

/* Rates within 3 %, shares of time within 0.03, and the rest within 6 % and 0.03. */
START_TEST(every_metric_is_near_the_exact_chain) {
    bq_scenario scenario = scenario_from_text(HEADER "%s", SMALL_NETWORKS[_i]);
    bq_predictions exact = solve_with(&bq_method_markov, &scenario);
    bq_predictions found = solve(scenario);
    ck_assert_uint_eq(found.count, exact.count);
    for (const bq_prediction *item = exact.items; item < exact.items + exact.count; item++) {
        const bool rate =
            item->key.metric == BQ_THROUGHPUT || item->key.metric == BQ_INTERDEPARTURE;
        const bool share = item->key.metric == BQ_UTILIZATION || item->key.metric == BQ_BLOCKED;
        const double allowed = rate ? 0.03 * item->value : share ? 0.03 : 0.06 * item->value + 0.03;
        const double value = predicted(&found, item->key.node, item->key.metric);
        ck_assert_msg(fabs(value - item->value) <= allowed, "%s at %d: %g, not %g",
                      bq_metric_name(item->key.metric), (int)item->key.node, value, item->value);
    }
    bq_predictions_free(&exact);
    bq_predictions_free(&found);
}
END_TEST

static bq_scenario slow_in_the_middle(unsigned side) {
    return scenario_from_text("node,mean,buffer,repeat,to\na,0.5,,,b\nb,0.5,2,%u,c\nc,1.2,2,,d\n"
                              "d,0.5,2,%u,\n",
                              side, side);
}

/* Far from the bottleneck more nodes change nothing, though a long line is solved another way. */
START_TEST(a_long_line_fills_up_before_its_bottleneck) {
    bq_predictions few = solve(slow_in_the_middle(20));
    bq_predictions many = solve(slow_in_the_middle(500));
    ASSERT_CLOSE(predicted(&many, BQ_SYSTEM, BQ_THROUGHPUT),
                 predicted(&few, BQ_SYSTEM, BQ_THROUGHPUT), 1e-3);
    ASSERT_CLOSE(predicted(&many, 250, BQ_JOBS), predicted(&few, 10, BQ_JOBS), 0.01);
    ASSERT_CLOSE(predicted(&many, 750, BQ_JOBS), predicted(&few, 31, BQ_JOBS), 0.03);
    ck_assert_double_gt(predicted(&many, 250, BQ_JOBS), 2.5);
    ck_assert_double_lt(predicted(&many, 750, BQ_JOBS), 1);
    bq_predictions_free(&few);
    bq_predictions_free(&many);
}
END_TEST

START_TEST(the_unit_of_time_does_not_matter) {
    const char *format = HEADER "a,,%g,,,,,b\na,,,,,,,c\nb,uniform,%g,,1,,,c\nc,pareto,%g,,0,,,\n";
    const double unit = _i == 0 ? 1e-15 : 1e15;
    ASSERT_CLOSE(unit * throughput_of(scenario_from_text(format, unit, 1.5 * unit, 0.7 * unit)),
                 throughput_of(scenario_from_text(format, 1.0, 1.5, 0.7)), 1e-6);
}
END_TEST

START_TEST(constant_times_get_the_bound_and_a_warning) {
    const char *text = HEADER "a,deterministic,1,,,,,b\nb,deterministic,1,,0,,,\n";
    ASSERT_CLOSE(throughput_of(scenario_from_text("%s", text)), 1, 1e-12);
    bq_diag diag = {0};
    ASSERT_OK(attempt(scenario_from_text("%s", text), (bq_progress){0}, &diag), &diag);
    ck_assert(has_note(&diag, "'a' and 'b' have nearly constant"));
    bq_diag_free(&diag);
}
END_TEST

START_TEST(a_buffer_never_holds_more_than_its_places) {
    const bq_scenario scenario =
        scenario_from_text(HEADER "a,deterministic,1,,,,,b\nb,deterministic,1.0000001,,5,,,\n");
    ck_assert_double_le(value_of(scenario, 1, BQ_JOBS), 6);
}
END_TEST

START_TEST(a_saturated_merge_passes_what_it_can_serve) {
    const bq_scenario scenario = scenario_from_text(
        HEADER
        "a,,1,,,,,b\nb,hyperexponential(cv=3),0.2,,0,,,m\nc,normal,2,,,,,m\nm,normal,2.4,,0,,,\n");
    ASSERT_CLOSE(throughput_of(scenario), 1 / 2.4, 0.005);
}
END_TEST

START_TEST(weak_spots_get_a_note_and_other_networks_none) {
    bq_text split = {0};
    for (unsigned i = 0; i < 30; i++) {
        bq_text_printf(&split, "a,,1,,,,,w%u\nw%u,,20,,1,,,\n", i, i);
    }
    const char *cases[][2] = {
        {bq_text_string(&split), "'a' splits its jobs 30 ways"},
        {"a,,1,,,,,b\nb,,2,inf,,,,c\nc,,0.9,,0,,,\n", "pile up in the delay 'b'"},
        {"a,deterministic,3,3,,,,b\nb,,0.5,,0,drop,,\n", "in batches"},
        {"a,deterministic,1,,,,,b\nb,uniform,0.75,,0,drop,,\n", "'b' has no buffer"},
        {"a,,1,,,,,b\nb,,0.3,,64,,,c\nc,,0.9,,4,,,\n", "long buffer of 'b'"},
        {"a,,1,,,,,b\nb,,1,,0,,,c\nc,,1,,100,,,d\nd,,1,,0,,,\n", "almost equally slow"},
        {"a,,1,,,,,b\na,,,,,,,c\nb,,2,,1,,,d\nb,,,,,,,e\nc,,1,,1,,,\nd,,9,,1,,,\ne,,1,,1,,,\n",
         "split their jobs are often blocked"},
        {"a,deterministic,1,,,,,b\nb,deterministic,5.9,6,4,,,c\nc,deterministic,0.7,,0,,,e\ne,,0.1,"
         ",1,,,\n",
         "'b' and 'c' have nearly constant"},
        {SMALL_NETWORKS[1], NULL},
    };
    bq_diag diag = {0};
    ASSERT_OK(attempt(scenario_from_text(HEADER "%s", cases[_i][0]), (bq_progress){0}, &diag),
              &diag);
    ck_assert(cases[_i][1] != NULL ? has_note(&diag, cases[_i][1]) : diag.note_count == 0);
    bq_diag_free(&diag);
    bq_text_free(&split);
}
END_TEST

START_TEST(a_huge_network_is_solved_only_on_request) {
    bq_scenario scenario =
        scenario_from_text("node,mean,buffer,repeat,to\na,1,,,b\nb,1,1,%d,\n", 9999 + _i);
    const bq_fit fit = fit_of(&bq_method_decomposition, &scenario);
    ck_assert_int_eq(fit.claim, BQ_APPROXIMATE);
    ck_assert_int_eq(fit.costly, _i);
    bq_scenario_free(&scenario);
}
END_TEST

START_TEST(it_declines_with_the_reason) {
    const char *cases[][2] = {
        {HEADER "a,,1,,,,,b\nb,,1,,1,,,b\nb,,,,,,,exit\n", "cycle"},
        {"node,mean,jobs,to\na,1,2,b\nb,1,,a\n", "the network is closed"},
        {HEADER "a,,1,,,,,b\nb,pareto(shape=2),1,,1,,,\n", "'b' has infinite variance"},
        {"node,mean,buffer,if_full,to\na,1,,drop,c\nb,1,,,c\nc,1,1,,\n", "'c' blocks some"},
        {"stage,processor,mean\ns,p,1\n", "not a mapping"},
    };
    bq_scenario scenario = scenario_from_text("%s", cases[_i][0]);
    const bq_fit fit = fit_of(&bq_method_decomposition, &scenario);
    ck_assert_int_eq(fit.claim, BQ_NOT_APPLICABLE);
    ck_assert_msg(strstr(fit.reason, cases[_i][1]) != NULL, "%s", fit.reason);
    bq_scenario_free(&scenario);
}
END_TEST

/* Overloaded; at load 1; and, in the last two, overloaded only through blocking further on. */
START_TEST(an_unstable_network_has_no_answer) {
    const char *cases[] = {"b,,1.1,,,,,\n", "b,,1,,,,,\n", "b,,0.9,,,,,c\nc,,0.9,,0,,,\n",
                           "b,,5,inf,,,,c\nc,,0.9,,0,,,d\nd,,0.9,,0,,,\n"};
    bq_diag diag = {0};
    const bq_scenario scenario = scenario_from_text(HEADER "a,,1,,,,,b\n%s", cases[_i]);
    ck_assert_int_eq(attempt(scenario, (bq_progress){0}, &diag), BQ_NO_ANSWER);
    ck_assert_msg(strstr(diag.error, "unstable: jobs reach 'b'") != NULL, "%s", diag.error);
    bq_diag_free(&diag);
}
END_TEST

static const struct {
    double rate_error;
    double share_error;
    bq_status status;
    const char *message;
} ENDINGS[] = {
    {0.0009, 0.019, BQ_OK, NULL},
    {0.0009, 0.021, BQ_OK, "not for how full each buffer is"},
    {0.0011, 0.0011, BQ_OK, "after 7 rounds its rates are unsettled by 0.11 %"},
    {0.019, 0.019, BQ_OK, "unsettled by 1.9 %"},
    {0.021, 0.021, BQ_NO_ANSWER, "did not converge in 7 rounds"},
    {INFINITY, 0, BQ_NO_ANSWER, "did not converge"},
    {NAN, 0, BQ_NO_ANSWER, "did not converge"},
};

START_TEST(it_says_how_far_it_converged) {
    const bq_convergence convergence = {
        .rounds = 7, .rate_error = ENDINGS[_i].rate_error, .share_error = ENDINGS[_i].share_error};
    const char *message = ENDINGS[_i].message;
    bq_diag diag = {0};
    ck_assert_int_eq(bq_check_convergence(&convergence, &diag), ENDINGS[_i].status);
    if (ENDINGS[_i].status != BQ_OK) {
        ck_assert_ptr_nonnull(strstr(diag.error, message));
    } else {
        ck_assert(message != NULL ? has_note(&diag, message) : diag.note_count == 0);
    }
    bq_diag_free(&diag);
}
END_TEST

static bool cancel(void *context, const char *activity, double done) {
    (void)context, (void)activity, (void)done;
    return false;
}

START_TEST(it_can_be_interrupted) {
    bq_diag diag = {0};
    const bq_scenario scenario = slow_in_the_middle(_i == 0 ? 5 : 100);
    ck_assert_int_eq(attempt(scenario, (bq_progress){cancel, NULL}, &diag), BQ_CANCELLED);
    bq_diag_free(&diag);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, one_exponential_buffer_is_exact, 0, 2 * COUNT(QUEUES));
    tcase_add_test(tests, a_thousand_servers_lose_what_erlang_says);
    tcase_add_loop_test(tests, an_unbounded_queue_waits_as_pollaczek_and_khinchine_say, 0, 5);
    tcase_add_loop_test(tests, erlangs_loss_formula_holds_for_any_law, 0, 3);
    tcase_add_loop_test(tests, pools_and_lasting_congestion_are_within_a_tenth, 0, 2);
    tcase_add_loop_test(tests, variance_does_not_grow_along_a_line, 0, 2);
    tcase_add_loop_test(tests, a_pool_that_splits_is_near_the_exact_chain, 0, 4);
    tcase_add_test(tests, congestion_reaches_a_dropping_entry);
    tcase_add_test(tests, a_long_line_may_end_in_constant_times);
    tcase_add_loop_test(tests, bounded_times_that_never_meet_never_wait, 0, 3);
    tcase_add_loop_test(tests, operators_are_near_the_exact_chain, 0, 4);
    tcase_add_test(tests, a_jackson_network_with_a_delay_is_exact);
    tcase_add_loop_test(tests, two_general_nodes_take_the_longer_time, 0, 3);
    tcase_add_test(tests, blocked_sources_take_turns);
    tcase_add_loop_test(tests, the_seven_node_network_is_within_one_percent, 0, 7);
    tcase_add_loop_test(tests, throughput_rises_to_the_bound, 0, 3);
    tcase_add_loop_test(tests, every_metric_is_near_the_exact_chain, 0, COUNT(SMALL_NETWORKS));
    tcase_add_test(tests, a_long_line_fills_up_before_its_bottleneck);
    tcase_add_loop_test(tests, the_unit_of_time_does_not_matter, 0, 2);
    tcase_add_test(tests, constant_times_get_the_bound_and_a_warning);
    tcase_add_test(tests, a_buffer_never_holds_more_than_its_places);
    tcase_add_test(tests, a_saturated_merge_passes_what_it_can_serve);
    tcase_add_loop_test(tests, weak_spots_get_a_note_and_other_networks_none, 0, 9);
    tcase_add_loop_test(tests, a_huge_network_is_solved_only_on_request, 0, 2);
    tcase_add_loop_test(tests, it_declines_with_the_reason, 0, 5);
    tcase_add_loop_test(tests, an_unstable_network_has_no_answer, 0, 4);
    tcase_add_loop_test(tests, it_says_how_far_it_converged, 0, COUNT(ENDINGS));
    tcase_add_loop_test(tests, it_can_be_interrupted, 0, 2);
}
