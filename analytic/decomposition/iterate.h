/* The fixed point x = g(x), where x holds every station's I and every link's B_link and h, and a
 * *round* g solves the stations in turn, up the network and then down. The rates X follow by
 *     X = 1 / T at a source,    X = (1 - loss) sum p X_sender elsewhere.
 * A round's *error* is the largest of |X T - 1| and of the changes in
 *     X E I,    p X_sender E B_link,    (log h) / 4.
 * Those changes are also the residual for the acceleration of Anderson (1965). Where progress is
 * slow, surrogate.h takes a step instead. */
#ifndef BQ_ANALYTIC_DECOMPOSITION_ITERATE_H
#define BQ_ANALYTIC_DECOMPOSITION_ITERATE_H

#include "analytic/decomposition/model.h"
#include "common/progress.h"

typedef struct {
    unsigned rounds;
    double rate_error;  /* how far, relatively, the rates are from settled; may be INFINITY */
    double share_error; /* the same for any node's shares of idle and blocked time */
    bool stalled;       /* small steps that lead nowhere say nothing about the distance left */
    bool wavered;       /* graded times did not settle, so it did without them */
    bool exceeds_bases; /* it gave up early: the model needs a wider span */
    double *rates;      /* of each station, in flow balance; they belong to the model */
} bq_convergence;

/* Stops at the fixed point or when no more is to be gained: the caller judges which. */
bq_status bq_iterate(bq_decomposed *model, const bq_flow *flow, const bq_progress *progress,
                     bq_convergence *convergence, bq_diag *diag);

/* Passes a small error, notes a larger one, and has no answer beyond that. */
bq_status bq_check_convergence(const bq_convergence *convergence, bq_diag *diag);

#endif
