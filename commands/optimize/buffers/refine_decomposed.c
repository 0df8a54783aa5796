/* The rounds by the decomposition. A solution takes time in proportion to the nodes, so a large
 * network gets few rounds, and the largest take no steps up. */
#include "commands/optimize/buffers/rounds.h"

#include <math.h>

enum {
    NODES_DECOMPOSED = 30000, /* over all the probes */
    LEAST_ROUNDS = 2,
    MOST_ROUNDS = 12,
    LEVEL_CORRECTIONS = 4,
};

static const double rough_step = 0.5;
static const double fine_step = 0.3;
static const double slack = 0.05; /* of the shortfall allowed, that may stay unused */

static bq_status decompose(bq_sizer *sizer, bq_diag *diag) {
    BQ_TRY(bq_gauge_compare(&sizer->gauge, &sizer->allocation, 1, 0, &sizer->simulated, diag));
    return sizer->simulated.steady
               ? BQ_OK
               : BQ_FAIL(diag, BQ_NO_ANSWER, "it does not apply, or does not converge");
}

static bool just_meets_goal(const bq_sizer *sizer) {
    const double allowed = sizer->goals.allowed.of[BQ_SHORTFALL];
    const double found = bq_cost_of(&sizer->goals, &sizer->simulated, BQ_SHORTFALL).value;
    return bq_has_budget(&sizer->goals) || (found <= allowed && found >= (1 - slack) * allowed);
}

/* Moves along the model until the method agrees that the goal is just met. */
static bq_status settle_level(bq_sizer *sizer, bq_diag *diag) {
    const bq_costs margins = {{slack / 2 * fmax(sizer->goals.allowed.of[BQ_SHORTFALL], 0)}};
    for (unsigned round = 0; round < LEVEL_CORRECTIONS && !just_meets_goal(sizer); round++) {
        const bq_costs found = bq_costs_of(&sizer->goals, &sizer->simulated);
        const bq_costs expected = bq_response_predict(&sizer->response, &sizer->allocation);
        for (bq_cost cost = 0; cost < BQ_COST_COUNT; cost++) {
            sizer->response.level.of[cost] += found.of[cost] - expected.of[cost];
        }
        const bq_allocation next =
            bq_response_choose(&sizer->response, &sizer->goals, &margins, &(bq_standing){0});
        if (bq_allocations_equal(&next, &sizer->allocation)) {
            break;
        }
        sizer->allocation = next;
        BQ_TRY(decompose(sizer, diag));
    }
    return BQ_OK;
}

static bq_status grow(bq_sizer *sizer, bq_diag *diag) {
    const bq_costs unknown = {{INFINITY, INFINITY, INFINITY}};
    BQ_TRY(decompose(sizer, diag));
    for (unsigned round = 0; round < BQ_MOST_GROWTHS && bq_growth_needed(sizer, &unknown) > 1;
         round++) {
        bq_grow_by(sizer, bq_growth_needed(sizer, &unknown));
        BQ_TRY(decompose(sizer, diag));
    }
    return BQ_OK;
}

/* The model may not reach far enough. No simulation may follow, so the goal must be met here. */
static bq_status grow_to_goal(bq_sizer *sizer, bq_diag *diag) {
    for (unsigned round = 0; round < BQ_MOST_GROWTHS; round++) {
        const double excess = bq_cost_of(&sizer->goals, &sizer->simulated, BQ_SHORTFALL).value /
                              sizer->goals.allowed.of[BQ_SHORTFALL];
        if (bq_has_budget(&sizer->goals) || bq_limits_latency(&sizer->goals) || excess <= 1) {
            return BQ_OK;
        }
        bq_grow_by(sizer, fmin(pow(excess * (1 + slack), 1 / BQ_USUAL_ELASTICITY), 2));
        BQ_TRY(decompose(sizer, diag));
    }
    return BQ_FAIL(diag, BQ_NO_ANSWER, "its throughput levels off short of the goal");
}

/* Compares sharings of different totals: the lower, the better. */
static double scaled_shortfall(const bq_sizer *sizer) {
    return bq_cost_of(&sizer->goals, &sizer->simulated, BQ_SHORTFALL).value *
           pow((double)(bq_sizer_total(sizer) + sizer->space->member_count), BQ_USUAL_ELASTICITY);
}

static bq_status run_rounds(bq_sizer *sizer, bq_probe_set *probes, bq_diag *diag) {
    BQ_TRY(grow(sizer, diag));
    const bq_sizer even = *sizer;
    const double nodes = sizer->space->scenario->network.node_count;
    const double affordable = NODES_DECOMPOSED / nodes / (2.0 * sizer->space->group_count + 1);
    bq_probing probing = {.share = rough_step, .only_down = affordable < LEAST_ROUNDS};
    for (unsigned left = (unsigned)fmin(fmax(affordable, LEAST_ROUNDS), MOST_ROUNDS); left > 0;
         left--) {
        probing.share = left > 1 || probing.only_down ? rough_step : fine_step;
        BQ_TRY(bq_fit_response(sizer, &sizer->simulated, &probing, probes, diag));
        sizer->allocation = bq_best_by_model(sizer);
        left = left > 2 && bq_has_settled(sizer, 8) ? 2 : left;
        BQ_TRY(decompose(sizer, diag));
    }
    BQ_TRY(settle_level(sizer, diag));
    /* In a balanced line the weakest stretch decides, which a sum over groups does not show. */
    if (!bq_limits_latency(&sizer->goals) && scaled_shortfall(&even) < scaled_shortfall(sizer)) {
        sizer->allocation = even.allocation;
        sizer->simulated = even.simulated;
    }
    return grow_to_goal(sizer, diag);
}

bq_status bq_refine_by_decomposition(bq_sizer *sizer, bq_diag *diag) {
    sizer->gauge.method = BQ_BY_DECOMPOSITION;
    const bq_status status = bq_with_probes(run_rounds, sizer, diag);
    sizer->gauge.method = BQ_BY_MARKOV;
    sizer->response.measured = false;
    return status;
}
