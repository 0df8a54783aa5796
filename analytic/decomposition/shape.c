#include "analytic/decomposition/shape.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

/* The trapezoidal rule over the normal score z of the quantile, from -5 to 6. */
#define FIRST_SCORE (-5.0)
#define SCORE_STEP 0.125

/* Rarer times than these do not widen the basis. */
#define TAIL_CHANCE 1e-5

static void place_atoms(bq_shape *shape, const bq_law *unit) {
    double chances = 0;
    double mean = 0;
    for (unsigned k = 0; k < BQ_SHAPE_ATOMS; k++) {
        const double score = FIRST_SCORE + SCORE_STEP * k;
        shape->time[k] = bq_law_quantile(unit, gsl_cdf_ugaussian_P(score));
        shape->chance[k] = exp(-score * score / 2);
        chances += shape->chance[k];
        mean += shape->chance[k] * shape->time[k];
    }
    shape->count = BQ_SHAPE_ATOMS;
    for (unsigned k = 0; k < BQ_SHAPE_ATOMS; k++) {
        shape->time[k] *= chances / mean;
        shape->chance[k] /= chances;
        shape->variance += shape->chance[k] * (shape->time[k] - 1) * (shape->time[k] - 1);
    }
}

void bq_shape_make(bq_shape *shape, const bq_law *law) {
    bq_law unit = *law;
    unit.mean = 1;
    *shape = (bq_shape){.tail = 1};
    if (bq_law_is_exponential(&unit)) {
        shape->exponential = true;
        shape->variance = 1;
    } else if (bq_law_is_deterministic(&unit)) {
        shape->count = 1;
        shape->time[0] = shape->chance[0] = 1;
    } else {
        place_atoms(shape, &unit);
        const double reach = bq_law_quantile(&unit, 1 - TAIL_CHANCE) / -log(TAIL_CHANCE);
        shape->tail = fmax(1, fmax(reach, (1 + shape->variance) / 2));
    }
}

double bq_shape_transform(const bq_shape *shape, double s) {
    if (shape->exponential || s == 0) {
        return 1 / (1 + s);
    }
    double sum = 0;
    for (unsigned k = 0; k < shape->count; k++) {
        sum -= shape->chance[k] * expm1(-s * shape->time[k]);
    }
    return sum / s;
}
