/* Fetching the data of coming events, for networks that outgrow the cache.
 *
 * The tree's 64 subtrees each know their next event, which is on average 64 events away. When an
 * event ends, its subtree's new first node is fetched. A few events later that node has arrived,
 * and tells what else its event will touch. */
#ifndef BQ_SIM_NETWORK_EVENT_LOOKAHEAD_H
#define BQ_SIM_NETWORK_EVENT_LOOKAHEAD_H

#include "sim/network/event/state.h"

enum {
    BQ_LOOKAHEAD_FROM_NODES = 4096,
    BQ_LOOKAHEAD_SUBTREES = 64,
    BQ_LOOKAHEAD_DELAY = 4,
};

/* Starts as {0}. */
typedef struct {
    uint32_t fetched[BQ_LOOKAHEAD_DELAY];
    size_t turn;
} bq_lookahead;

/* The station's first line, and the tree's lowest levels: the higher ones stay in the cache. */
static inline __attribute__((always_inline)) void bq_fetch_node(const bq_replication *replication,
                                                                uint32_t node) {
    const size_t leaf = replication->events.leaves + node;
    __builtin_prefetch(&replication->stations[node]);
    __builtin_prefetch(&replication->events.keys[leaf]);
    __builtin_prefetch(&replication->events.keys[leaf / 2]);
    __builtin_prefetch(&replication->events.keys[leaf / 4]);
    __builtin_prefetch(&replication->events.keys[leaf / 8]);
}

/* After an event at `done`. */
static inline __attribute__((always_inline)) void
bq_look_ahead(bq_lookahead *lookahead, const bq_replication *replication, uint32_t done) {
    const bq_event_list events = replication->events;
    const size_t subtree =
        (events.leaves + done) >> __builtin_ctzll(events.leaves / BQ_LOOKAHEAD_SUBTREES);
    const uint32_t coming = (uint32_t)(events.keys[subtree] & (events.leaves - 1));
    bq_fetch_node(replication, coming);
    __builtin_prefetch(&replication->stations[coming].mean);

    uint32_t *fetched = &lookahead->fetched[lookahead->turn++ % BQ_LOOKAHEAD_DELAY];
    const bq_station *station = &replication->stations[*fetched];
    const uint32_t held = station->first_hold < replication->exit ? station->first_hold : *fetched;
    __builtin_prefetch(&replication->routes[station->first_edge]);
    __builtin_prefetch(&replication->routes[station->first_edge + station->edge_count / 2]);
    __builtin_prefetch(&replication->holds[held]);
    bq_fetch_node(replication, station->next_to);
    bq_fetch_node(replication, held);
    *fetched = coming;
}

#endif
