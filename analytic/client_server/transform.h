/* The Laplace transform B(s) = E[exp(-s X)] of a law, scaled to mean 1. */
#ifndef BQ_ANALYTIC_CLIENT_SERVER_TRANSFORM_H
#define BQ_ANALYTIC_CLIENT_SERVER_TRANSFORM_H

#include "common/law/law.h"

/* Starts as {0}, and may be freed after any failure. */
typedef struct {
    const double *times; /* of a discrete law, or NULL */
    struct bq_transform_point *points;
    size_t count;
    size_t capacity;
} bq_transform;

/* Both parts keep their relative precision as s goes to 0, and their sum is 1. */
typedef struct {
    double kept; /* (1 - B(s)) / s */
    double lost; /* (B(s) - 1 + s) / s */
} bq_transform_value;

/* Not for racing copies of measured times. */
bq_status bq_transform_make(const bq_law *law, bq_transform *transform, bq_diag *diag);
bq_transform_value bq_transform_at(const bq_transform *transform, double s);
void bq_transform_free(bq_transform *transform);

#endif
