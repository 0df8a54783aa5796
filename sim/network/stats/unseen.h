/* A node that is seldom visited but very slow can leave a run looking settled before it has had
 * its say. The scenario tells that it is there. */
#ifndef BQ_SIM_NETWORK_STATS_UNSEEN_H
#define BQ_SIM_NETWORK_STATS_UNSEEN_H

#include "sim/network/stats/record.h"

/* A node that should be busy for a noticeable share of the time, and has served too few jobs for
 * its law to show; BQ_NO_NODE if there is none. `flows` is scratch, a place for each node. */
uint32_t bq_find_unseen_node(const bq_record *record, size_t first_slot, double *flows);

#endif
