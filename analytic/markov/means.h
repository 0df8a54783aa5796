/* A network's metrics from the stationary law of its chain. */
#ifndef BQ_ANALYTIC_MARKOV_MEANS_H
#define BQ_ANALYTIC_MARKOV_MEANS_H

#include "analytic/markov/rules.h"
#include "analytic/method.h"

bq_status bq_predict_from_chain(const bq_problem *problem, const bq_rules *rules,
                                const bq_chain *solved, bq_predictions *predictions, bq_diag *diag);

#endif
