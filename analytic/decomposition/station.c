#include "analytic/decomposition/station.h"

#include "analytic/decomposition/blocking.h"
#include "analytic/decomposition/chain.h"
#include "analytic/decomposition/correlation.h"
#include "analytic/decomposition/pull.h"
#include "analytic/decomposition/runs.h"
#include "analytic/decomposition/superposition.h"

#define MOST_JOINT 0.999            /* of all time: some must be left for the chain */
#define LEAST_LOG_CORRECTION (-8.0) /* an extrapolation must not shut a link off */

/* Corrections move by halves, since the senders of a merge all correct at once, and one step
 * answers an imbalance of at most this factor. */
#define CORRECTION_STEP 0.5
#define MOST_IMBALANCE 2.0

/* Theta is for the long run, of which a lone sender sees only a part. With all of it, the queues
 * before a bottleneck are too short on random networks. */
#define SHARE_OF_RUN 0.5

enum {
    MOST_SATURATED = 4 /* one of more senders than this has little say in how full the station is */
};

/* How much a mean interval grows when the share of first intervals does. It is 0 at the fixed
 * point, and only speeds the way there. */
static double shift_of(const bq_backlog *times, double more_firsts) {
    return more_firsts * (times->first_mean - times->mean);
}

/* Steers the link's jobs, as the sender counts them, to come at this `interval`. The correction h
 * does that within its range. A sender that is nearly always blocked at a merge cannot raise its
 * share by h, so what lies past the range lengthens its blocking. The sender's sums must leave the
 * link out. */
static void balance_flow(bq_link *link, double interval) {
    bq_link_state *state = link->state;
    const double active = bq_station_cycle(link->from) / link->probability;
    const double blocking = bq_link_blocking(link);
    const double excess = fmax(0, state->log_correction - BQ_MOST_LOG_CORRECTION);
    const double imbalance = (interval - blocking) / active - excess;
    state->log_correction +=
        CORRECTION_STEP * log(bq_clamp(imbalance, 1 / MOST_IMBALANCE, MOST_IMBALANCE));
    if (excess > 0 && blocking > 0) {
        const double scale = fmin(MOST_IMBALANCE, 1 + excess * active / blocking);
        bq_vector_scale(&state->blocking, scale, BQ_MOST_PHASES);
        link->blocked_time *= scale;
    }
}

/* As the senders see them. A sender's further servers hold jobs as places do. */
static bq_ends ends_of(const bq_subsystem *station, const bq_station_chain *chain) {
    const bq_qbd_totals *totals = &chain->totals;
    const double held =
        fmax(station->capacity == 1, (double)station->most_blocked / station->in_count);
    return (bq_ends){
        .near = chain->qbd.loses ? station->loss : bq_vector_sum(&totals->blocked, BQ_MOST_PHASES),
        .far = bq_vector_sum(&totals->idle, BQ_MOST_PHASES),
        .places = station->capacity - 1 + held,
    };
}

/* theta. One of the sender's jobs brings the receiver a completion with the chance p, or none. */
static double blocking_to_come(const bq_link *link, const bq_station_chain *chain) {
    const bq_subsystem *from = link->from;
    const bq_renewal *service = &chain->qbd.service;
    bq_vector job = from->scaled;
    bq_vector_add(&job, 1, &from->blocking, BQ_MOST_PHASES);
    const double turns = bq_routes_in_turn(from->node) ? from->node->edge_count : 1;
    const double routing = (1 - link->probability * turns) / turns;
    const double brought =
        (bq_basis_variation(service->basis, &service->regular) + routing) / link->probability;
    const double bunching = bq_bunching(ends_of(link->to, chain),
                                        bq_basis_variation(&from->service_basis, &job), brought);
    const double share = link->to->in_count == 1 ? SHARE_OF_RUN : 1;
    return bq_renewal_mean(service) * bunching * share;
}

static bq_arrival_view view_of(const bq_link *link, const bq_sender *sender,
                               const bq_station_chain *chain) {
    const bq_renewal *service = &chain->qbd.service;
    const unsigned order = service->basis->order;
    bq_arrival_view view = {.service = &service->regular};
    bq_vector_add(&view.residual, 1 / sender->accepted, &sender->blocked, order);
    bq_vector_add(&view.queued, 1 / sender->accepted, &sender->queued, order);
    bq_renewal_floor(service, &view.residual);
    bq_renewal_floor(service, &view.queued);
    bq_vector_add(&view.room, sender->arrival_share / sender->accepted, &chain->totals.filling,
                  order);
    bq_vector_add(&view.room, bq_vector_sum(&view.residual, order), view.service, order);
    view.to_come = sender->accepted * blocking_to_come(link, chain);
    return view;
}

/* The chain's time includes the joint time. `cycle` is the station's, as its chain saw it. */
static void update_link(bq_link *link, const bq_sender *sender, const bq_station_chain *chain,
                        double cycle) {
    bq_link_state *state = link->state;
    const bq_arrival_view view = view_of(link, sender, chain);
    link->blocked_time = fmax(0, bq_blocked_time(link, &view));
    const double chance = state->chance;
    bq_blocking_set(link, &view);
    state->free_time = sender->free_time / chain->totals.time;
    balance_flow(link,
                 cycle / sender->accepted - shift_of(&chain->arrivals, state->chance - chance));
}

static void update_links(bq_subsystem *station, const bq_sender *senders,
                         const bq_station_chain *chain, double cycle, const bq_overlap *overlap) {
    double turned_away = 0;
    for (uint32_t e = 0; e < station->in_count; e++) {
        bq_link *link = &station->in[e];
        bq_blocking_add_to_sender(link, -1);
        update_link(link, &senders[e], chain, cycle);
        const double blocking = bq_link_blocking(link) * senders[e].accepted;
        turned_away += senders[e].accepted * blocking / cycle;
        bq_attribute_blocking(link, overlap, blocking);
        if (station->in_count > 1) {
            bq_limit_blocking_tail(link, bq_renewal_mean(&chain->qbd.service));
        }
        if (link->from->node->is_source || station->in_count > MOST_SATURATED) {
            link->state->saturated = link->state->blocking;
        }
        bq_blocking_add_to_sender(link, 1);
    }
    station->state->turned_away = turned_away;
}

/* Works on copies of the link and its sender, in which the sender is never idle. */
static void update_saturated(bq_decomposed *model, bq_link *link, bq_station_chain *chain) {
    bq_chain_solve_saturated(model, link, chain);
    bq_blocking_add_to_sender(link, -1);
    bq_station_state never_idle = {0};
    bq_subsystem from = *link->from;
    from.state = &never_idle;
    from.blocking = from.saturated;
    bq_link_state state = *link->state;
    bq_link copy = *link;
    copy.from = &from;
    copy.state = &state;
    const bq_arrival_view view = view_of(&copy, &model->senders[link - link->to->in], chain);
    bq_blocking_set(&copy, &view);
    if (link->to->in_count > 1) {
        bq_limit_blocking_tail(&copy, bq_renewal_mean(&chain->qbd.service));
    }
    link->state->saturated = state.blocking;
    bq_blocking_add_to_sender(link, 1);
}

/* Signed weights can leave the idle time or the loss just below 0. Lifting both by the same number
 * of intervals conserves flow. */
static void set_idle_and_loss(bq_subsystem *station, const bq_station_chain *chain) {
    bq_vector *idle = &station->state->idle;
    *idle = chain->totals.idle;
    const double intervals = bq_station_idle(station) / bq_renewal_mean(&chain->arrival);
    const double lift = -fmin(0, fmin(chain->totals.lost, intervals));
    const double lost = chain->qbd.loses ? chain->totals.lost + lift : 0;
    bq_vector_add(idle, lift, &chain->arrival.regular, BQ_MOST_PHASES);
    station->loss = bq_clamp(lost / (lost + chain->totals.accepted), 0, 1);
}

static void update_station(bq_subsystem *station, const bq_station_chain *chain) {
    const bq_qbd_totals *totals = &chain->totals;
    bq_station_state *state = station->state;
    const double places = station->steady ? 0 : station->capacity - station->node->servers;
    station->waiting = bq_clamp(totals->waiting / totals->time, 0, places);
    set_idle_and_loss(station, chain);
    station->all_blocked = chain->all_blocked;
    state->arrival = chain->arrival.regular;
    state->all_busy = bq_clamp(totals->all_busy / (totals->time - bq_station_idle(station)), 0, 1);
    state->turned_away = station->loss;
    bq_attribute_idle(station, bq_renewal_mean(&chain->arrival));
}

static void solve_delay(bq_decomposed *model, bq_subsystem *station) {
    bq_renewal arrival;
    bq_superpose(station, BQ_SENDERS_AS_THEY_ARE, NULL, &arrival, model->senders);
    bq_basis_regularize(arrival.basis, &arrival.regular);
    station->state->idle = station->state->arrival = arrival.regular;
}

/* Returns whether the station has a chain that blocks. */
static bool solve(bq_decomposed *model, bq_subsystem *station, bq_station_chain *chain) {
    if (station->node->is_source) {
        return false;
    }
    BQ_INVARIANT(station->in_count > 0);
    bq_overlap overlap;
    bq_find_overlap(station, &overlap);
    if (bq_station_is_delay(station)) {
        solve_delay(model, station);
        return false;
    }
    const double starved = bq_station_starved(station);
    const double kept = bq_blocking_kept(station, &overlap);
    bq_chain_solve_station(model, station, kept, chain);
    update_station(station, chain);
    if (!chain->qbd.loses) {
        chain->totals.time /= 1 - fmin(overlap.all_joint, MOST_JOINT);
        const double cycle = bq_station_cycle(station) +
                             shift_of(&chain->services, bq_station_starved(station) - starved);
        update_links(station, model->senders, chain, cycle, &overlap);
    }
    bq_renewal completion = {&station->service_basis, .regular = station->service};
    bq_vector_add(&completion.regular, kept, &station->blocking, BQ_MOST_PHASES);
    bq_set_pulls(station, &completion, ends_of(station, chain).places + 1);
    return !chain->qbd.loses;
}

void bq_station_solve(bq_decomposed *model, bq_subsystem *station) {
    bq_station_chain chain;
    solve(model, station, &chain);
}

void bq_station_solve_with_limits(bq_decomposed *model, bq_subsystem *station) {
    bq_station_chain chain;
    if (!solve(model, station, &chain) || model->grading == 0 ||
        station->in_count > MOST_SATURATED) {
        return;
    }
    for (bq_link *link = station->in; link < station->in + station->in_count; link++) {
        if (!link->from->node->is_source && !bq_station_is_delay(link->from)) {
            update_saturated(model, link, &chain);
        }
    }
}

/* Lifts a negative mean to 0, by the middle phase. */
static void floor_mean(const bq_basis *basis, bq_vector *weights) {
    const double mean = bq_basis_mean(basis, weights);
    if (mean < 0) {
        const unsigned middle = basis->order / 2;
        weights->at[middle] -= mean * basis->rate.at[middle];
    }
}

static void clamp_shares(bq_by_blocker *shares, unsigned count) {
    for (unsigned r = 0; r < count; r++) {
        shares->of[r] = bq_clamp(shares->of[r], 0, 1);
    }
}

void bq_stations_refresh(bq_decomposed *model) {
    for (uint32_t k = 0; k < model->station_count; k++) {
        bq_subsystem *station = &model->stations[k];
        floor_mean(&station->arrival_basis, &station->state->idle);
        clamp_shares(&station->state->idle_shares, station->blocker_count);
        station->pull = (bq_pull){0};
        station->blocking = station->idle_saving = station->saturated = (bq_vector){0};
        station->blocking_due_to = (bq_by_blocker){0};
    }
    for (uint32_t e = 0; e < model->link_count; e++) {
        const bq_link *link = &model->links[e];
        bq_link_state *state = link->state;
        floor_mean(&link->from->service_basis, &state->blocking);
        state->chance = bq_clamp(state->chance, 0, BQ_NEARLY_CERTAIN);
        state->log_correction = fmax(state->log_correction, LEAST_LOG_CORRECTION);
        clamp_shares(&state->blocking_shares, link->to->blocker_count);
        bq_blocking_add_to_sender(link, 1);
    }
}
