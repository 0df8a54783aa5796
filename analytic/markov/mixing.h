/* Anderson's acceleration of an iteration on a positive vector: the next iterate is the blend of
 * the last few whose relative changes cancel best. */
#ifndef BQ_ANALYTIC_MARKOV_MIXING_H
#define BQ_ANALYTIC_MARKOV_MIXING_H

#include "common/memory.h"

#include <stdint.h>

enum {
    BQ_MIXING_MOST_DEPTH = 6
};

/* Only differences are kept, for which single precision is enough. */
typedef struct {
    uint32_t size;
    unsigned depth;
    unsigned steps;    /* since the history was last forgotten; set it to 0 to forget */
    double negligible; /* changes are relative to an entry plus this */
    double *before;
    float *change; /* the last step's */
    float *blend;  /* what was added to that */
    float *change_difference[BQ_MIXING_MOST_DEPTH];
    float *result_difference[BQ_MIXING_MOST_DEPTH];
    double products[BQ_MIXING_MOST_DEPTH][BQ_MIXING_MOST_DEPTH];
} bq_mixing;

/* The caller checks the arena. */
bq_mixing bq_mixing_make(uint32_t size, unsigned depth, double negligible, bq_arena *arena);

/* Call these around each step. The second returns the step's largest relative change, at most 2. */
void bq_mixing_before_step(bq_mixing *mixing, const double *vector);
double bq_mixing_after_step(bq_mixing *mixing, const double *vector);

/* Then replaces the step's result by the blend. */
void bq_mixing_blend(bq_mixing *mixing, double *vector);

#endif
