/* The goals of `size` other than the throughput: the loss, the latency, kept buffers, the frontier.
 */
#include "commands/optimize/buffers/goals.h"
#include "tests/commands/optimize/buffers/oracle.h"

#include <stdlib.h>

/* Poisson arrivals of rate 1, at a node with the given mean and servers. */
#define QUEUE "node,mean,servers,buffer,full,to\nin,1,,,,q\nq,%g,%u,1,drop,\n"
#define LINE "node,mean,buffer,to\na,1,,b\nb,0.9,%u,c\nc,0.6,%u,d\nd,0.8,%u,\n"

typedef struct {
    bq_scenario scenario;
    bq_request request;
    bq_outcome outcome;
    bq_diag diag;
} size_run;

static size_run run_of(bq_scenario scenario) {
    return (size_run){.scenario = scenario, .request = quick_request()};
}

static void run_size(size_run *run) {
    ASSERT_OK(bq_run_size(&run->scenario, &run->request, &run->outcome, &run->diag), &run->diag);
}

static double total_of(const size_run *run, const char *column) {
    return cell_of(&run->outcome, "*", column);
}

static void free_run(size_run *run) {
    bq_diag_free(&run->diag);
    bq_outcome_free(&run->outcome);
    bq_scenario_free(&run->scenario);
}

/* M/M/c/K by its birth and death equations, one place at a time. */
static double loss_of_queue(double offered, unsigned servers, unsigned capacity) {
    double loss = 1;
    for (unsigned k = 1; k <= capacity; k++) {
        const double ratio = offered / fmin(k, servers) * loss;
        loss = ratio / (1 + ratio);
    }
    return loss;
}

START_TEST(the_loss_goal_matches_the_markovian_queue) {
    static const struct {
        double offered;
        unsigned servers;
    } queues[] = {{0.5, 1}, {0.95, 1}, {3.2, 4}, {45, 50}};
    const double offered = queues[_i % 4].offered;
    const unsigned servers = queues[_i % 4].servers;
    size_run run = run_of(scenario_from_text(QUEUE, offered, servers));
    run.request.loss = (double[]){1e-2, 1e-5, 1e-9}[_i / 4];
    run_size(&run);
    unsigned capacity = servers;
    while (loss_of_queue(offered, servers, capacity) > run.request.loss) {
        capacity++;
    }
    ASSERT_CLOSE(total_of(&run, "capacity"), capacity, 0);
    ASSERT_CLOSE(total_of(&run, "loss_exact") / loss_of_queue(offered, servers, capacity), 1, 1e-4);
    ck_assert_int_eq(has_note(&run.diag, "cannot confirm so small a loss"), _i >= 4);
    free_run(&run);
}

/* M/M/1/K at load 0.8 loses 1.15 % at K = 13, 0.91 % at 14 and 0.72 % at 15. */
START_TEST(a_loss_is_found_by_simulation_too) {
    size_run run = run_of(scenario_from_text(QUEUE, 0.8, 1));
    run.request.loss = 0.01;
    run.request.max_states = 1;
    run.request.sim.events = 4000000;
    run_size(&run);
    ASSERT_CLOSE(total_of(&run, "capacity"), 14, 0);
    ck_assert(isnan(total_of(&run, "loss_exact")));
    ck_assert_double_le(total_of(&run, "loss_high"), 0.01);
    free_run(&run);
}

/* A run that loses far more than the goal refutes it, even if its interval reaches down to 0. */
START_TEST(a_few_bursts_of_losses_refute_a_far_smaller_goal) {
    const bq_sizing_goals goals = {.metric = BQ_LOSS};
    bq_performance seen = {.steady = true, .least_jobs = 1e7};
    seen.of[BQ_LOSS] = (bq_estimate){.value = 1e-4, .low = 0, .high = 3e-4, .doubtful = true};
    /* Markov: P(seen >= value) <= loss / value, which is 5 % at this loss. */
    ASSERT_CLOSE(bq_cost_of(&goals, &seen, BQ_SHORTFALL).low / 1e-4, 0.05, 1e-12);
}

START_TEST(a_loss_that_cannot_be_had_or_known_is_refused) {
    bq_request request = quick_request();
    request.loss = 0.1;
    expect_refusal(bq_run_size, "node,mean,to\na,1,b\nb,1,\n", &request, BQ_BAD_INPUT,
                   "loses no jobs");
    expect_refusal(bq_run_size, "node,mean,buffer,full,to\na,1,,,b\nb,1.25,1,drop,\n", &request,
                   BQ_NO_ANSWER, "with ample ones it is 0.2, and the bottleneck is 'b'");
    request.loss = 1e-9;
    expect_refusal(bq_run_size,
                   "node,law,mean,routing,buffer,full,to\na,,1,shortest-queue,,,b\na,,,,,,c\n"
                   "b,pareto,1,,1,drop,\nc,pareto,1,,1,drop,\n",
                   &request, BQ_NO_ANSWER, "cannot confirm a loss of 1e-09");
    request.within = 0.1;
    expect_refusal(bq_run_size, "node,mean,to\na,1,b\nb,1,\n", &request, BQ_BAD_INPUT, "one goal");
}

typedef struct {
    double throughput;
    double latency;
} line_means;

static line_means solve_line(unsigned b, unsigned c, unsigned d) {
    bq_scenario scenario = scenario_from_text(LINE, b, c, d);
    bq_predictions exact = solve_with(&bq_method_markov, &scenario);
    const line_means means = {predicted(&exact, BQ_SYSTEM, BQ_THROUGHPUT),
                              predicted(&exact, BQ_SYSTEM, BQ_LATENCY)};
    bq_predictions_free(&exact);
    bq_scenario_free(&scenario);
    return means;
}

/* The most throughput within a latency, over every sharing of up to `most` places. */
static double best_within(unsigned most, double latency) {
    double best = 0;
    for (unsigned b = 0; b <= most; b++) {
        for (unsigned c = 0; b + c <= most; c++) {
            for (unsigned d = 0; b + c + d <= most; d++) {
                const line_means means = solve_line(b, c, d);
                best = means.latency <= latency ? fmax(best, means.throughput) : best;
            }
        }
    }
    return best;
}

static line_means solve_answer(const size_run *run) {
    return solve_line((unsigned)cell_of(&run->outcome, "b", "buffer"),
                      (unsigned)cell_of(&run->outcome, "c", "buffer"),
                      (unsigned)cell_of(&run->outcome, "d", "buffer"));
}

/* Even rounds use the chain, and odd ones simulation, which may miss by its margins. */
static size_run line_run(int round) {
    size_run run = run_of(scenario_from_text(LINE, 1, 1, 1));
    run.request.max_states = (uint64_t)round % 2;
    run.request.sim.events = round % 2 == 0 ? 400000 : 2000000;
    return run;
}

START_TEST(a_budget_keeps_a_limit_on_the_latency) {
    size_run run = line_run(_i);
    run.request.has_budget = true;
    run.request.budget = 8;
    run.request.max_latency = _i < 2 ? 4.4 : 5.2;
    run_size(&run);
    const double best = best_within(8, run.request.max_latency);
    ck_assert_double_lt(best, best_within(8, INFINITY) - 0.005);
    ck_assert_double_le(solve_answer(&run).latency, run.request.max_latency);
    ASSERT_CLOSE(solve_answer(&run).throughput, best, _i % 2 == 0 ? 1e-9 : 0.02);
    ck_assert_uint_eq(run.outcome.unanswered_points, 0);
    free_run(&run);
}

/* The fewest places for this throughput put two at `b`, and pass the limit. */
START_TEST(a_limit_on_the_latency_moves_places_downstream) {
    size_run run = line_run(_i);
    run.request.throughput = 0.735;
    run.request.max_latency = 4.6;
    run_size(&run);
    const unsigned total = (unsigned)total_of(&run, "buffer");
    ck_assert_uint_eq(run.outcome.unanswered_points, 0);
    ck_assert_double_ge(solve_answer(&run).throughput, 0.735);
    ck_assert_double_le(solve_answer(&run).latency, 4.6);
    ck_assert_double_lt(best_within(total - 1 - (unsigned)_i, 4.6), 0.735);
    free_run(&run);
}

/* M/M/1/K at load 0.8 has a latency of 1.78 at K = 4, and of 2.03 at K = 5. */
START_TEST(conflicting_goals_get_the_nearest_that_can_be_had) {
    size_run run = run_of(scenario_from_text(QUEUE, 0.8, 1));
    run.request.max_states = (uint64_t)_i % 2;
    run.request.loss = 0.03;
    run.request.max_latency = _i < 2 ? 1.9 : 0.5;
    run_size(&run);
    ASSERT_CLOSE(total_of(&run, "capacity"), _i < 2 ? 4 : 1, 0);
    ck_assert(has_note(&run.diag, _i < 2 ? "the goals conflict" : "meet --max-latency 0.5"));
    ck_assert_uint_eq(run.outcome.unanswered_points, 1);
    free_run(&run);
}

/* A job that finds n others in M/M/1/K stays for n + 1 exponential times. */
static double share_later_than(double time, double load, unsigned capacity) {
    double later = 0;
    double all = 0;
    double poisson = exp(-time / load);
    double at_most = 0;
    for (unsigned n = 0; n < capacity; n++) {
        at_most += poisson;
        poisson *= time / load / (n + 1);
        later += pow(load, n) * at_most;
        all += pow(load, n);
    }
    return later / all;
}

START_TEST(the_99th_percentile_is_a_limit_too) {
    size_run run = run_of(scenario_from_text(QUEUE, 0.8, 1));
    run.request.has_budget = true;
    run.request.budget = 20;
    run.request.max_latency_p99 = 8.7;
    run.request.sim.events = 2000000;
    run_size(&run);
    const unsigned capacity = (unsigned)total_of(&run, "capacity");
    ck_assert_double_le(share_later_than(8.7, 0.8, capacity), 0.01);
    ck_assert_double_gt(share_later_than(8.7, 0.8, capacity + 1), 0.01);
    ck_assert(has_note(&run.diag, "within the limit on the latency"));
    free_run(&run);
}

START_TEST(kept_buffers_stay_and_lower_the_limit) {
    size_run run = run_of(scenario_from_text("node,mean,buffer,to\na,1,,b\nb,1,2,c\nc,0.5,9,\n"));
    run.request.keep = " b ";
    run_size(&run);
    ASSERT_CLOSE(cell_of(&run.outcome, "b", "buffer"), 2, 0);
    ASSERT_CLOSE(total_of(&run, "buffer"), cell_of(&run.outcome, "c", "buffer"), 0);
    ASSERT_CLOSE(total_of(&run, "limit"), 4.0 / 5, 0.005); /* two equal nodes: (b + 2) / (b + 3) */
    run.request.keep = "b,c";
    expect_refusal(bq_run_size, run.scenario.source, &run.request, BQ_NO_ANSWER, "no buffer");
    run.request.keep = "bb";
    expect_refusal(bq_run_size, run.scenario.source, &run.request, BQ_BAD_INPUT, "node 'bb'");
    free_run(&run);
}

START_TEST(bounding_an_entry_queue_draws_a_note_unless_it_is_kept) {
    size_run run = run_of(scenario_from_text("node,mean,buffer,to\nin,2,,w\nw,0.7,,x\nx,0.9,1,\n"));
    run.request.keep = _i == 0 ? NULL : "w";
    run_size(&run);
    ck_assert_int_eq(has_note(&run.diag, "name it in --keep"), _i == 0);
    ck_assert_int_eq(bq_table_cell(&run.outcome.table, 0, 1)->kind == BQ_CELL_TEXT, _i == 1);
    free_run(&run);
}

static double frontier_cell(const size_run *run, size_t row, const char *column) {
    const bq_table *table = &run->outcome.table;
    return bq_table_cell(table, row, bq_table_find_column(table, column))->number;
}

START_TEST(the_frontier_has_the_best_of_every_total) {
    size_run run = line_run(_i);
    run.request.sim.events = 400000;
    run.request.frontier = run.request.has_budget = true;
    run.request.budget = 6;
    run_size(&run);
    const bq_table *table = &run.outcome.table;
    ck_assert_uint_eq(bq_table_row_count(table), 7);
    for (unsigned total = 0; total <= 6; total++) {
        char *sharing = (char *)bq_table_cell(table, total, table->column_count - 1)->text;
        unsigned places[3];
        for (size_t i = 0; i < 3; i++) {
            places[i] = (unsigned)strtoul(strchr(sharing, '=') + 1, &sharing, 10);
        }
        const line_means means = solve_line(places[0], places[1], places[2]);
        ASSERT_CLOSE(frontier_cell(&run, total, "places"), total, 0);
        ck_assert_uint_eq(places[0] + places[1] + places[2], total);
        ASSERT_CLOSE(means.throughput, best_within(total, INFINITY), _i == 0 ? 1e-9 : 0.005);
        ASSERT_CLOSE(frontier_cell(&run, total, "throughput"), means.throughput, 0.01);
        ASSERT_CLOSE(frontier_cell(&run, total, "latency"), means.latency, 0.02);
    }
    ck_assert_ptr_nonnull(strstr(run.outcome.chart.bytes, "the latency of those sharings"));
    free_run(&run);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_loss_goal_matches_the_markovian_queue, 0, 12);
    tcase_add_test(tests, a_loss_is_found_by_simulation_too);
    tcase_add_test(tests, a_few_bursts_of_losses_refute_a_far_smaller_goal);
    tcase_add_test(tests, a_loss_that_cannot_be_had_or_known_is_refused);
    tcase_add_loop_test(tests, a_budget_keeps_a_limit_on_the_latency, 0, 4);
    tcase_add_loop_test(tests, a_limit_on_the_latency_moves_places_downstream, 0, 2);
    tcase_add_loop_test(tests, conflicting_goals_get_the_nearest_that_can_be_had, 0, 4);
    tcase_add_test(tests, the_99th_percentile_is_a_limit_too);
    tcase_add_test(tests, kept_buffers_stay_and_lower_the_limit);
    tcase_add_loop_test(tests, bounding_an_entry_queue_draws_a_note_unless_it_is_kept, 0, 2);
    tcase_add_loop_test(tests, the_frontier_has_the_best_of_every_total, 0, 2);
}
