/* A smooth function of one variable, kept as Chebyshev series on adjoining pieces. */
#ifndef BQ_ANALYTIC_LPP_CURVE_H
#define BQ_ANALYTIC_LPP_CURVE_H

#include "common/diag.h"

enum {
    BQ_CURVE_TERMS = 20
};

typedef struct {
    double from;
    double to;
    double terms[BQ_CURVE_TERMS];
} bq_curve_piece;

/* Starts as {0}, and may be freed after any failure. */
typedef struct {
    bq_curve_piece *pieces; /* from left to right */
    size_t count;
    size_t capacity;
} bq_curve;

/* A function's value, and the error that a fit may have there. */
typedef struct {
    double value;
    double tolerance;
} bq_curve_sample;

typedef struct {
    bq_curve_sample (*sample)(void *context, double x);
    void *context;
    double from;
    double to;
    double first_width; /* of the leftmost piece; each next one is wider */
} bq_curve_source;

/* Halves pieces until each is within the tolerance. BQ_NO_ANSWER if that does not end. */
bq_status bq_curve_fit(const bq_curve_source *source, bq_curve *curve, bq_diag *diag);

/* Outside the fitted range these give the figure at its nearer end. */
double bq_curve_value(const bq_curve *curve, double x);
double bq_curve_slope(const bq_curve *curve, double x);

/* The integrals of f(x) and of x f(x) over the fitted range. */
void bq_curve_integrate(const bq_curve *curve, double *area, double *moment);

void bq_curve_free(bq_curve *curve);

#endif
