#include "commands/optimize/allocation/gauge.h"

#include "common/parallel.h"

#include <math.h>
#include <stdlib.h>

enum {
    SHORTEST_RUN = 100000,
    FILLINGS = 100, /* over all the replications of a run */
};

typedef struct {
    const bq_gauge *gauge;
    bq_sim_options options; /* with no events for the method */
    const bq_allocation *allocation;
    bq_performance *performance;
    bq_status status;
    bq_diag diag;
} gauge_task;

void bq_performance_pool(bq_performance *pooled, const bq_performance *more, double share) {
    for (bq_metric metric = 0; metric < BQ_METRIC_COUNT; metric++) {
        const bq_estimate a = pooled->of[metric];
        const bq_estimate b = more->of[metric];
        const double value = a.value + share * (b.value - a.value);
        pooled->of[metric] = (bq_estimate){
            .key = a.key,
            .value = value,
            .low = value - hypot((1 - share) * (a.value - a.low), share * (b.value - b.low)),
            .high = value + hypot((1 - share) * (a.high - a.value), share * (b.high - b.value)),
            .doubtful = a.doubtful || b.doubtful};
    }
    pooled->least_jobs += more->least_jobs;
}

static bq_sim_options options_for(const bq_gauge *gauge, uint64_t events) {
    bq_sim_options options = gauge->request->sim;
    options.metrics = options.precise = gauge->metrics;
    options.system_only = true;
    options.precision = bq_sim_defaults(gauge->space->scenario).precision;
    options.events = events;
    options.seed += gauge->calls * 0x9E3779B97F4A7C15U; /* far from the seeds that users choose */
    return options;
}

bq_status bq_gauge_set_cap(bq_gauge *gauge, const bq_allocation *allocation, bq_diag *diag) {
    const bq_space *space = gauge->space;
    const bq_sim_options options = options_for(gauge, gauge->request->sim.events);
    bq_scenario scenario = {0};
    bq_status status = bq_space_apply(space, allocation, &scenario, diag);
    if (status == BQ_OK || status == BQ_NO_ANSWER) {
        status = bq_network_event_cap(status == BQ_OK ? &scenario : space->scenario, &options,
                                      &gauge->cap, diag);
    }
    bq_scenario_free(&scenario);
    if (options.events == 0 && options.max_events == 0) {
        gauge->cap /= 3; /* a search takes several such runs */
    }
    return status;
}

bq_status bq_gauge_make(const bq_space *space, const bq_request *request, bq_metric_set metrics,
                        bq_gauge *gauge, bq_diag *diag) {
    *gauge =
        (bq_gauge){.space = space, .request = request, .metrics = metrics, .method = BQ_BY_MARKOV};
    const bq_allocation typical = bq_allocation_even(space, space->resource == BQ_PLACES ? 8 : 1);
    return bq_gauge_set_cap(gauge, &typical, diag);
}

uint64_t bq_gauge_warm_length(const bq_gauge *gauge, const bq_allocation *allocation) {
    const double nodes = gauge->space->scenario->network.node_count;
    const double room = nodes + (double)bq_allocation_total(gauge->space, allocation);
    return (uint64_t)fmin(fmax(SHORTEST_RUN, FILLINGS * nodes * room), 1e18);
}

static bq_status simulate(const bq_scenario *scenario, const bq_sim_options *options,
                          bq_performance *performance, bq_diag *diag) {
    bq_estimates estimates = {0};
    bq_status status = bq_simulate(scenario, options, &estimates, diag);
    for (bq_metric metric = 0; status == BQ_OK && metric < BQ_METRIC_COUNT; metric++) {
        if (!bq_metric_in(options->metrics, metric)) {
            continue;
        }
        performance->of[metric] = *bq_estimates_find(&estimates, BQ_SYSTEM, metric);
        if (isnan(performance->of[metric].value)) {
            status = BQ_FAIL(diag, BQ_NO_ANSWER, "the run was too short to measure the %s",
                             bq_metric_name(metric));
        }
    }
    performance->least_jobs = (double)estimates.events / scenario->network.node_count;
    bq_estimates_free(&estimates);
    return status;
}

static bq_status solve(const bq_gauge *gauge, const bq_scenario *scenario,
                       bq_performance *performance, bq_diag *diag) {
    const bq_method *method = bq_method_named(bq_surrogate_model_name(gauge->method));
    const bool is_chain = gauge->method == BQ_BY_MARKOV;
    const bq_problem problem = {.scenario = scenario,
                                .metrics = gauge->metrics,
                                .max_states =
                                    is_chain ? bq_search_states(gauge->space, gauge->request) : 0};
    bq_fit fit = {0};
    BQ_TRY(bq_method_assess(method, &problem, &fit, diag));
    bq_predictions predictions = {0};
    bq_status status = fit.claim != BQ_NOT_APPLICABLE
                           ? bq_method_solve(method, &problem, &predictions, diag)
                           : BQ_NO_ANSWER;
    for (bq_metric metric = 0; status == BQ_OK && metric < BQ_METRIC_COUNT; metric++) {
        const bq_prediction *found = bq_predictions_find(&predictions, BQ_SYSTEM, metric);
        if (found != NULL && (found->claim == BQ_EXACT || !is_chain)) {
            performance->of[metric] =
                (bq_estimate){.value = found->value, .low = found->value, .high = found->value};
        } else if (bq_metric_in(gauge->metrics, metric)) {
            status = BQ_NO_ANSWER;
        }
    }
    bq_predictions_free(&predictions);
    return status;
}

static bq_status perform(const bq_gauge *gauge, const bq_sim_options *options,
                         const bq_allocation *allocation, bq_performance *performance,
                         bq_diag *diag) {
    *performance = (bq_performance){0};
    bq_scenario scenario = {0};
    bq_status status = bq_space_apply_safely(gauge->space, allocation, &scenario, diag);
    if (status == BQ_OK) {
        status = options->events > 0 ? simulate(&scenario, options, performance, diag)
                                     : solve(gauge, &scenario, performance, diag);
    }
    bq_scenario_free(&scenario);
    performance->steady = status == BQ_OK;
    return status == BQ_NO_ANSWER ? BQ_OK : status;
}

bq_status bq_gauge_measure(bq_gauge *gauge, const bq_allocation *allocation, uint64_t events,
                           bq_performance *performance, bq_diag *diag) {
    gauge->calls++;
    const bq_sim_options options = options_for(gauge, events);
    BQ_TRY(perform(gauge, &options, allocation, performance, diag));
    gauge->events += performance->steady ? events : 0;
    return BQ_OK;
}

static void run_task(void *tasks, size_t index) {
    gauge_task *task = (gauge_task *)tasks + index;
    task->status =
        perform(task->gauge, &task->options, task->allocation, task->performance, &task->diag);
}

bq_status bq_gauge_compare(bq_gauge *gauge, const bq_allocation *allocations, size_t count,
                           uint64_t events, bq_performance *performances, bq_diag *diag) {
    const double done = (double)gauge->events;
    BQ_TRY(bq_progress_report(&gauge->request->sim.progress, "searching",
                              done / (done + (double)gauge->cap), diag));
    gauge_task *tasks = calloc(count + 1, sizeof *tasks);
    if (tasks == NULL) {
        return BQ_OUT_OF_MEMORY(diag);
    }
    gauge->calls += events > 0;
    gauge->events += count * events;
    bq_sim_options options = options_for(gauge, events);
    options.plain = true; /* fitted controls would differ between the runs, and spoil the pairing */
    options.paired = true;
    options.threads = 1;
    options.progress = (bq_progress){0};
    for (size_t i = 0; i < count; i++) {
        tasks[i] = (gauge_task){.gauge = gauge,
                                .options = options,
                                .allocation = &allocations[i],
                                .performance = &performances[i]};
    }
    bq_parallel_for(gauge->request->sim.threads, count, run_task, tasks);
    bq_status status = BQ_OK;
    for (size_t i = 0; i < count; i++) {
        if (status == BQ_OK && tasks[i].status != BQ_OK) {
            status = BQ_FAIL(diag, tasks[i].status, "%s", tasks[i].diag.error);
        }
        bq_diag_free(&tasks[i].diag);
    }
    free(tasks);
    return status;
}
