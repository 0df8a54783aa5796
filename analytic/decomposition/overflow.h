/* What happens while a buffer is full and senders are blocked, first come, first served. */
#ifndef BQ_ANALYTIC_DECOMPOSITION_OVERFLOW_H
#define BQ_ANALYTIC_DECOMPOSITION_OVERFLOW_H

#include "analytic/decomposition/buffer.h"

/* Each server that is not yet blocked offers jobs as a Poisson stream. */
typedef struct {
    double rate;    /* of offers, when no job is blocked */
    double pace;    /* the share of that rate that is kept when some are */
    double servers; /* may be INFINITY */
    double slack;   /* the share of the time between offers that blocked servers do not lengthen */

    /* Totals, on the scale of the buffer's. */
    double opening; /* its share of the offers while no job is blocked; not a total */
    double accepted;
    double exposed;  /* the time that its servers are free while other jobs are blocked */
    bq_row blocking; /* its offers that are blocked, by service phase */
    bq_row queued;   /* the same, each counted once for every blocked job ahead of it */

    double blocked; /* working: its mean number of blocked jobs at the current depth */
    double share;   /* working: its share of the offers there */
} bq_sender;

/* Adds the overflow to the totals, and fills in the senders'. `depth` is the most jobs that can be
 * blocked. Returns the share of the time that so many are. */
double bq_overflow_solve(const bq_buffer *buffer, uint32_t depth, bq_sender *senders,
                         uint32_t count, bq_buffer_totals *totals);

#endif
