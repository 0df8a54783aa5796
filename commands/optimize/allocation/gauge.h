/* Measures allocations, by simulation or by an analytic method.
 *
 * The allocations of one call share their random numbers, so that their differences are far more
 * precise than each of them. Every call has numbers of its own, so that a check is independent of
 * the search that chose what it checks. */
#ifndef BQ_COMMANDS_OPTIMIZE_ALLOCATION_GAUGE_H
#define BQ_COMMANDS_OPTIMIZE_ALLOCATION_GAUGE_H

#include "commands/optimize/allocation/surrogate.h"

typedef struct {
    bool steady; /* false if it deadlocks or is unstable; the rest is then unset */
    bq_estimate of[BQ_METRIC_COUNT]; /* the gauge's metrics, of `*` */
    double least_jobs;               /* that the run followed, had each visited every node */
} bq_performance;

/* Takes in an independent run, which has `share` of the completions of both. */
void bq_performance_pool(bq_performance *pooled, const bq_performance *more, double share);

typedef struct {
    const bq_space *space;
    const bq_request *request;
    bq_metric_set metrics;
    bq_surrogate_kind method; /* the chain, unless it is set to the decomposition */
    uint64_t cap;             /* the completions that one run may take */
    uint64_t calls;
    uint64_t events; /* simulated so far */
} bq_gauge;

bq_status bq_gauge_make(const bq_space *space, const bq_request *request, bq_metric_set metrics,
                        bq_gauge *gauge, bq_diag *diag);

/* Sets the cap for the engine that would run this allocation. */
bq_status bq_gauge_set_cap(bq_gauge *gauge, const bq_allocation *allocation, bq_diag *diag);

/* The fewest completions in which the buffers of `allocation` can fill and empty many times. */
uint64_t bq_gauge_warm_length(const bq_gauge *gauge, const bq_allocation *allocation);

/* One run of `events` completions, with intervals. `diag` gets its notes, and the cause if it is
 * not steady. */
bq_status bq_gauge_measure(bq_gauge *gauge, const bq_allocation *allocation, uint64_t events,
                           bq_performance *performance, bq_diag *diag);

/* A run of `events` completions for each allocation, with common random numbers. If `events` is 0,
 * the method solves them instead, and one that cannot be solved counts as not steady. */
bq_status bq_gauge_compare(bq_gauge *gauge, const bq_allocation *allocations, size_t count,
                           uint64_t events, bq_performance *performances, bq_diag *diag);

#endif
