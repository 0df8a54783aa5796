/* The Markov chain over the markings of a part of a net, when firing times are exponential.
 * A transition of mean 0 fires at once, so markings that enable one are not states. */
#ifndef BQ_ANALYTIC_PETRI_MARKINGS_H
#define BQ_ANALYTIC_PETRI_MARKINGS_H

#include "analytic/petri/net.h"
#include "common/progress.h"

typedef struct {
    uint32_t states;
    double firing_rate; /* of each transition */
    bool too_large;     /* the cause of a BQ_NO_ANSWER */
} bq_marking_chain;

/* Some transition must take time. */
bq_status bq_solve_markings(const bq_net *net, uint64_t max_states, const bq_progress *progress,
                            bq_marking_chain *result, bq_diag *diag);

/* S(u, v) = v C(u + v - 1, v): the markings of a pattern of u senders and v receivers. */
double bq_pattern_markings(uint32_t senders, uint32_t receivers);

/* Estimates the states of a Strict part from `samples` random markings, the same at every call.
 * INFINITY for a part of hundreds of processors. */
bq_status bq_estimate_markings(const bq_net *net, unsigned samples, double *states, bq_diag *diag);

#endif
