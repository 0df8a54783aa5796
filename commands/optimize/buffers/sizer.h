/* The search of `size`. sizer.c chooses among the stages, and docs/sizing.md describes them. */
#ifndef BQ_COMMANDS_OPTIMIZE_BUFFERS_SIZER_H
#define BQ_COMMANDS_OPTIMIZE_BUFFERS_SIZER_H

#include "commands/optimize/buffers/response.h"

/* It owns no memory, and may be copied. */
typedef struct {
    const bq_space *space;
    const bq_request *request;
    bq_text *log; /* may be NULL */
    bq_sizing_goals goals;
    bq_gauge gauge;
    bool starts_near; /* `allocation` comes from the answer to a like goal */

    bq_allocation allocation;
    bq_response response;
    bq_costs noise;       /* the half-widths of the last run, times the root of its completions */
    uint64_t long_run;    /* the completions after which more would save hardly a place */
    uint64_t precise_run; /* those that give the precision to be shown */

    bq_performance simulated; /* of the answer, on new random numbers; NAN if that cannot be had */
    bq_performance exact;     /* steady if the chain gave the answer */
    bool conflicts;           /* the answer is only the nearest to the goals */
} bq_sizer;

bq_status bq_sizer_make(const bq_space *space, const bq_request *request, bq_text *log,
                        bq_sizer *sizer, bq_diag *diag);

bq_status bq_sizer_solve(bq_sizer *sizer, bq_diag *diag);

static inline uint64_t bq_sizer_total(const bq_sizer *sizer) {
    return bq_allocation_total(sizer->space, &sizer->allocation);
}

/* run_length.c */

/* `events`, but long enough to warm up, and within the cap. */
uint64_t bq_run_length(const bq_sizer *sizer, double events);

/* False for a large network whose buffers would still be filling when the longest run ends. */
bool bq_can_reach_steady_state(const bq_sizer *sizer);

/* Simulates the allocation on new random numbers, into `simulated`, and learns from its intervals
 * how long later runs must be. `diag` is as for bq_gauge_measure. */
bq_status bq_sizer_measure(bq_sizer *sizer, uint64_t events, bq_diag *diag);

/* The same for a run whose notes interest no one. The cause of a failure is kept. */
bq_status bq_sizer_glance(bq_sizer *sizer, uint64_t events, bq_diag *diag);

/* rounds.c, and the three refine_*.c */

/* Grows the allocation until it has a steady state, and a shortfall near that allowed. */
bq_status bq_grow_roughly(bq_sizer *sizer, bq_diag *diag);

/* Shares the places out anew, by simulation, and leaves the last model in `response`. */
bq_status bq_refine_by_simulation(bq_sizer *sizer, bq_diag *diag);

/* The same with the decomposition, in few enough solutions for a large network. BQ_NO_ANSWER if it
 * fails. */
bq_status bq_refine_by_decomposition(bq_sizer *sizer, bq_diag *diag);

/* The same with the chain, from the allocation that `exact` belongs to. */
bq_status bq_refine_exactly(bq_sizer *sizer, bq_diag *diag);

/* check.c */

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

/* confirm.c */

/* Moves to the best allocation by `response` that a simulation confirms. */
bq_status bq_confirm(bq_sizer *sizer, bq_diag *diag);

#endif
