/* A steady-state run: advance every replication slot by slot, until the intervals are narrow. */
#include "common/parallel.h"
#include "sim/network/backlog.h"
#include "sim/network/caveats.h"
#include "sim/network/plan.h"
#include "sim/network/stats/beat.h"
#include "sim/network/stats/unseen.h"
#include "sim/network/trace.h"
#include "sim/simulators.h"

#include <math.h>

enum {
    FIRST_CHECK = BQ_MOST_SLOTS / 2,
    SLOTS_BETWEEN_CHECKS = 4,
    PAIRED_CUT = 5, /* paired runs all cut a fifth, or they would not measure the same jobs */
    RESTARTS = 24,  /* half a mean apart, they cut the error in the busy servers by e^-9 or so */
};

typedef struct {
    void *state;
    bq_status status;
    bq_diag diag;
} unit_slot;

typedef struct {
    const bq_scenario *scenario;
    const bq_sim_options *options;
    bq_model model;
    bq_tally_layout layout;
    bq_plan plan;
    bq_record record;
    unit_slot *units;
    bq_team team; /* advances the units */
    bq_evidence evidence;
    double *flows;
    double *restarted; /* see bq_count_restarted */
    bool restart_next;
    uint64_t round_steps;
    uint64_t events;
    uint64_t least_events;
    double expected_events;
    bq_arena arena;
} network_run;

static void advance_unit(void *context, size_t index) {
    const network_run *run = context;
    unit_slot *unit = &run->units[index];
    if (unit->state == NULL) {
        unit->state = run->plan.engine->create(&run->layout, run->options, index);
    }
    if (unit->state != NULL && run->restart_next) {
        run->plan.engine->restart(unit->state);
    }
    double *rows = bq_record_row(&run->record, run->record.slots, index * run->plan.shape.lanes);
    unit->status = unit->state == NULL ? BQ_OUT_OF_MEMORY(&unit->diag)
                                       : bq_advance_weighing(&run->plan, &run->layout, unit->state,
                                                             run->round_steps, rows, &unit->diag);
}

/* Adds `steps` to the slot being filled. */
static bq_status advance(network_run *run, uint64_t steps, bq_diag *diag) {
    const uint64_t step_events = bq_plan_step_events(&run->plan);
    const uint64_t most_steps = run->plan.most_round_steps;
    for (; steps > 0; steps -= run->round_steps) {
        run->round_steps = steps < most_steps ? steps : most_steps;
        bq_team_run(&run->team);
        run->restart_next = false;
        for (size_t i = 0; i < run->plan.shape.units; i++) {
            if (run->units[i].status != BQ_OK) {
                return BQ_FAIL(diag, run->units[i].status, "%s", run->units[i].diag.error);
            }
        }
        run->events += run->round_steps * step_events;
        BQ_TRY(bq_progress_report(&run->options->progress, "simulating",
                                  fmin((double)run->events / run->expected_events, 1), diag));
    }
    return BQ_OK;
}

/* Restarts the nodes with many servers until their state has settled, with at most an eighth of the
 * budget. The stretches in between borrow the first slot. */
static bq_status settle_restarts(network_run *run, bq_diag *diag) {
    const double spacing = bq_longest_restarted_mean(&run->model) / 2;
    const uint64_t budget = run->plan.most_events / 8 / bq_plan_step_events(&run->plan);
    const uint64_t most_steps = budget / RESTARTS;
    /* A log would show services that began before their jobs came. The warm-up is longer instead.
     */
    if (spacing == 0 || most_steps < 2 || run->options->log.write != NULL) {
        return BQ_OK;
    }
    const double least_steps = 16 + run->scenario->network.node_count;
    double steps = fmax(least_steps, ((double)run->model.population + run->model.pooled_jobs) / 2);
    for (double done = 0, spent = 0;
         done < RESTARTS && spent + (double)most_steps <= (double)budget;) {
        steps = floor(fmin(steps, (double)most_steps));
        run->restart_next = true;
        BQ_TRY(advance(run, (uint64_t)steps, diag));
        bq_count_restarted(&run->record, run->restarted);
        const double time = bq_record_discard(&run->record);
        done += fmin(time / spacing, 1);
        spent += steps;
        steps = fmax(least_steps, steps * fmin(spacing / time, 4));
    }
    return BQ_OK;
}

static bq_status read_metrics(network_run *run, bq_window window, bq_shortfalls *shortfalls,
                              bq_estimates *estimates, bq_diag *diag) {
    for (size_t unit = 0; run->layout.bin_count > 0 && unit < run->plan.shape.units; unit++) {
        bq_ranges_merge(run->evidence.ranges,
                        run->plan.engine->latency_ranges(run->units[unit].state),
                        run->layout.bin_count);
    }
    return bq_read_metrics(&run->evidence, &run->record, window, shortfalls, estimates, diag);
}

static bq_status check_precision(network_run *run, bool *reached, bq_diag *diag) {
    const bq_window window = bq_find_window(&run->record, run->restarted);
    bq_shortfalls shortfalls = {0};
    const bool steady =
        window.settled &&
        bq_find_unseen_node(&run->record, window.first_slot, run->flows) == BQ_NO_NODE &&
        bq_find_unfinished_trace(&run->record, window.first_slot) == BQ_NO_NODE &&
        bq_find_slow_beat(&run->record, window.first_slot).period == 0;
    if (steady) {
        BQ_TRY(read_metrics(run, window, &shortfalls, NULL, diag));
    }
    const double excess = shortfalls.least_precise.precision / run->options->precision;
    const bool measured = steady && shortfalls.rare_count == 0;
    *reached = steady &&
               bq_is_precise(&shortfalls, run->options->precision, run->events, &run->least_events);
    const double most = (double)run->plan.most_events;
    const double needed = fmax(excess * excess * (double)run->events, (double)run->least_events);
    run->expected_events = measured ? fmin(needed, most) : most;
    return BQ_OK;
}

static bq_status refuse_unstable(const network_run *run, bq_diag *diag) {
    const bq_stability stability = bq_check_stability(&run->record);
    if (!stability.unstable) {
        return BQ_OK;
    }
    const bq_node *node = &run->scenario->network.nodes[stability.node];
    return BQ_FAIL(diag, BQ_NO_ANSWER,
                   "unstable: the unbounded queue at '%s' grows without end, since jobs arrive "
                   "%.4g times as fast as they leave. %s",
                   node->name, stability.load,
                   node->join == BQ_JOIN_ASSEMBLE
                       ? "The inputs of an assembling join must come at equal rates, unless finite "
                         "buffers hold the faster back"
                   : node->servers == BQ_UNBOUNDED
                       ? "They are blocked on its infinite servers: speed up the nodes that it "
                         "feeds, or slow the arrivals"
                       : "Give it a finite buffer, or speed it up");
}

static bq_status run_slots(network_run *run, bq_diag *diag) {
    const uint64_t step_events = bq_plan_step_events(&run->plan);
    BQ_TRY(settle_restarts(run, diag));
    bq_plan_slots(&run->plan, run->options, run->events);
    uint64_t slot_steps = run->plan.slot_steps;
    BQ_TRY(advance(run, run->plan.spare_steps, diag));
    for (;;) {
        BQ_TRY(advance(run, slot_steps, diag));
        const size_t slots = ++run->record.slots;
        const uint64_t next_steps = slots == BQ_MOST_SLOTS ? 2 * slot_steps : slot_steps;
        const bool spent = next_steps * step_events > run->plan.most_events - run->events;
        bool reached = false;
        if (spent || (slots >= FIRST_CHECK && slots % SLOTS_BETWEEN_CHECKS == 0)) {
            BQ_TRY(refuse_unstable(run, diag));
            if (run->options->events == 0 && !spent) {
                BQ_TRY(check_precision(run, &reached, diag));
            }
        }
        if (spent || reached) {
            return BQ_OK;
        }
        if (slots == BQ_MOST_SLOTS) {
            bq_record_halve(&run->record);
        }
        slot_steps = next_steps;
    }
}

static bq_status prepare(network_run *run, bq_diag *diag) {
    BQ_TRY(bq_model_init(&run->model, run->scenario, &run->arena, diag));
    BQ_TRY(bq_model_add_tails(&run->model, &run->arena, diag));
    run->layout = bq_tally_layout_make(&run->model, run->options->metrics, !run->options->plain);
    BQ_TRY(bq_plan_make(&run->layout, run->options, &run->plan, diag));
    run->expected_events = (double)run->plan.most_events;
    const bq_engine_shape *shape = &run->plan.shape;
    BQ_TRY(bq_record_init(&run->record, &run->layout, shape->units * shape->lanes, BQ_MOST_SLOTS,
                          &run->arena, diag));
    run->units = BQ_ARENA_NEW(&run->arena, unit_slot, shape->units);
    const uint32_t nodes = run->model.network->node_count;
    run->flows = BQ_ARENA_NEW(&run->arena, double, nodes);
    run->restarted = BQ_ARENA_NEW(&run->arena, double, nodes);
    return bq_evidence_init(&run->evidence, run->scenario, run->options, &run->layout, &run->arena,
                            diag);
}

static bq_status simulate(network_run *run, bq_estimates *estimates, bq_diag *diag) {
    BQ_TRY(prepare(run, diag));
    bq_team_start(&run->team, run->options->threads, run->plan.shape.units, advance_unit, run);
    const bq_status status = run_slots(run, diag);
    bq_team_stop(&run->team);
    BQ_TRY(status);
    bq_window window = bq_find_window(&run->record, run->restarted);
    window.first_slot = run->options->paired ? run->record.slots / PAIRED_CUT : window.first_slot;
    bq_shortfalls shortfalls = {
        .unseen_node = bq_find_unseen_node(&run->record, window.first_slot, run->flows)};
    BQ_TRY(read_metrics(run, window, &shortfalls, estimates, diag));
    estimates->events = run->events;
    bq_add_caveats(&run->record, window, &shortfalls, run->options, estimates, diag);
    return BQ_OK;
}

bq_status bq_simulate_network(const bq_scenario *scenario, const bq_sim_options *options,
                              bq_estimates *estimates, bq_diag *diag) {
    network_run run = {.scenario = scenario, .options = options};
    const bq_status status = simulate(&run, estimates, diag);
    for (size_t i = 0; run.units != NULL && i < run.plan.shape.units; i++) {
        if (run.units[i].state != NULL) {
            run.plan.engine->destroy(run.units[i].state);
        }
    }
    bq_arena_free(&run.arena);
    return status;
}
