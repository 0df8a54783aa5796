#include "analytic/decomposition/superposition.h"

#include "analytic/decomposition/correlation.h"
#include "analytic/decomposition/pull.h"
#include "analytic/decomposition/runs.h"

/* Where nearly every job is blocked, the idle time after the rest is too rare to be known. */
#define MOST_BLOCKED_HERE 0.9

/* Blocking elsewhere grows by at most this many times itself: beyond that its law is not known. */
#define MOST_GROWTH 4

/* The parts of a sender's time between two jobs on one link, as weights. */
typedef struct {
    bq_vector blocking;   /* on its other links */
    bq_vector idle;       /* after any job but one that was blocked here */
    bq_vector idle_first; /* after such a job, which gave the next one time to arrive */
    bq_pulls pulls;
    double hindered; /* the share of its idling and other blocking that no backlog hides */
    double all_busy;
    double correction; /* h */
} sender_times;

/* The jobs on one link, at the points of the receiver's arrival basis. */
typedef struct {
    double mean;
    double busy_share;
    double correction;
    bq_vector burstiness;
    bq_vector first; /* A_first~ / A_link~ */
} link_stream;

/* The sender's idle weights w are a mixture. They are u after most jobs, and u (1 - ended) after
 * the share p q that was blocked here, where `ended` is the chance that the phase ended in the
 * blocking. So u = w + p q difference, with difference = w ended / (1 - p q ended). The guards keep
 * the mean of the mixture exactly. */
static void split_idle(const bq_link *link, double idle_kept, sender_times *times) {
    const bq_subsystem *from = link->from;
    const double chance = link->state->chance;
    const double blocked_here = link->probability * chance;
    const bq_basis *basis = &from->arrival_basis;
    bq_vector difference = {0};
    for (unsigned x = 0; x < basis->order; x++) {
        const double ended = (chance - link->state->survival.at[x]) * bq_soft_reciprocal(chance);
        difference.at[x] = from->state->idle.at[x] * ended /
                           (1 - fmin(blocked_here, MOST_BLOCKED_HERE) * fmin(ended, 1));
    }
    const double scale =
        idle_kept * bq_soft_limit((1 - blocked_here) * bq_basis_mean(basis, &difference),
                                  bq_station_idle(from), bq_station_cycle(from));
    times->idle = from->state->idle;
    bq_vector_scale(&times->idle, idle_kept, basis->order);
    times->idle_first = times->idle;
    bq_vector_add(&times->idle, scale * blocked_here, &difference, basis->order);
    bq_vector_add(&times->idle_first, -scale * (1 - blocked_here), &difference, basis->order);
}

/* The sender's pulls take back a part of the time that it no longer spends blocked here. */
static void lift_blocking(const bq_link *link, sender_times *times) {
    const bq_subsystem *from = link->from;
    const bq_basis *basis = &from->arrival_basis;
    const double gain = link->probability * bq_link_blocking(link);
    const double elsewhere = bq_station_blocking(from) - gain;
    const double loss = bq_station_idle(from) + elsewhere;
    const double pull = times->pulls.arrivals + times->pulls.receivers;
    if (!(pull > 0 && loss > 0)) {
        return;
    }
    const double rise = bq_rise_in_loss(loss, pull, gain) / pull;
    const double interval = bq_basis_mean(basis, &from->state->arrival);
    if (interval > 0) {
        bq_vector_add(&times->idle, rise * times->pulls.arrivals / interval, &from->state->arrival,
                      basis->order);
    }
    if (elsewhere > 0) {
        const double growth = rise * times->pulls.receivers / elsewhere;
        bq_vector_scale(&times->blocking, 1 + fmin(growth, MOST_GROWTH), BQ_MOST_PHASES);
    }
}

/* A backlog hides the sender's delays, but a fast sender with few places holds little of one. It
 * keeps the share (1 - E S / E J)^K of them. */
static void work_off_backlog(const bq_link *link, sender_times *times) {
    const bq_subsystem *from = link->from;
    const double job = bq_station_cycle(from) - link->probability * bq_link_blocking(link);
    const double kept = pow(bq_clamp(1 - from->service_mean / job, 0, 1), from->capacity);
    bq_vector_scale(&times->idle, kept, BQ_MOST_PHASES);
    bq_vector_scale(&times->blocking, kept, BQ_MOST_PHASES);
    times->hindered = kept;
}

/* A pool's h stands for its idle servers, which go on working while others are blocked. */
static void never_idle(const bq_link *link, sender_times *times) {
    times->idle = times->idle_first = (bq_vector){0};
    times->all_busy = 1;
    times->pulls.arrivals = 0;
    times->correction = link->from->node->servers > 1 ? 1 : times->correction;
}

static void find_times(const bq_link *link, bq_senders_state state, bool saturated,
                       sender_times *times) {
    const bq_subsystem *from = link->from;
    double idle_kept = 1;
    double blocking_kept = 1;
    bq_sender_times_kept(link, &idle_kept, &blocking_kept);
    split_idle(link, idle_kept, times);
    times->blocking = saturated ? from->saturated : from->blocking;
    bq_vector_add(&times->blocking, -link->probability,
                  saturated ? &link->state->saturated : &link->state->blocking, BQ_MOST_PHASES);
    bq_vector_scale(&times->blocking, blocking_kept, BQ_MOST_PHASES);
    times->pulls = bq_pulls_beside(link);
    times->hindered = 1;
    times->all_busy = from->node->is_source ? 1 : bq_clamp(from->state->all_busy, 0, 1);
    times->correction = exp(fmin(link->state->log_correction, BQ_MOST_LOG_CORRECTION));
    if (bq_station_is_delay(from)) {
        return;
    }
    if (saturated) {
        never_idle(link, times);
    } else if (state == BQ_SENDERS_UNDELAYED) {
        work_off_backlog(link, times);
    } else if (state == BQ_SENDERS_UNHINDERED) {
        lift_blocking(link, times);
    }
}

double bq_job_elsewhere(const bq_link *link, double service, double blocking, double idle,
                        double s) {
    return bq_transform_of_sum(service + blocking / (1 - link->probability), idle, s);
}

/* O~(s) */
static double jobs_elsewhere(const bq_link *link, double service, double blocking, double idle,
                             double s) {
    const bq_node *node = link->from->node;
    if (!(link->probability < 1)) {
        return 0;
    }
    const double job = bq_job_elsewhere(link, service, blocking, idle, s);
    if (node->routing == BQ_ROUTING_ROUND_ROBIN) {
        const double turns = node->edge_count;
        const double filtered = (1 - node->selectivity) * job;
        const double skipped = filtered / (node->selectivity + s * filtered);
        return bq_transform_of_sum(bq_transform_of_copies(job, turns - 1, s),
                                   bq_transform_of_copies(skipped, turns, s), s);
    }
    const double others = (1 - link->probability) * job;
    return others / (link->probability + s * others);
}

/* tau. Jobs that overtake each other on free servers come out more like a Poisson stream. */
static double overtaking_time(const bq_subsystem *from) {
    return (1 - 1.0 / from->node->servers) * from->deviation * bq_station_idle(from) /
           bq_station_cycle(from);
}

/* beta(s) of a pool's jobs on the link, from the transform and the mean of I + S + B. */
static double pool_burstiness(const bq_link *link, double all_busy, double job, double mean,
                              double s) {
    const bq_subsystem *from = link->from;
    const bq_renewal input = {&from->arrival_basis, .regular = from->state->arrival};
    double burstiness = all_busy * bq_burstiness(mean, job, s) / (1 + s * overtaking_time(from));
    if (all_busy < 1 && bq_renewal_mean(&input) > 0) {
        const double blur = 2 * bq_node_work(from->node) * (1 - from->overlap);
        burstiness += (1 - all_busy) * bq_renewal_burstiness(&input, s) / (1 + s * blur);
    }
    if (from->node->routing != BQ_ROUTING_ROUND_ROBIN) {
        return burstiness;
    }
    const double turns = from->node->edge_count;
    const double interval = mean / from->node->selectivity;
    const double one = bq_transform_of_renewal(1 / interval, burstiness, s);
    return bq_burstiness(turns * interval, bq_transform_of_copies(one, turns, s), s);
}

static void measure_stream(const bq_link *link, const sender_times *times, link_stream *stream) {
    const bq_subsystem *from = link->from;
    const bq_basis *basis = &link->to->arrival_basis;
    const double idle_mean = bq_basis_mean(&from->arrival_basis, &times->idle);
    const double job_mean =
        idle_mean + from->service_mean + bq_basis_mean(&from->service_basis, &times->blocking);
    *stream = (link_stream){job_mean / link->probability, 1 - idle_mean / job_mean,
                            .correction = times->correction};
    for (unsigned k = 0; k + 1 < basis->order; k++) {
        const double s = basis->point.at[k];
        const bq_vector serving = bq_basis_at(&from->service_basis, s);
        const bq_vector idling = bq_basis_at(&from->arrival_basis, s);
        const double service = bq_vector_dot(&from->service, &serving, from->service_basis.order);
        const double blocking =
            bq_vector_dot(&times->blocking, &serving, from->service_basis.order);
        const double idle = bq_vector_dot(&times->idle, &idling, from->arrival_basis.order);
        const double first = bq_vector_dot(&times->idle_first, &idling, from->arrival_basis.order);
        const double rest =
            bq_transform_of_sum(jobs_elsewhere(link, service, blocking, idle, s), service, s);
        const double regular = bq_transform_of_sum(idle, rest, s);
        stream->burstiness.at[k] = bq_burstiness(stream->mean, regular, s);
        if (from->node->servers > 1) {
            const double job = bq_transform_of_sum(idle, service + blocking, s);
            const double routing = from->node->routing == BQ_ROUTING_ROUND_ROBIN
                                       ? 0
                                       : stream->burstiness.at[k] - bq_burstiness(job_mean, job, s);
            stream->burstiness.at[k] =
                routing + pool_burstiness(link, times->all_busy, job, job_mean, s);
        }
        stream->first.at[k] = bq_transform_of_sum(first, rest, s) / regular;
    }
    bq_pull_burstiness(link, times->pulls, job_mean, times->hindered, &stream->burstiness);
}

static bq_sender sender_of(const bq_link *link, const link_stream *stream) {
    const bq_subsystem *from = link->from;
    const double free_time = link->state->free_time;
    return (bq_sender){
        .rate = stream->correction / stream->mean,
        .rate_kept = bq_clamp(1 - link->cross_blocked * bq_soft_reciprocal(free_time), 0, 1),
        .servers = bq_station_is_delay(from) ? (double)INFINITY : from->node->servers,
        .overlap = from->overlap,
        .busy_share = stream->correction * stream->busy_share,
    };
}

/* How long the sender's jobs stay with it: pauses shorter than that do not reach its receivers. */
static double response_of(const bq_subsystem *from) {
    const double cycle = bq_station_cycle(from);
    const double servers = bq_station_is_delay(from) ? 0 : from->node->servers;
    return from->waiting * cycle + bq_node_work(from->node) + servers * bq_station_blocking(from);
}

/* Streams from one origin pause together, as far as the least bursty of them pauses at all. */
BQ_WIDE void bq_superpose(const bq_subsystem *station, bq_senders_state state,
                          const bq_link *saturated, bq_renewal *merged, bq_sender *senders) {
    const bq_basis *basis = &station->arrival_basis;
    double rate = 0;
    double squares = 0;
    double lag = 0;
    bq_vector burstiness = {0};
    bq_vector first = {0};
    bq_vector least = {0};
    for (uint32_t e = 0; e < station->in_count; e++) {
        sender_times times;
        link_stream stream;
        find_times(&station->in[e], state, &station->in[e] == saturated, &times);
        measure_stream(&station->in[e], &times, &stream);
        senders[e] = sender_of(&station->in[e], &stream);
        rate += senders[e].rate;
        squares += senders[e].rate * senders[e].rate;
        lag += response_of(station->in[e].from) / station->in_count;
        /* lambda^2 / h: a process that is sped up must not get a negative variance. */
        bq_vector_add(&burstiness, senders[e].rate / stream.mean, &stream.burstiness, basis->order);
        bq_vector_add(&first, senders[e].rate, &stream.first, basis->order);
        for (unsigned k = 0; k < basis->order; k++) {
            least.at[k] = bq_clamp(stream.burstiness.at[k], 0, e > 0 ? least.at[k] : INFINITY);
        }
    }
    const double pairs = station->one_origin ? 1 - squares / rate / rate : 0;
    bq_vector regular = {0};
    for (unsigned k = 0; k + 1 < basis->order; k++) {
        const double s = basis->point.at[k];
        const double together = pairs * least.at[k] / (1 + s * lag);
        regular.at[k] = bq_transform_of_renewal(rate, burstiness.at[k] / rate / rate + together, s);
        first.at[k] *= regular.at[k] / rate;
    }
    *merged = (bq_renewal){basis, bq_basis_fit(basis, &regular, 1), bq_basis_fit(basis, &first, 1)};
}
