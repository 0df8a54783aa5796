/* Two deterministic nodes that never pause are clocks. If their periods are nearly, but not quite,
 * in a simple ratio, their phases drift so slowly that a run looks settled at whichever phase it
 * began with. No series shows that, but the scenario does. */
#ifndef BQ_SIM_NETWORK_STATS_BEAT_H
#define BQ_SIM_NETWORK_STATS_BEAT_H

#include "sim/network/stats/record.h"

typedef struct {
    uint32_t nodes[2];
    double period; /* the ticks that they take to pass through every phase; 0 for no beat */
} bq_beat;

/* The slowest beat that the slots from `first_slot` on are too short to average out. */
bq_beat bq_find_slow_beat(const bq_record *record, size_t first_slot);

#endif
