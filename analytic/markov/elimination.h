/* The stationary law by state elimination (Grassmann, Taksar and Heyman). It never subtracts, so
 * every probability has nearly full precision, however stiff the chain. */
#ifndef BQ_ANALYTIC_MARKOV_ELIMINATION_H
#define BQ_ANALYTIC_MARKOV_ELIMINATION_H

#include "analytic/markov/rates.h"
#include "common/memory.h"
#include "common/progress.h"

/* Fill-in stays within a band: state k is coupled only to those from lowest[k] up. */
typedef struct {
    uint32_t *lowest;
    double work;  /* multiplications */
    double cells; /* doubles of storage */
    size_t *start;
    double *down; /* from start[k]: the rates from k to lowest[k], ..., k - 1 */
    double *up;   /* and those from them to k */
    double *outflow;
    int64_t *exponent;
    bq_arena arena;
} bq_elimination;

/* Finds the band and its cost, in linear time. The plan starts as {0}. */
bq_status bq_elimination_plan(const bq_rates *inflows, bq_elimination *plan, bq_diag *diag);

/* For an irreducible chain with the entries that were planned for, and any rates. */
bq_status bq_elimination_solve(bq_elimination *plan, const bq_rates *inflows, double *probability,
                               const bq_progress *progress, bq_diag *diag);

void bq_elimination_free(bq_elimination *plan);

#endif
