/* Which stages a sizing goes through: an exact search where the chain is small, and otherwise
 * simulation. An approximation proposes the places only where it is the chain's start, or where the
 * simulations that can be afforded would tell too little. */
#include "commands/optimize/buffers/sizer.h"

#include "commands/optimize/allocation/search.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum {
    FEW_NODES = 8,    /* beyond, search.c takes too many trials of the decomposition */
    MANY_NODES = 100, /* and here even with exponential laws */
};

/* A run tells little unless the shortfall allowed comes to so many jobs in it. */
static const double telling_jobs = 2000;
static const double costly_margin = 0.03; /* of the places */

bq_status bq_sizer_make(const bq_space *space, const bq_request *request, bq_text *log,
                        bq_sizer *sizer, bq_diag *diag) {
    *sizer = (bq_sizer){.space = space, .request = request, .log = log};
    BQ_TRY(bq_goals_make(space, request, &sizer->goals, diag));
    if (log != NULL) {
        bq_text_printf(log, "The limit is %.6g, and the bottleneck is %s.\n",
                       sizer->goals.limit.throughput,
                       space->scenario->network.nodes[sizer->goals.limit.bottleneck].name);
    }
    return bq_gauge_make(space, request, sizer->goals.metrics, &sizer->gauge, diag);
}

static bool can_measure_goal(const bq_sizer *sizer) {
    const bq_sizing_goals *goals = &sizer->goals;
    const double share =
        goals->allowed.of[BQ_SHORTFALL] / (goals->metric == BQ_LOSS ? 1 : goals->ample);
    const double jobs = (double)sizer->gauge.cap / sizer->space->scenario->network.node_count;
    return bq_has_budget(goals) || share * jobs >= telling_jobs;
}

static bool can_afford_rounds(const bq_sizer *sizer, const bq_allocation *allocation) {
    const double round = (2.0 * sizer->space->group_count + 1) *
                         (double)bq_gauge_warm_length(&sizer->gauge, allocation);
    return bq_space_is_ungrouped(sizer->space) || round <= 2 * (double)sizer->gauge.cap;
}

static bq_goal goal_for_surrogates(const bq_sizing_goals *goals) {
    if (!bq_has_budget(goals)) {
        return (bq_goal){.merit = bq_merit_of(goals->metric, goals->target)};
    }
    return (bq_goal){goals->metric == BQ_LOSS ? INFINITY : goals->limit.high, goals->budget, true};
}

/* Whether the chain is exact, and small, with the places that the search starts from. */
static bq_status chain_applies(const bq_sizer *sizer, bool *applies, bq_diag *diag) {
    bq_surrogate_model chain = bq_surrogate_model_make(sizer->space, sizer->request, BQ_BY_MARKOV);
    double merit = 0;
    const bq_status status =
        bq_surrogate_model_evaluate(&chain, &sizer->allocation, 1, &merit, diag);
    *applies = status == BQ_OK && chain.exact;
    bq_surrogate_model_free(&chain);
    if (!*applies && sizer->log != NULL) {
        bq_text_printf(sizer->log, "No search by markov: %s\n",
                       status == BQ_OK ? "it is not exact here" : diag->error);
    }
    return status == BQ_NO_ANSWER ? BQ_OK : status;
}

static bq_status choose_surrogates(const bq_sizer *sizer, unsigned *kinds, bq_diag *diag) {
    bool exact = false;
    if (bq_named_method(sizer->request) != NULL) {
        return BQ_OK;
    }
    BQ_TRY(chain_applies(sizer, &exact, diag));
    const bq_allocation typical =
        sizer->starts_near ? sizer->allocation : bq_allocation_even(sizer->space, 8);
    const bool simulates = can_measure_goal(sizer) && can_afford_rounds(sizer, &typical);
    *kinds = exact ? 1U << BQ_BY_MARKOV : 0;
    if (!sizer->starts_near && (exact || !simulates)) {
        *kinds |= 1U << BQ_BY_DECOMPOSITION;
    }
    if (!sizer->starts_near && !simulates && sizer->goals.metric == BQ_THROUGHPUT) {
        *kinds |= 1U << BQ_BY_EXPONENTIAL;
    }
    if (bq_network_is_deterministic(&sizer->space->scenario->network)) {
        *kinds |= 1U << BQ_BY_SIMULATION; /* no noise, but gains that come in jumps */
    }
    return BQ_OK;
}

static bq_status propose_by_rounds(bq_sizer *sizer, bq_proposal *proposal, bq_diag *diag) {
    const bq_allocation start = sizer->allocation;
    const uint64_t total = bq_has_budget(&sizer->goals)
                               ? sizer->goals.budget
                               : bq_sizer_total(sizer) + sizer->space->member_count;
    bq_allocation_scale(sizer->space, total, &sizer->allocation);
    const bq_status status = bq_refine_by_decomposition(sizer, diag);
    if (status == BQ_OK) {
        const double throughput = sizer->simulated.of[BQ_THROUGHPUT].value;
        *proposal =
            (bq_proposal){{sizer->allocation, throughput}, BQ_BY_DECOMPOSITION, .found = true};
    } else {
        sizer->allocation = start;
    }
    if (sizer->log != NULL && status == BQ_OK) {
        bq_text_printf(sizer->log,
                       "Search by decomposition, in rounds: %" PRIu64
                       " places give a %s of %.6g.\n",
                       bq_sizer_total(sizer), bq_metric_name(sizer->goals.metric),
                       sizer->simulated.of[sizer->goals.metric].value);
    } else if (sizer->log != NULL) {
        bq_text_printf(sizer->log, "No search by decomposition: %s\n", diag->error);
    }
    return status == BQ_NO_ANSWER ? BQ_OK : status;
}

static bq_status search_by_surrogates(bq_sizer *sizer, const bq_goal *goal, bq_proposal *proposal,
                                      bq_diag *diag) {
    const char *named = bq_named_method(sizer->request);
    const unsigned decomposition = 1U << BQ_BY_DECOMPOSITION;
    unsigned kinds = 0;
    BQ_TRY(choose_surrogates(sizer, &kinds, diag));
    const bool decomposes = named == NULL
                                ? (kinds & decomposition) != 0
                                : strcmp(named, bq_surrogate_model_name(BQ_BY_DECOMPOSITION)) == 0;
    if (decomposes && sizer->space->member_count > FEW_NODES &&
        sizer->goals.metric == BQ_THROUGHPUT) {
        BQ_TRY(propose_by_rounds(sizer, proposal, diag));
        if (proposal->found && (named != NULL || !bq_space_is_ungrouped(sizer->space))) {
            return BQ_OK;
        }
        kinds &= ~decomposition;
        kinds &= sizer->space->member_count > MANY_NODES ? ~(1U << BQ_BY_EXPONENTIAL) : ~0U;
    }
    proposal->candidate.allocation = sizer->allocation;
    const bq_status status =
        bq_search_best(sizer->space, sizer->request, goal, kinds, proposal, sizer->log, diag);
    sizer->allocation = proposal->candidate.allocation;
    return status == BQ_NO_ANSWER && named == NULL ? BQ_OK : status;
}

static bq_status propose(bq_sizer *sizer, bq_proposal *proposal, bq_diag *diag) {
    const bq_goal goal = goal_for_surrogates(&sizer->goals);
    bq_candidate safe = {0};
    BQ_TRY(bq_clear_deadlocks(sizer->space, sizer->request, &goal, &safe, diag));
    sizer->allocation = sizer->starts_near ? sizer->allocation : safe.allocation;
    BQ_TRY(search_by_surrogates(sizer, &goal, proposal, diag));
    if (bq_has_budget(&sizer->goals) && !proposal->exact && proposal->kind != BQ_BY_SIMULATION) {
        const bq_allocation before = sizer->allocation;
        bq_allocation_scale(sizer->space, sizer->goals.budget, &sizer->allocation);
        sizer->allocation =
            proposal->found && sizer->goals.limit.attainable ? before : sizer->allocation;
    }
    return BQ_OK;
}

static bool meets_exactly(const bq_sizer *sizer) {
    const bq_costs costs = bq_costs_of(&sizer->goals, &sizer->exact);
    bq_standing standing = bq_standing_of(&sizer->goals, &costs, bq_sizer_total(sizer));
    standing.over_shortfall *= standing.over_shortfall > 2 * BQ_MERIT_SLACK * sizer->goals.target;
    return bq_meets_goals(&sizer->goals, &standing);
}

/* Leaves `exact` unset if the chain does not give every cost. */
static bq_status finish_exactly(bq_sizer *sizer, bq_diag *diag) {
    BQ_TRY(bq_gauge_compare(&sizer->gauge, &sizer->allocation, 1, 0, &sizer->exact, diag));
    if (sizer->exact.steady && bq_limits_latency(&sizer->goals) &&
        (bq_has_budget(&sizer->goals) || !meets_exactly(sizer))) {
        BQ_TRY(bq_refine_exactly(sizer, diag));
        sizer->conflicts = !meets_exactly(sizer);
    }
    return BQ_OK;
}

static void note_basis(const bq_sizer *sizer, const bq_proposal *proposal, bool refined,
                       bq_diag *diag) {
    const bq_sizing_goals *goals = &sizer->goals;
    bool confirmed = true;
    for (bq_cost cost = 0; cost < BQ_COST_COUNT; cost++) {
        const double allowed = goals->allowed.of[cost];
        confirmed &= isinf(allowed) || bq_cost_of(goals, &sizer->simulated, cost).high <= allowed;
    }
    if (goals->metric == BQ_LOSS && !confirmed && !can_measure_goal(sizer)) {
        const bool moved =
            !bq_allocations_equal(&proposal->candidate.allocation, &sizer->allocation);
        bq_note(diag, "a simulation cannot confirm so small a loss. The places come from %s, %s",
                bq_surrogate_model_name(proposal->kind),
                sizer->exact.steady || (proposal->exact && !moved) ? "which is exact"
                : moved ? "and were then changed until simulation no longer refuted them. The true "
                          "loss may be far above the goal"
                        : "an approximation that can be far out for rare losses");
    } else if (sizer->exact.steady || sizer->conflicts ||
               bq_network_is_deterministic(&sizer->space->scenario->network)) {
        return;
    } else if (!confirmed) {
        bq_note(diag, "the simulation is too short to confirm the goal: it only fails to refute "
                      "these buffers, which may be too small or far too large. Raise --max-events "
                      "or --events, or give a finer --precision");
    } else if (!refined && !proposal->exact) {
        bq_note(diag,
                "simulations of this length tell too little to share out the places. "
                "They were shared %s%s, and only their total was checked, so a better sharing may "
                "exist",
                proposal->found ? "by " : "evenly",
                proposal->found ? bq_surrogate_model_name(proposal->kind) : "");
    }
}

/* A simulation that is cut short can be far out, so none is shown. */
static bq_status leave_unchecked(bq_sizer *sizer, const bq_proposal *proposal, bq_diag *diag) {
    if (!proposal->found || bq_limits_latency(&sizer->goals) || sizer->request->frontier) {
        return BQ_FAIL(diag, BQ_NO_ANSWER,
                       "with %" PRIu64
                       " places, this network is too large to reach its steady state "
                       "in %" PRIu64 " completions. Raise --max-events",
                       bq_sizer_total(sizer), sizer->gauge.cap);
    }
    for (bq_metric metric = 0; metric < BQ_METRIC_COUNT; metric++) {
        sizer->simulated.of[metric] = (bq_estimate){.value = NAN, .low = NAN, .high = NAN};
    }
    bq_note(
        diag,
        "these places come from %s alone, which estimates their %s at %.4g. No simulation checked "
        "them, since one would need about %.1g completions to reach the steady state; "
        "--max-events allows that",
        bq_surrogate_model_name(proposal->kind), bq_metric_name(sizer->goals.metric),
        bq_merit_value(sizer->goals.metric, proposal->candidate.merit),
        (double)bq_gauge_warm_length(&sizer->gauge, &sizer->allocation));
    return BQ_OK;
}

/* The shortfall falls about as the square of the places, so a half-width h costs h / 2S of them. */
static void note_margin(const bq_sizer *sizer, bq_diag *diag) {
    const bq_estimate shortfall = bq_cost_of(&sizer->goals, &sizer->simulated, BQ_SHORTFALL);
    const double share = (shortfall.high - shortfall.value) /
                         (BQ_USUAL_ELASTICITY * sizer->goals.allowed.of[BQ_SHORTFALL]);
    if (sizer->goals.metric == BQ_THROUGHPUT && !sizer->conflicts &&
        bq_can_confirm(sizer, BQ_SHORTFALL) && share >= costly_margin &&
        share * (double)bq_sizer_total(sizer) >= 2) {
        bq_note(diag,
                "the goal is close to the limit for runs of this length, so the margin that "
                "confirms it may cost %.0f %% of the places or more. A greater --%s can save them",
                100 * share, sizer->request->sim.events > 0 ? "events" : "max-events");
    }
}

static bq_status finish_by_simulation(bq_sizer *sizer, const bq_proposal *proposal, bq_diag *diag) {
    const bool measurable = can_measure_goal(sizer);
    if (!proposal->found && !measurable && sizer->goals.metric == BQ_LOSS) {
        return BQ_FAIL(diag, BQ_NO_ANSWER,
                       "a simulation cannot confirm a loss of %.6g in %" PRIu64 " completions, and "
                       "no analytic method could search this network; --explain gives the reasons. "
                       "Allow a greater loss, or raise --max-events",
                       sizer->goals.target, sizer->gauge.cap);
    }
    if (!bq_space_is_ungrouped(sizer->space) && !sizer->starts_near) {
        BQ_TRY(bq_gauge_set_cap(&sizer->gauge, &sizer->allocation, diag));
    }
    if (!bq_can_reach_steady_state(sizer)) {
        return leave_unchecked(sizer, proposal, diag);
    }
    BQ_TRY(bq_grow_roughly(sizer, diag));
    const bool refines =
        (measurable || !proposal->found) && can_afford_rounds(sizer, &sizer->allocation);
    if (refines) {
        BQ_TRY(bq_refine_by_simulation(sizer, diag));
    }
    BQ_TRY(bq_confirm(sizer, diag));
    note_basis(sizer, proposal, refines, diag);
    note_margin(sizer, diag);
    return BQ_OK;
}

bq_status bq_sizer_solve(bq_sizer *sizer, bq_diag *diag) {
    sizer->exact.steady = sizer->conflicts = sizer->response.measured = false;
    bq_proposal proposal = {0};
    BQ_TRY(propose(sizer, &proposal, diag));
    if (proposal.exact) {
        BQ_TRY(finish_exactly(sizer, diag));
    }
    if (proposal.exact || proposal.kind == BQ_BY_SIMULATION) {
        bool meets = false;
        BQ_TRY(bq_check_once(sizer, &meets, diag));
        if (sizer->exact.steady && !sizer->simulated.steady) {
            return BQ_NO_ANSWER;
        }
        if (meets || sizer->exact.steady) {
            note_basis(sizer, &proposal, true, diag);
            return BQ_OK;
        }
    }
    return finish_by_simulation(sizer, &proposal, diag);
}
