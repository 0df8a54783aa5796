#include "analytic/decomposition/surrogate.h"

#include "analytic/decomposition/blocking.h"
#include "analytic/decomposition/station.h"

#define LEAST_SHARE 1e-14     /* of time; smaller ones are rounding errors */
#define BALANCED 1e-6         /* full / empty this near 1 is taken as 1, where N is 0 / 0 */
#define SERIES_BELOW 1e-4     /* log_growth cancels below this */
#define NEWTON_MISS 1e-5      /* one more step follows, which squares it */
#define OVER_LIMIT (1 + 1e-9) /* a speed that is surely too fast */

/* N falls as a buffer's neighbours get busier, so taking each new one whole overshoots. */
#define FIT_STEP 0.7

enum {
    BISECTIONS = 22, /* they leave 2e-7 of the speed, well below what the surrogate is trusted to */
    NEWTON_STEPS = 40, /* only a guard: the function is concave */
};

/* The shares of time at a station, for one trial throughput. */
typedef struct {
    double blocked; /* its servers are blocked */
    double full;    /* it blocks a sender, on average over the senders */
} time_shares;

typedef enum {
    FEASIBLE,
    TOO_FAST,
    TRIAL,
    TRIAL_KINDS
} trial_kind;

typedef struct bq_surrogate_station {
    double places; /* N */
    double rate;   /* at a speed of 1 */
    double load;   /* likewise */
    double reach;  /* how far from FEASIBLE towards TOO_FAST its blocking lies */
    time_shares at[TRIAL_KINDS];
} surrogate_station;

typedef struct bq_surrogate_link {
    double share;  /* of the receiver's jobs */
    double weight; /* turns the receiver's `full` into the share of time that this one is blocked */
    double blocking; /* its mean, kept during a calibration */
} surrogate_link;

static surrogate_link *links_into(const bq_surrogate *surrogate, const bq_decomposed *model,
                                  const bq_subsystem *station) {
    return surrogate->links + (station->in - model->links);
}

bq_status bq_surrogate_make(bq_decomposed *model, const bq_flow *flow, bq_surrogate *surrogate,
                            bq_diag *diag) {
    *surrogate = (bq_surrogate){0};
    for (uint32_t k = 1; k < model->station_count; k++) {
        if (model->stations[k].most_blocked == 0 && !model->stations[k].steady) {
            return BQ_OK;
        }
    }
    surrogate->stations = BQ_ARENA_NEW(&model->arena, surrogate_station, model->station_count);
    surrogate->links = BQ_ARENA_NEW(&model->arena, surrogate_link, model->link_count);
    if (model->arena.failed) {
        return BQ_OUT_OF_MEMORY(diag);
    }
    for (uint32_t k = 0; k < model->station_count; k++) {
        const bq_subsystem *station = &model->stations[k];
        BQ_INVARIANT(station->node->is_source == (k == 0));
        const double rate = flow->nodes[station->index].rate;
        surrogate->stations[k] = (surrogate_station){.places = 1.0 + station->node->capacity,
                                                     .rate = rate,
                                                     .load = rate * station->service_mean};
        surrogate_link *links = links_into(surrogate, model, station);
        for (uint32_t e = 0; e < station->in_count; e++) {
            const bq_link *link = &station->in[e];
            links[e].share = flow->nodes[link->from->index].rate * link->probability / rate;
            links[e].weight = station->in_count > 1 ? links[e].share : 1;
        }
    }
    return BQ_OK;
}

/* log((e^x - 1) / x), and its slope. */
static double log_growth(double x, double *slope) {
    if (fabs(x) < SERIES_BELOW) {
        *slope = 0.5 + x / 12;
        return x / 2 + x * x / 24;
    }
    const double rest = -expm1(-fabs(x));
    *slope = (x > 0 ? 1 / rest : 1 - 1 / rest) - 1 / x;
    return fmax(x, 0) + log(rest / fabs(x));
}

/* The chance of one end of an M/M/1/N queue from that of the other, which is
 * (e^x - 1) / (e^((N + 1) x) - 1) at a load of e^x. Its logarithm is concave in x. */
static double other_end(double end, double places) {
    if (!(end > 0)) {
        return 1;
    }
    if (end >= 1) {
        return 0;
    }
    const double target = log(end * (places + 1));
    double x = target > 0 ? log1p(-end) : -log(end) / places;
    for (unsigned k = 0; k < NEWTON_STEPS; k++) {
        double near_slope = 0;
        double far_slope = 0;
        const double miss =
            log_growth(x, &near_slope) - log_growth((places + 1) * x, &far_slope) - target;
        x -= miss / (near_slope - (places + 1) * far_slope);
        if (fabs(miss) < NEWTON_MISS) {
            break;
        }
    }
    return fmin(1, end * exp(places * x));
}

static void fit_places(const bq_surrogate *surrogate, const bq_decomposed *model, uint32_t k) {
    const bq_subsystem *station = &model->stations[k];
    surrogate_link *links = links_into(surrogate, model, station);
    const double cycle = bq_station_cycle(station);
    double full = 0;
    for (uint32_t e = 0; e < station->in_count; e++) {
        links[e].weight =
            links[e].share * fmax(bq_link_blocking(&station->in[e]) / cycle, LEAST_SHARE);
        full += links[e].share * links[e].weight;
    }
    for (uint32_t e = 0; e < station->in_count; e++) {
        links[e].weight /= full;
    }
    full = bq_clamp(full, LEAST_SHARE, BQ_NEARLY_CERTAIN);
    const double empty = bq_clamp(bq_station_idle(station) / cycle, LEAST_SHARE, BQ_NEARLY_CERTAIN);
    const double log_load = log1p(-empty) - log1p(-full);
    const double places =
        fabs(full / empty - 1) < BALANCED ? 1 / empty - 1 : log(full / empty) / log_load;
    double *own = &surrogate->stations[k].places;
    *own *= pow(places / *own, FIT_STEP);
}

void bq_surrogate_fit(const bq_surrogate *surrogate, const bq_decomposed *model) {
    for (uint32_t k = 1; k < model->station_count; k++) {
        fit_places(surrogate, model, k);
    }
}

/* From the exits back, the least blocking with which the throughput can be this share of its
 * limit. It is too fast if the source would need more than all its time. */
static trial_kind try_speed(const bq_surrogate *surrogate, const bq_decomposed *model,
                            double speed) {
    surrogate_station *stations = surrogate->stations;
    for (uint32_t k = 0; k < model->station_count; k++) {
        stations[k].at[TRIAL] = (time_shares){0};
    }
    bool feasible = true;
    for (uint32_t k = model->station_count; k-- > 0;) {
        const bq_subsystem *station = &model->stations[k];
        time_shares *own = &stations[k].at[TRIAL];
        const double idle = 1 - speed * stations[k].load - own->blocked;
        feasible = feasible && idle > 0;
        own->full = station->most_blocked > 0 ? other_end(idle, stations[k].places) : 0;
        for (const bq_link *link = station->in; link < station->in + station->in_count; link++) {
            stations[link->from - model->stations].at[TRIAL].blocked +=
                own->full * surrogate->links[link - model->links].weight;
        }
    }
    const trial_kind kind = feasible ? FEASIBLE : TOO_FAST;
    for (uint32_t k = 0; k < model->station_count; k++) {
        stations[k].at[kind] = stations[k].at[TRIAL];
    }
    return kind;
}

static double find_speed(const bq_surrogate *surrogate, const bq_decomposed *model) {
    double low = 0;
    double high = OVER_LIMIT;
    try_speed(surrogate, model, high);
    for (unsigned k = 0; k < BISECTIONS; k++) {
        const double middle = (low + high) / 2;
        *(try_speed(surrogate, model, middle) == FEASIBLE ? &low : &high) = middle;
    }
    return low;
}

/* Gives a time the mean wanted, or the nearest, by mixing it with 0 or with the first of `longer`
 * that is twice as long, so that much of its shape stays. Returns the share of it that is kept. */
static double move_mean(const bq_basis *basis, bq_vector *weights, double mean,
                        const bq_matrix *longer, unsigned count) {
    const double now = bq_basis_mean(basis, weights);
    bq_vector other = {0};
    for (unsigned k = 0; k < count && mean > now && bq_basis_mean(basis, &other) < 2 * mean; k++) {
        other = longer->row[k];
    }
    const double kept = 1 - bq_clamp((mean - now) / (bq_basis_mean(basis, &other) - now), 0, 1);
    bq_vector_scale(weights, kept, basis->order);
    bq_vector_add(weights, 1 - kept, &other, basis->order);
    return kept;
}

static void move_blocking(bq_link *link, double mean) {
    const double kept = move_mean(&link->from->service_basis, &link->state->blocking, mean,
                                  link->excess, link->to->service_basis.order);
    bq_vector_scale(&link->state->idle_saving, kept, BQ_MOST_PHASES);
    link->blocked_time = mean * link->from->node->servers;
}

static void move_idle(bq_subsystem *station, double mean) {
    move_mean(&station->arrival_basis, &station->state->idle, mean, &bq_identity,
              station->arrival_basis.order);
}

/* Before the bottleneck, the backward pass cannot tell how full the buffers are: errors grow in
 * that direction. They shrink in this one. A station's idle share follows from its senders'
 * blocking, and its spare time goes to blocking on the links where the too fast trial raised it. */
static void fill_forward(const bq_surrogate *surrogate, bq_decomposed *model, double speed,
                         bool fills, uint32_t k) {
    bq_subsystem *station = &model->stations[k];
    surrogate_station *own = &surrogate->stations[k];
    const surrogate_link *links = links_into(surrogate, model, station);
    const double cycle = 1 / (speed * own->rate);
    const time_shares least = own->at[FEASIBLE];
    const time_shares most = own->at[TOO_FAST];
    double full = 0;
    for (uint32_t e = 0; e < station->in_count; e++) {
        const double reach = surrogate->stations[station->in[e].from - model->stations].reach;
        const double blocked = links[e].weight * (least.full + reach * (most.full - least.full));
        full += links[e].share * blocked;
        move_blocking(&station->in[e], blocked * cycle / links[e].share);
    }
    const double spare = 1 - speed * own->load - least.blocked;
    const double idle = k > 0 ? fmin(spare, other_end(full, own->places)) : 0;
    const double range = most.blocked - least.blocked;
    own->reach = fills && range > 0 ? bq_clamp((spare - idle) / range, 0, 1) : 0;
    if (k > 0) {
        move_idle(station, (spare - own->reach * range) * cycle);
    }
}

double bq_surrogate_apply(const bq_surrogate *surrogate, bq_decomposed *model, bool fills) {
    const double speed = find_speed(surrogate, model);
    for (uint32_t k = 0; k < model->station_count && speed > 0; k++) {
        fill_forward(surrogate, model, speed, fills, k);
    }
    bq_stations_refresh(model);
    return speed;
}

static double calibrate(const bq_surrogate *surrogate, bq_decomposed *model, uint32_t k,
                        bool fits) {
    bq_subsystem *station = &model->stations[k];
    surrogate_link *links = links_into(surrogate, model, station);
    const double idle = bq_station_idle(station);
    const double cycle = bq_station_cycle(station);
    for (uint32_t e = 0; e < station->in_count; e++) {
        links[e].blocking = bq_link_blocking(&station->in[e]);
    }
    if (fits) {
        bq_station_solve(model, station);
        fit_places(surrogate, model, k);
    } else {
        bq_station_solve_with_limits(model, station);
    }
    double change = fabs(bq_station_idle(station) - idle);
    move_idle(station, idle);
    for (uint32_t e = 0; e < station->in_count; e++) {
        bq_link *link = &station->in[e];
        change += links[e].share * fabs(bq_link_blocking(link) - links[e].blocking);
        bq_blocking_add_to_sender(link, -1);
        move_blocking(link, links[e].blocking);
        bq_blocking_add_to_sender(link, 1);
    }
    return isfinite(change) ? change / cycle : INFINITY;
}

double bq_surrogate_calibrate(const bq_surrogate *surrogate, bq_decomposed *model) {
    for (uint32_t k = model->station_count; k-- > 1;) {
        calibrate(surrogate, model, k, false);
    }
    double largest = 0;
    for (uint32_t k = 1; k < model->station_count; k++) {
        largest = fmax(largest, calibrate(surrogate, model, k, true));
    }
    return largest;
}
