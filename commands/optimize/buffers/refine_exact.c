/* The rounds by the chain, for limits on the latency. Every move is solved before it is made. */
#include "commands/optimize/buffers/rounds.h"

enum {
    MOST_EXACT_ROUNDS = 200
};

static bq_standing standing_of(const bq_sizer *sizer, const bq_allocation *allocation,
                               const bq_performance *performance) {
    const bq_costs costs = bq_costs_of(&sizer->goals, performance);
    return bq_standing_of(&sizer->goals, &costs, bq_allocation_total(sizer->space, allocation));
}

/* Moves to the best of the solved probes, if that is better than where it is. */
static bool take_best(bq_sizer *sizer, const bq_probe_set *probes) {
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

static bq_status solve_probes(bq_sizer *sizer, bq_probe_set *probes, bool *moved, bq_diag *diag) {
    BQ_TRY(bq_gauge_compare(&sizer->gauge, probes->allocations, probes->count, 0,
                            probes->performances, diag));
    *moved |= take_best(sizer, probes);
    return BQ_OK;
}

/* Takes one place from a group, and gives one or two to another: the model is a sum, and misses how
 * two groups act on each other. */
static bq_status exchange_exactly(bq_sizer *sizer, bq_probe_set *probes, bool *moved,
                                  bq_diag *diag) {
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
                bq_add_probe(probes, to, had + more);
            }
        }
        BQ_TRY(solve_probes(sizer, probes, moved, diag));
    }
    return BQ_OK;
}

static bq_status run_exact_rounds(bq_sizer *sizer, bq_probe_set *probes, bq_diag *diag) {
    double share = 0.5;
    for (unsigned round = 0; round < MOST_EXACT_ROUNDS; round++) {
        BQ_TRY(bq_fit_response(sizer, &sizer->exact, &(bq_probing){.share = share}, probes, diag));
        sizer->response.inertia = 0;
        bool moved = take_best(sizer, probes);
        probes->allocations[0] = bq_best_by_model(sizer);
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

bq_status bq_refine_exactly(bq_sizer *sizer, bq_diag *diag) {
    return bq_with_probes(run_exact_rounds, sizer, diag);
}
