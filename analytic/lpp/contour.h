/* Airy-like functions, as contour integrals of exp(phase). */
#ifndef BQ_ANALYTIC_LPP_CONTOUR_H
#define BQ_ANALYTIC_LPP_CONTOUR_H

#include "analytic/lpp/curve.h"

/* A pole of exp(phase) at a positive position, or a zero (negative order) at a negative one. */
typedef struct {
    double position;
    double order;
} bq_pole;

/* phi(z) = quadratic z^2 + cubic z^3 - sum of order (log(1 - z/position) + z/position),
 * centred and scaled so that it is z^3/3 near 0. */
typedef struct {
    double quadratic;
    double cubic;
    const bq_pole *poles;
    size_t pole_count;
} bq_phase;

/* H(t) = 1/(2 pi i) times the integral of exp(phi(z) - t z), upwards through 0 and round the poles.
 * For phi = z^3/3 it is Airy's function. */
typedef struct {
    const bq_phase *phase;
    bool mirrored; /* take -phi(-z) for phi */
    double lean;   /* how hard the path bears right; H does not depend on it */
    double from;   /* the range of t */
    double to;
    double finest; /* the width of H's narrowest feature, which lies at `from` */
} bq_contour_integral;

bq_status bq_contour_tabulate(const bq_contour_integral *integral, bq_curve *curve, bq_diag *diag);

#endif
