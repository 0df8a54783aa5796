#include "analytic/decomposition/pull.h"

#include "analytic/decomposition/runs.h"

#define MOST_PULL 1e3 /* beyond this, the node's own pace no longer counts */
#define LEAST_PULL 1e-9
#define WANDER (2.0 / 3)    /* the variance of a share w, over w (1 - w) */
#define LEAST_VARIANCE 0.04 /* the bases blur constant times about so much */

/* A sender feels a receiver as soon as its buffer is full, before it has settled. */
#define RECEIVER_LAG 0.5

static bq_renewal arrivals_of(const bq_subsystem *station) {
    return (bq_renewal){&station->arrival_basis, .regular = station->state->arrival};
}

/* Lags are kept in the shortest phases of a node, so that the state has no unit of time. */
static double tick_of(const bq_subsystem *station) {
    return station->service_basis.time.at[0];
}

/* What a process that takes the share `busy` of a job's time adds to the index of the jobs, for
 * each unit of its own. The root meets the M/M/1/K queue at a load of 1. */
static double weight_of(double busy) {
    return sqrt(fmax(busy, 0));
}

void bq_pull_add(bq_pull *sum, double times, const bq_pull *pull) {
    sum->size += times * pull->size;
    sum->lag += times * pull->lag;
    for (unsigned power = 0; power < 2; power++) {
        sum->level[power] += times * pull->level[power];
        bq_vector_add(&sum->shape[power], times, &pull->shape[power], BQ_MOST_PHASES);
    }
}

bq_pulls bq_pulls_beside(const bq_link *link) {
    const bq_subsystem *from = link->from;
    return (bq_pulls){bq_station_is_delay(from) ? MOST_PULL : fmax(0, from->state->pull),
                      fmax(0, from->pull.size - link->state->pull.size)};
}

static double give_of(const bq_link *link) {
    const bq_pulls pulls = bq_pulls_beside(link);
    return 1 / (1 + pulls.arrivals + pulls.receivers);
}

/* The lags of the sender's arrivals and of its other receivers, each times its pull. */
static double weighted_lag(const bq_link *link, bq_pulls pulls) {
    const bq_subsystem *from = link->from;
    const double lags = pulls.arrivals * from->state->lag + from->pull.lag - link->state->pull.lag;
    return fmax(0, lags) * tick_of(from);
}

static double variance_of(const bq_renewal *process, double cycle) {
    const double share = bq_renewal_mean(process) / cycle;
    return bq_basis_variation(process->basis, &process->regular) * share * share;
}

static double lag_of(const bq_subsystem *station, const bq_renewal *completion, double places) {
    const double cycle = bq_station_cycle(station);
    const bq_renewal arrivals = arrivals_of(station);
    const double drift = station->state->turned_away - bq_station_idle(station) / cycle;
    const double variance =
        fmax(variance_of(&arrivals, cycle) + variance_of(completion, cycle), LEAST_VARIANCE);
    return 2 * cycle / (drift * drift / variance + variance / (places * places));
}

/* c_C - 1 at each scale, which fades like a transform, as weights in the sender's basis. */
static bq_vector fit_dispersion(const bq_basis *basis, const bq_renewal *completion) {
    const unsigned last = basis->order - 2;
    const double *point = basis->point.at;
    bq_vector values = {0};
    for (unsigned k = 1; k <= last; k++) {
        values.at[k] = bq_renewal_dispersion(completion, point[k]) - 1;
    }
    values.at[0] = values.at[1] + (values.at[1] - values.at[2]) * point[1] / point[2];
    return bq_basis_fit(basis, &values, values.at[last] * point[last]);
}

static void set_link_pull(bq_link *link, double size, double lag, const bq_renewal *completion) {
    bq_subsystem *from = link->from;
    const double weight = weight_of(bq_renewal_mean(completion) / bq_station_cycle(link->to));
    const double routing = bq_routes_in_turn(from->node) ? 0 : 1;
    const bq_vector shape = fit_dispersion(&from->service_basis, completion);
    bq_pull *pull = &link->state->pull;
    bq_pull_add(&from->pull, -1, pull);
    *pull = (bq_pull){.size = size, .lag = size * RECEIVER_LAG * lag / tick_of(from)};
    double factor = 1 / link->probability;
    for (unsigned power = 0; power < 2; power++) {
        factor *= size;
        pull->level[power] = factor * (weight + routing);
        bq_vector_add(&pull->shape[power], factor * weight, &shape, BQ_MOST_PHASES);
    }
    bq_pull_add(&from->pull, 1, pull);
}

static double flow_on(const bq_link *link) {
    return link->probability / bq_station_cycle(link->from);
}

BQ_WIDE void bq_set_pulls(bq_subsystem *station, const bq_renewal *completion, double places) {
    double flow = 0;
    double give = 0;
    double senders_lag = 0;
    for (const bq_link *link = station->in; link < station->in + station->in_count; link++) {
        const double part = flow_on(link) * give_of(link);
        flow += flow_on(link);
        give += part;
        senders_lag += part * weighted_lag(link, bq_pulls_beside(link));
    }
    give /= flow;
    const double idle = bq_station_idle(station) / bq_station_cycle(station);
    const double odds = station->capacity == BQ_UNBOUNDED_PLACES
                            ? LEAST_PULL
                            : bq_odds_passed_on(station->state->turned_away, idle);
    const double lag = lag_of(station, completion, places);
    station->sensitivity =
        lag / bq_station_cycle(station) * fmin(1 / give, 1 + fmax(0, station->pull.size));
    station->state->pull = fmin(1 / (odds * (station->blocks ? give : 1)), MOST_PULL);
    /* Jobs pass a pool's free servers without a wait, so it has little memory. */
    station->state->lag = (lag + senders_lag / flow) / tick_of(station) / station->node->servers;
    const double onward = odds * (1 + fmax(0, station->pull.size));
    for (uint32_t e = 0; e < station->in_count && station->most_blocked > 0; e++) {
        bq_link *link = &station->in[e];
        const double share = flow_on(link) / flow;
        const double others = fmax(0, give - share * give_of(link));
        set_link_pull(link, fmin(share * onward / (1 + onward * others), MOST_PULL), lag,
                      completion);
    }
}

static double mean_square(double share) {
    return share * share + WANDER * share * (1 - share);
}

BQ_WIDE void bq_pull_burstiness(const bq_link *link, bq_pulls pulls, double job, double effect,
                                bq_vector *burstiness) {
    const bq_subsystem *from = link->from;
    const double all = pulls.arrivals + pulls.receivers;
    if (bq_station_is_delay(from) || !(all > LEAST_PULL)) {
        return;
    }
    const double p = link->probability;
    const double held = pulls.receivers / (1 + all); /* W */
    double level = bq_routes_in_turn(from->node) ? 1 / from->node->selectivity - 1
                                                 : 1 / p - 1 + 2 * held - mean_square(held);
    bq_pull others = from->pull;
    bq_pull_add(&others, -1, &link->state->pull);
    const double factors[] = {WANDER / (1 + all), (1 - WANDER) / (1 + all) / (1 + all)};
    bq_vector shape = {0};
    for (unsigned power = 0; power < 2; power++) {
        level += factors[power] * fmax(0, others.level[power]);
        bq_vector_add(&shape, factors[power], &others.shape[power], BQ_MOST_PHASES);
    }
    const bq_renewal service = {&from->service_basis, .regular = from->service};
    const bq_renewal arrivals = arrivals_of(from);
    const double own = mean_square(1 - held) / (1 + pulls.arrivals);
    const double serving = own * weight_of(from->service_mean / job);
    const double arriving = own * pulls.arrivals * weight_of(bq_renewal_mean(&arrivals) / job);
    const double lag = weighted_lag(link, pulls) / all;
    const bq_basis *basis = &link->to->arrival_basis;
    for (unsigned k = 1; k + 1 < basis->order; k++) {
        const double s = basis->point.at[k];
        const double dispersion =
            p * (level + bq_basis_transform(&from->service_basis, &shape, s) +
                 serving * bq_renewal_dispersion(&service, s) +
                 (arriving > 0 ? arriving * bq_renewal_dispersion(&arrivals, s) : 0));
        const double intervals = s * job / p;
        const double way = effect * 2 / (1 + sqrt(1 + 4 * s * lag)) / (1 + intervals);
        burstiness->at[k] += way * (intervals * (dispersion - 1) / 2 - burstiness->at[k]);
    }
}
