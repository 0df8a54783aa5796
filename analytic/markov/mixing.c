#include "analytic/markov/mixing.h"

#include <gsl/gsl_linalg.h>
#include <math.h>
#include <string.h>

bq_mixing bq_mixing_make(uint32_t size, unsigned depth, double negligible, bq_arena *arena) {
    bq_mixing mixing = {
        .size = size,
        .depth = depth,
        .negligible = negligible,
        .before = BQ_ARENA_NEW(arena, double, size),
        .change = BQ_ARENA_NEW(arena, float, size),
        .blend = BQ_ARENA_NEW(arena, float, size),
    };
    for (unsigned k = 0; k < depth; k++) {
        mixing.change_difference[k] = BQ_ARENA_NEW(arena, float, size);
        mixing.result_difference[k] = BQ_ARENA_NEW(arena, float, size);
    }
    return mixing;
}

void bq_mixing_before_step(bq_mixing *mixing, const double *vector) {
    memcpy(mixing->before, vector, mixing->size * sizeof *vector);
}

static unsigned newest_column(const bq_mixing *mixing) {
    return mixing->steps % mixing->depth;
}

double bq_mixing_after_step(bq_mixing *mixing, const double *vector) {
    mixing->steps++;
    float *change_difference = mixing->change_difference[newest_column(mixing)];
    float *result_difference = mixing->result_difference[newest_column(mixing)];
    double largest = 0;
    for (uint32_t i = 0; i < mixing->size; i++) {
        const double before = mixing->before[i];
        const double change = 2 * (vector[i] - before) / (vector[i] + before + mixing->negligible);
        largest = fabs(change) > largest ? fabs(change) : largest;
        change_difference[i] = (float)change - mixing->change[i];
        result_difference[i] = (float)change + mixing->blend[i];
        mixing->change[i] = (float)change;
        mixing->blend[i] = 0;
    }
    return largest;
}

static double dot(const float *a, const float *b, size_t size) {
    double sum[4] = {0};
    size_t i = 0;
    for (; i + 4 <= size; i += 4) {
        sum[0] += (double)a[i] * b[i];
        sum[1] += (double)a[i + 1] * b[i + 1];
        sum[2] += (double)a[i + 2] * b[i + 2];
        sum[3] += (double)a[i + 3] * b[i + 3];
    }
    for (; i < size; i++) {
        sum[0] += (double)a[i] * b[i];
    }
    return (sum[0] + sum[1]) + (sum[2] + sum[3]);
}

/* Least squares by the normal equations, slightly damped. The columns go from the newest back. */
static bool find_weights(bq_mixing *mixing, const unsigned *columns, unsigned count,
                         double *weights) {
    const unsigned newest = columns[0];
    for (unsigned k = 0; k < count; k++) {
        const float *column = mixing->change_difference[columns[k]];
        mixing->products[newest][columns[k]] = mixing->products[columns[k]][newest] =
            dot(column, mixing->change_difference[newest], mixing->size);
        weights[k] = dot(column, mixing->change, mixing->size);
    }
    double normal[BQ_MIXING_MOST_DEPTH * BQ_MIXING_MOST_DEPTH];
    for (unsigned k = 0; k < count; k++) {
        for (unsigned l = 0; l < count; l++) {
            normal[k * count + l] = mixing->products[columns[k]][columns[l]];
        }
        normal[k * count + k] = normal[k * count + k] * (1 + 1e-6) + 1e-40;
    }
    gsl_matrix_view matrix = gsl_matrix_view_array(normal, count, count);
    gsl_vector_view solution = gsl_vector_view_array(weights, count);
    return gsl_linalg_cholesky_decomp1(&matrix.matrix) == GSL_SUCCESS &&
           gsl_linalg_cholesky_svx(&matrix.matrix, &solution.vector) == GSL_SUCCESS;
}

void bq_mixing_blend(bq_mixing *mixing, double *vector) {
    const unsigned count = mixing->steps <= mixing->depth ? mixing->steps - 1 : mixing->depth;
    unsigned columns[BQ_MIXING_MOST_DEPTH] = {0};
    double weights[BQ_MIXING_MOST_DEPTH];
    for (unsigned k = 0; k < count; k++) {
        columns[k] = (mixing->steps - k) % mixing->depth;
    }
    if (count == 0 || !find_weights(mixing, columns, count, weights)) {
        return;
    }
    for (uint32_t i = 0; i < mixing->size; i++) {
        double blend = 0;
        for (unsigned k = 0; k < count; k++) {
            blend -= weights[k] * mixing->result_difference[columns[k]][i];
        }
        /* Stay where relative changes add up, and positive. */
        blend = blend > 1 ? 1 : blend;
        blend = blend < -1 ? -1 : blend;
        mixing->blend[i] = (float)blend;
        vector[i] *= (2 + blend) / (2 - blend);
    }
}
