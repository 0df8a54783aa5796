/* Blocking comes in runs, which renewal processes would miss.
 *
 * Take a buffer as a Brownian motion between two ends, where one side loses time at the *near* end
 * and the other at the far one. With u the logarithm of the ratio of those losses, a delay on the
 * other side is passed on, sooner or later, in a share s that depends on the level:
 *     E s = (e^u - 1 - u) / (2 cosh u - 2),    E s^2 = (sinh u - u) / ((cosh u - 1) (1 - e^-u)).
 * In the long run, the side's time for a job then has the variance
 *     E (1 - s)^2 var(own time) + E s^2 var(other time).
 * To reach it, its losses are bunched so that one is followed by theta more than on average:
 *     theta = (1 - 2 f E s / E s^2) run E(other time),
 * where f is the side's share of the two variances. A negative theta spreads them more evenly. */
#ifndef BQ_ANALYTIC_DECOMPOSITION_RUNS_H
#define BQ_ANALYTIC_DECOMPOSITION_RUNS_H

/* The chances that a job finds a buffer at either end, and the levels between them. */
typedef struct {
    double near;
    double far;
    double places;
} bq_ends;

/* How many more losses follow one than follow a random job, were the levels those of a birth-death
 * chain with the load e^a or e^-a, and n = places + 1:
 *     run = the sum over k < n of (cosh(k a) - 1) / (cosh(n a) - 1). */
double bq_losses_in_run(bq_ends ends);

/* theta / E(other time), from the squared coefficients of variation of the two times. */
double bq_bunching(bq_ends ends, double own_variation, double other_variation);

/* theta, kept within what a loss of this mean and chance allows, and below `longest`. */
double bq_bunching_within(double bunching, double mean, double chance, double longest);

/* E s / (1 - E s), from the time lost at either end. */
double bq_odds_passed_on(double near, double far);

/* The rise in the positive `loss` at the near end, where E s has these odds, when the side gets
 * faster by `gain`. The loss is w u / (1 - e^-u), and the gain adds gain / w to u. */
double bq_rise_in_loss(double loss, double odds, double gain);

#endif
