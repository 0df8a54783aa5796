/* Random times as sums of exponentials (signed weights: Cox, 1955):
 *     P(X > t) = sum_i w_i exp(-rate_i t).
 * The rates are fixed, so a law is a vector w of *weights*, and a mixture of laws is a sum of
 * vectors. Weights that sum to less than 1 leave the rest at time 0. Laws are combined through the
 * Laplace transform of the tail, which all of this folder simply calls the *transform*:
 *     X~(s) = sum_i w_i / (s + rate_i) = (1 - X*(s)) / s,    X*(s) = E exp(-s X),    X~(0) = E X.
 * A result goes back into n weights by matching their sum, and X~ at n - 1 fixed points. */
#ifndef BQ_ANALYTIC_DECOMPOSITION_BASIS_H
#define BQ_ANALYTIC_DECOMPOSITION_BASIS_H

#include "analytic/decomposition/matrix.h"
#include "common/law/law.h"

typedef struct {
    unsigned order;
    bq_vector rate;  /* falling, and positive past the order too, so that quotients stay finite */
    bq_vector time;  /* 1 / rate */
    bq_vector point; /* order - 1 values of s, from 0 up, at which a law is matched */
    bq_matrix fit;   /* from the transform there, and the sum of the weights, to the weights */
    bq_matrix gram;  /* 1 / (rate_i + rate_j): the integrals of the phases' products */
} bq_basis;

/* The time scales that a basis must cover. */
typedef struct {
    double own;     /* an exponential law of this mean is represented exactly */
    double cycle;   /* the time between jobs, around which the rates lie closest */
    double slowest; /* the longest tail */
} bq_scales;

/* A renewal process whose first interval after a pause has a law of its own. */
typedef struct {
    const bq_basis *basis;
    bq_vector regular;
    bq_vector first;
} bq_renewal;

void bq_basis_make(bq_basis *basis, bq_scales scales);

/* The weights, summing to `total`, whose transform has these values at the basis's points. */
bq_vector bq_basis_fit(const bq_basis *basis, const bq_vector *values, double total);

/* Errors of fit can build up from buffer to buffer, into weights that are no law at all. This mixes
 * them with the exponential law of their mean, just enough to meet two bounds that every law meets:
 * |E exp(i f X)| <= 1 at low frequencies f, and the integral of the squared tail is at most the
 * mean. */
void bq_basis_regularize(const bq_basis *basis, bq_vector *weights);

/* 1 / (s + rate): its product with a row of weights is their transform at s. */
static inline bq_vector bq_basis_at(const bq_basis *basis, double s) {
    bq_vector row = {0};
    BQ_EACH_QUAD(basis->order) {
        BQ_QUAD(&row, q) = 1 / (s + BQ_QUAD(&basis->rate, q));
    }
    return row;
}

static inline double bq_basis_transform(const bq_basis *basis, const bq_vector *weights, double s) {
    const bq_vector at = bq_basis_at(basis, s);
    return bq_vector_dot(weights, &at, basis->order);
}

static inline double bq_basis_mean(const bq_basis *basis, const bq_vector *weights) {
    return bq_vector_dot(weights, &basis->time, basis->order);
}

/* The squared coefficient of variation, or 0 if the mean is. */
static inline double bq_basis_variation(const bq_basis *basis, const bq_vector *weights) {
    const double mean = bq_basis_mean(basis, weights);
    double half_square = 0;
    for (unsigned i = 0; i < basis->order; i++) {
        half_square += weights->at[i] * basis->time.at[i] * basis->time.at[i];
    }
    return mean > 0 ? 2 * half_square / mean / mean - 1 : 0;
}

static inline double bq_renewal_mean(const bq_renewal *process) {
    return bq_basis_mean(process->basis, &process->regular);
}

/* Negative weights can leave a mean that is nearly 0 just below it. This adds enough whole
 * intervals to lift it to 0: unlike clearing the weights, that does not make them jump. */
static inline void bq_renewal_floor(const bq_renewal *process, bq_vector *weights) {
    const double mean = bq_basis_mean(process->basis, weights);
    if (mean < 0) {
        bq_vector_add(weights, -mean / bq_renewal_mean(process), &process->regular,
                      process->basis->order);
    }
}

/* (X + Y)~ = X~ + Y~ - s X~ Y~, for independent times. */
static inline double bq_transform_of_sum(double a, double b, double s) {
    return a + b - s * a * b;
}

/* (1 - (1 - s X~)^count) / s: the sum of `count` independent copies. */
double bq_transform_of_copies(double one, double count, double s);

/* The burstiness of a renewal process, with interval X and renewal density u, at the scale 1 / s:
 *     beta(s) = s * integral of exp(-s t) (u(t) E X - 1) dt = E X / X~(s) - 1 - s E X.
 * It is 0 for a Poisson process and negative for a smoother one. Random thinning leaves it as it
 * is, and a superposition of independent processes has the sum of (share of the rate)^2 beta. */
static inline double bq_burstiness(double mean, double transform, double s) {
    return mean / transform - 1 - s * mean;
}

static inline double bq_renewal_burstiness(const bq_renewal *process, double s) {
    return bq_burstiness(bq_renewal_mean(process),
                         bq_basis_transform(process->basis, &process->regular, s), s);
}

/* The index of dispersion at the scale 1 / s. As s falls to 0, it tends to the squared coefficient
 * of variation. */
static inline double bq_renewal_dispersion(const bq_renewal *process, double s) {
    return 1 + 2 * bq_renewal_burstiness(process, s) / (s * bq_renewal_mean(process));
}

/* The inverse of the burstiness: X~(s), from the rate and beta(s). */
static inline double bq_transform_of_renewal(double rate, double burstiness, double s) {
    return 1 / (s + rate * (1 + burstiness));
}

#endif
