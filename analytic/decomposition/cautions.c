#include "analytic/decomposition/cautions.h"

#include "analytic/decomposition/runs.h"
#include "common/input/words.h"

/* Where the weak spots begin. They choose the notes, and change no number. */
#define NEARLY_CONSTANT 0.1 /* a squared coefficient of variation */
#define BUSY 0.6            /* shares of time */
#define OFTEN_BLOCKED 0.25
#define WIDE_SPLIT 20 /* edges */

#define SMOOTH 0.4 /* a squared coefficient of variation */
#define LOSSY 0.02 /* a share of the arrivals */
#define SOMETIMES_BLOCKED 0.1

/* Limits on sums over the stations: see the functions of these names. */
#define MOST_SENSITIVITY 50 /* for each job in the network */
#define MOST_SPILL_BACK 1   /* likewise */
#define MOST_HOLD_UP 0.5
#define LONG_BUFFER 200 /* places; congestion seldom reaches further */

typedef double station_measure(const bq_subsystem *station);
typedef bool link_test(const bq_link *link, double sender_rate);

static bool is_nearly_constant(const bq_subsystem *station) {
    const double mean = bq_node_work(station->node);
    return station->deviation * station->deviation < NEARLY_CONSTANT * mean * mean;
}

static bool is_constant_pair(const bq_link *link, double sender_rate) {
    const bq_subsystem *station = link->to;
    return station->most_blocked > 0 && station->in_count == 1 && link->probability == 1 &&
           station->capacity == station->node->servers && is_nearly_constant(link->from) &&
           is_nearly_constant(station) &&
           sender_rate * fmin(link->from->service_mean, station->service_mean) > BUSY;
}

/* Such servers all start at time 0, and stay in step. */
static bool sends_batches(const bq_link *link, double sender_rate) {
    (void)sender_rate;
    const bq_node *node = link->from->node;
    return node->is_source && node->servers > 1 && bq_law_is_deterministic(&node->law);
}

static bool is_wide_split(const bq_link *link, double sender_rate) {
    return link->from->node->edge_count >= WIDE_SPLIT &&
           sender_rate * bq_station_blocking(link->from) > OFTEN_BLOCKED;
}

/* Many jobs are blocked in a delay, for longer than it serves them. */
static bool is_backlog(const bq_link *link, double sender_rate) {
    return bq_station_is_delay(link->from) && link->blocked_time > bq_node_work(link->from->node) &&
           sender_rate * link->probability * link->blocked_time > 1;
}

static bool is_smooth_door(const bq_link *link, double sender_rate) {
    (void)sender_rate;
    const bq_subsystem *station = link->to;
    const double mean = bq_node_work(station->node);
    return station->loss > LOSSY && station->capacity == station->node->servers &&
           station->deviation * station->deviation < SMOOTH * mean * mean &&
           bq_basis_variation(&station->arrival_basis, &station->state->arrival) < SMOOTH;
}

/* Its flow is conserved only by force: see balance_flow in station.c. */
static bool is_crowded_out(const bq_link *link, double sender_rate) {
    (void)sender_rate;
    return link->state->log_correction > BQ_MOST_LOG_CORRECTION;
}

/* Paths that part in turn and meet again fall into step, which the method does not see. */
static bool is_turn_at_merge(const bq_link *link, double sender_rate) {
    return bq_routes_in_turn(link->from->node) && link->to->in_count > 1 && link->to->one_origin &&
           link->from->node->servers > 1 &&
           sender_rate * bq_station_blocking(link->from) > SOMETIMES_BLOCKED;
}

static const bq_link *first_link(const bq_decomposed *model, const double *rates, link_test *test) {
    for (const bq_link *link = model->links; link < model->links + model->link_count; link++) {
        if (test(link, rates[link->from - model->stations])) {
            return link;
        }
    }
    return NULL;
}

static double blocked_share(const bq_subsystem *station) {
    return bq_station_blocking(station) / bq_station_cycle(station);
}

static bool has_queue(const bq_subsystem *station) {
    return station->in_count > 0 && !bq_station_is_delay(station) && !station->steady;
}

/* Between two nodes that are almost equally slow, a small error decides how full a buffer gets. */
static double sensitivity(const bq_subsystem *station) {
    return has_queue(station) && station->pull.size > 0 ? station->sensitivity : 0;
}

/* Its free places, times the share of time by which a backlog would add to its blocking. */
static double spill_back(const bq_subsystem *station) {
    const double blocking = bq_station_blocking(station);
    if (!has_queue(station) || !(blocking > 0 && station->pull.size > 0)) {
        return 0;
    }
    const double free = station->capacity - station->node->servers - station->waiting;
    return fmin(free, LONG_BUFFER) *
           bq_rise_in_loss(blocking, station->pull.size, bq_station_idle(station)) /
           bq_station_cycle(station);
}

/* A split that is blocked starves its other branches, and such errors add up over the splits. One
 * that serves for little of its time soon makes up for it. */
static double hold_up(const bq_subsystem *station) {
    const double serving = station->service_mean / bq_station_cycle(station);
    const double share = fmin(blocked_share(station), 2 * serving);
    return station->node->edge_count > 1 ? share * share : 0;
}

/* The station with the most, if the sum over all is above the limit, and otherwise NULL. */
static const bq_subsystem *worst_station(const bq_decomposed *model, station_measure *measure,
                                         double limit) {
    const bq_subsystem *worst = model->stations;
    double most = -INFINITY;
    double sum = 0;
    for (const bq_subsystem *station = worst; station < model->stations + model->station_count;
         station++) {
        const double own = measure(station);
        sum += own;
        if (own > most) {
            most = own;
            worst = station;
        }
    }
    return sum > limit ? worst : NULL;
}

static double jobs_inside(const bq_decomposed *model, const double *rates) {
    double jobs = 0;
    for (uint32_t k = 0; k < model->station_count; k++) {
        const bq_subsystem *station = &model->stations[k];
        const double servers = bq_station_is_delay(station) ? 0 : station->node->servers;
        const double time = bq_node_work(station->node) + servers * bq_station_blocking(station);
        jobs += station->node->is_source ? 0 : station->waiting + rates[k] * time;
    }
    return jobs;
}

static void note_congestion(const bq_decomposed *model, const bq_convergence *convergence,
                            bq_diag *diag) {
    const double *rates = convergence->rates;
    const double jobs = jobs_inside(model, rates);
    const bq_subsystem *station = worst_station(model, spill_back, MOST_SPILL_BACK * jobs);
    if (station != NULL) {
        bq_note(diag,
                "decomposition: congestion further down spills back into the long buffer of '%s'. "
                "Its wait and the latency can be a quarter or more too low, and a small drop rate "
                "off by a large factor; check by simulation",
                bq_brief(station->node->name).text);
    }
    /* Graded times that waver are a second sign of it. */
    const double limit = convergence->wavered ? MOST_SENSITIVITY / 3.0 : MOST_SENSITIVITY;
    station = worst_station(model, sensitivity, limit * jobs);
    if (station != NULL) {
        bq_note(diag,
                "decomposition: the network is almost equally slow before and after the buffer of "
                "'%s', so a small error decides how full it gets. Its wait and the latency can be "
                "a quarter or more off; check by simulation",
                bq_brief(station->node->name).text);
    }
    station = worst_station(model, hold_up, MOST_HOLD_UP);
    if (station != NULL) {
        bq_note(diag,
                "decomposition: nodes that split their jobs are often blocked, '%s' for %.0f %% of "
                "the time, and starve their other branches. The throughput can then be several "
                "percent off, mostly too high; check by simulation",
                bq_brief(station->node->name).text, 100 * blocked_share(station));
    }
    const bq_link *link = first_link(model, rates, is_crowded_out);
    link = link != NULL ? link : first_link(model, rates, is_turn_at_merge);
    if (link != NULL) {
        bq_note(diag,
                "decomposition: '%s' competes with other senders for room at '%s'. The throughput "
                "and the latency can then be a tenth or more off; check by simulation",
                bq_brief(link->from->node->name).text, bq_brief(link->to->node->name).text);
    }
    link = first_link(model, rates, is_smooth_door);
    if (link != NULL) {
        bq_note(diag,
                "decomposition: '%s' has no buffer, and nearly regular arrivals and services. The "
                "method blurs such times, so its drop rate and the throughput can be 5 %% of the "
                "arrivals off, or more; check by simulation",
                bq_brief(link->to->node->name).text);
    }
}

void bq_note_cautions(const bq_decomposed *model, const bq_convergence *convergence,
                      bq_diag *diag) {
    const double *rates = convergence->rates;
    note_congestion(model, convergence, diag);
    const bq_link *link = first_link(model, rates, is_constant_pair);
    if (link != NULL) {
        bq_note(diag,
                "decomposition: '%s' and '%s' have nearly constant service times and no buffer "
                "between them. The method blurs such times, and can overstate blocking by a tenth "
                "of the time or more; check by simulation",
                bq_brief(link->from->node->name).text, bq_brief(link->to->node->name).text);
    }
    link = first_link(model, rates, sends_batches);
    if (link != NULL) {
        bq_note(diag,
                "decomposition: the servers of the source '%s' have constant times, so they send "
                "their jobs in batches. The method spreads those out, and can be far too hopeful; "
                "check by simulation",
                bq_brief(link->from->node->name).text);
    }
    link = first_link(model, rates, is_wide_split);
    if (link != NULL) {
        bq_note(diag,
                "decomposition: '%s' splits its jobs %u ways and is often blocked. The method can "
                "then be a tenth or more too low on throughput; check by simulation",
                bq_brief(link->from->node->name).text, link->from->node->edge_count);
    }
    link = first_link(model, rates, is_backlog);
    if (link != NULL) {
        bq_note(diag,
                "decomposition: blocked jobs pile up in the delay '%s'. The method takes them for "
                "a Poisson stream, so their number and the latency can be off by a factor of two; "
                "check by simulation",
                bq_brief(link->from->node->name).text);
    }
}
