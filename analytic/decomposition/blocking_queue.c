#include "analytic/decomposition/blocking_queue.h"

#include "common/invariant.h"
#include <math.h>

#define NEGLIGIBLE 1e-15 /* a chance that is lost in the rounding of 1 */
#define BUSY_MARGIN 1e-9 /* a pool is never quite idle, nor quite busy */
#define VAST 1e100       /* a stride is interrupted here, to rescale */

/* Squared coefficients of variation are cut at the first, and the second is added to their sum. */
#define MOST_VARIATION 4
#define BLUR 0.2

/* Who is blocked changes slowly far from both ends, so a *stride* of levels shares one set of n.
 * Its length is 1 plus the distance to the nearer end over this. */
#define STRIDES_TO_DOUBLE 16

/* The totals over a stride. */
typedef struct {
    double time;
    bq_vector blocked;
    bq_vector queued;
} stride_totals;

static double free_share(const bq_sender *sender) {
    return fmax(0, 1 - sender->held / sender->servers);
}

static bool is_pool(const bq_sender *sender) {
    return sender->servers > 1 && isfinite(sender->servers);
}

/* w. The logistic law has the variance (pi w)^2 / 3. */
static double logistic_scale(const bq_sender *sender) {
    return sqrt(3 * sender->servers) / M_PI;
}

static double busy_servers(const bq_sender *sender) {
    return sender->servers * fmin(fmax(sender->busy_share, BUSY_MARGIN), 1 - BUSY_MARGIN);
}

/* log((1 + e^x) / (1 + e^y)), which stays finite for thousands of servers. */
static double log_ratio(double x, double y) {
    return fmax(x, 0) - fmax(y, 0) + log((1 + exp(-fabs(x))) / (1 + exp(-fabs(y))));
}

/* E min(a, x) = w log((1 + e^centre) / (1 + e^(centre - x / w))), with centre = E a / w. */
static double free_rate(const bq_sender *sender) {
    const double share = free_share(sender);
    if (!is_pool(sender)) {
        return sender->rate * share;
    }
    const double scale = logistic_scale(sender);
    const double serving =
        scale * log_ratio(sender->centre, sender->centre - share * sender->servers / scale);
    return sender->rate * serving / busy_servers(sender);
}

static double centre_of(const bq_sender *sender) {
    const double scale = logistic_scale(sender);
    const double busy = busy_servers(sender) / scale;
    return busy + log(expm1(-busy) / expm1(busy - sender->servers / scale));
}

/* Blocks `more` jobs, drawn by the senders' rates. Returns L after that. */
static double block_more(bq_sender *senders, uint32_t count, double more) {
    double total = 0;
    for (uint32_t e = 0; e < count; e++) {
        total += free_rate(&senders[e]);
    }
    double rate = 0;
    for (uint32_t e = 0; e < count; e++) {
        bq_sender *sender = &senders[e];
        sender->held += total > 0 ? more * free_rate(sender) / total : 0;
        sender->share = sender->rate_kept * free_rate(sender);
        rate += sender->share;
    }
    for (uint32_t e = 0; e < count && rate > 0; e++) {
        senders[e].share /= rate;
    }
    return rate;
}

/* L' */
static double poisson_rate(const bq_qbd *qbd, const bq_sender *senders, uint32_t count,
                           uint32_t most_blocked, double rate) {
    double pooled = 0;
    double echo = 0;
    for (const bq_sender *sender = senders; sender < senders + count; sender++) {
        pooled += is_pool(sender) ? sender->share : 0;
        echo +=
            is_pool(sender) ? sender->share * sender->arrival_share * (2 * sender->overlap - 1) : 0;
    }
    if (!(pooled > 0 && rate > 0)) {
        return rate;
    }
    const double mean = bq_renewal_mean(&qbd->service);
    const double own = bq_renewal_dispersion(&qbd->arrival, 1 / (2 * mean * most_blocked));
    const double service = fmin(
        fmax(bq_basis_variation(qbd->service.basis, &qbd->service.regular), 0), MOST_VARIATION);
    const double arrival =
        fmax(0, 1 + (pooled * (fmin(own, MOST_VARIATION) - 1) + echo * (service - 1)) / 2);
    return pow(rate * mean, (1 + service + BLUR) / (arrival + service + BLUR)) / mean;
}

/* One level. `rising` holds u, and is left holding the next u. Returns the time spent. */
static double visit_level(const bq_renewal *service, double rate, bq_vector *rising) {
    const unsigned order = service->basis->order;
    const bq_vector stay = bq_basis_at(service->basis, rate);
    double completes = 0;
    for (unsigned y = 0; y < order; y++) {
        completes += service->regular.at[y] * service->basis->rate.at[y] * stay.at[y];
    }
    /* Where the fit makes this chance negative, the sign cancels when the totals are rescaled. */
    completes = copysign(fmax(fabs(completes), NEGLIGIBLE), completes);
    const double returns = rate * bq_vector_dot(rising, &stay, order) / completes;
    double time = 0;
    for (unsigned y = 0; y < order; y++) {
        const double spent = (rising->at[y] + returns * service->regular.at[y]) * stay.at[y];
        rising->at[y] = rate * spent;
        time += spent;
    }
    return time;
}

static void scale_sender(bq_sender *sender, double factor) {
    sender->accepted *= factor;
    sender->free_time *= factor;
    bq_vector_scale(&sender->blocked, factor, BQ_MOST_PHASES);
    bq_vector_scale(&sender->queued, factor, BQ_MOST_PHASES);
}

/* Adds a stride to the totals, and rescales them to one accepted job. Returns the factor. */
static double add_stride(const stride_totals *stride, bq_sender *senders, uint32_t count,
                         bq_qbd_totals *totals) {
    const double blocked = bq_vector_sum(&stride->blocked, BQ_MOST_PHASES);
    totals->accepted += blocked;
    const double factor = 1 / totals->accepted;
    for (uint32_t e = 0; e < count; e++) {
        bq_sender *sender = &senders[e];
        sender->accepted += sender->share * blocked;
        sender->free_time += free_share(sender) * stride->time;
        bq_vector_add(&sender->blocked, sender->share, &stride->blocked, BQ_MOST_PHASES);
        bq_vector_add(&sender->queued, sender->share, &stride->queued, BQ_MOST_PHASES);
        scale_sender(sender, factor);
    }
    bq_qbd_totals_scale(totals, factor);
    return factor;
}

static void start(bq_sender *senders, uint32_t count, bq_qbd_totals *totals) {
    double rate = 0;
    for (uint32_t e = 0; e < count; e++) {
        rate += senders[e].rate;
    }
    for (uint32_t e = 0; e < count; e++) {
        bq_sender *sender = &senders[e];
        sender->share = sender->arrival_share = sender->rate / rate;
        sender->accepted = sender->share * totals->accepted;
        sender->centre = is_pool(sender) ? centre_of(sender) : 0;
        sender->free_time = sender->held = 0;
        sender->blocked = sender->queued = (bq_vector){0};
    }
}

BQ_WIDE double bq_blocking_queue_solve(const bq_qbd *qbd, uint32_t most_blocked, bq_sender *senders,
                                       uint32_t count, bq_qbd_totals *totals) {
    BQ_INVARIANT(!qbd->loses && count >= 1 && most_blocked >= count);
    const unsigned order = qbd->service.basis->order;
    start(senders, count, totals);
    bq_vector rising = totals->blocked;
    const stride_totals first = {.blocked = rising};
    bq_vector_scale(&rising, add_stride(&first, senders, count, totals), order);
    double time = 0;
    double rate = 0;
    uint32_t level = 0;
    uint32_t end = 0;
    while (level < most_blocked && fabs(bq_vector_sum(&rising, order)) > NEGLIGIBLE) {
        if (level == end) {
            const uint32_t room = most_blocked - level - 1;
            end = level + 1 + (level < room ? level : room) / STRIDES_TO_DOUBLE;
            rate = block_more(senders, count, end - level);
            rate = poisson_rate(qbd, senders, count, most_blocked, rate);
        }
        stride_totals stride = {0};
        while (level < end && fabs(bq_vector_sum(&rising, order)) < VAST) {
            level++;
            time = visit_level(&qbd->service, level < most_blocked ? rate : 0, &rising);
            stride.time += time;
            bq_vector_add(&stride.blocked, 1, &rising, order);
            bq_vector_add(&stride.queued, level, &rising, order);
        }
        totals->time += stride.time;
        totals->all_busy += stride.time;
        totals->services.of[totals->band_count - 1] += bq_vector_sum(&stride.blocked, order);
        totals->waiting += (qbd->capacity - qbd->servers) * stride.time;
        const double factor = add_stride(&stride, senders, count, totals);
        bq_vector_scale(&rising, factor, order);
        time *= factor;
    }
    return level == most_blocked ? time / totals->time : 0;
}
