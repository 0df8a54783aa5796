/* The law of a largest eigenvalue, as a Fredholm determinant. */
#ifndef BQ_ANALYTIC_LPP_FREDHOLM_H
#define BQ_ANALYTIC_LPP_FREDHOLM_H

#include "analytic/lpp/contour.h"

/* No law that has a bq_phase has mass below this. The normal law comes nearest, with mean -2. */
#define BQ_FREDHOLM_LOWEST (-10.0)

/* F(t) = det(I - H J) on (0, infinity). H has the kernel H(t + u + v), the phase's contour
 * integral, and J is the same for the mirrored phase. */
typedef struct {
    bq_phase phase;
    double lowest; /* F is negligible below; at least BQ_FREDHOLM_LOWEST */
    double finest; /* the width of F's narrowest feature, which lies at `lowest` */
} bq_fredholm;

/* Fits F over the range outside which it is 0 or 1. Then computes it anew along other paths, and
 * fails with BQ_NO_ANSWER unless the two agree to 1e-9. */
bq_status bq_fredholm_cdf(const bq_fredholm *problem, bq_curve *cdf, bq_diag *diag);

#endif
