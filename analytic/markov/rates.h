/* The sparse rate matrix of a Markov chain, and its graph. */
#ifndef BQ_ANALYTIC_MARKOV_RATES_H
#define BQ_ANALYTIC_MARKOV_RATES_H

#include "common/diag.h"

#include <stdint.h>

/* No diagonal. Row i is entries first[i] to first[i + 1] - 1, in which a column may repeat.
 * A matrix named `moves` has in row i the transitions out of i, and `inflows` those into i. */
typedef struct {
    uint32_t size;
    uint32_t *first;
    uint32_t *column;
    double *rate;
} bq_rates;

static inline uint32_t bq_rates_entry_count(const bq_rates *rates) {
    return rates->first[rates->size];
}

/* Turns moves, all reachable from state 0, into the inflows of their one closed class, in the same
 * order. Sets `recurrent[i]`, which starts false, for its states. Fails if there are several. */
bq_status bq_rates_keep_closed_class(bq_rates *rates, bool *recurrent, bq_diag *diag);

/* The total rate out of each state. */
void bq_rates_sum_outflows(const bq_rates *inflows, double *outflow);

static inline double bq_rates_inflow(const bq_rates *inflows, const double *probability,
                                     uint32_t state) {
    double flow = 0;
    for (size_t e = inflows->first[state]; e < inflows->first[state + 1]; e++) {
        flow += probability[inflows->column[e]] * inflows->rate[e];
    }
    return flow;
}

void bq_rates_free(bq_rates *rates);

#endif
