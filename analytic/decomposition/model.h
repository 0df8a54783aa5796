/* A network cut into stations, each analysed in isolation, and the links between them. The method
 * and its symbols are in docs/methods/decomposition.md.
 *
 * A job takes three spans of a server's time: idle time I before it, service S, and blocking B
 * after it. A station's own chain gives its I, and its receivers' chains give its B. With p the
 * routing probability of a link, the mean time between departures is the *cycle*
 *     T = E I + E S + E B,    E B = sum over its links out of p E B_link.
 * Times are those of all a node's servers together: c times shorter with c of them.
 *
 * B depends on S, so it has no weights of its own. What is stored is the weights of the completion
 * time S + B less those of S. They sum to 0, and their mean is E B. */
#ifndef BQ_ANALYTIC_DECOMPOSITION_MODEL_H
#define BQ_ANALYTIC_DECOMPOSITION_MODEL_H

#include "analytic/acyclic/flow.h"
#include "analytic/decomposition/backlog.h"
#include "analytic/decomposition/blocking_queue.h"
#include "common/invariant.h"

#include <math.h>

/* More blockers than this would cost time and memory at every link. */
#define BQ_MOST_BLOCKERS 16

/* An unbounded queue has this many places, and loses what it cannot hold. */
#define BQ_UNBOUNDED_PLACES (UINT32_C(1) << 31)

/* A link's rate is raised by at most the factor e. See balance_flow in station.c. */
#define BQ_MOST_LOG_CORRECTION 1.0

/* Chances stay off 0 and 1 by these margins, so that logarithms and quotients are finite. */
#define BQ_RAREST 1e-30
#define BQ_NEARLY_CERTAIN (1 - 1e-9)

/* About the error of the fits: in a chance, and in a time as a share of the cycle. */
#define BQ_CHANCE_NOISE 0.01
#define BQ_TIME_NOISE 0.001

/* A number for each of a station's blockers: the nodes that can hold it up. See correlation.h. */
typedef struct {
    double of[BQ_MOST_BLOCKERS];
} bq_by_blocker;

/* A receiver's pull Y on a sender (pull.h), or the sum over a sender's links. */
typedef struct {
    /* Y and Y^2, times (c_C + 1) / p: its level at short scales, and the rest as weights in the
     * sender's service basis. */
    bq_vector shape[2];
    double level[2];
    double size;
    double lag; /* times Y */
} bq_pull;

/* The unknowns. They hold only doubles, and padding that stays 0, so that the iteration can treat
 * them as one vector. */
typedef struct {
    bq_vector idle;            /* I, in the arrival basis */
    bq_by_blocker idle_shares; /* of E I */
    bq_vector arrival;         /* A */
    double arrival_knee;       /* see backlog.h */
    double service_knee;
    double all_busy;    /* the time in which no server is idle, over the utilization */
    double turned_away; /* the time that its senders lose, or the jobs, for one of its own */
    double pull;        /* U, and its lag: see pull.h */
    double lag;
} bq_station_state;

typedef struct {
    bq_vector blocking;    /* B_link, in the sender's service basis */
    bq_vector idle_saving; /* how much less that is for a job that found the sender idle */
    bq_vector survival;    /* E(exp(-rate B_link); B_link > 0) at the sender's arrival rates */
    bq_vector saturated;   /* B_link, were the sender never idle */
    bq_pull pull;
    double chance;         /* q = P(B_link > 0) */
    double log_correction; /* log h, where the factor h on the link's rate conserves flow */
    double free_time; /* the share of time in which the sender is free and others are blocked */
    bq_by_blocker blocking_shares; /* of E B_link, by the receiver's blockers */
} bq_link_state;

typedef struct bq_subsystem bq_subsystem;

typedef struct {
    bq_subsystem *from;
    bq_subsystem *to;
    double probability;
    bq_link_state *state;
    bq_matrix *excess; /* row y: the weights of max(S, the receiver's phase y) less those of S */
    int8_t index_at_sender[BQ_MOST_BLOCKERS]; /* of each of the receiver's blockers, or -1 */

    /* From the receiver's last solution. The last three are shares of time: see correlation.h. */
    double blocked_time;  /* W, the mean for one job */
    bq_by_blocker held;   /* the sender waits for the blocker by another way */
    bq_by_blocker common; /* the part of that which the receiver's own congestion explains */
    double cross_blocked; /* the part of that in which other senders are blocked here */
} bq_link;

struct bq_subsystem {
    const bq_node *node;
    uint32_t index;
    uint32_t capacity; /* K */
    bool blocks;       /* its senders wait when it is full */
    bool steady;       /* see steady.h */
    bq_link *in;       /* its links to receivers are found through them */
    uint32_t in_count;
    uint32_t most_blocked; /* D, the jobs that can be blocked by it; 0 if it never blocks */
    uint32_t origin; /* the source of all its jobs, or the merge at which those of several met */
    bool one_origin; /* its senders have the same one */
    unsigned blocker_count;
    bq_station_state *state;
    bq_basis arrival_basis;
    bq_basis service_basis;
    bq_bands bands;
    bq_vector service;   /* S, as its receivers see it */
    bq_vector scaled;    /* one server's time, over c */
    double overlap;      /* the mean of the lesser of two services, over the mean of one */
    double service_mean; /* 0 at a delay */
    double residual;     /* the mean time left of a service in progress */
    double deviation;    /* of one server's service time */
    const bq_subsystem *blocker[BQ_MOST_BLOCKERS]; /* the first is itself */

    /* Sums over its links out, weighted by p. */
    bq_vector blocking;
    bq_vector idle_saving;
    bq_vector saturated;
    bq_by_blocker blocking_due_to; /* mean times */
    bq_pull pull;

    /* From its last solution. */
    double waiting;     /* jobs */
    double loss;        /* the share of arrivals that is lost */
    double sensitivity; /* about the jobs that it gains for a relative change in the rates: its lag
                           in cycles, times the lesser stiffness 1 / g or 1 + Y (pull.h) */
    double all_blocked; /* the share of time in which D jobs are blocked */
};

/* Starts as {0}, and may be freed after any failure. */
typedef struct {
    bq_subsystem *stations; /* in topological order */
    uint32_t station_count;
    bq_link *links; /* by receiver */
    uint32_t link_count;
    bool has_merge;
    double grading; /* from 0 to 1: how far times tend to their limits by level (backlog.h) */
    double span;    /* the bases reach this many times each node's least cycle */
    double *state;  /* every station's, then every link's */
    size_t state_size;
    bq_sender *senders; /* room for any station's */
    bq_qbd_work *work;
    bq_arena arena;
} bq_decomposed;

/* The state starts with no idle time and no blocking, and the stations with no blockers. */
bq_status bq_decomposed_make(const bq_network *network, const bq_flow *flow, double span,
                             bq_decomposed *model, bq_diag *diag);

/* Follows once the steady stations are marked. */
bq_status bq_decomposed_set_laws(bq_decomposed *model, const bq_flow *flow, bq_diag *diag);

/* Whether some station's jobs come further apart than its bases reach. */
bool bq_decomposed_exceeds_bases(const bq_decomposed *model);

void bq_decomposed_free(bq_decomposed *model);

static inline bool bq_station_is_delay(const bq_subsystem *station) {
    return station->node->servers == BQ_UNBOUNDED;
}

static inline double bq_station_idle(const bq_subsystem *station) {
    return bq_basis_mean(&station->arrival_basis, &station->state->idle);
}

static inline double bq_station_blocking(const bq_subsystem *station) {
    return bq_basis_mean(&station->service_basis, &station->blocking);
}

/* P(I > 0) */
static inline double bq_station_starved(const bq_subsystem *station) {
    return fmin(fmax(bq_vector_sum(&station->state->idle, station->arrival_basis.order), 0), 1);
}

/* T */
static inline double bq_station_cycle(const bq_subsystem *station) {
    return bq_station_idle(station) + station->service_mean + bq_station_blocking(station);
}

static inline double bq_link_blocking(const bq_link *link) {
    return bq_basis_mean(&link->from->service_basis, &link->state->blocking);
}

static inline double bq_clamp(double value, double low, double high) {
    return value > low ? (value < high ? value : high) : low;
}

/* 1 / chance, for conditioning on an event. It fades to 0 for chances that are mostly noise. */
static inline double bq_soft_reciprocal(double chance) {
    return chance > 0 ? chance / (chance * chance + BQ_CHANCE_NOISE * BQ_CHANCE_NOISE) : 0;
}

/* The factor, below 1, that brings a mean within +- limit. It also fades to 0 where the limit is so
 * short a time that its shape is mostly noise. */
static inline double bq_soft_limit(double mean, double limit, double cycle) {
    return limit > 0 ? limit / (fmax(limit, fabs(mean)) + BQ_TIME_NOISE * cycle) : 0;
}

#endif
