/* What the edges alone say about a model. */
#ifndef BQ_SIM_NETWORK_GRAPH_H
#define BQ_SIM_NETWORK_GRAPH_H

#include "sim/network/model.h"

/* Sets `cycle_node`, `drop_order` and `downstream_first`. */
bq_status bq_study_graph(bq_model *model, bq_diag *diag);

#endif
