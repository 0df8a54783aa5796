/* Notes on networks that the decomposition is known to get wrong by more than its usual error. */
#ifndef BQ_ANALYTIC_DECOMPOSITION_CAUTIONS_H
#define BQ_ANALYTIC_DECOMPOSITION_CAUTIONS_H

#include "analytic/decomposition/iterate.h"

/* Notes the first case of each kind in a solved model. */
void bq_note_cautions(const bq_decomposed *model, const bq_convergence *convergence, bq_diag *diag);

#endif
