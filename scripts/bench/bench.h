/* What the benchmark programs share. Each prints rows of results/benchmark.csv. */
#ifndef BQ_SCRIPTS_BENCH_BENCH_H
#define BQ_SCRIPTS_BENCH_BENCH_H

#include "common/diag.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>

static inline double bench_clock(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static inline double bench_cpu_seconds(void) {
    return bench_clock(CLOCK_PROCESS_CPUTIME_ID);
}

static inline double bench_peak_bytes(void) {
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return 1024.0 * (double)usage.ru_maxrss;
}

/* case,measure,basq,baseline,ratio. The baseline is NAN where there is none. */
static inline void bench_row(const char *subject, const char *measure, double value,
                             double baseline) {
    if (isnan(baseline)) {
        printf("\"%s\",%s,%.4g,,\n", subject, measure, value);
    } else {
        printf("\"%s\",%s,%.4g,%.4g,%.3g\n", subject, measure, value, baseline, value / baseline);
    }
    fflush(stdout);
}

static inline void bench_require(bq_status status, const bq_diag *diag) {
    if (status != BQ_OK) {
        fprintf(stderr, "benchmark: %s\n", diag->error);
        exit(EXIT_FAILURE);
    }
}

#endif
