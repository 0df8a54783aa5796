/* The rounds by simulation. The steps of a round share their random numbers. Early rounds are
 * short, and their steps are half a buffer. Once those move little, up to three longer rounds
 * follow. An error e in a group's gain wastes only about e^2 / 5 of its places, so the gains need
 * not be known to better than 15 %. */
#include "commands/optimize/buffers/rounds.h"

#include <inttypes.h>
#include <math.h>

enum {
    LEAST_ROUGH_ROUNDS = 2, /* that are allowed, whatever they cost */
    MOST_ROUGH_ROUNDS = 12,
    FINE_ROUNDS = 3,
    INERTIAS = 3,
    USUAL_PROBES = 18, /* a round with fewer is shorter in proportion */
};

typedef struct {
    double effort; /* its completions, in long runs */
    double step;   /* as a share of a group's places */
    double doubt;  /* the share of the level's interval within which the total stays */
} round_kind;

static const round_kind rough_round = {1.0 / 32, 0.5, 1};
static const round_kind fine_rounds[FINE_ROUNDS] = {
    {0.4, 0.35, 0.5}, {0.8, 0.3, 0.3}, {0.8, 0.25, 0.3}};
static const double inertias[INERTIAS] = {0.02, 0.15, 0.5};
static const double caps_for_rounds = 2.3; /* after so many, no third fine round starts */
static const double tolerated_excess = 1.1;
static const double telling_share = 0.4; /* of a run's half-width: four times a pair's noise */

/* A step whose usual gain stands out from the noise. */
static uint64_t least_step(const bq_sizer *sizer, uint64_t events) {
    const double total = (double)bq_sizer_total(sizer);
    const double members = sizer->space->member_count;
    const double shortfall = bq_cost_of(&sizer->goals, &sizer->simulated, BQ_SHORTFALL).high;
    const double gain = BQ_USUAL_ELASTICITY * shortfall / (total + members);
    const double telling = telling_share * bq_half_width_after(sizer, BQ_SHORTFALL, events) / gain;
    return (uint64_t)fmax(round(fmin(telling, total)), 1);
}

/* A short run knows the gains far better than the level. So the total answers only to the part of
 * the miss beyond a share of the level's half-width, or it would swing with the noise. */
static bq_allocation best_beyond_noise(const bq_sizer *sizer, double share) {
    const bq_estimate seen = bq_cost_of(&sizer->goals, &sizer->simulated, BQ_SHORTFALL);
    const double doubt = share * (seen.high - seen.value);
    bq_response response = sizer->response;
    if (!bq_has_budget(&sizer->goals)) {
        double *level = &response.level.of[BQ_SHORTFALL];
        *level += bq_can_confirm(sizer, BQ_SHORTFALL)
                      ? bq_half_width_after(sizer, BQ_SHORTFALL, sizer->long_run)
                      : 0;
        *level += fmin(fmax(sizer->goals.allowed.of[BQ_SHORTFALL] - *level, -doubt), doubt);
    }
    bq_standing standing;
    return bq_response_choose(&response, &sizer->goals, &(bq_costs){0}, &standing);
}

/* Steps that are each safe may deadlock together. */
static bq_status measure_level(bq_sizer *sizer, double events, bq_diag *diag) {
    for (;;) {
        BQ_TRY(bq_sizer_glance(sizer, bq_run_length(sizer, events), diag));
        if (sizer->simulated.steady) {
            return BQ_OK;
        }
        if (!bq_response_retreat(&sizer->response, &sizer->allocation)) {
            return bq_grow_roughly(sizer, diag);
        }
        sizer->allocation = bq_best_by_model(sizer);
    }
}

static void add_rival(bq_probe_set *probes, const bq_allocation *rival) {
    for (size_t i = 1; i < probes->count; i++) {
        if (bq_allocations_equal(rival, &probes->allocations[i])) {
            return;
        }
    }
    probes->allocations[probes->count++] = *rival;
}

/* The model's centre, and then sharings of the present total from the boldest to the most timid. */
static void list_rivals(const bq_sizer *sizer, bq_probe_set *probes) {
    bq_sizing_goals same_total = sizer->goals;
    bq_goals_set_budget(&same_total, bq_sizer_total(sizer));
    bq_response response = sizer->response;
    probes->allocations[0] = response.centre;
    probes->count = 1;
    for (size_t i = 0; i < INERTIAS; i++) {
        response.inertia = inertias[i];
        const bq_allocation rival =
            bq_response_choose(&response, &same_total, &(bq_costs){0}, &(bq_standing){0});
        add_rival(probes, &rival);
    }
    bq_allocation_scale(sizer->space, same_total.budget, &response.centre);
    add_rival(probes, &response.centre);
}

/* The model is a sum, but the groups act on one another, and its noise picks the moves that were
 * lucky. So a move must win a race on new random numbers. `gain` is by how much the winner lowers
 * the centre's shortfall; NAN if that is not known. */
static bq_status race(bq_sizer *sizer, uint64_t events, bq_probe_set *probes, double *gain,
                      bq_diag *diag) {
    list_rivals(sizer, probes);
    if (probes->count == 2 && bq_allocations_equal(&probes->allocations[1], probes->allocations)) {
        sizer->allocation = probes->allocations[0];
        return BQ_OK;
    }
    BQ_TRY(bq_gauge_compare(&sizer->gauge, probes->allocations, probes->count, events,
                            probes->performances, diag));
    const double before = bq_costs_of(&sizer->goals, &probes->performances[0]).of[BQ_SHORTFALL];
    for (size_t i = 1; i < probes->count && probes->performances[0].steady; i++) {
        const double after = bq_costs_of(&sizer->goals, &probes->performances[i]).of[BQ_SHORTFALL];
        if (probes->performances[i].steady && !(before - after <= *gain)) {
            *gain = before - after;
            sizer->allocation = probes->allocations[i];
        }
    }
    return BQ_OK;
}

/* The model counted on gains from its exchanges. If they did not come, and the goal is now further
 * off than before, the places that it took away on that credit are given back. */
static void restore_places(bq_sizer *sizer, double gain) {
    const double before = sizer->response.level.of[BQ_SHORTFALL];
    const double excess = (before - gain) / fmax(before, sizer->goals.allowed.of[BQ_SHORTFALL]);
    const double had = (double)bq_allocation_total(sizer->space, &sizer->response.centre);
    const double total = (double)bq_sizer_total(sizer);
    if (!bq_has_budget(&sizer->goals) && excess > tolerated_excess && total < had) {
        const double wanted = total * pow(excess, 1 / BQ_USUAL_ELASTICITY);
        bq_allocation_scale(sizer->space, (uint64_t)fmin(wanted, had), &sizer->allocation);
    }
}

/* `gain` comes as that of the last race, and leaves as that of this one. */
static bq_status run_round(bq_sizer *sizer, const round_kind *kind, bq_probe_set *probes,
                           double *gain, bq_diag *diag) {
    const double runs = 2.0 * sizer->space->group_count + 1;
    restore_places(sizer, *gain);
    const double effort = kind->effort * (double)sizer->long_run;
    BQ_TRY(measure_level(sizer, fmax(effort, runs * (double)bq_run_length(sizer, 0)) / 4, diag));
    const double revised_effort = kind->effort * (double)sizer->long_run;
    const uint64_t events = bq_run_length(sizer, revised_effort / fmax(runs, USUAL_PROBES));
    const bq_probing probing = {kind->step, least_step(sizer, events), events, .only_down = false};
    BQ_TRY(bq_fit_response(sizer, &sizer->simulated, &probing, probes, diag));
    const uint64_t before = bq_sizer_total(sizer);
    const size_t count = probes->count;
    sizer->allocation = best_beyond_noise(sizer, kind->doubt);
    *gain = NAN;
    if (!bq_limits_latency(&sizer->goals)) {
        BQ_TRY(race(sizer, 2 * events, probes, gain, diag));
    }
    if (sizer->log != NULL) {
        bq_text_printf(sizer->log,
                       "Simulated, %" PRIu64 " places give a %s of about %.4g. %zu runs of "
                       "%" PRIu64 " completions change the buffers by %" PRIu64
                       ", to a total of %" PRIu64 ".\n",
                       before, bq_metric_name(sizer->goals.metric),
                       sizer->simulated.of[sizer->goals.metric].value, count, events,
                       bq_distance_moved(sizer), bq_sizer_total(sizer));
    }
    return BQ_OK;
}

static double caps_spent(const bq_sizer *sizer) {
    return (double)sizer->gauge.events / (double)sizer->gauge.cap;
}

static bq_status run_rounds(bq_sizer *sizer, bq_probe_set *probes, bq_diag *diag) {
    const double start = caps_spent(sizer);
    double gain = NAN;
    for (unsigned round = 0; round < MOST_ROUGH_ROUNDS && !sizer->starts_near; round++) {
        const round_kind kind = {rough_round.effort * (1 + round / 2.0), rough_round.step,
                                 rough_round.doubt};
        BQ_TRY(run_round(sizer, &kind, probes, &gain, diag));
        if (bq_has_settled(sizer, 4) ||
            (round + 1 >= LEAST_ROUGH_ROUNDS && caps_spent(sizer) > start + 1)) {
            break;
        }
    }
    for (size_t round = 0; round < FINE_ROUNDS; round++) {
        BQ_TRY(run_round(sizer, &fine_rounds[round], probes, &gain, diag));
        const bool settled = round > 0 || sizer->starts_near ? bq_has_settled(sizer, 20)
                                                             : bq_distance_moved(sizer) == 0;
        if (settled || (round > 0 && caps_spent(sizer) > start + caps_for_rounds)) {
            break;
        }
    }
    if (!isnan(gain)) {
        bq_response_recentre(&sizer->response, &sizer->allocation, gain);
    }
    return BQ_OK;
}

bq_status bq_refine_by_simulation(bq_sizer *sizer, bq_diag *diag) {
    return bq_with_probes(run_rounds, sizer, diag);
}
