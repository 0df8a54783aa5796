/* The cycle of operations that sets a mapping's period when every time is at its mean. */
#ifndef BQ_ANALYTIC_PETRI_CRITICAL_CYCLE_H
#define BQ_ANALYTIC_PETRI_CRITICAL_CYCLE_H

#include "common/mapping/mapping.h"
#include "common/progress.h"

/* Processors are indices into the mapping's array. */
typedef struct {
    uint32_t stage;
    uint32_t processor;
    uint32_t receiver; /* of a transfer; BQ_NO_PROCESSOR for a computation */
    uint64_t data_set; /* the first, from 0, for which this transition of the net fires */
    double time;
} bq_cycle_step;

typedef struct {
    bq_cycle_step *steps; /* each waits for the one before it, and the first for the last */
    size_t step_count;
    double time;      /* of one lap */
    double data_sets; /* by which the stream advances in one lap */
    double period;    /* time / data_sets */
    uint32_t busiest_processor;
    double busiest_cycle_time; /* its busy time per data set of the stream; at most `period` */
} bq_critical_cycle;

/* The steps are kept in `arena`. BQ_NO_ANSWER if a Strict net has more than `max_transitions`
 * (0: the default limit). `progress` may be NULL. */
bq_status bq_find_critical_cycle(const bq_mapping *mapping, uint64_t max_transitions,
                                 const bq_progress *progress, bq_arena *arena,
                                 bq_critical_cycle *cycle, bq_diag *diag);

/* The same refusal alone, at once. Also gives the transitions that the search would visit. */
bq_status bq_check_net_size(const bq_mapping *mapping, uint64_t max_transitions,
                            double *transitions, bq_diag *diag);

#endif
