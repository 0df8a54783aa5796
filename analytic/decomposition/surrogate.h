/* A surrogate network of M/M/1/N queues: a short cut through the slow part of the iteration.
 *
 * Sweeps fill the buffers before a bottleneck at a pace set by its lead over the next slowest node,
 * one buffer after another. The surrogate replaces each station by the M/M/1/N queue, for a real N,
 * that now has the same shares of time `empty` and `full` (in which it blocks a sender):
 *     full / empty = rho^N,    rho = (1 - empty) / (1 - full).
 * At a *speed* x, the throughput as a share of its limit, each station from the exits back has
 *     empty = 1 - x load - blocked,    blocked = sum over its links out of weight * full,
 * and `empty` gives its `full`. The answer is the greatest x at which every `empty` is positive. */
#ifndef BQ_ANALYTIC_DECOMPOSITION_SURROGATE_H
#define BQ_ANALYTIC_DECOMPOSITION_SURROGATE_H

#include "analytic/decomposition/model.h"

typedef struct {
    struct bq_surrogate_station *stations; /* NULL where there is no surrogate */
    struct bq_surrogate_link *links;
} bq_surrogate;

/* There is one if the network has one source and every other node blocks or is steady. It starts
 * from the real numbers of places. */
bq_status bq_surrogate_make(bq_decomposed *model, const bq_flow *flow, bq_surrogate *surrogate,
                            bq_diag *diag);

/* Fits each N to the state as it is. */
void bq_surrogate_fit(const bq_surrogate *surrogate, const bq_decomposed *model);

/* Fits each N by solving the station, but then puts its mean times back: along a long line, sweeps
 * would add up small changes into large ones. Returns the largest change undone, as a share of the
 * station's time. */
double bq_surrogate_calibrate(const bq_surrogate *surrogate, bq_decomposed *model);

/* Moves the state's mean times to the surrogate's, and returns its speed. Without `fills`, the
 * buffers before the bottleneck stay as empty as that speed allows, and the source idles. */
double bq_surrogate_apply(const bq_surrogate *surrogate, bq_decomposed *model, bool fills);

#endif
