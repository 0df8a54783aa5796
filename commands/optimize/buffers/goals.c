#include "commands/optimize/buffers/goals.h"

#include "commands/optimize/allocation/search.h"

#include <inttypes.h>
#include <math.h>

static const double default_within = 0.01;

/* A run that saw losses seldom or never may have missed about so many. */
static const double unseen_losses = 100;

/* By Markov's inequality, at most one run in so many sees so many times the true loss. That holds
 * even where the losses came in too few bursts to give an interval. */
static const double most_overshoot = 20;

static bool can_lose_jobs(const bq_network *network) {
    for (uint32_t e = 0; e < network->edge_count; e++) {
        if (bq_edge_drops(network, &network->edges[e])) {
            return true;
        }
    }
    return false;
}

bq_status bq_goals_check(const bq_scenario *scenario, const bq_request *request, bq_diag *diag) {
    const int goals = (request->within > 0) + (request->throughput > 0) + (request->loss > 0) +
                      request->has_budget;
    if (goals > 1) {
        return BQ_FAIL(diag, BQ_BAD_INPUT,
                       "give one goal: --within, --throughput, --loss or --budget");
    }
    if (request->within >= 1 || request->loss >= 1) {
        return BQ_FAIL(diag, BQ_BAD_INPUT, "--%s must be below 100%%",
                       request->loss >= 1 ? "loss" : "within");
    }
    if (request->loss > 0 && !can_lose_jobs(&scenario->network)) {
        return BQ_FAIL(diag, BQ_BAD_INPUT,
                       "--loss: this network loses no jobs, since every full node blocks. Write "
                       "drop in the column full, or give another goal");
    }
    return BQ_OK;
}

static const char *bottleneck_name(const bq_space *space, const bq_sizing_goals *goals) {
    return space->scenario->network.nodes[goals->limit.bottleneck].name;
}

static bq_status aim_at_loss(const bq_space *space, const bq_request *request,
                             bq_sizing_goals *goals, bq_diag *diag) {
    goals->metric = BQ_LOSS;
    goals->target = request->loss;
    goals->ample = goals->limit.loss;
    goals->allowed.of[BQ_SHORTFALL] = goals->target - goals->ample;
    if (goals->limit.attainable ? bq_reaches(goals->target, goals->ample)
                                : !bq_reaches(goals->ample, goals->target)) {
        return BQ_OK;
    }
    return BQ_FAIL(diag, BQ_NO_ANSWER,
                   "no buffers give a loss of %.6g: with ample ones it is %.6g, and the bottleneck "
                   "is '%s'. Make that node faster, or give it more servers%s",
                   goals->target, goals->ample, bottleneck_name(space, goals),
                   request->keep == NULL ? "" : ", or keep fewer buffers");
}

static bq_status aim_at_throughput(const bq_space *space, const bq_request *request,
                                   bq_sizing_goals *goals, bq_diag *diag) {
    const bq_throughput_limit *limit = &goals->limit;
    const double within = request->within > 0 ? request->within : default_within;
    goals->target =
        request->throughput > 0 ? request->throughput : limit->throughput * (1 - within);
    goals->allowed.of[BQ_SHORTFALL] = goals->ample - goals->target * (1 - BQ_MERIT_SLACK);
    if (limit->attainable ? bq_reaches(limit->high, goals->target)
                          : !bq_reaches(goals->target, limit->high)) {
        return BQ_OK;
    }
    return BQ_FAIL(diag, BQ_NO_ANSWER,
                   "no buffers give a throughput of %.6g: the limit is %.6g, and the bottleneck is "
                   "'%s'. Make that node faster, or give it more servers%s",
                   goals->target, limit->throughput, bottleneck_name(space, goals),
                   request->keep == NULL ? "" : ", or keep fewer buffers");
}

void bq_goals_set_budget(bq_sizing_goals *goals, uint64_t budget) {
    goals->target = NAN;
    goals->allowed.of[BQ_SHORTFALL] = -INFINITY;
    goals->budget = budget < UINT64_MAX ? budget : UINT64_MAX - 1;
}

static bq_metric metric_of(const bq_sizing_goals *goals, bq_cost cost) {
    return cost == BQ_SHORTFALL      ? goals->metric
           : cost == BQ_MEAN_LATENCY ? BQ_LATENCY
                                     : BQ_LATENCY_P99;
}

bq_status bq_goals_make(const bq_space *space, const bq_request *request, bq_sizing_goals *goals,
                        bq_diag *diag) {
    *goals = (bq_sizing_goals){.metric = BQ_THROUGHPUT, .budget = UINT64_MAX};
    goals->metrics = BQ_METRIC(BQ_THROUGHPUT) | (request->loss > 0 ? BQ_METRIC(BQ_LOSS) : 0) |
                     (request->frontier ? BQ_METRIC(BQ_LATENCY) : 0);
    for (bq_cost cost = BQ_MEAN_LATENCY; cost < BQ_COST_COUNT; cost++) {
        const double most =
            cost == BQ_MEAN_LATENCY ? request->max_latency : request->max_latency_p99;
        goals->allowed.of[cost] = most > 0 ? most : INFINITY;
        goals->metrics |= most > 0 ? BQ_METRIC(metric_of(goals, cost)) : 0;
    }
    BQ_TRY(bq_find_limit(space, request, &goals->limit, diag));
    goals->ample = goals->limit.throughput;
    if (!request->has_budget) {
        return request->loss > 0 ? aim_at_loss(space, request, goals, diag)
                                 : aim_at_throughput(space, request, goals, diag);
    }
    bq_goals_set_budget(goals, request->budget);
    return request->budget >= space->least_total
               ? BQ_OK
               : BQ_FAIL(diag, BQ_NO_ANSWER,
                         "--budget %" PRIu64 " is too small: the jobs at time 0 and the batches "
                         "take %" PRIu64 " waiting places",
                         request->budget, space->least_total);
}

bool bq_limits_latency(const bq_sizing_goals *goals) {
    return isfinite(goals->allowed.of[BQ_MEAN_LATENCY]) ||
           isfinite(goals->allowed.of[BQ_TAIL_LATENCY]);
}

bq_estimate bq_cost_of(const bq_sizing_goals *goals, const bq_performance *performance,
                       bq_cost cost) {
    const bq_estimate *measured = &performance->of[metric_of(goals, cost)];
    const double ample = goals->ample;
    if (cost != BQ_SHORTFALL) {
        return isfinite(goals->allowed.of[cost]) ? *measured : (bq_estimate){0};
    }
    if (goals->metric == BQ_THROUGHPUT) {
        return (bq_estimate){.value = ample - measured->value,
                             .low = ample - measured->high,
                             .high = ample - measured->low};
    }
    const double unseen = measured->doubtful ? unseen_losses / performance->least_jobs : 0;
    return (bq_estimate){.value = measured->value - ample,
                         .low = fmax(measured->low, measured->value / most_overshoot) - ample,
                         .high = measured->high + unseen - ample};
}

bq_costs bq_costs_of(const bq_sizing_goals *goals, const bq_performance *performance) {
    bq_costs costs;
    for (bq_cost cost = 0; cost < BQ_COST_COUNT; cost++) {
        costs.of[cost] = bq_cost_of(goals, performance, cost).value;
    }
    return costs;
}

bq_standing bq_standing_of(const bq_sizing_goals *goals, const bq_costs *costs, uint64_t total) {
    const double shortfall = costs->of[BQ_SHORTFALL];
    bq_standing standing = {
        .over_budget = total > goals->budget ? total - goals->budget : 0,
        .over_shortfall =
            bq_has_budget(goals) ? shortfall : fmax(shortfall - goals->allowed.of[BQ_SHORTFALL], 0),
        .total = total,
        .shortfall = shortfall};
    for (bq_cost cost = BQ_MEAN_LATENCY; cost < BQ_COST_COUNT; cost++) {
        standing.over_latency += fmax(costs->of[cost] / goals->allowed.of[cost] - 1, 0);
    }
    return standing;
}

bool bq_stands_better(const bq_standing *one, const bq_standing *other) {
    if (one->over_budget != other->over_budget) {
        return one->over_budget < other->over_budget;
    }
    if (one->over_latency != other->over_latency) {
        return one->over_latency < other->over_latency;
    }
    if (one->over_shortfall != other->over_shortfall) {
        return one->over_shortfall < other->over_shortfall;
    }
    return one->total != other->total ? one->total < other->total
                                      : one->shortfall < other->shortfall;
}

bool bq_meets_goals(const bq_sizing_goals *goals, const bq_standing *standing) {
    return standing->over_budget == 0 && standing->over_latency == 0 &&
           (bq_has_budget(goals) || standing->over_shortfall == 0);
}
