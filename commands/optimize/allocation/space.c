#include "commands/optimize/allocation/space.h"

#include "analytic/acyclic/flow.h"
#include "common/feature.h"
#include "common/graph/cycles.h"
#include "common/graph/order.h"
#include "common/graph/traffic.h"
#include "common/input/network_io.h"
#include "common/sort.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A buffer matters as far as its node is busy, and as far as those that it would block are. */
static void measure_loads(const bq_network *network, const bq_flow *flow, bq_ranked_load *ranks) {
    for (uint32_t i = 0; i < network->node_count; i++) {
        const bq_node *node = &network->nodes[i];
        const double load = flow->nodes[i].rate * bq_node_period(node);
        ranks[i].load += 2 * load;
        for (uint32_t e = 0; e < node->edge_count; e++) {
            const bq_edge *edge = &bq_node_edges(network, node)[e];
            if (edge->to != BQ_EXIT) {
                ranks[edge->to].load += load * bq_edge_share(node, edge);
            }
        }
    }
}

static uint32_t count_groups(uint32_t members) {
    if (members <= BQ_MOST_GROUPS) {
        return members;
    }
    const uint32_t affordable = BQ_MOST_GROUPS * BQ_MOST_GROUPS / members;
    return affordable < 6 ? 6 : affordable;
}

/* Group sizes grow geometrically, so that the nodes under most load are sized one by one. */
static void form_groups(bq_space *space) {
    const bq_network *network = &space->scenario->network;
    const uint64_t population = bq_most_jobs(network, 0);
    const bool limited = space->resource == BQ_PLACES && population != BQ_ENDLESS_JOBS;
    space->group_count = count_groups(space->member_count);
    for (uint32_t g = 0; g < space->group_count; g++) {
        const double power = pow(space->member_count, (g + 1.0) / space->group_count);
        const uint32_t end = bq_space_is_ungrouped(space) ? 0 : (uint32_t)round(power);
        space->first[g + 1] = end > space->first[g] ? end : space->first[g] + 1;
        uint64_t most = limited ? 0 : BQ_MOST_EACH;
        for (uint32_t k = space->first[g]; k < space->first[g + 1]; k++) {
            const bq_node *node = &network->nodes[space->members[k]];
            const uint64_t held = (uint64_t)node->servers + bq_space_least(space, node);
            if (limited && population > held + most) {
                most = population - held < BQ_MOST_EACH ? population - held : BQ_MOST_EACH;
            }
            space->least_total += bq_space_least(space, node);
        }
        space->room[g] = most * bq_space_group_size(space, g);
    }
}

static bq_status list_members(bq_space *space, const bq_ranked_load *ranks, const bool *kept,
                              bq_diag *diag) {
    const bq_network *network = &space->scenario->network;
    /* In an open network, an unbounded queue may be all that keeps a cycle from deadlock. */
    const bool keeps_unbounded = space->resource == BQ_PLACES && !bq_network_is_closed(network);
    bq_arena arena = {0};
    bq_depth_first search = {0};
    const bq_status status = bq_search_depth_first(network, NULL, &arena, &search, diag);
    for (uint32_t k = 0; status == BQ_OK && k < network->node_count; k++) {
        const uint32_t i = ranks[k].index;
        const bq_node *node = &network->nodes[i];
        const bool stays =
            (kept != NULL && kept[i]) ||
            (keeps_unbounded && node->capacity == BQ_UNBOUNDED && search.on_cycle[i]);
        if (!node->is_source && node->servers != BQ_UNBOUNDED && !stays) {
            space->members[space->member_count++] = i;
        }
    }
    bq_arena_free(&arena);
    return status;
}

static bq_status rank_nodes(bq_space *space, bq_ranked_load *ranks, bq_diag *diag) {
    const bq_network *network = &space->scenario->network;
    bq_flow flow = {0};
    const bq_status status = bq_flow_solve(network, &flow, diag);
    space->acyclic = flow.acyclic;
    for (uint32_t i = 0; i < network->node_count; i++) {
        ranks[i].index = i;
    }
    if (status == BQ_OK && flow.acyclic && network->node_count > BQ_MOST_GROUPS) {
        measure_loads(network, &flow, ranks);
        bq_sort_by_falling_load(ranks, network->node_count);
    }
    bq_flow_free(&flow);
    return status;
}

/* Where items split or gather, jobs may not start at every node; so there they stay put. */
static bool spreads_jobs(const bq_network *network) {
    const bq_feature_set whole_jobs = BQ_FEATURE(CLOSED) | BQ_BASIC_NODE_FEATURES |
                                      BQ_FEATURE(SHORTEST_QUEUE) | BQ_FEATURE(FIRST_FREE) |
                                      BQ_FEATURE(BREAKDOWNS) | BQ_FEATURE(TRACE);
    bool moved = false;
    for (uint32_t i = 0; i < network->node_count; i++) {
        moved |= network->nodes[i].moved_jobs != 0;
    }
    return moved && bq_unsupported_feature(bq_network_features(network), whole_jobs) == NULL;
}

bq_status bq_space_make(const bq_scenario *scenario, bq_allocated resource, const bool *kept,
                        bq_space *space, bq_diag *diag) {
    *space = (bq_space){.scenario = scenario, .resource = resource};
    space->spreads_jobs = resource == BQ_PLACES && spreads_jobs(&scenario->network);
    space->members = calloc(scenario->network.node_count, sizeof *space->members);
    bq_ranked_load *ranks = calloc(scenario->network.node_count, sizeof *ranks);
    bq_status status = space->members == NULL || ranks == NULL ? BQ_OUT_OF_MEMORY(diag)
                                                               : rank_nodes(space, ranks, diag);
    if (status == BQ_OK) {
        status = list_members(space, ranks, kept, diag);
    }
    if (status == BQ_OK) {
        form_groups(space);
    }
    free(ranks);
    return status;
}

void bq_space_free(bq_space *space) {
    free(space->members);
    *space = (bq_space){0};
}

/* The places that are left when every server has its batch. */
static uint32_t waiting_places(const bq_node *node) {
    const uint64_t in_service = (uint64_t)node->servers * node->batch_size;
    return node->capacity > in_service ? node->capacity - (uint32_t)in_service : 0;
}

uint32_t bq_space_least(const bq_space *space, const bq_node *node) {
    if (space->resource == BQ_PLACES) {
        const uint32_t jobs = !space->spreads_jobs   ? node->jobs
                              : node->moved_jobs < 0 ? 0
                                                     : bq_node_stated_jobs(node);
        const uint32_t held = jobs > node->batch_size ? jobs : node->batch_size;
        return held > node->servers ? held - node->servers : 0;
    }
    const uint32_t places = waiting_places(node);
    return node->capacity != BQ_UNBOUNDED && node->jobs > places
               ? (node->jobs - places - 1) / node->batch_size + 1
               : 1;
}

uint64_t bq_allocation_total(const bq_space *space, const bq_allocation *allocation) {
    uint64_t total = space->least_total;
    for (uint32_t g = 0; g < space->group_count; g++) {
        total += allocation->amount[g];
    }
    return total;
}

double bq_space_group_scale(const bq_space *space, uint32_t group) {
    double scale = 0;
    for (uint32_t k = space->first[group]; k < space->first[group + 1]; k++) {
        scale += sqrt(space->scenario->network.nodes[space->members[k]].servers);
    }
    return scale;
}

bool bq_allocations_equal(const bq_allocation *one, const bq_allocation *other) {
    return memcmp(one, other, sizeof *one) == 0;
}

bq_allocation bq_allocation_even(const bq_space *space, uint64_t each) {
    bq_allocation allocation = {0};
    for (uint32_t g = 0; g < space->group_count; g++) {
        const uint64_t amount = each * bq_space_group_size(space, g);
        allocation.amount[g] = amount < space->room[g] ? amount : space->room[g];
    }
    return allocation;
}

void bq_allocation_scale(const bq_space *space, uint64_t total, bq_allocation *allocation) {
    const uint64_t had = bq_allocation_total(space, allocation);
    if (total == had) {
        return;
    }
    const uint64_t head_start = total > had;
    const double each = ((double)total - (double)had) /
                        (double)(had - space->least_total + head_start * space->member_count);
    double owed = 0;
    for (uint32_t g = 0; g < space->group_count; g++) {
        uint64_t *amount = &allocation->amount[g];
        owed += each * (double)(*amount + head_start * bq_space_group_size(space, g));
        const double extra =
            fmin(fmax(floor(owed + 0.5), -(double)*amount), (double)(space->room[g] - *amount));
        *amount = (uint64_t)((double)*amount + extra);
        owed -= extra;
    }
}

static uint32_t capacity_of(uint64_t in_service, uint32_t places) {
    const uint64_t sum = in_service + places;
    return sum < BQ_UNBOUNDED ? (uint32_t)sum : BQ_UNBOUNDED - 1;
}

void bq_node_set_servers(bq_node *node, uint32_t servers) {
    if (node->capacity != BQ_UNBOUNDED) {
        node->capacity = capacity_of((uint64_t)servers * node->batch_size, waiting_places(node));
    }
    node->servers = servers;
}

bq_status bq_scenario_borrow(const bq_scenario *scenario, bq_scenario *copy, bq_diag *diag) {
    const bq_network *network = &scenario->network;
    *copy = *scenario;
    copy->arena = (bq_arena){0};
    copy->network.nodes = BQ_ARENA_NEW(&copy->arena, bq_node, network->node_count);
    if (copy->network.nodes == NULL) {
        return BQ_OUT_OF_MEMORY(diag);
    }
    memcpy(copy->network.nodes, network->nodes, network->node_count * sizeof *network->nodes);
    return BQ_OK;
}

/* Starts the jobs where the reader would, given these capacities. */
static bq_status spread_anew(bq_scenario *copy, bq_diag *diag) {
    for (bq_node *node = copy->network.nodes; node < copy->network.nodes + copy->network.node_count;
         node++) {
        node->jobs = bq_node_stated_jobs(node);
        node->moved_jobs = 0;
    }
    bq_diag quiet = {0};
    const bq_status status = bq_network_spread_jobs(copy, NULL, &copy->arena, &quiet);
    bq_diag_free(&quiet);
    if (status == BQ_BAD_INPUT) {
        return BQ_FAIL(diag, BQ_NO_ANSWER, "the nodes cannot hold all the jobs");
    }
    return status == BQ_OK ? BQ_OK : BQ_OUT_OF_MEMORY(diag);
}

bq_status bq_space_apply(const bq_space *space, const bq_allocation *allocation, bq_scenario *copy,
                         bq_diag *diag) {
    BQ_TRY(bq_scenario_borrow(space->scenario, copy, diag));
    for (uint32_t g = 0; g < space->group_count; g++) {
        const uint64_t size = bq_space_group_size(space, g);
        const uint64_t each = allocation->amount[g] / size;
        const uint64_t spare = allocation->amount[g] % size;
        for (uint64_t k = 0; k < size; k++) {
            bq_node *node = &copy->network.nodes[space->members[space->first[g] + k]];
            /* The spare ones go at even distances: in a line, that keeps them apart. */
            const uint64_t extra = each + (k * spare % size < spare);
            const uint32_t count = bq_space_least(space, node) + (uint32_t)extra;
            if (space->resource == BQ_PLACES) {
                node->capacity = capacity_of(node->servers, count);
            } else {
                bq_node_set_servers(node, count);
            }
        }
    }
    return space->spreads_jobs ? spread_anew(copy, diag) : BQ_OK;
}

bq_status bq_space_apply_safely(const bq_space *space, const bq_allocation *allocation,
                                bq_scenario *copy, bq_diag *diag) {
    BQ_TRY(bq_space_apply(space, allocation, copy, diag));
    uint32_t stuck = BQ_NO_NODE;
    if (!space->acyclic) {
        BQ_TRY(bq_first_on_fillable_cycle(&copy->network, bq_most_jobs(&copy->network, 0), &stuck,
                                          diag));
    }
    return stuck == BQ_NO_NODE
               ? BQ_OK
               : BQ_FAIL(diag, BQ_NO_ANSWER,
                         "with so little room the cycle through '%s' can fill up and deadlock",
                         copy->network.nodes[stuck].name);
}
