/* Variates, batches and mappings on one thread, each beside a plain loop over GSL's samplers. The
 * two take turns, and the best turn of each counts, so that other work on the machine matters less.
 */
#include "scripts/bench/bench.h"
#include "sim/random/variates.h"
#include "sim/simulate.h"

#include <gsl/gsl_randist.h>
#include <string.h>

enum {
    TURNS = 21,
    BASELINE_DRAWS = 1000000,
    VECTOR_DRAWS = 32000000,
    MOST_STAGES = 1000,
    MOST_PROCESSORS = 64,
    CALL_SIZE = 512,
};

/* Each does about so many draws, and returns how many it did. */
typedef double workload(const bq_scenario *scenario, gsl_rng *rng, uint64_t draws);

static volatile double sink;

static inline double plain_draw(gsl_rng *rng, const bq_law *law) {
    switch (law->kind) {
    case BQ_LAW_LOGNORMAL:
        return law->mean * gsl_ran_lognormal(rng, law->shape[0], law->shape[1]);
    case BQ_LAW_PARETO:
        return law->mean * gsl_ran_pareto(rng, law->shape[0], law->shape[1]);
    case BQ_LAW_GAMMA:
        return law->mean * gsl_ran_gamma(rng, law->shape[0], law->shape[1]);
    default:
        return gsl_ran_exponential(rng, law->mean);
    }
}

static inline double later(double a, double b) {
    return a > b ? a : b;
}

static double plain_variates(const bq_scenario *scenario, gsl_rng *rng, uint64_t draws) {
    for (uint64_t draw = 0; draw < draws; draw++) {
        sink = plain_draw(rng, &scenario->network.nodes[0].law);
    }
    return (double)draws;
}

static double vector_variates(const bq_scenario *scenario, gsl_rng *rng, uint64_t draws) {
    _Alignas(64) float times[CALL_SIZE];
    bq_stream stream;
    bq_stream_init(&stream, BQ_ISA_BEST, gsl_rng_get(rng), 0, 0);
    for (uint64_t draw = 0; draw < draws; draw += CALL_SIZE) {
        bq_fill_times(&stream, &scenario->network.nodes[0].law, times, CALL_SIZE);
    }
    return (double)draws;
}

/* Without blocking, whatever the buffers: the baseline's task is never the harder one. */
static double plain_batch(const bq_scenario *scenario, gsl_rng *rng, uint64_t draws) {
    const bq_network *network = &scenario->network;
    uint64_t done = 0;
    for (; done < draws; done += scenario->batch * network->node_count) {
        double departures[MOST_STAGES];
        memset(departures, 0, network->node_count * sizeof *departures);
        for (uint64_t job = 0; job < scenario->batch; job++) {
            double now = 0;
            for (uint32_t stage = 0; stage < network->node_count; stage++) {
                now = later(now, departures[stage]) + plain_draw(rng, &network->nodes[stage].law);
                departures[stage] = now;
            }
            sink = now;
        }
    }
    return (double)done;
}

static double plain_mapping(const bq_scenario *scenario, gsl_rng *rng, uint64_t draws) {
    const bq_mapping *mapping = &scenario->mapping;
    double clocks[3][MOST_PROCESSORS] = {{0}};
    double *senders = clocks[mapping->model == BQ_MODEL_OVERLAP ? 1 : 0];
    double *receivers = clocks[mapping->model == BQ_MODEL_OVERLAP ? 2 : 0];
    const uint32_t firings = 2 * mapping->stage_count - 1;
    const uint32_t data_sets = (uint32_t)(draws / firings);
    for (uint32_t data_set = 0; data_set < data_sets; data_set++) {
        double now = 0;
        for (uint32_t index = 0; index < mapping->stage_count; index++) {
            const bq_stage *stage = &mapping->stages[index];
            const uint32_t turn = data_set % stage->processor_count;
            const uint32_t here = stage->first_processor + turn;
            now = later(now, clocks[0][here]) +
                  plain_draw(rng, &mapping->processors[here].computation.law);
            clocks[0][here] = now;
            if (index + 1 < mapping->stage_count) {
                const uint32_t next_turn = data_set % stage[1].processor_count;
                const uint32_t next = stage[1].first_processor + next_turn;
                now = later(now, later(senders[here], receivers[next])) +
                      plain_draw(rng, &bq_mapping_link(mapping, index, turn, next_turn)->law);
                senders[here] = receivers[next] = now;
            }
        }
        sink = now;
    }
    return (double)data_sets * firings;
}

static double simulated(const bq_scenario *scenario, gsl_rng *rng, uint64_t draws) {
    bq_sim_options options = bq_sim_defaults(scenario);
    options.events = draws;
    options.threads = 1;
    options.seed = gsl_rng_get(rng);
    bq_estimates estimates = {0};
    bq_diag diag = {0};
    bench_require(bq_simulate(scenario, &options, &estimates, &diag), &diag);
    const double events = (double)estimates.events;
    bq_estimates_free(&estimates);
    bq_diag_free(&diag);
    return events;
}

static double rate_of(workload *work, const bq_scenario *scenario, gsl_rng *rng, uint64_t draws) {
    const double start = bench_cpu_seconds();
    const double done = work(scenario, rng, draws);
    return done / (bench_cpu_seconds() - start);
}

static void contest(const char *subject, const char *measure, const char *text,
                    bq_overrides overrides, workload *ours, workload *plain) {
    bq_scenario base = {0};
    bq_scenario scenario = {0};
    bq_diag diag = {0};
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
    bench_require(text == NULL || rng == NULL ? BQ_OUT_OF_MEMORY(&diag) : BQ_OK, &diag);
    bench_require(bq_scenario_parse(text, strlen(text), "bench.csv", NULL, &base, &diag), &diag);
    bench_require(bq_scenario_derive(&base, &overrides, &scenario, &diag), &diag);
    double best = 0;
    double plain_best = 0;
    for (int turn = 0; turn < TURNS; turn++) {
        best = fmax(best, rate_of(ours, &scenario, rng, VECTOR_DRAWS));
        plain_best = fmax(plain_best, rate_of(plain, &scenario, rng, BASELINE_DRAWS));
    }
    bench_row(subject, measure, best, plain_best);
    gsl_rng_free(rng);
    bq_scenario_free(&scenario);
    bq_scenario_free(&base);
    bq_diag_free(&diag);
}

static void bench_variates(const char *law) {
    char subject[64];
    snprintf(subject, sizeof subject, "%s variates", law);
    contest(subject, "variates/s", "node,mean\nstage,1\n", (bq_overrides){.law = law},
            vector_variates, plain_variates);
}

static void bench_batch(const char *size, const char *law, const char *capacity) {
    char subject[96];
    char text[64];
    snprintf(subject, sizeof subject, "batch %s by %s, %s, capacity %s", size, size, law, capacity);
    snprintf(text, sizeof text, "node,mean,repeat\nstage,1,%s\n", size);
    contest(subject, "cells/s", text,
            (bq_overrides){.law = law, .batch = size, .capacity = capacity}, simulated,
            plain_batch);
}

static void bench_mapping(const unsigned widths[4], const char *model) {
    char subject[96];
    snprintf(subject, sizeof subject, "mapping on %u, %u, %u, %u processors, %s", widths[0],
             widths[1], widths[2], widths[3], model);
    bq_text text = {0};
    bq_text_printf(&text, "stage,processor,to,mean\n");
    for (unsigned stage = 0; stage < 4; stage++) {
        for (unsigned turn = 0; turn < widths[stage]; turn++) {
            bq_text_printf(&text, "T%u,P%u.%u,,%u\n", stage, stage, turn, 10 + turn);
            if (stage < 3) {
                bq_text_printf(&text, "T%u,P%u.%u,*,4\n", stage, stage, turn);
            }
        }
    }
    contest(subject, "firings/s", text.failed ? NULL : text.bytes, (bq_overrides){.model = model},
            simulated, plain_mapping);
    bq_text_free(&text);
}

int main(void) {
    bench_variates("exponential");
    bench_variates("gamma");
    bench_batch("100", "exponential", "inf");
    bench_batch("1000", "exponential", "inf");
    bench_batch("100", "exponential", "3");
    bench_batch("100", "lognormal", "inf");
    bench_batch("100", "pareto", "inf");
    const unsigned widths[][4] = {{1, 2, 3, 1}, {5, 21, 27, 11}};
    for (size_t i = 0; i < 2; i++) {
        bench_mapping(widths[i], "overlap");
        bench_mapping(widths[i], "strict");
    }
    return EXIT_SUCCESS;
}
