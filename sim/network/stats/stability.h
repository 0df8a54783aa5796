/* Telling whether an unbounded queue keeps up with its arrivals. */
#ifndef BQ_SIM_NETWORK_STATS_STABILITY_H
#define BQ_SIM_NETWORK_STATS_STABILITY_H

#include "sim/network/stats/record.h"

typedef struct {
    uint32_t node; /* the most loaded one that is not clearly stable; BQ_NO_NODE if none */
    double load;   /* arrivals over what it can serve */
    bool unstable; /* beyond doubt */
} bq_stability;

/* From the later half of the record. */
bq_stability bq_check_stability(const bq_record *record);

#endif
