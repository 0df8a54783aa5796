/* The stationary law of a large chain, by multilevel aggregation. */
#ifndef BQ_ANALYTIC_MARKOV_MULTILEVEL_H
#define BQ_ANALYTIC_MARKOV_MULTILEVEL_H

#include "analytic/markov/rates.h"
#include "common/progress.h"

/* For an irreducible chain whose rates are at most about 1. BQ_NO_ANSWER if `most_cycles` do not
 * bring every probability to rest. */
bq_status bq_multilevel_solve(const bq_rates *inflows, uint32_t most_cycles, double *probability,
                              uint32_t *cycles, const bq_progress *progress, bq_diag *diag);

#endif
