/* Notes on networks that the decomposition is known to get wrong by more than its usual error. */
#ifndef BQ_ANALYTIC_DECOMPOSITION_CAUTIONS_H
#define BQ_ANALYTIC_DECOMPOSITION_CAUTIONS_H

#include "analytic/decomposition/model.h"

/* Notes the first case of each kind in a solved model. `rates` are the stations'. */
void bq_note_cautions(const bq_decomposed *model, const double *rates, bq_diag *diag);

#endif
