/* What a search may change in a network: the waiting places or the servers of its nodes. */
#ifndef BQ_COMMANDS_OPTIMIZE_ALLOCATION_SPACE_H
#define BQ_COMMANDS_OPTIMIZE_ALLOCATION_SPACE_H

#include "common/scenario.h"

enum {
    BQ_MOST_GROUPS = 32,
    BQ_MOST_EACH = 1000000, /* places or servers that one node may be given */
};

typedef enum {
    BQ_PLACES,
    BQ_SERVERS,
} bq_allocated;

/* What each group has beyond its members' least, spread evenly over them. Starts as {0}. */
typedef struct {
    uint64_t amount[BQ_MOST_GROUPS];
} bq_allocation;

/* A small network has a group for each node. In a large one, nodes under like load share a
 * group, so that the number of trials does not grow with the network. */
typedef struct {
    const bq_scenario *scenario;
    bq_allocated resource;
    bool acyclic;
    bool spreads_jobs; /* the scenario has no room for its first jobs where it states them */
    uint32_t *members; /* the nodes that may change, group by group */
    uint32_t member_count;
    uint32_t first[BQ_MOST_GROUPS + 1];
    uint32_t group_count;
    uint64_t room[BQ_MOST_GROUPS]; /* the most that is of any use */
    uint64_t least_total;
} bq_space;

/* `kept` is NULL, or marks the nodes that must stay as they are. */
bq_status bq_space_make(const bq_scenario *scenario, bq_allocated resource, const bool *kept,
                        bq_space *space, bq_diag *diag);
void bq_space_free(bq_space *space);

/* The least that a member can have: one server, and room for a batch and for its first jobs. Jobs
 * that the scenario itself has no room for need none at their node: they start elsewhere. */
uint32_t bq_space_least(const bq_space *space, const bq_node *node);

static inline uint32_t bq_space_group_size(const bq_space *space, uint32_t group) {
    return space->first[group + 1] - space->first[group];
}

/* Whether each node is a group of its own. */
static inline bool bq_space_is_ungrouped(const bq_space *space) {
    return space->group_count == space->member_count;
}

/* The places over which a group's first gains spread: a pool's queue varies as the root of its
 * servers, and this is the sum of those roots. */
double bq_space_group_scale(const bq_space *space, uint32_t group);

/* Places or servers over all members, the least included. */
uint64_t bq_allocation_total(const bq_space *space, const bq_allocation *allocation);

bool bq_allocations_equal(const bq_allocation *one, const bq_allocation *other);

/* `each` more for every member, as far as there is room. */
bq_allocation bq_allocation_even(const bq_space *space, uint64_t each);

/* Changes the total, as far as there is room. Groups grow in proportion to one more than each
 * member has, and shrink in proportion to what they have. */
void bq_allocation_scale(const bq_space *space, uint64_t total, bq_allocation *allocation);

/* A scenario with nodes of its own that borrows all else. Free it with bq_scenario_free. */
bq_status bq_scenario_borrow(const bq_scenario *scenario, bq_scenario *copy, bq_diag *diag);

/* The same, with the allocation applied. BQ_NO_ANSWER if the first jobs then find no room. */
bq_status bq_space_apply(const bq_space *space, const bq_allocation *allocation, bq_scenario *copy,
                         bq_diag *diag);

/* As bq_space_apply, and BQ_NO_ANSWER too if a cycle can then fill. */
bq_status bq_space_apply_safely(const bq_space *space, const bq_allocation *allocation,
                                bq_scenario *copy, bq_diag *diag);

/* Changes the servers and keeps the waiting places. Each server has room for a batch. */
void bq_node_set_servers(bq_node *node, uint32_t servers);

#endif
