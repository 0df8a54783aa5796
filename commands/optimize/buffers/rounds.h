/* What the trust-region searches on the model of response.c share. A round takes a step down and a
 * step up at each group, fits the model to what they do, and moves to its best allocation. */
#ifndef BQ_COMMANDS_OPTIMIZE_BUFFERS_ROUNDS_H
#define BQ_COMMANDS_OPTIMIZE_BUFFERS_ROUNDS_H

#include "commands/optimize/buffers/sizer.h"

enum {
    BQ_MOST_GROWTHS = 16,
    BQ_MOST_PROBES = 2 * BQ_MOST_GROUPS + 1,
};

/* The centre first. */
typedef struct {
    bq_allocation allocations[BQ_MOST_PROBES];
    bq_performance performances[BQ_MOST_PROBES];
    size_t count;
} bq_probe_set;

typedef struct {
    double share;    /* of a group's places, that a step takes */
    uint64_t least;  /* places in a step, as far as the group's scale allows */
    uint64_t events; /* in each probe; 0 to solve them */
    bool only_down;  /* where a group can step down, its step up is guessed */
} bq_probing;

bq_status bq_with_probes(bq_status (*search)(bq_sizer *, bq_probe_set *, bq_diag *),
                         bq_sizer *sizer, bq_diag *diag);

/* Adds the centre with another amount at one group. Returns its index, which is 0 for no change. */
size_t bq_add_probe(bq_probe_set *probes, uint32_t group, uint64_t amount);

/* Fits the model around the allocation, whose costs are in `level`. */
bq_status bq_fit_response(bq_sizer *sizer, const bq_performance *level, const bq_probing *probing,
                          bq_probe_set *probes, bq_diag *diag);

bq_allocation bq_best_by_model(const bq_sizer *sizer);

/* The places that were added or taken away, since the model's centre. */
uint64_t bq_distance_moved(const bq_sizer *sizer);

/* Whether that is at most one in `parts`, and the model's reach held no group back. */
bool bq_has_settled(const bq_sizer *sizer, uint64_t parts);

/* By what factor the total should grow; 1 if it should not. */
double bq_growth_needed(const bq_sizer *sizer, const bq_costs *before);

/* Multiplies the places and the nodes together, so that none at all can grow too. */
void bq_grow_by(bq_sizer *sizer, double factor);

#endif
