/* The event list: a tournament tree with a leaf for each node's next completion. Its depth is
 * log2 of the node count. Updates have no unpredictable branch, and their loads do not wait for
 * one another, which matters once the tree outgrows the cache. */
#ifndef BQ_SIM_NETWORK_EVENT_EVENT_LIST_H
#define BQ_SIM_NETWORK_EVENT_EVENT_LIST_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* A key is a time's bits with the node in place of the lowest, so ties go to the first node. */
typedef struct {
    uint64_t *keys; /* the root is at 1, and the leaves start at `leaves` */
    size_t leaves;  /* a power of two */
} bq_event_list;

static inline uint64_t bq_event_key(bq_event_list list, uint32_t node, double time) {
    uint64_t bits = 0;
    memcpy(&bits, &time, sizeof bits);
    return (bits & -(uint64_t)list.leaves) | node;
}

static inline uint32_t bq_event_list_first(bq_event_list list) {
    return (uint32_t)(list.keys[1] & (list.leaves - 1));
}

/* `time` is not negative; INFINITY means no event. */
static inline void bq_event_list_set(bq_event_list list, uint32_t node, double time) {
    uint64_t key = bq_event_key(list, node, time);
    size_t at = list.leaves + node;
    do {
        list.keys[at] = key;
        const uint64_t rival = list.keys[at ^ 1];
        key = rival < key ? rival : key;
        at /= 2;
    } while (at > 1);
    list.keys[1] = key;
}

/* After the leaves were written directly. */
static inline void bq_event_list_rebuild(bq_event_list list) {
    for (size_t at = list.leaves - 1; at > 0; at--) {
        const uint64_t left = list.keys[2 * at];
        const uint64_t right = list.keys[2 * at + 1];
        list.keys[at] = left < right ? left : right;
    }
}

#endif
