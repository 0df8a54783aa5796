#include "commands/optimize/buffers/rounds.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum {
    MOST_FUTILE_GROWTHS = 3
};

static const double won_for_lost = 0.1; /* by half a buffer more, against half a buffer less */

double bq_growth_needed(const bq_sizer *sizer, const bq_costs *before) {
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

void bq_grow_by(bq_sizer *sizer, double factor) {
    const uint64_t members = sizer->space->member_count;
    const double room = factor * (double)(bq_sizer_total(sizer) + members);
    bq_allocation_scale(sizer->space, (uint64_t)ceil(room) - members, &sizer->allocation);
}

bq_status bq_grow_roughly(bq_sizer *sizer, bq_diag *diag) {
    bq_costs before = {{INFINITY, INFINITY, INFINITY}};
    for (unsigned round = 0, futile = 0;; round++) {
        BQ_TRY(bq_sizer_glance(sizer, bq_run_length(sizer, (double)sizer->gauge.cap / 128), diag));
        const double growth = bq_growth_needed(sizer, &before);
        if (sizer->simulated.steady) {
            const bq_costs now = bq_costs_of(&sizer->goals, &sizer->simulated);
            futile = now.of[BQ_SHORTFALL] > 0.95 * before.of[BQ_SHORTFALL] ? futile + 1 : 0;
            before = now;
        }
        if (growth == 1 || round == BQ_MOST_GROWTHS || futile == MOST_FUTILE_GROWTHS) {
            break;
        }
        bq_grow_by(sizer, growth);
        if (!bq_can_reach_steady_state(sizer)) {
            return BQ_FAIL(diag, BQ_NO_ANSWER,
                           "with %" PRIu64 " places, this network is too large to reach its steady "
                           "state in %" PRIu64
                           " completions. Raise --max-events, or give an easier goal",
                           bq_sizer_total(sizer), sizer->gauge.cap);
        }
    }
    sizer->response =
        bq_response_assume(sizer->space, &sizer->allocation, &before, BQ_USUAL_ELASTICITY);
    return sizer->simulated.steady ? BQ_OK : BQ_NO_ANSWER;
}

size_t bq_add_probe(bq_probe_set *probes, uint32_t group, uint64_t amount) {
    if (amount == probes->allocations[0].amount[group]) {
        return 0;
    }
    probes->allocations[probes->count] = probes->allocations[0];
    probes->allocations[probes->count].amount[group] = amount;
    return probes->count++;
}

static bq_probe read_probe(const bq_sizer *sizer, const bq_probe_set *probes, size_t index,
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

static bq_probe guess_step_up(const bq_probe *down) {
    bq_probe up = {.step = down->step};
    for (bq_cost cost = 0; cost < BQ_COST_COUNT; cost++) {
        up.change.of[cost] = -down->change.of[cost] * (cost == BQ_SHORTFALL ? won_for_lost : 1);
    }
    return up;
}

bq_status bq_fit_response(bq_sizer *sizer, const bq_performance *level, const bq_probing *probing,
                          bq_probe_set *probes, bq_diag *diag) {
    const bq_space *space = sizer->space;
    size_t down[BQ_MOST_GROUPS] = {0};
    size_t up[BQ_MOST_GROUPS] = {0};
    probes->allocations[0] = sizer->allocation;
    probes->count = 1;
    for (uint32_t g = 0; g < space->group_count; g++) {
        const double amount = (double)sizer->allocation.amount[g];
        const double scale = bq_space_group_scale(space, g);
        const double least = fmax(fmin((double)probing->least, scale), 1);
        const double step = round(fmax(probing->share * (amount + scale - 1), least));
        down[g] = bq_add_probe(probes, g, (uint64_t)fmax(amount - step, 0));
        if (!probing->only_down || down[g] == 0) {
            up[g] = bq_add_probe(probes, g, (uint64_t)fmin(amount + step, (double)space->room[g]));
        }
    }
    const size_t known = probing->events == 0; /* a solved centre would be the same again */
    probes->performances[0] = *level;
    BQ_TRY(bq_gauge_compare(&sizer->gauge, probes->allocations + known, probes->count - known,
                            probing->events, probes->performances + known, diag));
    const bq_costs costs = bq_costs_of(&sizer->goals, level);
    const bq_allocation before =
        sizer->response.measured ? sizer->response.centre : sizer->allocation;
    sizer->response = bq_response_assume(space, &sizer->allocation, &costs, BQ_USUAL_ELASTICITY);
    for (uint32_t g = 0; g < space->group_count && probes->performances[0].steady; g++) {
        const bq_probe below = read_probe(sizer, probes, down[g], g);
        const bq_probe above = probing->only_down && down[g] > 0
                                   ? guess_step_up(&below)
                                   : read_probe(sizer, probes, up[g], g);
        bq_response_fit(&sizer->response, g, &below, &above,
                        (int64_t)sizer->allocation.amount[g] - (int64_t)before.amount[g]);
    }
    return BQ_OK;
}

bq_allocation bq_best_by_model(const bq_sizer *sizer) {
    bq_standing standing;
    return bq_response_choose(&sizer->response, &sizer->goals, &(bq_costs){0}, &standing);
}

uint64_t bq_distance_moved(const bq_sizer *sizer) {
    uint64_t distance = 0;
    for (uint32_t g = 0; g < sizer->space->group_count; g++) {
        distance += (uint64_t)llabs((int64_t)sizer->allocation.amount[g] -
                                    (int64_t)sizer->response.centre.amount[g]);
    }
    return distance;
}

bool bq_has_settled(const bq_sizer *sizer, uint64_t parts) {
    for (uint32_t g = 0; g < sizer->space->group_count; g++) {
        const bq_group_response *group = &sizer->response.groups[g];
        const int64_t amount = (int64_t)sizer->allocation.amount[g];
        const int64_t move = amount - (int64_t)sizer->response.centre.amount[g];
        if (llabs(move) > 2 && amount > 1 && (move == group->above || move == -group->below)) {
            return false;
        }
    }
    return bq_distance_moved(sizer) <= 1 + bq_sizer_total(sizer) / parts;
}

bq_status bq_with_probes(bq_status (*search)(bq_sizer *, bq_probe_set *, bq_diag *),
                         bq_sizer *sizer, bq_diag *diag) {
    bq_probe_set *probes = calloc(1, sizeof *probes);
    const bq_status status = probes == NULL ? BQ_OUT_OF_MEMORY(diag) : search(sizer, probes, diag);
    free(probes);
    return status;
}
