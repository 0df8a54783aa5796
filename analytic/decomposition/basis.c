/* The phases' mean times are the anchor a, four shorter ones, and then 2 a, 4 w a, 8 w^3 a ... up
 * to the slowest scale. The anchor is the own scale, raised by the ratio of the short ones while it
 * stays under half the cycle. The points are 0, one next to 0, and the middle rates. */
#include "analytic/decomposition/basis.h"

#include <math.h>

enum {
    FAST_PHASES = 4, /* below the anchor: they shape laws of low variance */
};

#define FAST_RATIO 1.7 /* closer phases fit constant times better, but need larger weights */

/* Slow phases only carry tails, so each step to the next may be wider than the last. Up to the
 * second factor, the basis keeps to the usual width. */
#define LEAST_WIDENING 1.15
#define MOST_USUAL_WIDENING 3

/* The point next to 0 is this close to it, so that matching both matches the variance. */
#define VARIANCE_POINT 0.01

/* A phase this many means long has a low frequency. At higher ones even a good fit of a nearly
 * constant time may have |E exp(i f X)| a little above 1. */
#define SLOW_PHASE 2

static void add_phase(bq_basis *basis, double time) {
    basis->time.at[basis->order] = time;
    basis->rate.at[basis->order++] = 1 / time;
}

/* n steps of 2, 2 w, 2 w^2 ... span a factor of 2^n w^(n (n - 1) / 2). */
static double widening_for(double span, double steps) {
    return fmax(LEAST_WIDENING, pow(span / exp2(steps), 2 / (steps * (steps - 1))));
}

static void add_slow_phases(bq_basis *basis, double anchor, double slowest) {
    unsigned most = BQ_USUAL_PHASES;
    if (widening_for(slowest / anchor, most - basis->order) > MOST_USUAL_WIDENING) {
        most = BQ_MOST_PHASES;
    }
    const double widening = widening_for(slowest / anchor, most - basis->order);
    double time = anchor;
    double step = 2;
    do {
        time *= step;
        step *= widening;
        add_phase(basis, time);
    } while (time < slowest && basis->order < most);
}

/* A tail is nearest to a sum of exponentials in the mean square when their transforms agree at the
 * rates themselves. Three of those conditions give way to the total, the mean and the variance. */
static void place_points(bq_basis *basis) {
    const unsigned order = basis->order;
    const double *rate = basis->rate.at;
    basis->point.at[1] = VARIANCE_POINT * rate[order - 1];
    for (unsigned k = 2; k + 1 < order; k++) {
        basis->point.at[k] = rate[order - k];
    }
}

/* Each condition is scaled to entries of at most 1. */
static void make_fit(bq_basis *basis) {
    const unsigned order = basis->order;
    bq_vector scale = {0};
    bq_matrix conditions = {0};
    for (unsigned k = 0; k < order; k++) {
        const bool total = k + 1 == order;
        scale.at[k] = total ? 1 : basis->point.at[k] + basis->rate.at[order - 1];
        for (unsigned i = 0; i < order; i++) {
            conditions.row[i].at[k] =
                total ? 1 : scale.at[k] / (basis->point.at[k] + basis->rate.at[i]);
        }
        basis->fit.row[k] = bq_identity.row[k];
    }
    bq_matrix_solve(&conditions, &basis->fit, order, order);
    for (unsigned k = 0; k < order; k++) {
        bq_vector_scale(&basis->fit.row[k], scale.at[k], order);
    }
}

void bq_basis_make(bq_basis *basis, bq_scales scales) {
    *basis = (bq_basis){0};
    const double steps = fmax(0, floor(log(scales.cycle / scales.own / 2) / log(FAST_RATIO)));
    const double anchor = scales.own * pow(FAST_RATIO, steps);
    if (steps > FAST_PHASES) {
        add_phase(basis, scales.own);
    }
    for (int step = -FAST_PHASES; step <= 0; step++) {
        add_phase(basis, anchor * pow(FAST_RATIO, step));
    }
    add_slow_phases(basis, anchor, scales.slowest);
    for (unsigned i = basis->order; i < BQ_MOST_PHASES; i++) {
        basis->rate.at[i] = basis->rate.at[i - 1];
    }
    place_points(basis);
    make_fit(basis);
    for (unsigned i = 0; i < basis->order; i++) {
        basis->gram.row[i] = bq_basis_at(basis, basis->rate.at[i]);
    }
}

BQ_WIDE bq_vector bq_basis_fit(const bq_basis *basis, const bq_vector *values, double total) {
    const unsigned last = basis->order - 1;
    bq_vector weights = {0};
    bq_vector_add_product(&weights, values, &basis->fit, last, basis->order);
    bq_vector_add(&weights, total, &basis->fit.row[last], basis->order);
    return weights;
}

/* (1 - |E exp(i f X)|^2) / f^2, which at f = 0 is the variance, over the same for an exponential.
 */
static double spread_at(const bq_basis *basis, const bq_vector *weights, double mean,
                        double frequency) {
    const double turn = frequency * mean;
    bq_vector parts = {0};
    BQ_EACH_QUAD(basis->order) {
        const bq_quad rate = BQ_QUAD(&basis->rate, q) * mean;
        BQ_QUAD(&parts, q) = BQ_QUAD(weights, q) / (rate * rate + turn * turn);
    }
    const double real = mean * bq_vector_dot(&parts, &basis->rate, basis->order);
    const double rest = bq_vector_sum(&parts, basis->order);
    return (2 * rest - real * real - turn * turn * rest * rest) * (1 + turn * turn);
}

BQ_WIDE void bq_basis_regularize(const bq_basis *basis, bq_vector *weights) {
    const unsigned order = basis->order;
    const double mean = bq_basis_mean(basis, weights);
    double spread = spread_at(basis, weights, mean, 0);
    for (unsigned i = order; i-- > 0 && basis->time.at[i] > SLOW_PHASE * mean;) {
        /* The bound fades in, so that the result does not jump as the mean moves. */
        const double fade = fmin(1, basis->time.at[i] / (SLOW_PHASE * mean) - 1);
        spread = fmin(spread, fade * spread_at(basis, weights, mean, basis->rate.at[i]));
    }
    double kept = spread < 0 ? 1 / (1 - spread) : 1;
    bq_vector products = {0};
    bq_vector_add_product(&products, weights, &basis->gram, order, order);
    const double square = bq_vector_dot(weights, &products, order) / mean;
    /* An exponential law has 1/2 here, so by the triangle inequality the mixture has at most 1. */
    if (square > 1) {
        kept = fmin(kept, (1 - M_SQRT1_2) / (sqrt(square) - M_SQRT1_2));
    }
    if (kept < 1 && mean > 0) {
        bq_vector values = {0};
        for (unsigned k = 0; k + 1 < order; k++) {
            values.at[k] = bq_transform_of_renewal(1 / mean, 0, basis->point.at[k]);
        }
        const bq_vector exponential = bq_basis_fit(basis, &values, 1);
        bq_vector_scale(weights, kept, order);
        bq_vector_add(weights, 1 - kept, &exponential, order);
    }
}

double bq_transform_of_copies(double one, double count, double s) {
    if (s == 0 || count == 1) {
        return count * one;
    }
    return s * one < 1 ? -expm1(count * log1p(-s * one)) / s : (1 - pow(1 - s * one, count)) / s;
}
