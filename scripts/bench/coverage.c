/* How many of the 95 % intervals cover an exact value, over many seeds.
 * Usage: bench_coverage [SEEDS [WORDS]], where WORDS keeps the cases whose names contain them. */
#include "common/parallel.h"
#include "scripts/bench/bench.h"
#include "sim/simulate.h"

#include <string.h>

typedef struct {
    const char *name;
    const char *text;
    bq_engine engine;
    uint32_t node;
    bq_metric metric;
    double exact;
    double precision;
} coverage_case;

/* Two exponential nodes: the birth-death chain on 0..5 has ratio 1/2, so P(0) = 32/63. */
#define PAIR "node,mean,buffer,to\na,2,,b\nb,1,3,\n"
#define PAIR_INTERDEPARTURE (63.0 / 31)
#define LINE "node,mean,buffer,to\na,1,,b\nb,1,0,c\nc,1,0,\n"
#define MERGE "node,mean,buffer,to\na,1,,c\nb,2,,c\nc,0.8,1,\n"
#define MERGE_INTERDEPARTURE (1 / 0.6703128975)
/* M/M/1 at load 0.9, and M/G/1 at load 1/2: Pollaczek and Khinchine's formula. */
#define HEAVY "node,mean,to\nin,1,queue\nqueue,0.9,\n"
#define SKEWED "node,law,mean,to\nin,,2,queue\nqueue,lognormal(cv=1.5),1,\n"
/* Erlang's loss formula holds for any law: one server at load 1 carries half. */
#define LOSS "node,law,mean,buffer,full,to\nin,,1,,,line\nline,pareto(shape=2.5),1,0,drop,\n"

static const coverage_case cases[] = {
    {"pair", PAIR, BQ_ENGINE_EVENT, 0, BQ_INTERDEPARTURE, PAIR_INTERDEPARTURE, 1e-3},
    {"pair", PAIR, BQ_ENGINE_LANES, 0, BQ_INTERDEPARTURE, PAIR_INTERDEPARTURE, 1e-3},
    {"pair", PAIR, BQ_ENGINE_LINE, 0, BQ_INTERDEPARTURE, PAIR_INTERDEPARTURE, 1e-3},
    {"pair", PAIR, BQ_ENGINE_EVENT, 0, BQ_INTERDEPARTURE, PAIR_INTERDEPARTURE, 1e-4},
    {"pair", PAIR, BQ_ENGINE_LANES, 0, BQ_INTERDEPARTURE, PAIR_INTERDEPARTURE, 1e-4},
    {"pair", PAIR, BQ_ENGINE_LINE, 0, BQ_INTERDEPARTURE, PAIR_INTERDEPARTURE, 1e-4},
    {"line of three", LINE, BQ_ENGINE_LINE, 0, BQ_INTERDEPARTURE, 39.0 / 22, 1e-3},
    {"merge", MERGE, BQ_ENGINE_EVENT, 0, BQ_INTERDEPARTURE, MERGE_INTERDEPARTURE, 1e-3},
    {"merge", MERGE, BQ_ENGINE_LANES, 0, BQ_INTERDEPARTURE, MERGE_INTERDEPARTURE, 1e-3},
    {"M/M/1 at load 0.9", HEAVY, BQ_ENGINE_EVENT, 1, BQ_JOBS, 9, 2e-2},
    {"M/M/1 at load 0.9", HEAVY, BQ_ENGINE_LANES, 1, BQ_JOBS, 9, 2e-2},
    {"M/M/1 at load 0.9", HEAVY, BQ_ENGINE_EVENT, BQ_SYSTEM, BQ_LATENCY_P50, 9 * M_LN2, 2e-2},
    {"log-normal M/G/1", SKEWED, BQ_ENGINE_LANES, 1, BQ_WAIT, 1.625, 2e-2},
    {"Pareto loss system", LOSS, BQ_ENGINE_LANES, 1, BQ_INTERDEPARTURE, 2, 1e-3},
};

typedef struct {
    const coverage_case *subject;
    bq_scenario scenario;
    _Atomic unsigned covered;
    _Atomic unsigned doubtful;
    _Atomic uint64_t events;
} trial;

static void try_seed(void *context, size_t index) {
    trial *run = context;
    const coverage_case *subject = run->subject;
    bq_sim_options options = bq_sim_defaults(&run->scenario);
    options.metrics = options.precise = BQ_METRIC(subject->metric);
    options.precision = subject->precision;
    options.engine = subject->engine;
    options.threads = 1;
    options.seed = index + 1;
    bq_estimates estimates = {0};
    bq_diag diag = {0};
    bench_require(bq_simulate(&run->scenario, &options, &estimates, &diag), &diag);
    const bq_estimate *estimate = bq_estimates_find(&estimates, subject->node, subject->metric);
    run->covered += estimate->low <= subject->exact && subject->exact <= estimate->high;
    run->doubtful += estimate->doubtful;
    run->events += estimates.events;
    bq_estimates_free(&estimates);
    bq_diag_free(&diag);
}

int main(int argc, char **argv) {
    static const char *const engines[] = {
        [BQ_ENGINE_EVENT] = "event", [BQ_ENGINE_LANES] = "lanes", [BQ_ENGINE_LINE] = "line"};
    const size_t seeds = argc > 1 ? strtoul(argv[1], NULL, 10) : 400;
    puts("case,metric,engine,precision_pct,seeds,covered_pct,doubtful,mean_events");
    for (size_t i = 0; i < sizeof cases / sizeof cases[0] && seeds > 0; i++) {
        const coverage_case *subject = &cases[i];
        if (argc > 2 && strstr(subject->name, argv[2]) == NULL) {
            continue;
        }
        trial run = {.subject = subject};
        bq_diag diag = {0};
        bench_require(bq_scenario_parse(subject->text, strlen(subject->text), subject->name, NULL,
                                        &run.scenario, &diag),
                      &diag);
        bq_parallel_for(0, seeds, try_seed, &run);
        printf("%s,%s,%s,%g,%zu,%.2f,%u,%.3g\n", subject->name, bq_metric_name(subject->metric),
               engines[subject->engine], 100 * subject->precision, seeds,
               100.0 * run.covered / (double)seeds, run.doubtful,
               (double)run.events / (double)seeds);
        fflush(stdout);
        bq_scenario_free(&run.scenario);
        bq_diag_free(&diag);
    }
    return EXIT_SUCCESS;
}
