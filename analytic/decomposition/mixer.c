#include "analytic/decomposition/mixer.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_linalg.h>
#include <string.h>

/* Added to the diagonal, relative to it: residuals that are nearly parallel get bounded weights. */
#define RIDGE 1e-9

bq_status bq_mixer_make(bq_mixer *mixer, size_t state_size, size_t residual_size, bq_arena *arena,
                        bq_diag *diag) {
    *mixer = (bq_mixer){.state_size = state_size, .residual_size = residual_size};
    mixer->states = BQ_ARENA_NEW(arena, double, BQ_MIXER_DEPTH *state_size);
    mixer->residuals = BQ_ARENA_NEW(arena, double, BQ_MIXER_DEPTH *residual_size);
    return arena->failed ? BQ_OUT_OF_MEMORY(diag) : BQ_OK;
}

/* The weights that sum to 1 and minimise the norm are products^-1 * (1, ..., 1), scaled. */
static bool find_weights(const bq_mixer *mixer, unsigned count, double *weights) {
    double entries[BQ_MIXER_DEPTH][BQ_MIXER_DEPTH];
    memcpy(entries, mixer->products, sizeof entries);
    for (unsigned i = 0; i < count; i++) {
        entries[i][i] *= 1 + RIDGE;
        weights[i] = 1;
    }
    gsl_matrix_view matrix =
        gsl_matrix_view_array_with_tda(&entries[0][0], count, count, BQ_MIXER_DEPTH);
    gsl_vector_view vector = gsl_vector_view_array(weights, count);
    if (gsl_linalg_cholesky_decomp1(&matrix.matrix) != GSL_SUCCESS ||
        gsl_linalg_cholesky_svx(&matrix.matrix, &vector.vector) != GSL_SUCCESS) {
        return false;
    }
    const double sum = gsl_vector_sum(&vector.vector);
    return sum > 0 && gsl_vector_scale(&vector.vector, 1 / sum) == GSL_SUCCESS;
}

void bq_mixer_step(bq_mixer *mixer, double *state, const double *residual) {
    const size_t size = mixer->state_size;
    const unsigned newest = mixer->steps++ % BQ_MIXER_DEPTH;
    const unsigned count = mixer->steps < BQ_MIXER_DEPTH ? mixer->steps : BQ_MIXER_DEPTH;
    memcpy(mixer->states + newest * size, state, size * sizeof *state);
    memcpy(mixer->residuals + newest * mixer->residual_size, residual,
           mixer->residual_size * sizeof *residual);
    for (unsigned i = 0; i < count; i++) {
        const double *other = mixer->residuals + i * mixer->residual_size;
        double product = 0;
        for (size_t k = 0; k < mixer->residual_size; k++) {
            product += other[k] * residual[k];
        }
        mixer->products[i][newest] = mixer->products[newest][i] = product;
    }
    double weights[BQ_MIXER_DEPTH];
    if (!find_weights(mixer, count, weights)) {
        bq_mixer_forget(mixer);
        return;
    }
    const double *last = mixer->states + newest * size;
    for (unsigned i = 0; i < count; i++) {
        const double *other = mixer->states + i * size;
        for (size_t k = 0; k < size && i != newest; k++) {
            state[k] += weights[i] * (other[k] - last[k]);
        }
    }
}
