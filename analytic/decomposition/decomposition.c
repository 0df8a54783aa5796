/* The method's scope, its checks, and its metrics. At the fixed point, a node with the rate X and
 * the mean service time m has its chain's mean queue and, by Little's law,
 *     serving = X m,    blocked = X sum p W,    dropped = loss sum p X_sender.
 * With a filter counted in P(exit) and in p, a job that it serves reaches an exit with the chance
 *     delivered = P(exit) + sum p (1 - loss_receiver) delivered_receiver,
 * and for the whole network,
 *     throughput = the sum over the sources of X delivered,
 *     latency = the sum over the other nodes of the jobs that will be delivered / throughput. */
#include "analytic/decomposition/decomposition.h"

#include "analytic/acyclic/bottleneck.h"
#include "analytic/decomposition/cautions.h"
#include "analytic/decomposition/correlation.h"
#include "analytic/decomposition/iterate.h"
#include "analytic/decomposition/steady.h"
#include "analytic/markov/node_means.h"
#include "common/input/words.h"

#include <stdio.h>

enum {
    MOST_NODES_BY_DEFAULT = 10000, /* so many take a few seconds and 100 MB */
    MOST_SERVERS = 1000000,        /* each can add a level to a receiver's blocking queue */
    FIRST_SPAN = 2, /* narrow bases fit best, so they are widened only when times outgrow them */
    SPAN_GROWTH = 8,
};

/* Signs of instability: the mean length of an unbounded queue, and the share of time in which a
 * delay holds as many blocked jobs as it was given room for. */
#define UNSTABLE_QUEUE 1e7
#define UNSTABLE_DELAY 1e-7

/* Rates are kept where their squares and cubes neither overflow nor vanish. */
#define LEAST_RATE 1e-100
#define MOST_RATE 1e100

static bool judge_node(const bq_node *node, const bq_node_flow *flow, bq_fit *fit) {
    if (node->servers != BQ_UNBOUNDED && node->servers > MOST_SERVERS) {
        bq_decline(fit, "'%s' has more than %d servers; 'inf' makes it a pure delay",
                   bq_brief(node->name).text, MOST_SERVERS);
    } else if (!(flow->rate > LEAST_RATE && flow->rate < MOST_RATE)) {
        bq_decline(fit, "the rate at '%s', %.3g, is outside the method's range of %g to %g",
                   bq_brief(node->name).text, flow->rate, LEAST_RATE, MOST_RATE);
    } else if (node->law.copies == 1 && isinf(bq_law_moment(&node->law, 2))) {
        bq_decline(fit, "the service time of '%s' has infinite variance",
                   bq_brief(node->name).text);
    } else if (node->repair != NULL && isinf(bq_law_moment(node->repair, 2))) {
        bq_decline(fit, "the repair time of '%s' has infinite variance", bq_brief(node->name).text);
    } else {
        return true;
    }
    return false;
}

/* A node that some edge blocks at, while another drops. */
static uint32_t first_mixed_door(const bq_network *network, const bq_flow *flow) {
    for (const bq_edge *edge = network->edges; edge < network->edges + network->edge_count;
         edge++) {
        if (bq_edge_drops(network, edge) && flow->nodes[edge->to].blocks) {
            return edge->to;
        }
    }
    return BQ_NO_NODE;
}

static void judge(const bq_network *network, const bq_flow *flow, bq_fit *fit) {
    if (!flow->acyclic) {
        bq_decline(fit, "the network has a cycle, and the method needs an acyclic one");
        return;
    }
    for (uint32_t i = 0; i < network->node_count; i++) {
        if (!judge_node(&network->nodes[i], &flow->nodes[i], fit)) {
            return;
        }
    }
    const uint32_t mixed = first_mixed_door(network, flow);
    if (mixed != BQ_NO_NODE) {
        bq_decline(fit, "'%s' blocks some of its senders and drops the jobs of others (if_full)",
                   bq_brief(network->nodes[mixed].name).text);
        return;
    }
    fit->claim = BQ_APPROXIMATE;
    fit->costly = network->node_count > MOST_NODES_BY_DEFAULT;
    if (fit->costly) {
        snprintf(fit->reason, sizeof fit->reason,
                 "each 10,000 of the %u nodes take a few seconds and 100 MB", network->node_count);
    }
}

static bq_status assess(const bq_problem *problem, bq_fit *fit, bq_diag *diag) {
    return bq_assess_by_flow(problem, judge, fit, diag);
}

static bq_status fail_as_unstable(const bq_subsystem *station, bq_diag *diag) {
    return BQ_FAIL(diag, BQ_NO_ANSWER,
                   "the network looks unstable: jobs reach '%s' at least as fast as it can pass "
                   "them on, and nothing bounds their number. Constant times can bear a load of "
                   "exactly 1, but only simulation shows it",
                   bq_brief(station->node->name).text);
}

/* An overload is certain from the start where no blocking can slow the senders. */
static bq_status check_loads(const bq_decomposed *model, const bq_flow *flow, bq_diag *diag) {
    for (uint32_t k = 0; k < model->station_count; k++) {
        const bq_subsystem *station = &model->stations[k];
        bool overloaded =
            station->node->capacity == BQ_UNBOUNDED && flow->nodes[station->index].excess > 0;
        for (uint32_t e = 0; e < station->in_count; e++) {
            overloaded = overloaded && flow->nodes[station->in[e].from->index].exact;
        }
        if (overloaded) {
            return fail_as_unstable(station, diag);
        }
    }
    return BQ_OK;
}

static bq_status check_stability(const bq_decomposed *model, bq_diag *diag) {
    for (uint32_t k = 0; k < model->station_count; k++) {
        const bq_subsystem *station = &model->stations[k];
        if (station->node->capacity == BQ_UNBOUNDED && station->waiting > UNSTABLE_QUEUE) {
            return fail_as_unstable(station, diag);
        }
        for (uint32_t e = 0; e < station->in_count && station->all_blocked > UNSTABLE_DELAY; e++) {
            if (bq_station_is_delay(station->in[e].from)) {
                return fail_as_unstable(station->in[e].from, diag);
            }
        }
    }
    return BQ_OK;
}

/* What is left of the error must not carry any rate past its limit. Where the limit is known to be
 * reached, as on a line of constant times, it is the answer. */
static void keep_under_limits(const bq_decomposed *model, const bq_flow *flow, double *rates) {
    double scale = 1;
    for (uint32_t k = 0; k < model->station_count; k++) {
        scale = fmin(scale, flow->nodes[model->stations[k].index].rate / rates[k]);
    }
    for (uint32_t k = 0; k < model->station_count; k++) {
        const bq_node_flow *limit = &flow->nodes[model->stations[k].index];
        rates[k] =
            limit->exact && limit->excess == 0 ? limit->rate : fmin(scale * rates[k], limit->rate);
    }
}

/* For each station: its means, and the chance that a job which enters it is delivered. */
typedef struct {
    bq_node_means means;
    double linked; /* the share of its jobs that go to other stations */
    double delivered;
    double jobs; /* those that will be delivered */
} outcome;

static void gather_outcomes(const bq_decomposed *model, const double *rates, outcome *outcomes) {
    for (uint32_t k = model->station_count; k-- > 0;) {
        const bq_subsystem *station = &model->stations[k];
        const bq_node *node = station->node;
        bq_node_means *means = &outcomes[k].means;
        means->throughput = rates[k];
        const double working = fmin(rates[k] * bq_node_work(node), node->servers);
        const double blocked = means->blocked;
        means->serving = working * bq_node_availability(node);
        means->down = working - means->serving;
        means->blocked = node->is_source && means->blocked > 0
                             ? node->servers - working
                             : fmin(means->blocked, node->servers - working);
        means->waiting = station->waiting;
        outcomes[k].delivered += fmax(0, node->selectivity - outcomes[k].linked);
        outcomes[k].jobs *= blocked > 0 ? means->blocked / blocked : 0;
        outcomes[k].jobs += (means->waiting + working) * outcomes[k].delivered;
        const double loss = station->capacity == BQ_UNBOUNDED_PLACES ? 0 : station->loss;
        for (uint32_t e = 0; e < station->in_count; e++) {
            const bq_link *link = &station->in[e];
            const ptrdiff_t from = link->from - model->stations;
            const double flow = rates[from] * link->probability;
            means->dropped += flow * loss;
            outcomes[from].means.blocked += flow * link->blocked_time;
            outcomes[from].jobs += flow * link->blocked_time * outcomes[k].delivered;
            outcomes[from].linked += link->probability;
            outcomes[from].delivered += link->probability * (1 - loss) * outcomes[k].delivered;
        }
    }
}

static bq_status predict(const bq_problem *problem, bq_decomposed *model, const bq_flow *flow,
                         double *rates, bq_predictions *predictions, bq_diag *diag) {
    outcome *outcomes = BQ_ARENA_NEW(&model->arena, outcome, model->station_count);
    if (outcomes == NULL) {
        return BQ_OUT_OF_MEMORY(diag);
    }
    keep_under_limits(model, flow, rates);
    gather_outcomes(model, rates, outcomes);
    double throughput = 0;
    double jobs = 0;
    bq_open_totals totals = {0};
    for (uint32_t k = 0; k < model->station_count; k++) {
        const bq_subsystem *station = &model->stations[k];
        const bq_node_means *means = &outcomes[k].means;
        BQ_INVARIANT(means->throughput > 0 && means->waiting >= 0 && isfinite(means->blocked));
        bq_predict_node_means(problem, predictions, station->index, means, BQ_APPROXIMATE);
        bq_open_totals_add(&totals, station->node, means);
        if (station->node->is_source) {
            throughput += means->throughput * outcomes[k].delivered;
        } else {
            jobs += outcomes[k].jobs;
        }
    }
    throughput = fmin(throughput, flow->throughput);
    bq_predict(problem, predictions, BQ_SYSTEM, BQ_THROUGHPUT, BQ_APPROXIMATE, throughput);
    bq_predict(problem, predictions, BQ_SYSTEM, BQ_LATENCY, BQ_APPROXIMATE, jobs / throughput);
    bq_predict_open_totals(problem, predictions, &totals, BQ_APPROXIMATE);
    return BQ_OK;
}

static void explain(const bq_decomposed *model, const bq_convergence *convergence, bq_text *text) {
    bq_text_printf(text, "After %u rounds the buffers agree on every rate within %.1g.\n",
                   convergence->rounds, convergence->rate_error);
    bq_text_add(text, "Time for each job, of all a node's servers together:\n");
    for (uint32_t k = 0; k < model->station_count; k++) {
        const bq_subsystem *station = &model->stations[k];
        bq_text_printf(text, "  %s: idle %.4g, serving %.4g, blocked %.4g\n", station->node->name,
                       bq_station_idle(station), bq_node_period(station->node),
                       fmax(0, bq_station_blocking(station)));
    }
}

static bq_status find_fixed_point(const bq_problem *problem, const bq_flow *flow,
                                  bq_decomposed *model, bq_convergence *convergence,
                                  bq_diag *diag) {
    convergence->exceeds_bases = true;
    for (unsigned span = FIRST_SPAN; convergence->exceeds_bases; span *= SPAN_GROWTH) {
        bq_decomposed_free(model);
        BQ_TRY(bq_decomposed_make(&problem->scenario->network, flow, span, model, diag));
        BQ_TRY(bq_find_steady(model, diag));
        BQ_TRY(bq_decomposed_set_laws(model, flow, diag));
        BQ_TRY(bq_choose_blockers(model, flow, diag));
        BQ_TRY(check_loads(model, flow, diag));
        BQ_TRY(bq_iterate(model, flow, &problem->progress, convergence, diag));
    }
    return BQ_OK;
}

static bq_status solve_model(const bq_problem *problem, bq_flow *flow, bq_decomposed *model,
                             bq_predictions *predictions, bq_diag *diag) {
    bq_convergence convergence;
    BQ_TRY(bq_flow_solve(&problem->scenario->network, flow, diag));
    BQ_TRY(find_fixed_point(problem, flow, model, &convergence, diag));
    if (problem->explanation != NULL) {
        explain(model, &convergence, problem->explanation);
    }
    BQ_TRY(check_stability(model, diag));
    BQ_TRY(bq_check_convergence(&convergence, diag));
    bq_note_cautions(model, &convergence, diag);
    return predict(problem, model, flow, convergence.rates, predictions, diag);
}

static bq_status solve(const bq_problem *problem, bq_predictions *predictions, bq_diag *diag) {
    bq_flow flow = {0};
    bq_decomposed model = {0};
    const bq_status status = solve_model(problem, &flow, &model, predictions, diag);
    bq_decomposed_free(&model);
    bq_flow_free(&flow);
    return status;
}

const bq_method bq_method_decomposition = {
    .name = "decomposition",
    .supports = BQ_FEATURE(TRACE) | BQ_FEATURE(OPEN) | BQ_BASIC_NODE_FEATURES | BQ_FEATURE(FILTER) |
                BQ_FEATURE(IF_FULL) | BQ_FEATURE(BREAKDOWNS),
    .assess = assess,
    .solve = solve,
};
