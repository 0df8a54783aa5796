/* Chains for the batch methods' tests. */
#ifndef BQ_TESTS_ANALYTIC_LPP_CHAINS_H
#define BQ_TESTS_ANALYTIC_LPP_CHAINS_H

#include "analytic/lpp/lpp.h"
#include "tests/support/support.h"

#include <string.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof(array)[0]))

/* `count` stages in a row. `law` NULL is exponential; `step` is added to each next mean. */
typedef struct {
    unsigned count;
    double mean;
    const char *law;
    double step;
} stage_run;

/* The runs end at one of count 0. `buffer` NULL is unbounded. */
bq_scenario chain_of(uint64_t jobs, const char *buffer, const stage_run *runs);
#define CHAIN(jobs, ...) chain_of((jobs), NULL, (const stage_run[]){__VA_ARGS__, {.count = 0}})

typedef struct {
    double mean;
    double variance;
    double quantiles[3];
    bq_claim claim;
    char notes[BQ_MESSAGE_SIZE]; /* joined */
} batch_answer;

/* What the method predicts, with NAN for a metric that it leaves out. */
batch_answer answer_of(const bq_method *method, const bq_scenario *scenario);

/* The same, and frees the scenario. */
batch_answer answer_once(const bq_method *method, bq_scenario scenario);

/* Fails unless the method declines with these words. Frees the scenario. */
void assert_declines(const bq_method *method, bq_scenario scenario, const char *words);

#endif
