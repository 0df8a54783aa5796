/* Solves the stations in turn until they agree. */
#ifndef BQ_ANALYTIC_DECOMPOSITION_ITERATE_H
#define BQ_ANALYTIC_DECOMPOSITION_ITERATE_H

#include "analytic/decomposition/model.h"
#include "common/progress.h"

typedef struct {
    unsigned rounds;     /* each is a sweep up the network and one down */
    double disagreement; /* relative, on any node's rate; INFINITY if the iteration broke down */
    double *rates;       /* of each station: the sources' rates, passed down the network */
} bq_agreement;

/* Stops at agreement or when no more is to be gained: the caller judges which. `rates` belongs to
 * the model. */
bq_status bq_iterate(bq_decomposed *model, const bq_progress *progress, bq_agreement *agreement,
                     bq_diag *diag);

#endif
