/* A trust-region search on the model of response.c. A round takes a step down and a step up at each
 * group, fits the model to what they do, and moves to its best allocation.
 *
 * By simulation, the steps of a round share their random numbers. Early rounds are short, and their
 * steps are half a buffer. Once those move little, two longer rounds follow. An error e in a
 * group's gain wastes only about e^2 / 5 of its places, so the gains need not be known to better
 * than 15 %. */
#include "commands/optimize/buffers/check.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum {
    MOST_GROWTHS = 16,
    MOST_FUTILE_GROWTHS = 3,
    LEAST_ROUGH_ROUNDS = 4, /* that are allowed, whatever they cost */
    MOST_ROUGH_ROUNDS = 12,
    FINE_ROUNDS = 3,
    INERTIAS = 4,
    USUAL_PROBES = 25, /* a round with fewer is shorter in proportion */
    MOST_EXACT_ROUNDS = 200,
    NODES_DECOMPOSED = 80000, /* over all the probes of a large network */
    LEVEL_CORRECTIONS = 2,
    MOST_PROBES = 2 * BQ_MOST_GROUPS + 1,
};

typedef struct {
    double effort; /* its completions, in long runs */
    double step;   /* as a share of a group's places */
    double doubt;  /* the share of the level's interval within which the total stays */
} round_kind;

static const round_kind rough_round = {1.0 / 32, 0.5, 1};
static const round_kind fine_rounds[FINE_ROUNDS] = {
    {0.4, 0.35, 0.5}, {0.8, 0.3, 0.3}, {0.8, 0.25, 0.3}};
static const double inertias[INERTIAS] = {0.03, 0.12, 0.3, 0.7};
static const double caps_for_rounds = 2.3; /* after so many, no third fine round starts */
static const double usual_elasticity = 2;
static const double telling_share =
    0.4; /* of a run's half-width: some four times the noise of a pair */

/* The centre first. */
typedef struct {
    bq_allocation allocations[MOST_PROBES];
    bq_performance performances[MOST_PROBES];
    size_t count;
} probe_set;

/* By what factor the total should grow; 1 if it should not. */
static double growth_needed(const bq_sizer *sizer, const bq_costs *before) {
    if (!sizer->simulated.steady) {
        return 2;
    }
    const bq_sizing_goals *goals = &sizer->goals;
    const bq_costs now = bq_costs_of(goals, &sizer->simulated);
    for (bq_cost cost = BQ_MEAN_LATENCY; cost < BQ_COST_COUNT; cost++) {
        if (now.of[cost] > fmax(goals->allowed.of[cost], before->of[cost])) {
            return 1;
        }
    }
    const double excess =
        bq_cost_of(goals, &sizer->simulated, BQ_SHORTFALL).low / goals->allowed.of[BQ_SHORTFALL];
    return bq_has_budget(goals) || !(excess > 1.3) ? 1 : fmin(pow(excess, 0.6), 2.5);
}

/* Multiplies the places and the nodes together, so that none at all can grow too. */
static void grow_by(bq_sizer *sizer, double factor) {
    const uint64_t members = sizer->space->member_count;
    const double room = factor * (double)(bq_sizer_total(sizer) + members);
    bq_allocation_scale(sizer->space, (uint64_t)ceil(room) - members, &sizer->allocation);
}

bq_status bq_grow_roughly(bq_sizer *sizer, bq_diag *diag) {
    bq_costs before = {{INFINITY, INFINITY, INFINITY}};
    for (unsigned round = 0, futile = 0;; round++) {
        BQ_TRY(bq_sizer_glance(sizer, bq_run_length(sizer, (double)sizer->gauge.cap / 128), diag));
        const double growth = growth_needed(sizer, &before);
        if (sizer->simulated.steady) {
            const bq_costs now = bq_costs_of(&sizer->goals, &sizer->simulated);
            futile = now.of[BQ_SHORTFALL] > 0.95 * before.of[BQ_SHORTFALL] ? futile + 1 : 0;
            before = now;
        }
        if (growth == 1 || round == MOST_GROWTHS || futile == MOST_FUTILE_GROWTHS) {
            break;
        }
        grow_by(sizer, growth);
        if (!bq_can_reach_steady_state(sizer)) {
            return BQ_FAIL(diag, BQ_NO_ANSWER,
                           "with %" PRIu64 " places, this network is too large to reach its steady "
                           "state in %" PRIu64
                           " completions. Raise --max-events, or give an easier goal",
                           bq_sizer_total(sizer), sizer->gauge.cap);
        }
    }
    sizer->response =
        bq_response_assume(sizer->space, &sizer->allocation, &before, usual_elasticity);
    return sizer->simulated.steady ? BQ_OK : BQ_NO_ANSWER;
}

static size_t add_probe(probe_set *probes, uint32_t group, uint64_t amount) {
    if (amount == probes->allocations[0].amount[group]) {
        return 0;
    }
    probes->allocations[probes->count] = probes->allocations[0];
    probes->allocations[probes->count].amount[group] = amount;
    return probes->count++;
}

static bq_probe read_probe(const bq_sizer *sizer, const probe_set *probes, size_t index,
                           uint32_t group) {
    if (index == 0 || !probes->performances[index].steady) {
        return (bq_probe){0};
    }
    const uint64_t from = probes->allocations[0].amount[group];
    const uint64_t to = probes->allocations[index].amount[group];
    bq_probe probe = {from > to ? from - to : to - from,
                      bq_costs_of(&sizer->goals, &probes->performances[index])};
    const bq_costs centre = bq_costs_of(&sizer->goals, &probes->performances[0]);
    for (bq_cost cost = 0; cost < BQ_COST_COUNT; cost++) {
        probe.change.of[cost] -= centre.of[cost];
    }
    return probe;
}

/* A step whose usual gain stands out from the noise, but at most half of what a node has on
 * average.
 */
static double least_step(const bq_sizer *sizer, const bq_performance *level, uint64_t events) {
    const double total = (double)bq_sizer_total(sizer);
    const double members = sizer->space->member_count;
    const double shortfall = bq_cost_of(&sizer->goals, level, BQ_SHORTFALL).high;
    const double gain = usual_elasticity * shortfall / (total + members);
    const double telling = telling_share * bq_half_width_after(sizer, BQ_SHORTFALL, events) / gain;
    return fmax(round(fmin(telling, total / members / 2)), 1);
}

/* Fits the model around the allocation, whose costs are in `level`. `events` is for each probe. */
static bq_status fit_response(bq_sizer *sizer, const bq_performance *level, double share,
                              uint64_t events, probe_set *probes, bq_diag *diag) {
    const bq_space *space = sizer->space;
    size_t down[BQ_MOST_GROUPS] = {0};
    size_t up[BQ_MOST_GROUPS] = {0};
    const double least = events > 0 ? least_step(sizer, level, events) : 1;
    probes->allocations[0] = sizer->allocation;
    probes->count = 1;
    for (uint32_t g = 0; g < space->group_count; g++) {
        const double amount = (double)sizer->allocation.amount[g];
        const double step =
            fmax(round(share * (amount + bq_space_group_scale(space, g) - 1)), least);
        down[g] = add_probe(probes, g, (uint64_t)fmax(amount - step, 0));
        up[g] = add_probe(probes, g, (uint64_t)fmin(amount + step, (double)space->room[g]));
    }
    BQ_TRY(bq_gauge_compare(&sizer->gauge, probes->allocations, probes->count, events,
                            probes->performances, diag));
    const bq_costs costs = bq_costs_of(&sizer->goals, level);
    const bq_allocation before =
        sizer->response.measured ? sizer->response.centre : sizer->allocation;
    sizer->response = bq_response_assume(space, &sizer->allocation, &costs, usual_elasticity);
    for (uint32_t g = 0; g < space->group_count && probes->performances[0].steady; g++) {
        const bq_probe below = read_probe(sizer, probes, down[g], g);
        const bq_probe above = read_probe(sizer, probes, up[g], g);
        bq_response_fit(&sizer->response, g, &below, &above,
                        (int64_t)sizer->allocation.amount[g] - (int64_t)before.amount[g]);
    }
    return BQ_OK;
}

static bq_allocation best_by_model(const bq_sizer *sizer) {
    bq_standing standing;
    return bq_response_choose(&sizer->response, &sizer->goals, &(bq_costs){0}, &standing);
}

/* A short run knows the gains far better than the level. So the total answers only to the part of
 * the miss that a share of the level's interval does not cover, or it would swing with the noise.
 */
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

/* The places that were added or taken away. */
static uint64_t distance_moved(const bq_sizer *sizer) {
    uint64_t distance = 0;
    for (uint32_t g = 0; g < sizer->space->group_count; g++) {
        distance += (uint64_t)llabs((int64_t)sizer->allocation.amount[g] -
                                    (int64_t)sizer->response.centre.amount[g]);
    }
    return distance;
}

/* Whether the last move was small, and the model's reach held no group back. */
static bool has_settled(const bq_sizer *sizer, uint64_t parts) {
    for (uint32_t g = 0; g < sizer->space->group_count; g++) {
        const bq_group_response *group = &sizer->response.groups[g];
        const int64_t amount = (int64_t)sizer->allocation.amount[g];
        const int64_t move = amount - (int64_t)sizer->response.centre.amount[g];
        if (llabs(move) > 2 && amount > 1 && (move == group->above || move == -group->below)) {
            return false;
        }
    }
    return distance_moved(sizer) <= 1 + bq_sizer_total(sizer) / parts;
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
        sizer->allocation = best_by_model(sizer);
    }
}

/* The model is a sum, but the groups act on one another, and its noise picks the moves that were
 * lucky. So its choices for the present total under several inertias race its centre. The model
 * takes the inertia of the winner, and its level is corrected by what the winner really gained. */
static bq_status race_inertias(bq_sizer *sizer, uint64_t events, probe_set *probes, bq_diag *diag) {
    bq_sizing_goals same_total = sizer->goals;
    bq_goals_set_budget(&same_total, bq_sizer_total(sizer));
    double inertia_of[1 + INERTIAS];
    bq_response response = sizer->response;
    probes->allocations[0] = response.centre;
    probes->count = 1;
    for (size_t i = 0; i < INERTIAS; i++) {
        response.inertia = inertia_of[probes->count] = inertias[i];
        bq_allocation *rival = &probes->allocations[probes->count];
        *rival = bq_response_choose(&response, &same_total, &(bq_costs){0}, &(bq_standing){0});
        probes->count += i == 0 || !bq_allocations_equal(rival, rival - 1);
    }
    if (bq_allocations_equal(&probes->allocations[1], &response.centre)) {
        return BQ_OK;
    }
    BQ_TRY(bq_gauge_compare(&sizer->gauge, probes->allocations, probes->count, events,
                            probes->performances, diag));
    const double before = bq_costs_of(&sizer->goals, &probes->performances[0]).of[BQ_SHORTFALL];
    double least = INFINITY;
    for (size_t i = 1; i < probes->count && probes->performances[0].steady; i++) {
        const double after = bq_costs_of(&sizer->goals, &probes->performances[i]).of[BQ_SHORTFALL];
        if (probes->performances[i].steady && after < least) {
            const double level = response.level.of[BQ_SHORTFALL];
            const bq_costs expected = bq_response_predict(&response, &probes->allocations[i]);
            least = after;
            sizer->response.inertia = inertia_of[i];
            sizer->response.level.of[BQ_SHORTFALL] =
                level + (after - before) - (expected.of[BQ_SHORTFALL] - level);
        }
    }
    return BQ_OK;
}

static bq_status run_round(bq_sizer *sizer, const round_kind *kind, probe_set *probes,
                           bq_diag *diag) {
    const double runs = 2.0 * sizer->space->group_count + 1;
    const double effort = kind->effort * (double)sizer->long_run;
    BQ_TRY(measure_level(sizer, fmax(effort, runs * (double)bq_probe_length(sizer, 0)) / 4, diag));
    const uint64_t events =
        bq_probe_length(sizer, kind->effort * (double)sizer->long_run / fmax(runs, USUAL_PROBES));
    BQ_TRY(fit_response(sizer, &sizer->simulated, kind->step, events, probes, diag));
    const uint64_t before = bq_sizer_total(sizer);
    const size_t count = probes->count;
    sizer->allocation = best_beyond_noise(sizer, kind->doubt);
    if (!bq_limits_latency(&sizer->goals)) {
        BQ_TRY(race_inertias(sizer, 2 * events, probes, diag));
        sizer->allocation = best_beyond_noise(sizer, kind->doubt);
    }
    if (sizer->log != NULL) {
        bq_text_printf(sizer->log,
                       "Simulated, %" PRIu64 " places give a %s of about %.4g. %zu runs of "
                       "%" PRIu64 " completions change the buffers by %" PRIu64
                       ", to a total of %" PRIu64 ".\n",
                       before, bq_metric_name(sizer->goals.metric),
                       sizer->simulated.of[sizer->goals.metric].value, count, events,
                       distance_moved(sizer), bq_sizer_total(sizer));
    }
    return BQ_OK;
}

static double caps_spent(const bq_sizer *sizer) {
    return (double)sizer->gauge.events / (double)sizer->gauge.cap;
}

static bq_status run_rounds(bq_sizer *sizer, probe_set *probes, bq_diag *diag) {
    const double start = caps_spent(sizer);
    for (unsigned round = 0; round < MOST_ROUGH_ROUNDS && !sizer->starts_near; round++) {
        const round_kind kind = {rough_round.effort * (1 + round / 2.0), rough_round.step,
                                 rough_round.doubt};
        BQ_TRY(run_round(sizer, &kind, probes, diag));
        if (has_settled(sizer, 4) ||
            (round + 1 >= LEAST_ROUGH_ROUNDS && caps_spent(sizer) > start + 1)) {
            break;
        }
    }
    for (size_t round = 0; round < FINE_ROUNDS; round++) {
        BQ_TRY(run_round(sizer, &fine_rounds[round], probes, diag));
        const bool is_enough = round > 0 || sizer->starts_near;
        if (is_enough ? has_settled(sizer, 20) || caps_spent(sizer) > start + caps_for_rounds
                      : distance_moved(sizer) == 0) {
            break;
        }
    }
    return BQ_OK;
}

static bq_standing standing_of(const bq_sizer *sizer, const bq_allocation *allocation,
                               const bq_performance *performance) {
    const bq_costs costs = bq_costs_of(&sizer->goals, performance);
    return bq_standing_of(&sizer->goals, &costs, bq_allocation_total(sizer->space, allocation));
}

/* Moves to the best of the solved probes, if that is better than where it is. */
static bool take_best(bq_sizer *sizer, const probe_set *probes) {
    bool moved = false;
    for (size_t i = 0; i < probes->count; i++) {
        const bq_standing own = standing_of(sizer, &sizer->allocation, &sizer->exact);
        const bq_standing other =
            standing_of(sizer, &probes->allocations[i], &probes->performances[i]);
        if (probes->performances[i].steady && bq_stands_better(&other, &own)) {
            sizer->allocation = probes->allocations[i];
            sizer->exact = probes->performances[i];
            moved = true;
        }
    }
    return moved;
}

static bq_status solve_probes(bq_sizer *sizer, probe_set *probes, bool *moved, bq_diag *diag) {
    BQ_TRY(bq_gauge_compare(&sizer->gauge, probes->allocations, probes->count, 0,
                            probes->performances, diag));
    *moved |= take_best(sizer, probes);
    return BQ_OK;
}

/* Takes one place from a group, and gives one or two to another: the model is a sum, and misses how
 * two groups act on each other. */
static bq_status exchange_exactly(bq_sizer *sizer, probe_set *probes, bool *moved, bq_diag *diag) {
    const bq_space *space = sizer->space;
    for (uint32_t from = 0; from < space->group_count && !*moved; from++) {
        if (sizer->allocation.amount[from] == 0) {
            continue;
        }
        probes->allocations[0] = sizer->allocation;
        probes->allocations[0].amount[from]--;
        probes->count = 1;
        for (uint32_t to = 0; to < space->group_count; to++) {
            const uint64_t had = sizer->allocation.amount[to];
            for (uint64_t more = 1; to != from && more <= 2 && had + more <= space->room[to];
                 more++) {
                add_probe(probes, to, had + more);
            }
        }
        BQ_TRY(solve_probes(sizer, probes, moved, diag));
    }
    return BQ_OK;
}

static bq_status run_exact_rounds(bq_sizer *sizer, probe_set *probes, bq_diag *diag) {
    double share = rough_round.step;
    for (unsigned round = 0; round < MOST_EXACT_ROUNDS; round++) {
        BQ_TRY(fit_response(sizer, &sizer->exact, share, 0, probes, diag));
        sizer->response.inertia = 0;
        bool moved = take_best(sizer, probes);
        probes->allocations[0] = best_by_model(sizer);
        probes->count = 1;
        BQ_TRY(solve_probes(sizer, probes, &moved, diag));
        if (!moved && share * (double)bq_sizer_total(sizer) < 1) {
            BQ_TRY(exchange_exactly(sizer, probes, &moved, diag));
            if (!moved) {
                break;
            }
        }
        share = moved ? share : share / 3;
    }
    return BQ_OK;
}

static bq_status decompose(bq_sizer *sizer, bq_diag *diag) {
    BQ_TRY(bq_gauge_compare(&sizer->gauge, &sizer->allocation, 1, 0, &sizer->simulated, diag));
    return sizer->simulated.steady
               ? BQ_OK
               : BQ_FAIL(diag, BQ_NO_ANSWER, "it does not apply, or does not converge");
}

/* Moves along the model until the method agrees that the goals are just met. */
static bq_status settle_level(bq_sizer *sizer, bq_diag *diag) {
    for (unsigned round = 0; round < LEVEL_CORRECTIONS; round++) {
        BQ_TRY(decompose(sizer, diag));
        const bq_costs found = bq_costs_of(&sizer->goals, &sizer->simulated);
        const bq_costs expected = bq_response_predict(&sizer->response, &sizer->allocation);
        for (bq_cost cost = 0; cost < BQ_COST_COUNT; cost++) {
            sizer->response.level.of[cost] += found.of[cost] - expected.of[cost];
        }
        sizer->allocation = best_by_model(sizer);
    }
    return decompose(sizer, diag);
}

static bq_status run_decomposed_rounds(bq_sizer *sizer, probe_set *probes, bq_diag *diag) {
    const bq_costs unknown = {{INFINITY, INFINITY, INFINITY}};
    BQ_TRY(decompose(sizer, diag));
    for (unsigned round = 0; round < MOST_GROWTHS && growth_needed(sizer, &unknown) > 1; round++) {
        grow_by(sizer, growth_needed(sizer, &unknown));
        BQ_TRY(decompose(sizer, diag));
    }
    const double nodes = sizer->space->scenario->network.node_count;
    const double affordable = NODES_DECOMPOSED / nodes / (2.0 * sizer->space->group_count + 1);
    const unsigned rounds = (unsigned)fmin(fmax(affordable, 2), MOST_ROUGH_ROUNDS);
    for (unsigned round = 0; round < rounds; round++) {
        const double step = round + 1 < rounds ? rough_round.step : fine_rounds[1].step;
        BQ_TRY(fit_response(sizer, &probes->performances[0], step, 0, probes, diag));
        if (!probes->performances[0].steady) {
            break;
        }
        sizer->allocation = best_by_model(sizer);
        round = round + 2 < rounds && has_settled(sizer, 8) ? rounds - 2 : round;
    }
    return settle_level(sizer, diag);
}

static bq_status with_probes(bq_status (*search)(bq_sizer *, probe_set *, bq_diag *),
                             bq_sizer *sizer, bq_diag *diag) {
    probe_set *probes = calloc(1, sizeof *probes);
    const bq_status status = probes == NULL ? BQ_OUT_OF_MEMORY(diag) : search(sizer, probes, diag);
    free(probes);
    return status;
}

bq_status bq_refine_by_simulation(bq_sizer *sizer, bq_diag *diag) {
    return with_probes(run_rounds, sizer, diag);
}

bq_status bq_refine_by_decomposition(bq_sizer *sizer, bq_diag *diag) {
    sizer->gauge.method = BQ_BY_DECOMPOSITION;
    const bq_status status = with_probes(run_decomposed_rounds, sizer, diag);
    sizer->gauge.method = BQ_BY_MARKOV;
    sizer->response.measured = false;
    return status;
}

bq_status bq_refine_exactly(bq_sizer *sizer, bq_diag *diag) {
    return with_probes(run_exact_rounds, sizer, diag);
}
