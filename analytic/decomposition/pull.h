/* How variability passes through a node, from the linear response of the buffers around it.
 *
 * Renewal processes forget that a buffer gives back, later, what it took. Without that memory the
 * variance of a flow would grow from node to node, and a split would hide how its branches hold
 * each other up.
 *
 * If a node gets faster, each buffer next to it takes a part of the gain back, as idle or blocked
 * time. That buffer's *pull* is the time it takes for each unit that the node keeps. With o the
 * odds E s / (1 - E s) of runs.h, a station has the pulls
 *     U = 1 / (o g)                  on itself, from the side of its senders,
 *     Y = v y / (1 + y g_others)     on a link that brings the share v of its jobs,
 * where y = o (1 + the sum of Y over its own links out). A link's *give* is 1 / (1 + U + the Y of
 * its sender's other links), and g is the sum of v give over the links in.
 *
 * In the long run a sender keeps the pace of its service, its arrivals and its other receivers, in
 * shares that are as 1, U and their Y. Let c be an index of dispersion, W the receivers' share and
 * w each one's. The jobs on a link with the probability p then have the index
 *     p (E(1 - W)^2 (c_S + U c_A) / (1 + U) + sum E w^2 (c_C + 1) / p_w - E W^2 + 2 W) + 1 - p.
 * The terms without a c come from random routing: jobs that do not take the link fill the other
 * receivers. A buffer wanders between its ends, so a share has E w^2 = w^2 + (2/3) w (1 - w).
 *
 * That index is reached over the *lag* of the buffers, as in a reflected Brownian motion. At the
 * scale s, a link's own index moves towards it by 2 / (1 + sqrt(1 + 4 s lag)), and not at all
 * within one of its intervals. A buffer with the drift d, the variance v and K places has
 *     lag = 2 T / (d^2 / v + v / K^2). */
#ifndef BQ_ANALYTIC_DECOMPOSITION_PULL_H
#define BQ_ANALYTIC_DECOMPOSITION_PULL_H

#include "analytic/decomposition/model.h"

/* After the station's chain is solved and its links have their new times, sets U and each Y. */
void bq_set_pulls(bq_subsystem *station, const bq_renewal *completion, double places);

/* Adds a link's pull, so many times, to its sender's sum. */
void bq_pull_add(bq_pull *sum, double times, const bq_pull *pull);

/* U and the other links' Y. */
typedef struct {
    double arrivals;
    double receivers;
} bq_pulls;

bq_pulls bq_pulls_beside(const bq_link *link);

/* Moves a link's burstiness, at the points of its receiver's arrival basis, the share `effect` of
 * the way that these pulls ask for. `job` is the sender's mean time for a job while the link does
 * not block it. */
void bq_pull_burstiness(const bq_link *link, bq_pulls pulls, double job, double effect,
                        bq_vector *burstiness);

#endif
