#include "sim/network/plan.h"

#include "sim/network/stats/record.h"

enum {
    LEAST_SLOT_EVENTS = 512, /* in one replication */
    LEAST_SLOT_STEPS = 32,
    EVENTS_PER_NODE = 32,
    LEAST_ROUND_EVENTS = 32768, /* in all replications: less is not worth waking threads for */
    MOST_HISTOGRAMS = 64,       /* replications that keep one: each takes a megabyte */
    MOST_ROUND_EVENTS = 1 << 23,
    MOST_BINS = 1 << 19, /* in all units: 128 MB over the slots */
};

static uint64_t larger(uint64_t a, uint64_t b) {
    return a > b ? a : b;
}

/* A slot in which each node and each initial job has something happen to it. */
static uint64_t natural_slot_steps(const bq_model *model, const bq_engine_shape *shape) {
    const uint64_t nodes = model->network->node_count;
    const uint64_t events = larger(LEAST_SLOT_EVENTS, EVENTS_PER_NODE * nodes + model->population);
    return larger(events / shape->events_per_step, LEAST_SLOT_STEPS);
}

static uint64_t affordable_slot_steps(const bq_plan *plan) {
    const uint64_t events_in_all_slots = bq_plan_step_events(plan) * BQ_MOST_SLOTS;
    return (plan->most_events - plan->spent_events) / larger(events_in_all_slots, 1);
}

/* A small budget goes to fewer replications, so that each still gets past its warm-up. */
static bq_plan plan_for(const bq_network_engine *engine, const bq_tally_layout *layout,
                        const bq_sim_options *options) {
    const bq_model *model = layout->model;
    bq_plan plan = {.engine = engine, .shape = engine->shape(model)};
    plan.most_events = bq_most_events(options, plan.shape.most_events);
    plan.shape.units = model->deterministic || options->paired ? 1 : plan.shape.units;
    while (layout->histogram != BQ_NOT_KEPT &&
           plan.shape.units * plan.shape.lanes > MOST_HISTOGRAMS) {
        plan.shape.units /= 2;
    }
    plan.slot_steps = natural_slot_steps(model, &plan.shape);
    const size_t fewest_units = plan.most_events < 10000000 ? 1 : 2;
    while (plan.shape.units > fewest_units && affordable_slot_steps(&plan) < 4 * plan.slot_steps) {
        plan.shape.units /= 2;
    }
    return plan;
}

const char *bq_engine_obstacle(const bq_network_engine *engine, const bq_tally_layout *layout) {
    const char *feature = bq_unsupported_feature(layout->model->features, engine->supports);
    if (feature != NULL || engine == &bq_reference_engine) {
        return feature;
    }
    if (layout->model->vanishing_node != BQ_NO_NODE) {
        return "times too short for its clock";
    }
    if (layout->has_node_bins) {
        return "the quantiles at each node";
    }
    return engine->obstacle == NULL ? NULL : engine->obstacle(layout);
}

/* The engine that was named, or else the fastest that can run the model within the budget. */
static const bq_network_engine *choose_engine(const bq_tally_layout *layout,
                                              const bq_sim_options *options) {
    static const bq_network_engine *const engines[] = {
        [BQ_ENGINE_EVENT] = &bq_event_engine,
        [BQ_ENGINE_SHARING] = &bq_sharing_engine,
        [BQ_ENGINE_INTERLEAVED] = &bq_interleaved_engine,
        [BQ_ENGINE_LANES] = &bq_lane_engine,
        [BQ_ENGINE_LINE] = &bq_line_engine,
        [BQ_ENGINE_REFERENCE] = &bq_reference_engine};
    if (options->engine > BQ_ENGINE_EVENT) {
        return engines[options->engine];
    }
    if (layout->model->horizon > 0 || options->log.write != NULL) {
        return &bq_reference_engine;
    }
    for (size_t fastest = BQ_ENGINE_SHARING;
         options->engine == BQ_ENGINE_AUTO && fastest > BQ_ENGINE_EVENT; fastest--) {
        if (bq_engine_obstacle(engines[fastest], layout) == NULL) {
            const bq_plan plan = plan_for(engines[fastest], layout, options);
            if (affordable_slot_steps(&plan) >= plan.slot_steps) {
                return engines[fastest];
            }
        }
    }
    return bq_engine_obstacle(&bq_event_engine, layout) == NULL ? &bq_event_engine
                                                                : &bq_reference_engine;
}

bq_status bq_choose_engine(const bq_tally_layout *layout, const bq_sim_options *options,
                           const bq_network_engine **chosen, bq_diag *diag) {
    const bq_network_engine *engine = *chosen = choose_engine(layout, options);
    const bool is_reference = engine == &bq_reference_engine;
    const char *obstacle = options->log.write != NULL && !is_reference
                               ? "with a log"
                               : bq_engine_obstacle(engine, layout);
    if (obstacle != NULL) {
        return BQ_FAIL(diag, BQ_NO_ANSWER, "the %s engine cannot run %s%s", engine->name, obstacle,
                       is_reference ? "" : "; use --engine auto");
    }
    if (layout->bin_count > BQ_LATENCY_BINS + 2 * BQ_MOST_NODES_WITH_BINS * BQ_NODE_BINS) {
        return BQ_FAIL(
            diag, BQ_NO_ANSWER,
            "quantiles of waits and responses are kept for at most %d nodes, or fewer with classes",
            BQ_MOST_NODES_WITH_BINS);
    }
    return BQ_OK;
}

bq_status bq_plan_make(const bq_tally_layout *layout, const bq_sim_options *options, bq_plan *plan,
                       bq_diag *diag) {
    if (options->replications > 0) {
        return BQ_FAIL(diag, BQ_BAD_INPUT,
                       "--replications counts batches, or runs over a --horizon; give a network's "
                       "steady state --events");
    }
    const bq_network_engine *engine = NULL;
    BQ_TRY(bq_choose_engine(layout, options, &engine, diag));
    *plan = plan_for(engine, layout, options);
    while (plan->shape.units > 2 && plan->shape.units * layout->bin_count > MOST_BINS) {
        plan->shape.units /= 2;
    }
    const uint64_t step_events = bq_plan_step_events(plan);
    if (affordable_slot_steps(plan) == 0) {
        return BQ_FAIL(
            diag, BQ_BAD_INPUT, "%llu events are too few for an interval; give %llu or more",
            (unsigned long long)plan->most_events, (unsigned long long)step_events * BQ_MOST_SLOTS);
    }
    plan->most_round_steps = MOST_ROUND_EVENTS / step_events + 1;
    return BQ_OK;
}

bq_status bq_network_event_cap(const bq_scenario *scenario, const bq_sim_options *options,
                               uint64_t *events, bq_diag *diag) {
    bq_arena arena = {0};
    bq_model model;
    bq_plan plan = {0};
    bq_status status = bq_model_init(&model, scenario, &arena, diag);
    if (status == BQ_OK) {
        const bq_tally_layout layout = bq_tally_layout_make(&model, options->metrics, false);
        status = bq_plan_make(&layout, options, &plan, diag);
    }
    *events = plan.most_events;
    bq_arena_free(&arena);
    return status;
}

void bq_plan_slots(bq_plan *plan, const bq_sim_options *options, uint64_t spent_events) {
    plan->spent_events = spent_events;
    const uint64_t step_events = bq_plan_step_events(plan);
    const uint64_t affordable = affordable_slot_steps(plan);
    const uint64_t wanted = larger(plan->slot_steps, LEAST_ROUND_EVENTS / step_events);
    if (options->events == 0) {
        plan->slot_steps = wanted < affordable ? wanted : affordable;
        return;
    }
    /* The slots double until the last of them ends on the budget. */
    unsigned doublings = 0;
    while (affordable >> (doublings + 1) >= wanted) {
        doublings++;
    }
    plan->slot_steps = affordable >> doublings;
    plan->spare_steps = (plan->most_events - spent_events) / step_events -
                        (plan->slot_steps << doublings) * BQ_MOST_SLOTS;
}
