/* The levels K + 1 to K + D of a station's chain, at which 1 to D jobs are blocked in its senders.
 * They get in first come, first served.
 *
 * Here arrivals are Poisson. A sender with c servers, of which n hold a blocked job, has the rate
 *     rate_kept * rate * E min(a, c - n) / E min(a, c),
 * where a, the number of jobs that it has to serve, is logistic with the variance c, and such that
 * E min(a, c) = c busy_share. So a pool slows down only when it runs out of idle servers.
 * Each level has one mean n for each sender: a further blocked job is shared out by those rates,
 * without rate_kept. With L the total rate at a level, service weights w_y and rates mu_y, and u_y
 * moves up into it, the time spent there in phase y is
 *     t_y = (u_y + z w_y) / (L + mu_y),
 *     z = L sum_y u_y / (L + mu_y) / sum_y w_y mu_y / (L + mu_y),
 * where z counts the returns from above. The moves up into the next level are L t_y.
 *
 * Arrivals with the squared coefficient of variation v fill these levels as Poisson ones would at
 *     L' E C = (L E C)^((1 + cs) / (v + cs)),
 * where cs is that of the service. For pools, v is halfway between the arrivals' own index of
 * dispersion and 1 + (2 eta - 1) (cs - 1): servers that are let go one by one come back with the
 * spacing of the services that freed them, which mirrors pool.h. */
#ifndef BQ_ANALYTIC_DECOMPOSITION_BLOCKING_QUEUE_H
#define BQ_ANALYTIC_DECOMPOSITION_BLOCKING_QUEUE_H

#include "analytic/decomposition/qbd.h"

/* One link into the station. */
typedef struct {
    double rate;       /* of its jobs, when none is blocked */
    double rate_kept;  /* the share of that rate that is kept when some are */
    double servers;    /* may be INFINITY */
    double overlap;    /* eta of pool.h */
    double busy_share; /* the share of its servers that are not idle, at that rate */

    /* Totals for one job that the station accepts. */
    double arrival_share; /* its share of the arrivals while no job is blocked; not a total */
    double accepted;
    double free_time;  /* the time that its servers are free while other jobs are blocked */
    bq_vector blocked; /* its jobs that are blocked, by service phase */
    bq_vector queued;  /* the same, each counted once for every blocked job ahead of it */

    double centre; /* working: E a, over the scale of its law */
    double held;   /* working: n at the current level */
    double share;  /* working: its share of the arrivals there */
} bq_sender;

/* Adds these levels to the totals, and fills in the senders'. `most_blocked` is D. Returns the
 * share of time at the top level. */
double bq_blocking_queue_solve(const bq_qbd *qbd, uint32_t most_blocked, bq_sender *senders,
                               uint32_t count, bq_qbd_totals *totals);

#endif
