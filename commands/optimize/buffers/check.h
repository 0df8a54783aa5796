/* A check: one allocation, simulated on new random numbers until it is clear whether it passes. */
#ifndef BQ_COMMANDS_OPTIMIZE_BUFFERS_CHECK_H
#define BQ_COMMANDS_OPTIMIZE_BUFFERS_CHECK_H

#include "commands/optimize/buffers/sizer.h"

typedef struct {
    bq_allocation allocation;
    bq_performance performance;
    bq_standing standing; /* by the ends of the intervals that decide */
    uint64_t events;
    bq_diag notes; /* owned */
} bq_allocation_check;

/* The half-width of a cost after so many completions. */
double bq_half_width_after(const bq_sizer *sizer, bq_cost cost, uint64_t events);

/* Whether a long run's interval is narrow enough to confirm the bound on a cost. */
bool bq_can_confirm(const bq_sizer *sizer, bq_cost cost);

/* Checks the sizer's allocation, in `least` completions and up to `most` while the verdict is open.
 * Leaves the result in `simulated` too. */
bq_status bq_check_allocation(bq_sizer *sizer, uint64_t least, uint64_t most,
                              bq_allocation_check *check, bq_diag *diag);

/* Simulates the allocation for the table. True in `meets` if that confirms all the goals. */
bq_status bq_check_once(bq_sizer *sizer, bool *meets, bq_diag *diag);

#endif
