/* Checks that the simulators of batches and of mappings must both pass. */
#ifndef BQ_TESTS_SIM_RANDOM_CHECKS_H
#define BQ_TESTS_SIM_RANDOM_CHECKS_H

#include "tests/support/support.h"

#include <string.h>

/* All that a simulation gave, with nothing to free. */
typedef struct {
    bq_status status;
    bq_estimate of[BQ_METRIC_COUNT];
    uint64_t events;
    char messages[4 * BQ_MESSAGE_SIZE]; /* the error and the notes */
} outcome;

/* Every metric, on one thread. */
bq_sim_options options_for(const bq_scenario *scenario);

/* A copy of the scenario in `text`, with the overrides, that needs no other to live. */
bq_scenario scenario_of(const char *text, bq_overrides overrides);

outcome try_simulating(const bq_scenario *scenario, const bq_sim_options *options);

/* Fails the test on any error. */
outcome simulated(const bq_scenario *scenario, const bq_sim_options *options);

#define ASSERT_SAYS(result, words)                                                                 \
    ck_assert_msg(strstr((result).messages, (words)) != NULL, "said: %s", (result).messages)

/* The share of the intervals, from so many seeds, that cover `truth`. */
double coverage(const bq_scenario *scenario, bq_sim_options options, bq_metric metric, double truth,
                unsigned seeds);

void assert_same_for_any_threads_and_instructions(const bq_scenario *scenario,
                                                  bq_sim_options options);

/* For a run far longer than the test could wait. */
void assert_reports_progress_and_stops(const bq_scenario *scenario, bq_sim_options options);

#endif
