/* The exact law of the latency through exponential stages. */
#ifndef BQ_ANALYTIC_LPP_WISHART_H
#define BQ_ANALYTIC_LPP_WISHART_H

#include "analytic/lpp/distribution.h"
#include "analytic/lpp/pipeline.h"

/* The largest eigenvalue of X X*, where X has a row for each stage and a column for each job, and
 * complex normal entries whose variance is their stage's mean. Linear time in the groups. */
bq_status bq_wishart_law(const bq_pipeline *pipeline, bq_distribution *law, bq_diag *diag);

#endif
