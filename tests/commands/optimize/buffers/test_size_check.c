/* The runs and the model behind `size`, mostly on two equal exponential nodes, which pass (b + 2) /
 * (b + 3) with b places. */
#include "commands/optimize/buffers/sizer.h"
#include "tests/commands/optimize/buffers/oracle.h"

enum {
    SEEDS = 100,
    PLACES = 4,
    FIRST_RUN = 100000,
    LONGEST_CHECK = 8 * FIRST_RUN,
};

typedef struct {
    bq_scenario scenario;
    bq_request request;
    bq_space space;
    bq_sizer sizer;
    bq_diag diag;
} pair_sizing;

static double throughput_with(double places) {
    return (places + 2) / (places + 3);
}

static void set_up(pair_sizing *pair, double goal) {
    *pair = (pair_sizing){.scenario = scenario_from_text("node,mean,to\na,1,b\nb,1,\n"),
                          .request = quick_request()};
    pair->request.throughput = goal;
    ASSERT_OK(bq_space_make(&pair->scenario, BQ_PLACES, NULL, &pair->space, &pair->diag),
              &pair->diag);
    ASSERT_OK(bq_sizer_make(&pair->space, &pair->request, NULL, &pair->sizer, &pair->diag),
              &pair->diag);
    pair->sizer.allocation.amount[0] = PLACES;
}

static void tear_down(pair_sizing *pair) {
    bq_diag_free(&pair->diag);
    bq_space_free(&pair->space);
    bq_scenario_free(&pair->scenario);
}

/* Every check has random numbers of its own. */
static double share_that_passes(double goal, uint64_t most) {
    pair_sizing pair;
    set_up(&pair, goal);
    double passes = 0;
    for (unsigned i = 0; i < SEEDS; i++) {
        bq_allocation_check check;
        ASSERT_OK(bq_check_allocation(&pair.sizer, FIRST_RUN, most, &check, &pair.diag),
                  &pair.diag);
        passes += bq_meets_goals(&pair.sizer.goals, &check.standing);
        bq_diag_free(&check.notes);
    }
    tear_down(&pair);
    return passes / SEEDS;
}

/* Three early looks at 2.45 standard errors and a last at 1.96 pass 4.6 % at most, by Bonferroni.
 */
START_TEST(a_goal_that_is_just_missed_seldom_passes) {
    const double most = 3 * 0.0071 + 0.025;
    ck_assert_double_le(share_that_passes(throughput_with(PLACES) + 1e-6, LONGEST_CHECK),
                        most + 3 * sqrt(most * (1 - most) / SEEDS));
}

/* The goal lies 1.4 standard errors of the first run below the truth, and so 4 of the longest
 * check. One run then passes 29 % of the time; a check, unless it gives up, 98 %. */
START_TEST(a_check_goes_on_while_its_verdict_is_open) {
    pair_sizing pair;
    set_up(&pair, 0.5);
    ASSERT_OK(bq_sizer_measure(&pair.sizer, pair.sizer.gauge.cap, &pair.diag), &pair.diag);
    const double error = bq_half_width_after(&pair.sizer, BQ_SHORTFALL, FIRST_RUN) / 1.96;
    tear_down(&pair);
    const double goal = throughput_with(PLACES) - 1.4 * error;
    const double once = share_that_passes(goal, FIRST_RUN);
    ck_assert_double_ge(share_that_passes(goal, LONGEST_CHECK), once + 3 * sqrt(0.5 / SEEDS));
}

START_TEST(runs_pool_by_their_lengths) {
    bq_performance pooled = {.of[BQ_THROUGHPUT] = {.value = 1, .low = 0.4, .high = 1.6}};
    const double third = 0.6 / sqrt(3); /* the half-width of a run three times as long */
    const bq_performance more = {
        .of[BQ_THROUGHPUT] = {.value = 2, .low = 2 - third, .high = 2 + third}};
    bq_performance_pool(&pooled, &more, 0.75);
    ASSERT_CLOSE(pooled.of[BQ_THROUGHPUT].value, 1.75, 1e-12);
    ASSERT_CLOSE(pooled.of[BQ_THROUGHPUT].low, 1.75 - 0.3, 1e-12);
    ASSERT_CLOSE(pooled.of[BQ_THROUGHPUT].high, 1.75 + 0.3, 1e-12);
}

/* With 12 places a short run is still settling, and a cut of its own would often differ. */
START_TEST(paired_runs_measure_the_gain_of_a_place) {
    pair_sizing pair;
    set_up(&pair, 0.5);
    const bq_allocation allocations[] = {{{12}}, {{13}}};
    const double gain = throughput_with(13) - throughput_with(12);
    double errors = 0;
    double squares = 0;
    double level_squares = 0;
    for (unsigned i = 0; i < SEEDS; i++) {
        bq_performance runs[2];
        ASSERT_OK(bq_gauge_compare(&pair.sizer.gauge, allocations, 2, FIRST_RUN, runs, &pair.diag),
                  &pair.diag);
        const double level = runs[0].of[BQ_THROUGHPUT].value;
        const double error = runs[1].of[BQ_THROUGHPUT].value - level - gain;
        errors += error;
        squares += error * error;
        level_squares += pow(level - throughput_with(12), 2);
    }
    ck_assert_double_le(fabs(errors), 4 * sqrt(squares));
    /* Independent runs would give twice the level's variance. */
    ck_assert_double_le(squares, level_squares / 20);
    tear_down(&pair);
}

/* Noise can hide all that a node's places do. They must not go to another node unraced. */
START_TEST(a_raced_sharing_only_grows_or_only_shrinks) {
    bq_scenario scenario = scenario_from_text("node,mean,to\na,1,b\nb,1,c\nc,1,\n");
    bq_space space = {0};
    bq_diag diag = {0};
    ASSERT_OK(bq_space_make(&scenario, BQ_PLACES, NULL, &space, &diag), &diag);
    const bq_allocation centre = {{10, 10}};
    bq_response response = bq_response_assume(&space, &centre, &(bq_costs){{0.1}}, 2);
    response.groups[0].gain = -0.001;
    bq_response_recentre(&response, &centre, 0);
    bq_sizing_goals goals = {.allowed = {{0, INFINITY, INFINITY}}};
    bq_goals_set_budget(&goals, _i == 0 ? 23 : 17);
    const bq_allocation chosen =
        bq_response_choose(&response, &goals, &(bq_costs){0}, &(bq_standing){0});
    ck_assert_uint_eq(chosen.amount[0], _i == 0 ? 10 : 8); /* it loses a fifth at most */
    ck_assert_uint_eq(chosen.amount[1], _i == 0 ? 13 : 9);
    bq_space_free(&space);
    bq_scenario_free(&scenario);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_goal_that_is_just_missed_seldom_passes);
    tcase_add_test(tests, a_check_goes_on_while_its_verdict_is_open);
    tcase_add_test(tests, runs_pool_by_their_lengths);
    tcase_add_test(tests, paired_runs_measure_the_gain_of_a_place);
    tcase_add_loop_test(tests, a_raced_sharing_only_grows_or_only_shrinks, 0, 2);
}
