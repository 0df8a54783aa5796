/* Ratios of tallies with their standard errors, regressed on the control variates.
 *
 * An observation is one replication's sum over a group of kept slots. With controls C, the
 * estimate of a column's mean is the regression's value at C = 0: a weighted sum of the
 * observations. Its variance comes from each observation's own residual, since heavy tails make
 * some far noisier than others. */
#ifndef BQ_SIM_NETWORK_STATS_REGRESSION_H
#define BQ_SIM_NETWORK_STATS_REGRESSION_H

#include "sim/network/stats/controls.h"
#include "sim/network/stats/warmup.h"

/* A sum of columns: `span` neighbours from each of `columns`, and `share` of the one after. */
typedef struct {
    size_t columns[3];
    size_t count;
    size_t span;
    double share;
} bq_term;

static inline bq_term bq_column(size_t column) {
    return (bq_term){.columns = {column}, .count = 1, .span = 1};
}

typedef struct {
    double *observations;
    double slot_totals[BQ_MOST_SLOTS];
    double total;
    double squares; /* over single rows */
} bq_series;

typedef struct {
    const bq_record *record;
    bq_window window;
    size_t groups;
    size_t observation_count;
    size_t control_count;
    bq_series *controls; /* centred and scaled to unit length */
    double *factor;      /* Cholesky's, of the controls' products */
    double *weights;
    double *square_weights; /* of the squared residuals, in the variance */
    bq_series top;          /* scratch */
    bq_series bottom;
    bq_arena arena;
} bq_regression;

typedef struct {
    double value; /* NAN when the denominator is 0 */
    double standard_error;
    double freedom;
    double skewness;
    bool rare; /* a few rows make up most of the numerator */
} bq_ratio;

/* Free it whatever the status. */
bq_status bq_regression_init(bq_regression *regression, const bq_record *record, bq_window window,
                             bq_diag *diag);
void bq_regression_free(bq_regression *regression);

bq_ratio bq_regression_ratio(bq_regression *regression, bq_term numerator, bq_term denominator);

#endif
