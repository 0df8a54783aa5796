/* Anderson's acceleration of an iteration x <- g(x): of the last few values of g, it takes the
 * combination whose residuals most nearly cancel. */
#ifndef BQ_ANALYTIC_DECOMPOSITION_MIXER_H
#define BQ_ANALYTIC_DECOMPOSITION_MIXER_H

#include "common/diag.h"
#include "common/memory.h"

enum {
    BQ_MIXER_DEPTH = 8
};

typedef struct {
    size_t state_size;
    size_t residual_size;
    double *states;    /* a ring of BQ_MIXER_DEPTH */
    double *residuals; /* likewise */
    double products[BQ_MIXER_DEPTH][BQ_MIXER_DEPTH];
    unsigned steps; /* since it last forgot */
} bq_mixer;

bq_status bq_mixer_make(bq_mixer *mixer, size_t state_size, size_t residual_size, bq_arena *arena,
                        bq_diag *diag);

/* Takes g(x) in `state`, and leaves the next x there. `residual` is any linear measure of
 * g(x) - x. */
void bq_mixer_step(bq_mixer *mixer, double *state, const double *residual);

static inline void bq_mixer_forget(bq_mixer *mixer) {
    mixer->steps = 0;
}

#endif
