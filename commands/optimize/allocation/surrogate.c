#include "commands/optimize/allocation/surrogate.h"

#include "common/parallel.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    STATES_IN_A_ROUND = 150000, /* over one trial for each group */
    LEAST_TRIAL_EVENTS = 200000,
    TRIAL_EVENTS_A_NODE = 20000,
};

struct bq_evaluation {
    bq_allocation allocation;
    double merit;
};

typedef struct {
    const bq_surrogate_model *surrogate;
    const bq_allocation *allocation;
    double *merit;
    bool exact;
    bool may_fail;
    bq_status status;
    bq_diag diag;
} job;

double bq_merit_of(bq_metric metric, double value) {
    return metric == BQ_LOSS ? log1p(1 / fmax(value, 1e-300)) : value;
}

double bq_merit_value(bq_metric metric, double merit) {
    return metric == BQ_LOSS ? 1 / expm1(merit) : merit;
}

bq_surrogate_model bq_surrogate_model_make(const bq_space *space, const bq_request *request,
                                           bq_surrogate_kind kind) {
    return (bq_surrogate_model){.space = space,
                                .request = request,
                                .kind = kind,
                                .metric = request->loss > 0 ? BQ_LOSS : BQ_THROUGHPUT,
                                .exact = kind == BQ_BY_MARKOV};
}

void bq_surrogate_model_free(bq_surrogate_model *surrogate) {
    free(surrogate->trials);
    *surrogate = (bq_surrogate_model){0};
}

const char *bq_named_method(const bq_request *request) {
    const bool any = request->methods == NULL || strcmp(request->methods, "all") == 0;
    return any ? NULL : request->methods;
}

const char *bq_surrogate_model_name(bq_surrogate_kind kind) {
    static const char *const names[] = {
        [BQ_BY_DECOMPOSITION] = "decomposition",
        [BQ_BY_MARKOV] = "markov",
        [BQ_BY_EXPONENTIAL] = "decomposition with exponential laws",
        [BQ_BY_SIMULATION] = "short simulations",
        [BQ_BY_STRUCTURE] = "the cycles alone",
    };
    return names[kind];
}

uint64_t bq_search_states(const bq_space *space, const bq_request *request) {
    return request->max_states > 0 || bq_named_method(request) != NULL
               ? request->max_states
               : STATES_IN_A_ROUND / (space->group_count + 1);
}

bq_status bq_metric_by(const char *name, const bq_problem *problem, bq_metric metric,
                       bq_prediction *result, bq_diag *diag) {
    const bq_method *method = bq_method_named(name);
    bq_fit fit = {0};
    if (method != NULL) {
        BQ_TRY(bq_method_assess(method, problem, &fit, diag));
    }
    result->claim = fit.claim;
    if (fit.claim == BQ_NOT_APPLICABLE) {
        return BQ_FAIL(diag, BQ_NO_ANSWER, "%s does not apply: %s", name, fit.reason);
    }
    bq_predictions predictions = {0};
    bq_status status = bq_method_solve(method, problem, &predictions, diag);
    const bq_prediction *found = bq_predictions_find(&predictions, BQ_SYSTEM, metric);
    if (status == BQ_OK && found == NULL) {
        status = BQ_FAIL(diag, BQ_NO_ANSWER, "%s gives no %s here", name, bq_metric_name(metric));
    } else if (status == BQ_OK) {
        *result = *found;
    }
    bq_predictions_free(&predictions);
    return status;
}

bq_status bq_measure(const bq_scenario *scenario, const bq_request *request,
                     double precision_factor, bq_estimate *throughput, bq_diag *diag) {
    bq_request own = *request;
    own.named_metrics = BQ_METRIC(BQ_THROUGHPUT);
    bq_sim_options options = {0};
    BQ_TRY(bq_request_sim_options(&own, scenario, &options, diag));
    options.precision *= precision_factor;
    options.system_only = true;
    return bq_simulate_system(scenario, &options, BQ_THROUGHPUT, throughput, diag);
}

static bq_status solve_trial(job *task, bq_scenario *scenario) {
    const bq_surrogate_model *surrogate = task->surrogate;
    for (uint32_t i = 0; surrogate->kind == BQ_BY_EXPONENTIAL && i < scenario->network.node_count;
         i++) {
        bq_law *law = &scenario->network.nodes[i].law;
        *law = law->mean > 0 ? bq_law_make(BQ_LAW_EXPONENTIAL, law->mean) : *law;
    }
    const bool markov = surrogate->kind == BQ_BY_MARKOV;
    const bq_problem problem = {.scenario = scenario,
                                .metrics = BQ_METRIC(surrogate->metric),
                                .max_states =
                                    markov ? bq_search_states(surrogate->space, surrogate->request)
                                           : surrogate->request->max_states};
    bq_prediction result = {0};
    const bq_status status = bq_metric_by(markov ? "markov" : "decomposition", &problem,
                                          surrogate->metric, &result, &task->diag);
    if (markov && status == BQ_NO_ANSWER && strstr(task->diag.error, "deadlock") != NULL &&
        result.claim != BQ_NOT_APPLICABLE) {
        return BQ_OK; /* at a join or a batch, where the cycles alone do not show it */
    }
    task->may_fail = !markov && result.claim != BQ_NOT_APPLICABLE;
    *task->merit = status == BQ_OK ? bq_merit_of(surrogate->metric, result.value) : 0;
    task->exact = result.claim == BQ_EXACT;
    return status;
}

/* All trials share a seed, and it is not the one that will confirm the result. */
static bq_status simulate_trial(job *task, const bq_scenario *scenario) {
    bq_sim_options options = bq_sim_defaults(scenario);
    const bq_metric metric = task->surrogate->metric;
    options.metrics = options.precise = BQ_METRIC(metric);
    options.plain = true; /* fitted controls would differ between trials, and spoil their pairing */
    options.paired = true;
    options.events =
        LEAST_TRIAL_EVENTS + (uint64_t)TRIAL_EVENTS_A_NODE * scenario->network.node_count;
    options.seed = ~task->surrogate->request->sim.seed;
    options.isa = task->surrogate->request->sim.isa;
    options.threads = 1;
    bq_estimate estimate = {0};
    const bq_status status = bq_simulate_system(scenario, &options, metric, &estimate, &task->diag);
    /* With nothing random, the interval spans only the part cycles at the ends of the run. */
    const bool at_best = metric == BQ_THROUGHPUT && bq_network_is_deterministic(&scenario->network);
    *task->merit =
        status != BQ_OK ? 0 : bq_merit_of(metric, at_best ? estimate.high : estimate.value);
    return status == BQ_NO_ANSWER ? BQ_OK : status; /* no steady state: the merit stays 0 */
}

static void run_job(void *jobs, size_t index) {
    job *task = (job *)jobs + index;
    const bq_space *space = task->surrogate->space;
    bq_scenario scenario = {0};
    *task->merit = 0;
    task->status = bq_space_apply_safely(space, task->allocation, &scenario, &task->diag);
    if (task->status == BQ_NO_ANSWER) {
        task->status = BQ_OK;
    } else if (task->surrogate->kind == BQ_BY_STRUCTURE) {
        *task->merit = 1;
    } else if (task->status == BQ_OK) {
        task->status = task->surrogate->kind == BQ_BY_SIMULATION ? simulate_trial(task, &scenario)
                                                                 : solve_trial(task, &scenario);
    }
    bq_scenario_free(&scenario);
}

static bool recall(const bq_surrogate_model *surrogate, const bq_allocation *allocation,
                   double *merit) {
    for (size_t i = surrogate->trial_count; i-- > 0;) {
        if (bq_allocations_equal(&surrogate->trials[i].allocation, allocation)) {
            *merit = surrogate->trials[i].merit;
            return true;
        }
    }
    return false;
}

static bq_status remember(bq_surrogate_model *surrogate, const job *task, bq_diag *diag) {
    /* One trial may be unstable or fail to converge where its neighbours do not. */
    const bool tolerated = task->status == BQ_NO_ANSWER && task->may_fail &&
                           ++surrogate->failures <= surrogate->trial_count / 2 +
                                                        (size_t)2 * surrogate->space->group_count;
    if (task->status != BQ_OK && !tolerated) {
        return BQ_FAIL(diag, task->status, "%s", task->diag.error);
    }
    struct bq_evaluation *trials = bq_grow(surrogate->trials, &surrogate->trial_capacity,
                                           surrogate->trial_count + 1, sizeof *trials);
    if (trials == NULL) {
        return BQ_OUT_OF_MEMORY(diag);
    }
    surrogate->trials = trials;
    trials[surrogate->trial_count++] = (struct bq_evaluation){*task->allocation, *task->merit};
    surrogate->exact = surrogate->exact && task->exact;
    return BQ_OK;
}

bq_status bq_surrogate_model_evaluate(bq_surrogate_model *surrogate,
                                      const bq_allocation *allocations, size_t count,
                                      double *merits, bq_diag *diag) {
    const double trials = (double)surrogate->trial_count;
    BQ_TRY(bq_progress_report(&surrogate->request->sim.progress, "searching",
                              trials / (trials + 20.0 * surrogate->space->group_count + 1), diag));
    job *jobs = calloc(count + 1, sizeof *jobs);
    if (jobs == NULL) {
        return BQ_OUT_OF_MEMORY(diag);
    }
    size_t job_count = 0;
    for (size_t i = 0; i < count; i++) {
        if (!recall(surrogate, &allocations[i], &merits[i])) {
            jobs[job_count++] = (job){.surrogate = surrogate,
                                      .allocation = &allocations[i],
                                      .merit = &merits[i],
                                      .exact = true};
        }
    }
    bq_parallel_for(surrogate->request->sim.threads, job_count, run_job, jobs);
    bq_status status = BQ_OK;
    for (size_t i = 0; i < job_count; i++) {
        status = status == BQ_OK ? remember(surrogate, &jobs[i], diag) : status;
        bq_diag_free(&jobs[i].diag);
    }
    free(jobs);
    return status;
}
