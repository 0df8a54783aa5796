#include "sim/network/graph.h"

#include <math.h>
#include <string.h>

enum {
    MOST_NODES_FOR_SHORTEST_CYCLES = 256
};

typedef enum {
    UNSEEN,
    ON_PATH,
    FINISHED,
} visit_state;

typedef struct {
    const bq_model *model;
    bool blocking_edges_only;
    uint8_t *state;
    uint32_t *path;
    uint32_t *edges_tried;
    uint32_t *finish_order; /* may be NULL */
    uint32_t finished;
    uint32_t cycle_node;
} depth_search;

static void search_from(depth_search *search, uint32_t root) {
    const bq_network *network = search->model->network;
    uint32_t depth = 0;
    search->path[depth++] = root;
    search->state[root] = ON_PATH;
    while (depth > 0) {
        const uint32_t at = search->path[depth - 1];
        const bq_node *node = &network->nodes[at];
        if (search->edges_tried[at] == node->edge_count) {
            search->state[at] = FINISHED;
            if (search->finish_order != NULL) {
                search->finish_order[at] = search->finished++;
            }
            depth--;
            continue;
        }
        const uint32_t to = bq_node_edges(network, node)[search->edges_tried[at]++].to;
        if (search->blocking_edges_only ? !bq_edge_blocks(search->model, at, to) : to == BQ_EXIT) {
            continue;
        }
        if (search->state[to] == UNSEEN) {
            search->state[to] = ON_PATH;
            search->path[depth++] = to;
        } else if (search->state[to] == ON_PATH && search->cycle_node == BQ_NO_NODE) {
            search->cycle_node = to;
        }
    }
}

static void search_all(depth_search *search) {
    const uint32_t count = search->model->network->node_count;
    memset(search->state, UNSEEN, count);
    memset(search->edges_tried, 0, count * sizeof *search->edges_tried);
    search->cycle_node = BQ_NO_NODE;
    for (uint32_t root = 0; root < count; root++) {
        if (search->state[root] == UNSEEN) {
            search_from(search, root);
        }
    }
}

/* A closed network deadlocks only on a cycle that its jobs can fill.
 * Floyd and Warshall's recursion gives the fewest places on a cycle through each node. */
static uint32_t node_on_fillable_cycle(const bq_model *model, double *places) {
    const bq_network *network = model->network;
    const size_t count = network->node_count;
    for (size_t i = 0; i < count * count; i++) {
        places[i] = INFINITY;
    }
    for (uint32_t from = 0; from < count; from++) {
        const bq_node *node = &network->nodes[from];
        for (uint32_t e = 0; e < node->edge_count; e++) {
            const uint32_t to = bq_node_edges(network, node)[e].to;
            if (bq_edge_blocks(model, from, to)) {
                places[from * count + to] = network->nodes[to].capacity;
            }
        }
    }
    for (size_t via = 0; via < count; via++) {
        for (size_t from = 0; from < count; from++) {
            for (size_t to = 0; to < count; to++) {
                const double through = places[from * count + via] + places[via * count + to];
                if (through < places[from * count + to]) {
                    places[from * count + to] = through;
                }
            }
        }
    }
    for (uint32_t i = 0; i < count; i++) {
        if (places[i * count + i] <= (double)model->population) {
            return i;
        }
    }
    return BQ_NO_NODE;
}

bq_status bq_study_graph(bq_model *model, bq_diag *diag) {
    const size_t count = model->network->node_count;
    const bool count_places =
        model->reference != BQ_NO_NODE && count <= MOST_NODES_FOR_SHORTEST_CYCLES;
    bq_arena scratch = {0};
    double *places = BQ_ARENA_NEW(&scratch, double, count_places ? count *count : 1);
    depth_search search = {
        .model = model,
        .state = BQ_ARENA_NEW(&scratch, uint8_t, count),
        .path = BQ_ARENA_NEW(&scratch, uint32_t, count),
        .edges_tried = BQ_ARENA_NEW(&scratch, uint32_t, count),
        .finish_order = model->drop_order,
    };
    if (scratch.failed) {
        bq_arena_free(&scratch);
        return BQ_OUT_OF_MEMORY(diag);
    }
    search_all(&search);
    for (uint32_t node = 0; node < count; node++) {
        model->downstream_first[model->drop_order[node]] = node;
    }
    search.blocking_edges_only = true;
    search.finish_order = NULL;
    search_all(&search);
    model->cycle_node = search.cycle_node != BQ_NO_NODE && count_places
                            ? node_on_fillable_cycle(model, places)
                            : search.cycle_node;
    bq_arena_free(&scratch);
    return BQ_OK;
}
