/* The command `optimize` for a network: the servers of each node.
 *
 * For the offered work a_i, the fewest servers that keep node i's load at or under r are
 * c_i(r) = ceil(a_i / r). Without --cores, r = 1. With N servers to share, the highest load is
 * least at the least r for which the sum of c_i(r) is at most N. That sum falls in steps as r
 * rises, so r is found by bisection. Where blocking or a closed population matters, a local search
 * follows, which ends by simulation unless it is exact. */
#include "analytic/acyclic/flow.h"
#include "commands/optimize/allocation/load.h"
#include "commands/optimize/allocation/search.h"
#include "commands/optimize/servers/finish.h"
#include "commands/optimize/servers/pools.h"

#include <inttypes.h>
#include <stdlib.h>

static const bq_feature_set SUPPORTED = BQ_FEATURE(OPEN) | BQ_FEATURE(CLOSED) |
                                        BQ_BASIC_NODE_FEATURES | BQ_OPERATOR_FEATURES |
                                        BQ_FEATURE(TRACE) | BQ_DISCIPLINE_FEATURES;

typedef struct {
    bq_space space;
    double *demand;
    bq_scenario chosen;
} server_plan;

/* The servers that keep a node's load at or under `load`. */
static uint32_t servers_for(const server_plan *job, uint32_t i, double load) {
    const bq_node *node = &job->space.scenario->network.nodes[i];
    const double needed = ceil(job->demand[i] / load * (1 - BQ_LOAD_SLACK));
    return (uint32_t)fmax(bq_space_least(&job->space, node), fmin(needed, BQ_MOST_EACH));
}

static uint64_t fit_to_load(server_plan *job, double load) {
    uint64_t total = 0;
    for (uint32_t k = 0; k < job->space.member_count; k++) {
        const uint32_t i = job->space.members[k];
        bq_node_set_servers(&job->chosen.network.nodes[i], servers_for(job, i, load));
        total += job->chosen.network.nodes[i].servers;
    }
    return total;
}

/* Whether jobs that `node` cannot take pile up without bound: in its own queue, or, through
 * blocking, possibly in another. */
static bool backs_up_unbounded(const bq_node *node, bool has_unbounded_node) {
    return node->capacity == BQ_UNBOUNDED || (has_unbounded_node && bq_node_blocks(node));
}

static bq_status remove_bottlenecks(server_plan *job, bq_diag *diag) {
    fit_to_load(job, 1);
    const bool open = !bq_network_is_closed(&job->chosen.network);
    bool has_unbounded_node = false;
    for (uint32_t i = 0; i < job->chosen.network.node_count; i++) {
        has_unbounded_node |= job->chosen.network.nodes[i].capacity == BQ_UNBOUNDED;
    }
    for (uint32_t k = 0; k < job->space.member_count; k++) {
        const uint32_t i = job->space.members[k];
        bq_node *node = &job->chosen.network.nodes[i];
        if (job->demand[i] > BQ_MOST_EACH) {
            return BQ_FAIL(diag, BQ_NO_ANSWER, "'%s' would need %.6g servers; the most is %d",
                           node->name, job->demand[i], BQ_MOST_EACH);
        }
        /* At load 1 an unbounded queue has no steady state. */
        if (open && backs_up_unbounded(node, has_unbounded_node) &&
            job->demand[i] >= node->servers * (1 - BQ_LOAD_SLACK)) {
            bq_node_set_servers(node, node->servers + 1);
        }
    }
    return BQ_OK;
}

/* Makes the highest load least, by bisection on it. Nodes that tie take what is left in turn. */
static void level_loads(server_plan *job, uint64_t total) {
    double low = 1e-150;
    double high = 1e150;
    for (int halving = 0; halving < 64; halving++) {
        const double middle = sqrt(low * high);
        *(fit_to_load(job, middle) <= total ? &high : &low) = middle;
    }
    uint64_t left = total - fit_to_load(job, high);
    for (uint32_t k = 0; k < job->space.member_count && left > 0; k++) {
        const uint32_t i = job->space.members[k];
        bq_node *node = &job->chosen.network.nodes[i];
        if (servers_for(job, i, low) > node->servers) {
            bq_node_set_servers(node, node->servers + 1);
            left--;
        }
    }
}

/* Whether the throughput depends on more than the highest load. */
static bool loads_tell_too_little(const server_plan *job) {
    const bq_network *network = &job->chosen.network;
    for (uint32_t k = 0; k < job->space.member_count; k++) {
        if (network->nodes[job->space.members[k]].capacity != BQ_UNBOUNDED) {
            return true;
        }
    }
    return bq_network_is_closed(network);
}

static bq_status improve_by_search(server_plan *job, const bq_request *request, bq_text *log,
                                   bq_diag *diag) {
    const bq_space *space = &job->space;
    bq_proposal best = {0};
    bq_allocation *allocation = &best.candidate.allocation;
    for (uint32_t g = 0; g < space->group_count; g++) {
        const uint32_t i = space->members[g];
        allocation->amount[g] = job->chosen.network.nodes[i].servers -
                                bq_space_least(space, &space->scenario->network.nodes[i]);
    }
    const bq_goal goal = {INFINITY, bq_allocation_total(space, allocation), true};
    const unsigned kinds = 1U << BQ_BY_DECOMPOSITION | 1U << BQ_BY_MARKOV;
    const bq_status status = bq_search_best(space, request, &goal, kinds, &best, log, diag);
    if (status != BQ_OK && (status != BQ_NO_ANSWER || bq_named_method(request) != NULL)) {
        return status;
    }
    if (!best.exact) {
        BQ_TRY(bq_exchange_servers(space, request, allocation, log, diag));
    }
    bq_scenario_free(&job->chosen);
    return bq_space_apply(space, allocation, &job->chosen, diag);
}

static bq_status spend_cores(server_plan *job, const bq_request *request, bq_text *log,
                             bq_diag *diag) {
    const bq_network *network = &job->chosen.network;
    uint64_t at_sources = 0;
    for (uint32_t i = 0; i < network->node_count; i++) {
        at_sources += network->nodes[i].is_source ? network->nodes[i].servers : 0;
    }
    if (request->cores < at_sources + job->space.least_total) {
        return BQ_FAIL(diag, BQ_NO_ANSWER,
                       "--cores %" PRIu64 " is too few: the network takes at least %" PRIu64
                       ", its sources included",
                       request->cores, at_sources + job->space.least_total);
    }
    level_loads(job, request->cores - at_sources);
    if (bq_space_is_ungrouped(&job->space) && loads_tell_too_little(job)) {
        return improve_by_search(job, request, log, diag);
    }
    return BQ_OK;
}

/* Behind a dispatcher, the demand follows the servers. */
static bq_status choose_servers(server_plan *job, const bq_request *request, bq_text *log,
                                bq_diag *diag) {
    bq_network *network = &job->chosen.network;
    const bool pooled =
        bq_network_features(network) & (BQ_FEATURE(SHORTEST_QUEUE) | BQ_FEATURE(FIRST_FREE));
    if (pooled) {
        bq_staff_pools(&job->space, job->demand, network);
        BQ_TRY(bq_offered_demand(network, job->demand, diag));
    }
    BQ_TRY(request->cores == 0 ? remove_bottlenecks(job, diag)
                               : spend_cores(job, request, log, diag));
    return pooled ? bq_offered_demand(network, job->demand, diag) : BQ_OK;
}

/* A network that deadlocks or is unstable has no throughput; a note says why. */
static bq_status measure(const bq_scenario *scenario, const bq_request *request, const char *when,
                         bq_estimate *throughput, bq_diag *diag) {
    const bq_status status = bq_measure(scenario, request, 1, throughput, diag);
    if (status != BQ_NO_ANSWER) {
        return status;
    }
    bq_note(diag, "no throughput with the servers %s: %s", when, diag->error);
    *throughput = (bq_estimate){.value = NAN, .low = NAN, .high = NAN};
    return BQ_OK;
}

static void tabulate(const server_plan *job, const bq_estimate *before, const bq_estimate *after,
                     bq_table *table) {
    bq_add_columns(table,
                   (const char *[]){"node", "servers_before", "servers", "offered_load",
                                    "throughput_before", "throughput", "ci_low", "ci_high", NULL});
    uint64_t totals[2] = {0, 0};
    for (uint32_t i = 0; i < job->chosen.network.node_count; i++) {
        const bq_node *node = &job->chosen.network.nodes[i];
        if (node->servers == BQ_UNBOUNDED) {
            continue;
        }
        const uint32_t had = job->space.scenario->network.nodes[i].servers;
        totals[0] += had;
        totals[1] += node->servers;
        bq_table_add_text(table, node->name);
        bq_table_add_count(table, had);
        bq_table_add_count(table, node->servers);
        bq_table_add_number(table, job->demand[i] / node->servers);
        bq_end_row(table);
    }
    bq_table_add_text(table, "*");
    bq_table_add_count(table, totals[0]);
    bq_table_add_count(table, totals[1]);
    bq_table_add_empty(table);
    bq_table_add_number(table, before->value);
    bq_table_add_number(table, after->value);
    bq_table_add_number(table, after->low);
    bq_table_add_number(table, after->high);
}

static bq_status run(const bq_scenario *scenario, const bq_request *request, server_plan *job,
                     bq_outcome *outcome, bq_diag *diag) {
    bq_text *log = request->explain ? &outcome->explanation : NULL;
    BQ_TRY(bq_require_features("optimize", scenario, SUPPORTED, diag));
    BQ_TRY(bq_search_check_method(request, diag));
    BQ_TRY(bq_space_make(scenario, BQ_SERVERS, NULL, &job->space, diag));
    if (job->space.member_count == 0) {
        return BQ_FAIL(diag, BQ_NO_ANSWER,
                       "there are no servers to choose: every node is a source or a pure delay");
    }
    job->demand = calloc(scenario->network.node_count, sizeof *job->demand);
    if (job->demand == NULL) {
        return BQ_OUT_OF_MEMORY(diag);
    }
    BQ_TRY(bq_offered_demand(&scenario->network, job->demand, diag));
    BQ_TRY(bq_scenario_borrow(scenario, &job->chosen, diag));
    BQ_TRY(choose_servers(job, request, log, diag));
    if (log != NULL) {
        uint32_t busiest = 0;
        BQ_TRY(bq_busiest_node(&job->chosen.network, &busiest, diag));
        bq_text_printf(log, "With these servers the highest load is that of %s.\n",
                       scenario->network.nodes[busiest].name);
    }
    bq_estimate before = {0};
    bq_estimate after = {0};
    BQ_TRY(measure(scenario, request, "as they were", &before, diag));
    BQ_TRY(measure(&job->chosen, request, "chosen", &after, diag));
    tabulate(job, &before, &after, &outcome->table);
    bq_scenario_write(&job->chosen, &outcome->scenario);
    BQ_TRY(bq_text_status(&outcome->scenario, diag));
    BQ_TRY(bq_text_status(&outcome->explanation, diag));
    return bq_table_status(&outcome->table, diag);
}

bq_status bq_run_optimize_network(const bq_scenario *scenario, const bq_request *request,
                                  bq_outcome *outcome, bq_diag *diag) {
    server_plan job = {0};
    const bq_status status = run(scenario, request, &job, outcome, diag);
    bq_scenario_free(&job.chosen);
    bq_space_free(&job.space);
    free(job.demand);
    return status;
}
