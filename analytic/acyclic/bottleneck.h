/* The method `bottleneck`: flow balance in an acyclic network, whatever its buffers and laws. */
#ifndef BQ_ANALYTIC_ACYCLIC_BOTTLENECK_H
#define BQ_ANALYTIC_ACYCLIC_BOTTLENECK_H

#include "analytic/acyclic/flow.h"
#include "analytic/method.h"

extern const bq_method bq_method_bottleneck;

typedef void bq_flow_judge(const bq_network *network, const bq_flow *flow, bq_fit *fit);

/* `assess` for a method that needs the steady state of an open network, and decides by its flow. */
bq_status bq_assess_by_flow(const bq_problem *problem, bq_flow_judge *judge_flow, bq_fit *fit,
                            bq_diag *diag);

#endif
