/* Which of the jobs in an open network will be delivered. Little's law over those alone gives the
 * latency when jobs can be dropped on the way. */
#ifndef BQ_ANALYTIC_MARKOV_DELIVERY_H
#define BQ_ANALYTIC_MARKOV_DELIVERY_H

#include "analytic/markov/rules.h"

/* The share of the jobs past the sources, over time, that go on to reach an exit. It takes a second
 * chain, which follows one job: NAN if that has more than `max_states` states. */
bq_status bq_delivered_share(const bq_rules *rules, const bq_chain *solved, uint64_t max_states,
                             const bq_progress *progress, double *share, bq_diag *diag);

#endif
