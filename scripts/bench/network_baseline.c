#include "scripts/bench/network_baseline.h"

#include <gsl/gsl_randist.h>
#include <stdlib.h>

typedef struct {
    double mean;
    const bq_edge *edges;
    uint32_t edge_count;
    uint32_t capacity;
    uint32_t jobs;
    bool is_source;
    int first_blocked;
    int last_blocked;
    int next_blocked;
    uint64_t departures;
} queue;

typedef struct {
    double time;
    int node;
} event;

struct baseline {
    queue *queues;
    event *heap;
    size_t pending;
    double now;
    gsl_rng *rng;
};

static void start(baseline *simulator, int node) {
    const event added = {
        simulator->now + gsl_ran_exponential(simulator->rng, simulator->queues[node].mean), node};
    size_t at = simulator->pending++;
    for (; at > 0 && added.time < simulator->heap[(at - 1) / 2].time; at = (at - 1) / 2) {
        simulator->heap[at] = simulator->heap[(at - 1) / 2];
    }
    simulator->heap[at] = added;
}

static event take_first(baseline *simulator) {
    event *heap = simulator->heap;
    const event first = heap[0];
    const event last = heap[--simulator->pending];
    size_t at = 0;
    for (size_t child = 1; child < simulator->pending; child = 2 * at + 1) {
        if (child + 1 < simulator->pending && heap[child + 1].time < heap[child].time) {
            child++;
        }
        if (last.time <= heap[child].time) {
            break;
        }
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = last;
    return first;
}

static uint32_t choose_destination(baseline *simulator, const queue *from) {
    uint32_t edge = 0;
    if (from->edge_count > 1) {
        double draw = gsl_rng_uniform(simulator->rng);
        while (edge + 1 < from->edge_count && draw >= from->edges[edge].probability) {
            draw -= from->edges[edge++].probability;
        }
    }
    return from->edges[edge].to;
}

static void arrive(baseline *simulator, int node) {
    if (simulator->queues[node].jobs++ == 0) {
        start(simulator, node);
    }
}

static void depart(baseline *simulator, int node) {
    while (node >= 0) {
        queue *from = &simulator->queues[node];
        from->departures++;
        if (from->is_source || --from->jobs > 0) {
            start(simulator, node);
        }
        const int released = from->first_blocked;
        if (released >= 0) {
            from->first_blocked = simulator->queues[released].next_blocked;
            arrive(simulator, node);
        }
        node = released;
    }
}

void baseline_run(baseline *simulator, uint64_t completions) {
    for (; completions > 0; completions--) {
        const event done = take_first(simulator);
        simulator->now = done.time;
        const uint32_t to = choose_destination(simulator, &simulator->queues[done.node]);
        if (to == BQ_EXIT) {
            depart(simulator, done.node);
            continue;
        }
        queue *target = &simulator->queues[to];
        if (target->jobs < target->capacity) {
            arrive(simulator, (int)to);
            depart(simulator, done.node);
            continue;
        }
        simulator->queues[done.node].next_blocked = -1;
        if (target->first_blocked < 0) {
            target->first_blocked = done.node;
        } else {
            simulator->queues[target->last_blocked].next_blocked = done.node;
        }
        target->last_blocked = done.node;
    }
}

baseline *baseline_create(const bq_network *network, unsigned long seed) {
    baseline *simulator = calloc(1, sizeof *simulator);
    if (simulator == NULL) {
        abort();
    }
    simulator->queues = calloc(network->node_count, sizeof *simulator->queues);
    simulator->heap = calloc(network->node_count, sizeof *simulator->heap);
    simulator->rng = gsl_rng_alloc(gsl_rng_mt19937);
    if (simulator->queues == NULL || simulator->heap == NULL || simulator->rng == NULL) {
        abort();
    }
    gsl_rng_set(simulator->rng, seed);
    for (uint32_t i = 0; i < network->node_count; i++) {
        const bq_node *node = &network->nodes[i];
        simulator->queues[i] = (queue){.mean = node->law.mean,
                                       .edges = bq_node_edges(network, node),
                                       .edge_count = node->edge_count,
                                       .capacity = node->capacity,
                                       .is_source = node->is_source,
                                       .first_blocked = -1};
        if (node->is_source) {
            start(simulator, (int)i);
        }
    }
    return simulator;
}

double baseline_clock(const baseline *simulator) {
    return simulator->now;
}

uint64_t baseline_departures(const baseline *simulator, uint32_t node) {
    return simulator->queues[node].departures;
}

void baseline_destroy(baseline *simulator) {
    gsl_rng_free(simulator->rng);
    free(simulator->heap);
    free(simulator->queues);
    free(simulator);
}
