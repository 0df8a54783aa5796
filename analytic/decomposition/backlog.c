#include "analytic/decomposition/backlog.h"

#include <float.h>
#include <math.h>

#define LEAST_DELAY 1e-9 /* of the undelayed time; a shorter one is the same at every level */
#define LEAST_SLOPE 1e-12
#define FIT_NOISE 1e-3 /* a limit this near to the mean, as a share of the time, adds no shape */

/* The range of the sum of two squared coefficients of variation. Below it, the steps from level to
 * level would be too steep for the iteration to settle. */
#define LEAST_VARIATION 1.2
#define MOST_VARIATION 20

/* The search for the knee. */
#define MOST_STEP 8
#define MOST_KNEE 10
#define LEAST_KNEE (-60)
#define CLOSE_ENOUGH 1e-10
enum {
    MOST_STEPS = 30
};

/* log(e^a + e^b) */
static double log_sum(double a, double b) {
    return fmax(a, b) + log1p(exp(-fabs(a - b)));
}

bool bq_backlog_is_flat(const bq_backlog *backlog) {
    return !backlog->graded || !(backlog->mean > LEAST_DELAY * backlog->base);
}

/* nu log(t / tau) */
static double slope_at(const bq_backlog *backlog, double speed) {
    const double slope =
        backlog->steepness * log(speed * (1 + backlog->limit_mean / backlog->base));
    return fabs(slope) > LEAST_SLOPE ? slope : LEAST_SLOPE;
}

void bq_backlog_start(bq_backlog *backlog, const bq_basis *basis, double base,
                      const bq_delays *delays, double most_rise, double variation, double grading) {
    backlog->basis = basis;
    backlog->delays = *delays;
    backlog->base = base;
    backlog->mean = bq_basis_mean(basis, &delays->regular);
    backlog->first_mean = bq_basis_mean(basis, &delays->first);
    backlog->steepness = 2 / fmin(fmax(variation, LEAST_VARIATION), MOST_VARIATION);
    backlog->count = 0;
    backlog->graded = grading > 0;
    const double rise = bq_basis_mean(basis, &delays->limit) - backlog->mean;
    const double kept = rise > 0 ? grading * fmin(1, fmax(most_rise, 0) / rise) : 0;
    bq_vector_scale(&backlog->delays.limit, kept, basis->order);
    bq_vector_add(&backlog->delays.limit, 1 - kept, &delays->regular, basis->order);
    backlog->limit_mean = backlog->mean + kept * rise;
}

/* Over w levels with the ratio r, y becomes r^w y + r + r^2 + ... + r^w. */
void bq_backlog_add(bq_backlog *backlog, double width, double speed) {
    const unsigned slot = backlog->count++;
    if (bq_backlog_is_flat(backlog)) {
        return;
    }
    const double slope = slope_at(backlog, speed);
    const double series = width == 1 ? slope
                                     : fmax(slope, slope * width) +
                                           log(expm1(-fabs(slope) * width) / expm1(-fabs(slope)));
    backlog->width.of[slot] = width;
    backlog->log_odds.of[slot] =
        slot > 0 ? log_sum(backlog->log_odds.of[slot - 1] + slope * width, series) : series;
}

/* T / tau - 1 in each slot, with T a geometric mean, and log(1 + gamma y) in the slot's middle,
 * which is its weight in a birth-death chain. T is flat at gamma = 1 - (tau / t)^nu. */
static void grade(const bq_backlog *backlog, double knee, bq_by_band *delay,
                  bq_by_band *log_weight) {
    const double shape = fmax(fmin(knee, 0), backlog->least_knee);
    const double log_gamma = shape + log(-expm1(-slope_at(backlog, 1)));
    const double factor = exp(fmin(knee - shape, MOST_KNEE));
    double below = 0;
    for (unsigned slot = 0; slot < backlog->count; slot++) {
        const double top = log_sum(0, log_gamma + backlog->log_odds.of[slot]);
        delay->of[slot] =
            factor * expm1((top - below) / (backlog->steepness * backlog->width.of[slot]));
        log_weight->of[slot] = (top + below) / 2;
        below = top;
    }
}

/* The logarithm of the mean delay over the one wanted. `known` has the weights that gave `jobs`. */
static double miss_at(const bq_backlog *backlog, double knee, const bq_by_band *jobs,
                      const bq_by_band *known) {
    bq_by_band delay;
    bq_by_band log_weight;
    grade(backlog, knee, &delay, &log_weight);
    double sum = 0;
    double all = 0;
    for (unsigned slot = 0; slot < backlog->count; slot++) {
        const double size = slot == 0 ? backlog->first_mean / backlog->mean : 1;
        const double moved = exp(log_weight.of[slot] - known->of[slot]);
        const double weight = size * jobs->of[slot] * (jobs->of[slot] > 0 ? moved : 1);
        sum += weight * delay.of[slot];
        all += weight;
    }
    return log(fmax(sum / all * backlog->base / backlog->mean, DBL_MIN));
}

/* By false position. The miss rises with the knee, has a corner at 0, and a
 * slope of 1 above. */
double bq_backlog_fit(const bq_backlog *backlog, double knee, const bq_by_band *jobs) {
    if (bq_backlog_is_flat(backlog)) {
        return 0;
    }
    bq_by_band delay;
    bq_by_band known;
    grade(backlog, knee, &delay, &known);
    double near = knee;
    double near_miss = miss_at(backlog, near, jobs, &known);
    double far = near_miss > 0 ? knee - MOST_STEP : fmin(knee + MOST_STEP, fmax(knee, 0));
    double far_miss = far == near ? near_miss : miss_at(backlog, far, jobs, &known);
    if (near_miss * far_miss > 0) {
        return far >= 0 ? fmin(far - far_miss, MOST_KNEE) : fmax(far, LEAST_KNEE);
    }
    for (unsigned k = 0; k < MOST_STEPS && fabs(near_miss) > CLOSE_ENOUGH; k++) {
        const double next = (near * far_miss - far * near_miss) / (far_miss - near_miss);
        const double miss = miss_at(backlog, next, jobs, &known);
        if (miss * near_miss < 0) {
            far = near;
            far_miss = near_miss;
        } else {
            far_miss *= miss / near_miss < 1 ? 1 - miss / near_miss : 0.5;
        }
        near = next;
        near_miss = miss;
    }
    return near;
}

/* Up to the mean, a delay is the regular one made rarer. Beyond, it turns into the limit. */
static void add_delay(const bq_backlog *backlog, double delay, bq_vector *law) {
    const unsigned order = backlog->basis->order;
    const double range = backlog->limit_mean - backlog->mean + FIT_NOISE * backlog->base;
    const double turned = fmin(1, fmax(0, delay - backlog->mean) / range);
    const double size = delay / ((1 - turned) * backlog->mean + turned * backlog->limit_mean);
    bq_vector_add(law, size * (1 - turned), &backlog->delays.regular, order);
    bq_vector_add(law, size * turned, &backlog->delays.limit, order);
}

BQ_WIDE void bq_backlog_delay(const bq_backlog *backlog, double knee, bq_vector *laws) {
    const unsigned order = backlog->basis->order;
    if (bq_backlog_is_flat(backlog)) {
        for (unsigned slot = 0; slot < backlog->count; slot++) {
            bq_vector_add(&laws[slot], 1,
                          slot > 0 ? &backlog->delays.regular : &backlog->delays.first, order);
        }
        return;
    }
    bq_by_band delay;
    bq_by_band log_weight;
    grade(backlog, knee, &delay, &log_weight);
    for (unsigned slot = 0; slot < backlog->count; slot++) {
        const double time = delay.of[slot] * backlog->base;
        if (slot > 0) {
            add_delay(backlog, time, &laws[slot]);
        } else {
            bq_vector_add(&laws[0], time / backlog->mean, &backlog->delays.first, order);
        }
    }
}
