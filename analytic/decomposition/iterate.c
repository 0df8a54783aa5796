#include "analytic/decomposition/iterate.h"

#include "analytic/anderson.h"
#include "analytic/decomposition/station.h"
#include "analytic/decomposition/surrogate.h"

#include <gsl/gsl_cblas.h>

#define TOLERANCE 1e-6      /* searches take differences of the answers */
#define ROUGH_START 1e-2    /* grading begins at this error */
#define LONG_TOLERANCE 1e-4 /* for a long network */
#define CLOSE 1e-5          /* closer than this, it stops as soon as progress does */
#define NEAR 1e-3           /* closer than this, the surrogate no longer helps */
#define SLOW_PROGRESS 0.6   /* a round that leaves more of the error than this is slow */
#define CONVERGED 1e-3      /* an error that passes in silence: far below the method's own */
#define ROUGH 0.02          /* the most that gets an answer: about the method's own */
#define SETBACK 2           /* an error that grows by this factor spoils Anderson's history */
#define RIDGE 1e-9          /* residuals that are nearly parallel get bounded weights */
#define LEAST_STEP 0.1      /* shorter steps would not arrive within the rounds */
#define LEAST_HEADWAY 0.3   /* of a plain step; a correction that leaves less is not taken */
#define MOST_SPAN 500       /* wider bases would leave their phases too far apart */

/* Numbers of places: see affordable_grading. Those beyond a long buffer's cost little more. */
#define USUAL_BUFFER 10
#define LONG_BUFFER 100
#define VAST_BUFFER 2000
#define GRADED_UP_TO 200
#define UNGRADED_FROM 300

/* The weight of log h in the residual, whose other entries are shares of time. */
#define CORRECTION_WEIGHT 0.25

enum {
    LONG = 100,        /* stations on one path */
    MOST_ROUNDS = 400, /* these five bound the time */
    MOST_GRADED_ROUNDS = 40,
    MOST_LONG_ROUNDS = 60,
    MOST_CALIBRATIONS = 12,
    MOST_SURROGATE_STEPS = 8,
    HISTORY = 4,        /* the differences between rounds that Anderson's acceleration keeps */
    PATIENCE = 12,      /* rounds in which the error must halve, or the steps are shortened */
    CLOSE_PATIENCE = 4, /* the same before it stops, when it is CLOSE */
    FAR_PATIENCE = 96,  /* and at the shortest step, when it is not even NEAR */
    FIRST_ROUNDS = 3,   /* these may overshoot, so they do not widen the bases */
};

typedef struct {
    bq_decomposed *model;
    const bq_progress *progress;
    bq_convergence *convergence;
    bool is_long;
    bq_surrogate surrogate;
    unsigned surrogate_steps;
    double tolerance; /* where the present stage ends */
    unsigned last_round;
    bq_anderson anderson;
    double *residual;
    double *position; /* room for as many numbers */
    double *start;    /* the state before this round */
    double *best;     /* the state before the round with the least error */
    double least;     /* that error */
    double last;      /* the error a round ago */
    double milestone; /* the error when it last halved */
    unsigned waited;  /* rounds since then */
    double step;      /* the share of a round's change that is taken */
} iteration;

static size_t residual_size(const bq_decomposed *model) {
    return model->station_count + 2 * (size_t)model->link_count;
}

/* Adds the few numbers that stand for the state. */
static void add_to_residual(const bq_decomposed *model, const double *rates, double sign,
                            double *residual) {
    for (uint32_t k = 0; k < model->station_count; k++) {
        *residual++ += sign * rates[k] * bq_station_idle(&model->stations[k]);
    }
    for (uint32_t e = 0; e < model->link_count; e++) {
        const bq_link *link = &model->links[e];
        const double flow = rates[link->from - model->stations] * link->probability;
        *residual++ += sign * flow * bq_link_blocking(link);
        *residual++ += sign * CORRECTION_WEIGHT * link->state->log_correction;
    }
}

static void sweep_down(bq_decomposed *model, uint32_t first) {
    for (uint32_t k = first; k < model->station_count; k++) {
        bq_station_solve(model, &model->stations[k]);
    }
}

/* Returns the largest relative gap between a station's own rate and the one passed down to it. */
static double pass_rates_down(const bq_decomposed *model, double *rates) {
    double largest = 0;
    for (uint32_t k = 0; k < model->station_count; k++) {
        const bq_subsystem *station = &model->stations[k];
        const double cycle = bq_station_cycle(station);
        rates[k] = station->node->is_source ? 1 / cycle : 0;
        for (uint32_t e = 0; e < station->in_count; e++) {
            const bq_link *link = &station->in[e];
            rates[k] +=
                rates[link->from - model->stations] * link->probability * (1 - station->loss);
        }
        const double gap = fabs(rates[k] * cycle - 1);
        largest = isfinite(gap) && rates[k] > 0 ? fmax(largest, gap) : INFINITY;
    }
    return largest;
}

/* Returns the error. */
static double run_round(iteration *run) {
    bq_decomposed *model = run->model;
    bq_convergence *convergence = run->convergence;
    /* The refresh counts as part of the round, so that the acceleration sees all that changes. */
    memcpy(run->start, model->state, model->state_size * sizeof *model->state);
    bq_stations_refresh(model);
    memset(run->residual, 0, residual_size(model) * sizeof *run->residual);
    pass_rates_down(model, convergence->rates);
    add_to_residual(model, convergence->rates, -1, run->residual);
    /* A station that swings to and fro would look still after two solutions, but not after three.
     */
    if (run->step < 1) {
        sweep_down(model, 2);
    }
    for (uint32_t k = model->station_count; k-- > 2;) {
        bq_station_solve_with_limits(model, &model->stations[k]);
    }
    sweep_down(model, 1);
    add_to_residual(model, convergence->rates, 1, run->residual);
    double largest = pass_rates_down(model, convergence->rates);
    for (size_t k = 0; k < residual_size(model); k++) {
        largest = fmax(largest, fabs(run->residual[k]));
    }
    convergence->rounds++;
    convergence->rate_error = convergence->share_error = largest;
    return largest;
}

static bool should_continue(iteration *run, double error) {
    if (error < run->least) {
        memcpy(run->best, run->start, run->model->state_size * sizeof *run->best);
        run->least = error;
    }
    run->waited++;
    if (error < run->milestone / 2) {
        run->milestone = error;
        run->waited = 0;
    }
    if (error < run->tolerance || (run->least < CLOSE && run->waited > CLOSE_PATIENCE)) {
        return false;
    }
    const unsigned patience = run->least < NEAR ? PATIENCE : FAR_PATIENCE;
    return run->convergence->rounds < run->last_round &&
           (run->step > LEAST_STEP || run->waited <= patience);
}

static void shorten_steps(iteration *run) {
    run->step /= 2;
    run->waited = 0;
    run->milestone = INFINITY;
    bq_anderson_forget(&run->anderson);
}

/* Where the state lies in the direction of the residual, in units of the residual. */
static double progress_along_residual(const iteration *run) {
    const size_t size = residual_size(run->model);
    memset(run->position, 0, size * sizeof *run->position);
    add_to_residual(run->model, run->convergence->rates, 1, run->position);
    return cblas_ddot((int)size, run->position, 1, run->residual, 1) /
           cblas_ddot((int)size, run->residual, 1, run->residual, 1);
}

static void add_correction(const iteration *run, double sign) {
    for (size_t k = 0; k < run->model->state_size; k++) {
        run->model->state[k] += sign * run->anderson.correction[k];
    }
}

/* Takes `step` of the round's change, and adds Anderson's correction. */
static void accelerate(iteration *run) {
    bq_decomposed *model = run->model;
    bq_anderson *anderson = &run->anderson;
    bq_anderson_begin_step(anderson);
    for (size_t k = 0; k < anderson->residual_size; k++) {
        bq_anderson_set_residual(anderson, k, run->residual[k]);
    }
    for (size_t k = 0; k < model->state_size; k++) {
        const double change = run->step * (model->state[k] - run->start[k]);
        bq_anderson_set_change(anderson, k, change);
        model->state[k] = run->start[k] + change;
    }
    bq_anderson_correct(anderson);
    const double plain = progress_along_residual(run);
    add_correction(run, 1);
    /* While congestion spreads from buffer to buffer, the residual does not shrink. The correction
     * then leads back to where it was least, and would hold the congestion there. */
    if (run->last > NEAR &&
        progress_along_residual(run) - plain < (LEAST_HEADWAY - 1) * run->step) {
        add_correction(run, -1);
        memset(anderson->correction, 0, model->state_size * sizeof *anderson->correction);
        run->waited -= run->waited > 0;
    }
}

static void choose_next_state(iteration *run, double error) {
    bq_decomposed *model = run->model;
    const bool slow = error > NEAR && error > SLOW_PROGRESS * run->last;
    const bool worse = error > SETBACK * run->last;
    run->last = error;
    if (isinf(error)) {
        memcpy(model->state, run->best, model->state_size * sizeof *model->state);
        run->surrogate_steps = MOST_SURROGATE_STEPS;
        shorten_steps(run);
        return;
    }
    if (slow && run->surrogate.stations != NULL && run->surrogate_steps++ < MOST_SURROGATE_STEPS) {
        bq_surrogate_fit(&run->surrogate, model);
        bq_surrogate_apply(&run->surrogate, model, true);
        bq_anderson_forget(&run->anderson);
        run->waited = 0;
        return;
    }
    if (run->waited > PATIENCE && run->step > LEAST_STEP) {
        shorten_steps(run);
    } else if (worse) {
        bq_anderson_forget(&run->anderson);
    }
    accelerate(run);
}

static bq_status report(const iteration *run, unsigned most_rounds, bq_diag *diag) {
    const double done = fmin(1, (double)run->convergence->rounds / most_rounds);
    return bq_progress_report(run->progress, "decomposition", done, diag);
}

static bool needs_wider_bases(const iteration *run) {
    run->convergence->exceeds_bases = run->convergence->rounds >= FIRST_ROUNDS &&
                                      run->model->span < MOST_SPAN &&
                                      bq_decomposed_exceeds_bases(run->model);
    return run->convergence->exceeds_bases;
}

/* Goes on from the present state, and leaves the best that it finds. */
static bq_status settle(iteration *run, double tolerance, unsigned most_rounds, bq_diag *diag) {
    bq_decomposed *model = run->model;
    run->tolerance = tolerance;
    run->last_round = run->convergence->rounds + most_rounds;
    run->least = run->last = run->milestone = INFINITY;
    run->waited = 0;
    run->step = 1;
    bq_anderson_forget(&run->anderson);
    double error = run_round(run);
    while (should_continue(run, error)) {
        if (needs_wider_bases(run)) {
            return BQ_OK;
        }
        BQ_TRY(report(run, run->last_round, diag));
        choose_next_state(run, error);
        error = run_round(run);
    }
    if (error > run->least) {
        memcpy(model->state, run->best, model->state_size * sizeof *model->state);
        run_round(run);
    }
    return BQ_OK;
}

/* Such a buffer is all but full or all but empty, and the slightest change by level would tip it.
 */
static bool has_vast_buffer(const bq_decomposed *model) {
    for (uint32_t k = 0; k < model->station_count; k++) {
        const bq_node *node = model->stations[k].node;
        if (bq_node_blocks(node) && node->capacity - node->servers > VAST_BUFFER) {
            return true;
        }
    }
    return false;
}

/* Grading makes the sweeps several times longer, and more so in long buffers, where it gains least.
 * So it fades out as the places beyond the usual add up. */
static double affordable_grading(const bq_decomposed *model) {
    double extra = 0;
    for (uint32_t k = 0; k < model->station_count; k++) {
        const bq_node *node = model->stations[k].node;
        if (node->capacity != BQ_UNBOUNDED) {
            extra += fmin(node->capacity - node->servers, LONG_BUFFER) - USUAL_BUFFER;
        }
    }
    const double share = (UNGRADED_FROM - extra) / (UNGRADED_FROM - GRADED_UP_TO);
    return has_vast_buffer(model) ? 0 : bq_clamp(share, 0, 1);
}

/* Graded times need a good start, and may not settle even then. It then does without them. */
static bq_status iterate_sweeps(iteration *run, bq_diag *diag) {
    bq_decomposed *model = run->model;
    const size_t bytes = model->state_size * sizeof *model->state;
    run->residual = BQ_ARENA_NEW(&model->arena, double, residual_size(model));
    run->position = BQ_ARENA_NEW(&model->arena, double, residual_size(model));
    run->start = BQ_ARENA_NEW(&model->arena, double, model->state_size);
    run->best = BQ_ARENA_NEW(&model->arena, double, model->state_size);
    double *ungraded = BQ_ARENA_NEW(&model->arena, double, model->state_size);
    run->anderson =
        bq_anderson_make(model->state_size, residual_size(model), HISTORY, RIDGE, &model->arena);
    if (model->arena.failed) {
        return BQ_OUT_OF_MEMORY(diag);
    }
    if (run->is_long) {
        return settle(run, LONG_TOLERANCE, MOST_LONG_ROUNDS, diag);
    }
    const double grading = affordable_grading(model);
    if (grading > 0) {
        BQ_TRY(settle(run, ROUGH_START, MOST_ROUNDS, diag));
        if (run->convergence->exceeds_bases || !(run->least < ROUGH_START)) {
            return BQ_OK;
        }
        memcpy(ungraded, model->state, bytes);
        model->grading = grading;
        run->surrogate_steps = MOST_SURROGATE_STEPS;
        BQ_TRY(settle(run, TOLERANCE, MOST_GRADED_ROUNDS, diag));
        if (run->least < NEAR) {
            return BQ_OK;
        }
        memcpy(model->state, ungraded, bytes);
        model->grading = 0;
        run->convergence->exceeds_bases = false;
        run->convergence->wavered = true;
    }
    return settle(run, TOLERANCE, MOST_ROUNDS, diag);
}

static bool is_tree(const bq_decomposed *model) {
    return model->link_count < model->station_count;
}

/* Iterates on the surrogate's N alone. Where paths meet, it is only rough about the full buffers
 * before the bottleneck, and would fit wrong N there. They barely matter to the throughput, so they
 * are filled last. */
static bq_status iterate_surrogate(iteration *run, bq_diag *diag) {
    bq_decomposed *model = run->model;
    bq_convergence *convergence = run->convergence;
    const bool tree = is_tree(model);
    double speed = bq_surrogate_apply(&run->surrogate, model, tree);
    double change = INFINITY;
    const unsigned last_round = convergence->rounds + MOST_CALIBRATIONS;
    do {
        BQ_TRY(report(run, last_round, diag));
        if (needs_wider_bases(run)) {
            return BQ_OK;
        }
        bq_surrogate_calibrate(&run->surrogate, model);
        const double next = bq_surrogate_apply(&run->surrogate, model, tree);
        convergence->rate_error = fmax(change, fabs(next / speed - 1));
        change = fabs(next / speed - 1);
        speed = next;
    } while (++convergence->rounds < last_round && convergence->rate_error > LONG_TOLERANCE);
    bq_surrogate_apply(&run->surrogate, model, true);
    convergence->share_error = bq_surrogate_calibrate(&run->surrogate, model);
    if (isinf(pass_rates_down(model, convergence->rates))) {
        convergence->rate_error = INFINITY;
    }
    return BQ_OK;
}

/* `lengths` is room for a number at each station. */
static bool has_long_path(const bq_decomposed *model, double *lengths) {
    for (uint32_t k = 0; k < model->station_count; k++) {
        const bq_subsystem *station = &model->stations[k];
        lengths[k] = 1;
        for (uint32_t e = 0; e < station->in_count; e++) {
            lengths[k] = fmax(lengths[k], 1 + lengths[station->in[e].from - model->stations]);
        }
        if (lengths[k] > LONG) {
            return true;
        }
    }
    return false;
}

bq_status bq_iterate(bq_decomposed *model, const bq_flow *flow, const bq_progress *progress,
                     bq_convergence *convergence, bq_diag *diag) {
    *convergence =
        (bq_convergence){.rates = BQ_ARENA_NEW(&model->arena, double, model->station_count)};
    if (convergence->rates == NULL) {
        return BQ_OUT_OF_MEMORY(diag);
    }
    iteration run = {
        .model = model,
        .progress = progress,
        .convergence = convergence,
        .is_long = has_long_path(model, convergence->rates),
    };
    BQ_TRY(bq_surrogate_make(model, flow, &run.surrogate, diag));
    if (run.surrogate.stations == NULL) {
        sweep_down(model, 1);
    } else if (run.is_long) {
        model->grading = has_vast_buffer(model) ? 0 : 1;
        return iterate_surrogate(&run, diag);
    } else {
        bq_surrogate_apply(&run.surrogate, model, true);
        bq_surrogate_calibrate(&run.surrogate, model);
        bq_surrogate_apply(&run.surrogate, model, true);
    }
    BQ_TRY(iterate_sweeps(&run, diag));
    /* Sweeps can wander among equal bottlenecks, where the throughput is plain enough. */
    const bool wandered = run.least > NEAR && isfinite(run.least) && !convergence->exceeds_bases;
    convergence->stalled = !run.is_long && model->grading == 0 && run.least > CLOSE;
    if (wandered && run.surrogate.stations != NULL && is_tree(model)) {
        convergence->stalled = false;
        return iterate_surrogate(&run, diag);
    }
    return BQ_OK;
}

bq_status bq_check_convergence(const bq_convergence *convergence, bq_diag *diag) {
    if (!(convergence->rate_error <= ROUGH)) {
        return BQ_FAIL(diag, BQ_NO_ANSWER,
                       "it did not converge in %u rounds; simulate this network instead",
                       convergence->rounds);
    }
    if (convergence->rate_error > CONVERGED) {
        bq_note(diag,
                "decomposition did not converge fully: after %u rounds its rates are unsettled by "
                "%.2g %%. Several nodes may be almost equally slow; check by simulation",
                convergence->rounds, 100 * convergence->rate_error);
    } else if (convergence->stalled) {
        bq_note(diag,
                "decomposition stalled after %u rounds, short of a solution. Its throughput and "
                "latency can then be off by tens of percent; check by simulation",
                convergence->rounds);
    } else if (!(convergence->share_error <= ROUGH)) {
        bq_note(diag, "decomposition converged for the rates, but not for how full each buffer "
                      "is; check jobs, blocked shares and times by simulation");
    }
    return BQ_OK;
}
