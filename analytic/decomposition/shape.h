/* The transform of a service law, for a mean of 1. */
#ifndef BQ_ANALYTIC_DECOMPOSITION_SHAPE_H
#define BQ_ANALYTIC_DECOMPOSITION_SHAPE_H

#include "common/law/law.h"

enum {
    BQ_SHAPE_ATOMS = 89
};

/* The law is taken as a discrete one, on quantiles that crowd towards its tails. */
typedef struct {
    bool exponential; /* then there are no atoms */
    unsigned count;
    double time[BQ_SHAPE_ATOMS];
    double chance[BQ_SHAPE_ATOMS];
    double variance;
    double tail; /* the mean of an exponential law that reaches as far; at least 1 */
} bq_shape;

void bq_shape_make(bq_shape *shape, const bq_law *law);

/* As in basis.h: (1 - E exp(-s X)) / s. */
double bq_shape_transform(const bq_shape *shape, double s);

#endif
