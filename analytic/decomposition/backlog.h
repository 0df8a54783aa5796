/* A time that depends on the station's level, because congestion lasts.
 *
 * A station with a backlog never rests, so its receivers fill up, and its mean completion time
 * tends to a limit t that is longer than the average. With few jobs it is nearer to the service
 * time alone. Arrivals mirror that: they come fast next to the top, where the senders have a
 * backlog, and tend to a longer limit further down.
 *
 * The shape is that of two queues in product form (Norton's theorem). With tau_n the time for a job
 * at the distance n from the station's end if nothing delays it, the time with its delay is
 *     T_n = tau_n ((1 + gamma y_n) / (1 + gamma y_(n-1)))^(1 / nu),
 *     y_n = (t / tau_n)^nu (y_(n-1) + 1),    y_0 = 0,
 * where nu is 2 over the sum of the squared coefficients of variation of arrivals and services. The
 * one free number, gamma, is set so that the delay has the right mean over all jobs. */
#ifndef BQ_ANALYTIC_DECOMPOSITION_BACKLOG_H
#define BQ_ANALYTIC_DECOMPOSITION_BACKLOG_H

#include "analytic/decomposition/bands.h"
#include "analytic/decomposition/basis.h"

/* What delays a time, as weights to add to its law. */
typedef struct {
    bq_vector regular; /* on average over the regular intervals */
    bq_vector first;   /* the first one after a pause */
    bq_vector limit;   /* far from the station's end */
} bq_delays;

/* Slot 0 is the first interval after a pause, and the others are the bands, from the near end. */
typedef struct {
    bq_delays delays;
    const bq_basis *basis;
    double base; /* the mean time without a delay, at full speed */
    double mean; /* these three are the means of the delays */
    double first_mean;
    double limit_mean;
    double steepness;  /* nu */
    double least_knee; /* see bq_backlog_fit */
    bool graded;       /* if not, the delay is the same at every level */
    unsigned count;
    bq_by_band width;
    bq_by_band log_odds; /* log y at the slot's far end */
} bq_backlog;

/* The limit's mean is kept between the regular one and `most_rise` more, and then only the
 * share `grading` of its rise counts. `variation` is the sum of the squared coefficients of
 * variation. */
void bq_backlog_start(bq_backlog *backlog, const bq_basis *basis, double base,
                      const bq_delays *delays, double most_rise, double variation, double grading);

/* Adds the next slot, in which the undelayed time is base / speed. */
void bq_backlog_add(bq_backlog *backlog, double width, double speed);

/* The *knee* is log gamma, counted from where T_n is flat. Above 0 it is the logarithm of a factor
 * on that flat delay, and so is what lies below `least_knee`. `jobs` has the intervals that start
 * in each slot at this knee, and the result is the knee at which the mean is met, if they move over
 * the slots as in a birth-death chain. At the fixed point the two knees are the same, and the mean
 * is met exactly. */
double bq_backlog_fit(const bq_backlog *backlog, double knee, const bq_by_band *jobs);

/* Adds each slot's delay to its law. */
void bq_backlog_delay(const bq_backlog *backlog, double knee, bq_vector *laws);

/* Whether the delay is too short to be graded. */
bool bq_backlog_is_flat(const bq_backlog *backlog);

#endif
