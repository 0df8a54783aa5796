/* A link's blocking B_link, from what its jobs find at the receiver.
 *
 * A blocked job waits for the residual C_res of one completion time C of the receiver, and a whole
 * C for each blocked job ahead of it. C_res is 0 for other jobs. For a sender with c servers,
 *     W = E C_res + E(jobs ahead) E C,    E B_link = W / c.
 * That fixes the mean. The weights of S + B_link, less those of S, have two parts.
 *
 * The first depends on S. After a job gets in, the receiver has room again in a time with the
 * weights u_y. The next job leaves when that time and its own service have both ended. With the
 * sender's O and I of superposition.h, and Y exponential of rate mu_y, this part is
 *     sum_y u_y O*(mu_y) I*(mu_y) (max(S, Y) - S),
 * scaled down if its mean is over E B_link.
 *
 * The second is independent of S, and makes up the share g of the mean that is left. It also
 * bunches blocking that comes in runs, at no change in the mean. Its transform is
 *     B_link~(s) S*(s) (g - kappa / (1 + kappa)),    kappa = s theta B_link~(s) / E B_link. */
#ifndef BQ_ANALYTIC_DECOMPOSITION_BLOCKING_H
#define BQ_ANALYTIC_DECOMPOSITION_BLOCKING_H

#include "analytic/decomposition/model.h"

/* What one job on a link finds. The vectors are weights in the receiver's service basis. */
typedef struct {
    bq_vector residual;       /* C_res; the weights sum to the chance of being blocked */
    bq_vector queued;         /* the same, for each blocked job that is ahead of it */
    bq_vector room;           /* u: the time until there is room again, once it is in */
    const bq_vector *service; /* C */
    double to_come; /* theta: the blocking still to come, above the average, if it was blocked */
} bq_arrival_view;

/* W */
double bq_blocked_time(const bq_link *link, const bq_arrival_view *view);

/* Sets the link's blocking, idle_saving, survival and chance. The sender's sums must leave the link
 * out. */
void bq_blocking_set(bq_link *link, const bq_arrival_view *view);

/* Adds the link, so many times, to its sender's sums. */
void bq_blocking_add_to_sender(const bq_link *link, double times);

#endif
