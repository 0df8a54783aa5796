#include "sim/mapping/rates.h"

#include "common/parallel.h"

#include <math.h>
#include <stdlib.h>

enum {
    WAVE_GROUPS = 128,
    EIGHTHS_OF_WARM_UP = 3,
    WHOLE_ROUNDS = 16, /* from so many rounds on, a replication is cut into whole ones */
};

/* What one group of lockstep replications found. */
typedef struct {
    bq_resource throughput;
    bq_resource period;
    double *paces; /* as in bq_rates */
    unsigned lanes;
    bq_status status;
} group;

typedef struct {
    const bq_rates *rates;
    group *groups;
} wave;

double bq_rates_shortest(const bq_pipeline *pipeline) {
    return 8.0 * pipeline->widest;
}

void bq_rates_restart(bq_rates *rates, double length) {
    const bq_pipeline *pipeline = rates->pipeline;
    length = fmax(length, bq_rates_shortest(pipeline));
    const double step =
        length >= WHOLE_ROUNDS * pipeline->round ? pipeline->round : pipeline->output_count;
    const double steps = floor(length / step);
    rates->warm_up = step * ceil(steps * EIGHTHS_OF_WARM_UP / 8);
    rates->window = step * steps - rates->warm_up;
    rates->replications = 0;
    rates->throughput = rates->period = (bq_readings){0};
    free(rates->paces);
    rates->paces = NULL;
}

/* Data sets can be delivered in order up to the time at which the last output is done. */
static void read_lane(const bq_rates *rates, const bq_resource *outputs, const bq_clock *starts,
                      size_t lane, group *found) {
    const uint32_t count = rates->pipeline->output_count;
    double ordered_start = 0;
    double ordered_end = 0;
    double ordered_fresh = 0;
    for (size_t i = 0; i < count; i++) {
        const double end = outputs[i].running.lane[lane];
        const double pace = (end - starts[i].lane[lane]) / rates->window;
        const double fresh_pace = outputs[i].fresh.lane[lane] / rates->window;
        found->paces[2 * i] += pace;
        found->paces[2 * i + 1] += fresh_pace;
        found->throughput.running.lane[lane] += 1 / (pace * count);
        found->throughput.fresh.lane[lane] += 1 / (fresh_pace * count);
        ordered_start = fmax(ordered_start, starts[i].lane[lane]);
        ordered_end = fmax(ordered_end, end);
        ordered_fresh = fmax(ordered_fresh, outputs[i].fresh.lane[lane]);
    }
    found->period.running.lane[lane] = (ordered_end - ordered_start) / rates->window;
    found->period.fresh.lane[lane] = ordered_fresh / rates->window;
}

static bq_status measure(const bq_rates *rates, bq_execution *execution, bq_clock *starts,
                         group *found) {
    const bq_resource *outputs = bq_execution_outputs(execution);
    if (!bq_execution_run(execution, rates->warm_up)) {
        return BQ_CANCELLED;
    }
    for (size_t i = 0; i < rates->pipeline->output_count; i++) {
        starts[i] = outputs[i].running;
    }
    for (size_t i = 0; i < rates->pipeline->resource_count; i++) {
        execution->resources[i].fresh = (bq_clock){0};
    }
    if (!bq_execution_run(execution, rates->window)) {
        return BQ_CANCELLED;
    }
    for (size_t lane = 0; lane < found->lanes; lane++) {
        read_lane(rates, outputs, starts, lane, found);
    }
    return BQ_OK;
}

static void run_group(void *context, size_t index) {
    const wave *work = context;
    const bq_rates *rates = work->rates;
    group *found = &work->groups[index];
    bq_arena arena = {0};
    bq_execution execution = bq_execution_start(rates->pipeline, rates->options,
                                                rates->streams_used + index, rates->meter, &arena);
    execution.lanes = found->lanes;
    bq_clock *starts = BQ_ARENA_NEW(&arena, bq_clock, rates->pipeline->output_count);
    found->status = arena.failed ? BQ_NO_MEMORY : measure(rates, &execution, starts, found);
    bq_arena_free(&arena);
}

static void add_readings(bq_readings *readings, const bq_resource *values, size_t lanes) {
    double mirrored[BQ_LOCKSTEP];
    for (size_t lane = 0; lane < BQ_LOCKSTEP; lane++) {
        mirrored[lane] = 2 * values->running.lane[lane] - values->fresh.lane[lane];
    }
    bq_moments_add(&readings->measured, values->running.lane, lanes);
    bq_moments_add(&readings->fresh, values->fresh.lane, lanes);
    bq_moments_add(&readings->mirrored, mirrored, lanes);
}

static bq_status gather(bq_rates *rates, const group *groups, size_t count) {
    for (const group *found = groups; found < groups + count; found++) {
        BQ_TRY(found->status);
        add_readings(&rates->throughput, &found->throughput, found->lanes);
        add_readings(&rates->period, &found->period, found->lanes);
        for (size_t i = 0; i < 2 * (size_t)rates->pipeline->output_count; i++) {
            rates->paces[i] += found->paces[i];
        }
        rates->replications += found->lanes;
    }
    rates->streams_used += count;
    return BQ_OK;
}

static bq_status run_wave(bq_rates *rates, size_t replications) {
    const size_t count = (replications + BQ_LOCKSTEP - 1) / BQ_LOCKSTEP;
    bq_arena arena = {0};
    wave work = {rates, BQ_ARENA_NEW(&arena, group, count)};
    for (size_t i = 0; !arena.failed && i < count; i++) {
        work.groups[i].paces =
            BQ_ARENA_NEW(&arena, double, 2 * (size_t)rates->pipeline->output_count);
        work.groups[i].lanes =
            (unsigned)(i + 1 < count ? BQ_LOCKSTEP : replications - i * BQ_LOCKSTEP);
    }
    bq_status status = BQ_NO_MEMORY;
    if (!arena.failed) {
        bq_parallel_for(rates->options->threads, count, run_group, &work);
        status = gather(rates, work.groups, count);
    }
    bq_arena_free(&arena);
    return status;
}

bq_status bq_rates_replicate(bq_rates *rates, uint64_t count) {
    if (rates->paces == NULL) {
        rates->paces = calloc(rates->pipeline->output_count, 2 * sizeof *rates->paces);
    }
    if (rates->paces == NULL) {
        return BQ_NO_MEMORY;
    }
    const uint64_t most = (uint64_t)WAVE_GROUPS * BQ_LOCKSTEP;
    for (uint64_t done = 0; done < count; done += most) {
        BQ_TRY(run_wave(rates, count - done < most ? count - done : most));
    }
    return BQ_OK;
}

/* With little noise, the gap can miss two things. The clocks wobble around their line, by about the
 * time that a data set takes from end to end, and by up to a round of two stages if the window cuts
 * one. And a slightly slower resource can hide for long behind a lead of that size. */
static double bias_of(const bq_rates *rates, double pace, double fresh_pace) {
    const bq_pipeline *pipeline = rates->pipeline;
    const double path = fmin(pipeline->path_time, pace * pipeline->path_turns);
    const double cut = fmod(rates->window, pipeline->round) == 0 ? 0 : pace * pipeline->pair_round;
    return fmax(fabs(fresh_pace - pace), path / rates->window) + cut / rates->window;
}

/* The largest of the standard errors of the value and of both ends of its bias. */
static double noise_of(const bq_readings *readings, double value) {
    if (readings->measured.count < 2) {
        return NAN;
    }
    return fmax(fmax(bq_moments_error(&readings->measured), BQ_VARIATE_ACCURACY * value),
                fmax(bq_moments_error(&readings->fresh), bq_moments_error(&readings->mirrored)));
}

/* Paces are averaged before they are inverted, which would bias a single replication's. */
bq_rate bq_rates_throughput(const bq_rates *rates) {
    const uint32_t outputs = rates->pipeline->output_count;
    bq_rate rate = {0};
    for (size_t i = 0; i < outputs; i++) {
        const double pace = rates->paces[2 * i] / (double)rates->replications;
        const double fresh_pace = rates->paces[2 * i + 1] / (double)rates->replications;
        const double share = 1 / (pace * outputs);
        rate.value += share;
        rate.bias += share * (bias_of(rates, pace, fresh_pace) / pace);
    }
    rate.noise = noise_of(&rates->throughput, rate.value);
    return rate;
}

bq_rate bq_rates_period(const bq_rates *rates) {
    const double pace = bq_moments_mean(&rates->period.measured);
    return (bq_rate){.value = pace,
                     .noise = noise_of(&rates->period, pace),
                     .bias = bias_of(rates, pace, bq_moments_mean(&rates->period.fresh))};
}

void bq_rates_free(bq_rates *rates) {
    free(rates->paces);
    rates->paces = NULL;
}
