/* The maximum cycle ratio of a strongly connected event graph: firing time over tokens. */
#ifndef BQ_ANALYTIC_PETRI_CYCLE_RATIO_H
#define BQ_ANALYTIC_PETRI_CYCLE_RATIO_H

#include "analytic/petri/net.h"
#include "common/progress.h"

enum {
    BQ_MOST_RATIO_TRANSITIONS = 1 << 28, /* so that the exact sums fit in 128 bits */
};

typedef struct {
    double time;
    uint32_t tokens;
    uint32_t length;
    uint32_t *transitions; /* in firing order, by bq_net_index; the caller frees them */
} bq_cycle;

/* Finds a cycle of the greatest ratio in a part of a net, with mean firing times. */
bq_status bq_max_cycle_ratio(const bq_net *net, const bq_progress *progress, bq_cycle *cycle,
                             bq_diag *diag);

#endif
