/* The simulators' one entry point, its options and its results. */
#ifndef BQ_SIM_SIMULATE_H
#define BQ_SIM_SIMULATE_H

#include "common/metric.h"
#include "common/progress.h"
#include "sim/random/isa.h"

typedef enum {
    BQ_ENGINE_AUTO,  /* chosen from the scenario and the metrics alone */
    BQ_ENGINE_EVENT, /* leaves what it does not model to the reference engine */
    BQ_ENGINE_INTERLEAVED,
    BQ_ENGINE_LANES,
    BQ_ENGINE_LINE,
    BQ_ENGINE_SHARING,
    BQ_ENGINE_REFERENCE,
} bq_engine;

typedef enum {
    BQ_VISIT_MOVED, /* these three: what became of the last item of its service */
    BQ_VISIT_EXITED,
    BQ_VISIT_LOST,
    BQ_VISIT_FILTERED, /* its service made no item */
    BQ_VISIT_DROPPED,  /* at this node's door */
    BQ_VISIT_UNFINISHED,
} bq_visit_outcome;

/* A job's stay at a node. What has not happened has the time NAN. */
typedef struct {
    uint64_t job; /* from 1; an item has the number of its oldest ancestor */
    uint32_t node;
    uint32_t job_class; /* as in a bq_key */
    double entered;
    double started;
    double finished;
    double left;
    bq_visit_outcome outcome;
} bq_logged_visit;

/* {0} logs nothing. `write` gets the first replication's visits as they end, on one thread at a
 * time. */
typedef struct {
    void (*write)(void *context, const bq_logged_visit *visit);
    void *context;
} bq_visit_log;

/* Results depend on neither `threads` nor `isa`. */
typedef struct {
    bq_metric_set metrics; /* those wanted */
    bq_metric_set precise; /* those whose intervals must reach `precision` */
    bool system_only;      /* only the estimates of `*` must be precise, or draw notes */
    double precision;      /* relative half-width of the interval */
    double confidence;     /* the intervals' level; 0: BQ_USUAL_CONFIDENCE */
    uint64_t max_events;   /* the cap when running to a precision; 0: a few seconds' worth */
    uint64_t events;       /* not 0: a fixed budget of completions, warm-up included */
    uint64_t replications; /* not 0: a fixed number of batches (with `batch`) or replications */
    uint64_t seed;
    unsigned threads; /* 0: every core */
    bq_isa isa;
    bq_engine engine;
    bool plain;       /* no control variates */
    bool paired;      /* for differences between runs of one seed and budget: see statistics.md */
    bool time_series; /* with a horizon: fill the estimates' `series` */
    bq_visit_log log;
    bq_progress progress;
} bq_sim_options;

#define BQ_USUAL_CONFIDENCE 0.95

static inline double bq_sim_confidence(const bq_sim_options *options) {
    return options->confidence > 0 ? options->confidence : BQ_USUAL_CONFIDENCE;
}

/* The defaults for a scenario: its main metric to 0.1 %, from a fixed seed. */
bq_sim_options bq_sim_defaults(const bq_scenario *scenario);

/* The fixed budget, or else the cap, or else `otherwise`. */
static inline uint64_t bq_most_events(const bq_sim_options *options, uint64_t otherwise) {
    const uint64_t asked = options->events > 0 ? options->events : options->max_events;
    return asked > 0 ? asked : otherwise;
}

typedef struct {
    bq_key key;
    double value;
    double low; /* the interval, at the options' level of confidence */
    double high;
    double standard_error; /* with `freedom`, gives Student intervals at other levels */
    double freedom;
    bool doubtful; /* the interval may not cover; a note says why */
} bq_estimate;

enum {
    BQ_SERIES_POINTS = 48
};

/* The whole system's means over one of that many equal parts of the horizon. */
typedef struct {
    double end; /* the time at which that part ends */
    double throughput;
    double jobs;
} bq_series_point;

/* Starts as {0}. Sorted by node (BQ_SYSTEM last), then metric. A value that could not be measured,
 * such as the wait at a node that no job reached, is NAN. */
typedef struct {
    bq_estimate *items;
    size_t count;
    size_t capacity;
    uint64_t events; /* completions, firings or cells simulated */
    bool failed;     /* memory ran out */
    bq_series_point series[BQ_SERIES_POINTS];
} bq_estimates;

/* Simulates a network, a mapping or a batch. Deadlock and instability are BQ_NO_ANSWER. */
bq_status bq_simulate(const bq_scenario *scenario, const bq_sim_options *options,
                      bq_estimates *estimates, bq_diag *diag);

/* The completions that a network's steady state may take: the budget or the cap of the options, or
 * else a few seconds' worth on the engine that would run it. */
bq_status bq_network_event_cap(const bq_scenario *scenario, const bq_sim_options *options,
                               uint64_t *events, bq_diag *diag);

/* An estimate with its Student interval. */
bq_estimate bq_estimate_make(uint32_t node, bq_metric metric, double value, double standard_error,
                             double freedom, double confidence);

void bq_estimates_add(bq_estimates *estimates, bq_estimate estimate);

/* Logarithmic time. NULL if there is none. */
const bq_estimate *bq_estimates_find(const bq_estimates *estimates, uint32_t node,
                                     bq_metric metric);

void bq_estimates_free(bq_estimates *estimates);

#endif
