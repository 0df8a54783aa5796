#include "sim/batch/chain.h"

#include <string.h>

enum {
    MOST_BUFFER_CLOCKS = 1 << 17, /* 16 MB a thread; the event engine only counts waiting jobs */
    MOST_SLICE_JOBS = 1 << 12,
    MOST_SLICE_STEPS = 1 << 20,
};

static bool can_fill(const bq_node *node, uint64_t jobs) {
    return !node->is_source && node->capacity != BQ_UNBOUNDED && node->capacity < jobs;
}

static bool suits_the_recursion(const bq_scenario *scenario) {
    uint64_t buffer_clocks = 0;
    for (uint32_t index = 0; index < scenario->network.node_count; index++) {
        const bq_node *node = &scenario->network.nodes[index];
        const bool fills = can_fill(node, scenario->batch);
        if (node->servers != 1 || node->jobs > 0 || (fills && node->drops)) {
            return false;
        }
        buffer_clocks += fills ? node->capacity - 1 : 0;
    }
    return buffer_clocks <= MOST_BUFFER_CLOCKS && bq_network_is_chain(&scenario->network, NULL);
}

bool bq_chain_plan(bq_chain *chain, const bq_scenario *scenario, const bq_shapes *shapes,
                   const bq_duration *durations, bq_arena *arena) {
    if (!suits_the_recursion(scenario)) {
        return true;
    }
    const bq_network *network = &scenario->network;
    uint32_t *order = BQ_ARENA_NEW(arena, uint32_t, network->node_count);
    *chain = (bq_chain){.stages = BQ_ARENA_NEW(arena, bq_chain_stage, network->node_count),
                        .stage_count = network->node_count,
                        .jobs = scenario->batch,
                        .shapes = shapes};
    if (arena->failed) {
        return false;
    }
    bq_network_is_chain(network, order);
    for (uint32_t stage = 0; stage < network->node_count; stage++) {
        const bq_node *node = &network->nodes[order[stage]];
        const bool fills = can_fill(node, scenario->batch);
        chain->stages[stage] =
            (bq_chain_stage){durations[order[stage]], fills ? node->capacity : 1, fills};
        chain->clock_count += chain->stages[stage].depth;
        chain->blocks |= fills;
    }
    return true;
}

/* Sums of a constant round the same way again and again. Moving the origin of time keeps the terms
 * small, and the latency of a deterministic chain right to about 12 digits. */
static void move_origin(const bq_chain *chain, bq_chain_state *state, double shift) {
    for (size_t clock = 0; clock < chain->clock_count; clock++) {
        for (size_t lane = 0; lane < BQ_LOCKSTEP; lane++) {
            state->departures[clock].lane[lane] -= shift;
        }
    }
}

/* Runs one batch in each lane, of which `count` are wanted. False if it was cancelled. */
static bool run_lanes(const bq_chain *chain, bq_chain_state *state, size_t count, double *latencies,
                      bq_meter *meter) {
    bq_chain_kernel *advance = BQ_KERNEL_SELECT(bq_chain_advance, state->supply.stream.isa);
    const uint64_t fitting = MOST_SLICE_STEPS / chain->stage_count + 1;
    const uint64_t slice = fitting < MOST_SLICE_JOBS ? fitting : MOST_SLICE_JOBS;
    memset(state->departures, 0, chain->clock_count * sizeof *state->departures);
    bq_clock finish;
    double origin = 0;
    uint64_t left = chain->jobs;
    for (; left > slice; left -= slice) {
        advance(chain, state, slice, &finish);
        if (!bq_meter_add(meter, slice * chain->stage_count * count)) {
            return false;
        }
        if (bq_shapes_are_deterministic(chain->shapes)) {
            move_origin(chain, state, finish.lane[0]);
            origin += finish.lane[0];
        }
    }
    advance(chain, state, left, &finish);
    for (size_t lane = 0; lane < count; lane++) {
        latencies[lane] = origin + finish.lane[lane];
    }
    state->unreported += left * chain->stage_count * count;
    return true;
}

bq_status bq_chain_run(const bq_chain *chain, const bq_stream *stream, size_t count,
                       double *latencies, bq_meter *meter) {
    bq_arena arena = {0};
    bq_chain_state state = {.departures = BQ_ARENA_NEW(&arena, bq_clock, chain->clock_count),
                            .oldest = BQ_ARENA_NEW(&arena, uint32_t, chain->stage_count),
                            .supply.stream = *stream};
    bq_supply_open(&state.supply, chain->shapes, &arena);
    bq_status status = arena.failed ? BQ_NO_MEMORY : BQ_OK;
    for (size_t done = 0; status == BQ_OK && done < count; done += BQ_LOCKSTEP) {
        const size_t lanes = count - done < BQ_LOCKSTEP ? count - done : BQ_LOCKSTEP;
        status = run_lanes(chain, &state, lanes, latencies + done, meter) ? BQ_OK : BQ_CANCELLED;
    }
    bq_arena_free(&arena);
    return bq_meter_add(meter, state.unreported) ? status : BQ_CANCELLED;
}
