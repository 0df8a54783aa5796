#include "analytic/decomposition/runs.h"

#include "analytic/decomposition/model.h"

/* One end's chance gives the load only where that is near 1, so it is trusted up to this. */
#define MOST_END_CHANCE 0.5

/* The closed forms cancel below this |u|, and are at their limits above that. */
#define LEAST_DRIFT 1e-2
#define MOST_DRIFT 50

#define DRIFT_BY_ODDS 1.5 /* u over the logarithm of the odds of E s, where u is small */

/* An end is known down to this share of both. The fits' errors would make a rarer one jump. */
#define RAREST_END 1e-2
#define RAREST_END_FOR_ODDS 1e-4

#define LEAST_VARIATION 0.02 /* the bases blur constant times at least so much */

/* Where losses are rare, E s / E s^2 grows as |u|, but only over the whole time that it takes to
 * fill the buffer, which no neighbour sees. It is cut here. */
#define LEAST_LEAN (-3)

/* Evenly spread, a loss is 1 / chance times shorter. It may go this share of the way there. */
#define MOST_EVENING 0.5

/* u */
static double log_ratio(double near, double far, double rarest) {
    const double floor = rarest * (fmax(near, 0) + fmax(far, 0)) + BQ_RAREST;
    return log((fmax(near, 0) + floor) / (fmax(far, 0) + floor));
}

double bq_losses_in_run(bq_ends ends) {
    const double n = ends.places + 1;
    const double by_ratio = fabs(log_ratio(ends.near, ends.far, RAREST_END)) / ends.places;
    /* In a long buffer the rarer end is lost to rounding, and the other has the chance 1 - e^-a. */
    const double by_one_end = -log1p(-bq_clamp(fabs(ends.near - ends.far), 0, MOST_END_CHANCE));
    const double a = fmax(by_ratio, by_one_end);
    if (n * a < LEAST_DRIFT) {
        return (n - 1) * (2 * n - 1) / (6 * n);
    }
    if (n * a > MOST_DRIFT) {
        return 1 / expm1(a);
    }
    return (sinh((n - 0.5) * a) / sinh(a / 2) - (2 * n - 1)) / (2 * cosh(n * a) - 2);
}

double bq_bunching(bq_ends ends, double own_variation, double other_variation) {
    const double own = fmax(own_variation, LEAST_VARIATION);
    const double share = own / (own + fmax(other_variation, LEAST_VARIATION));
    const double u = fmax(log_ratio(ends.near, ends.far, RAREST_END), LEAST_LEAN);
    const double lean =
        fabs(u) < LEAST_DRIFT ? 1.5 - u / 4 : (expm1(u) - u) * -expm1(-u) / (2 * sinh(u) - 2 * u);
    return (1 - 2 * share * lean) * bq_losses_in_run(ends);
}

double bq_bunching_within(double bunching, double mean, double chance, double longest) {
    if (bunching >= 0) {
        return fmin(bunching, longest);
    }
    const double room = MOST_EVENING * mean * (1 / bq_clamp(chance, BQ_RAREST, 1) - 1);
    return room > 0 ? bunching * room / (room - bunching) : 0;
}

double bq_odds_passed_on(double near, double far) {
    const double u = log_ratio(near, far, RAREST_END_FOR_ODDS);
    return fabs(u) < LEAST_DRIFT ? exp(u / DRIFT_BY_ODDS) : (expm1(u) - u) / (expm1(-u) + u);
}

/* z / (1 - e^-z) */
static double loss_at(double z) {
    return z == 0 ? 1 : z / -expm1(-fmax(z, -MOST_DRIFT));
}

double bq_rise_in_loss(double loss, double odds, double gain) {
    const double u = bq_clamp(DRIFT_BY_ODDS * log(odds), -MOST_DRIFT, MOST_DRIFT);
    const double width = loss / loss_at(u);
    return bq_clamp(width * loss_at(u + gain / width) - loss, 0, fmax(gain, 0));
}
