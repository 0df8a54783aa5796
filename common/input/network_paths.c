/* Checks that jobs can get everywhere, and that time passes on the way. All in linear time. */
#include "common/input/network_io.h"

#include <string.h>

typedef struct {
    const bq_network *network;
    uint32_t *first_sender; /* by node, and one more */
    uint32_t *senders;
    uint32_t *queue;
    uint32_t queued;
    bool *marked;
} search;

static void list_senders(search *walk) {
    const bq_network *network = walk->network;
    for (uint32_t e = 0; e < network->edge_count; e++) {
        if (network->edges[e].to != BQ_EXIT) {
            walk->first_sender[network->edges[e].to]++;
        }
    }
    for (uint32_t i = 0; i < network->node_count; i++) {
        walk->first_sender[i + 1] += walk->first_sender[i];
    }
    for (uint32_t i = 0; i < network->node_count; i++) {
        const bq_edge *edges = bq_node_edges(network, &network->nodes[i]);
        for (uint32_t e = 0; e < network->nodes[i].edge_count; e++) {
            if (edges[e].to != BQ_EXIT) {
                walk->senders[--walk->first_sender[edges[e].to]] = i;
            }
        }
    }
}

static void restart(search *walk) {
    memset(walk->marked, 0, walk->network->node_count * sizeof *walk->marked);
    walk->queued = 0;
}

static void mark(search *walk, uint32_t node) {
    if (node != BQ_EXIT && !walk->marked[node]) {
        walk->marked[node] = true;
        walk->queue[walk->queued++] = node;
    }
}

/* Spreads the marks along the edges or against them. Returns the first node left out, or NULL. */
static const bq_node *spread(search *walk, bool forwards) {
    const bq_network *network = walk->network;
    for (uint32_t visited = 0; visited < walk->queued; visited++) {
        const uint32_t at = walk->queue[visited];
        const uint32_t first = forwards ? network->nodes[at].first_edge : walk->first_sender[at];
        const uint32_t end =
            forwards ? first + network->nodes[at].edge_count : walk->first_sender[at + 1];
        for (uint32_t e = first; e < end; e++) {
            mark(walk, forwards ? network->edges[e].to : walk->senders[e]);
        }
    }
    for (uint32_t i = 0; i < network->node_count; i++) {
        if (!walk->marked[i]) {
            return &network->nodes[i];
        }
    }
    return NULL;
}

static bq_status check_open(const bq_scenario *scenario, search *walk, bq_diag *diag) {
    const bq_network *network = walk->network;
    for (uint32_t i = 0; i < network->node_count; i++) {
        mark(walk, network->nodes[i].is_source ? i : BQ_EXIT);
    }
    const bq_node *missed = spread(walk, true);
    if (missed != NULL) {
        return BQ_REFUSE_NODE(scenario, missed, diag,
                              "no job can reach it; expected a path of probability above 0 from a "
                              "source (a node that no edge enters)");
    }
    restart(walk);
    for (uint32_t i = 0; i < network->node_count; i++) {
        for (uint32_t e = 0; e < network->nodes[i].edge_count; e++) {
            mark(walk, bq_node_edges(network, &network->nodes[i])[e].to == BQ_EXIT ? i : BQ_EXIT);
        }
    }
    missed = spread(walk, false);
    return missed == NULL ? BQ_OK
                          : BQ_REFUSE_NODE(scenario, missed, diag,
                                           "its jobs can never leave the network; expected a path "
                                           "to exit or to a node without edges");
}

static bq_status check_closed(const bq_scenario *scenario, search *walk, bq_diag *diag) {
    const uint32_t reference = bq_network_reference_node(walk->network);
    for (int forwards = 1; forwards >= 0; forwards--) {
        restart(walk);
        mark(walk, reference);
        const bq_node *missed = spread(walk, forwards);
        if (missed != NULL) {
            return BQ_REFUSE_NODE(
                scenario, missed, diag,
                "no path leads %s '%s'; in a closed network every node must reach "
                "every other",
                forwards ? "to it from" : "from it back to",
                bq_brief(walk->network->nodes[reference].name).text);
        }
    }
    return BQ_OK;
}

static bool is_unmarked_zero(const search *walk, uint32_t node) {
    return node != BQ_EXIT && walk->network->nodes[node].law.mean == 0 && !walk->marked[node];
}

/* Marks the zero-time nodes that lead to no other, again and again. Those left lead to a cycle. */
static void peel_zero_time(search *walk, uint32_t *onward) {
    const bq_network *network = walk->network;
    restart(walk);
    for (uint32_t i = 0; i < network->node_count; i++) {
        const bq_node *node = &network->nodes[i];
        for (uint32_t e = 0; e < node->edge_count && node->law.mean == 0; e++) {
            onward[i] += is_unmarked_zero(walk, bq_node_edges(network, node)[e].to);
        }
    }
    for (uint32_t i = 0; i < network->node_count; i++) {
        mark(walk, is_unmarked_zero(walk, i) && onward[i] == 0 ? i : BQ_EXIT);
    }
    for (uint32_t visited = 0; visited < walk->queued; visited++) {
        const uint32_t at = walk->queue[visited];
        for (uint32_t s = walk->first_sender[at]; s < walk->first_sender[at + 1]; s++) {
            const uint32_t sender = walk->senders[s];
            mark(walk, is_unmarked_zero(walk, sender) && --onward[sender] == 0 ? sender : BQ_EXIT);
        }
    }
}

static bq_status check_time_passes(const bq_scenario *scenario, search *walk, uint32_t *onward,
                                   bq_diag *diag) {
    const bq_network *network = walk->network;
    peel_zero_time(walk, onward);
    uint32_t at = 0;
    while (at < network->node_count && !is_unmarked_zero(walk, at)) {
        at++;
    }
    if (at == network->node_count) {
        return BQ_OK;
    }
    while (onward[at] > 0) {
        onward[at] = 0;
        const bq_edge *edge = bq_node_edges(network, &network->nodes[at]);
        while (!is_unmarked_zero(walk, edge->to)) {
            edge++;
        }
        at = edge->to;
    }
    return BQ_REFUSE_NODE(scenario, &network->nodes[at], diag,
                          "it is on a zero-time cycle, which a job could go round with no time "
                          "passing; expected a mean above 0 somewhere on it");
}

bq_status bq_network_check_paths(const bq_scenario *scenario, bq_diag *diag) {
    const bq_network *network = &scenario->network;
    bq_arena scratch = {0};
    search walk = {
        .network = network,
        .first_sender = BQ_ARENA_NEW(&scratch, uint32_t, (size_t)network->node_count + 1),
        .senders = BQ_ARENA_NEW(&scratch, uint32_t, network->edge_count),
        .queue = BQ_ARENA_NEW(&scratch, uint32_t, network->node_count),
        .marked = BQ_ARENA_NEW(&scratch, bool, network->node_count),
    };
    uint32_t *onward = BQ_ARENA_NEW(&scratch, uint32_t, network->node_count);
    bq_status status = scratch.failed ? BQ_OUT_OF_MEMORY(diag) : BQ_OK;
    if (status == BQ_OK) {
        list_senders(&walk);
        status = bq_network_is_closed(network) ? check_closed(scenario, &walk, diag)
                                               : check_open(scenario, &walk, diag);
    }
    if (status == BQ_OK) {
        status = check_time_passes(scenario, &walk, onward, diag);
    }
    bq_arena_free(&scratch);
    return status;
}
