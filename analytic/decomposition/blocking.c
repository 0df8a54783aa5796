#include "analytic/decomposition/blocking.h"

#include "analytic/decomposition/pull.h"
#include "analytic/decomposition/runs.h"
#include "analytic/decomposition/superposition.h"

double bq_blocked_time(const bq_link *link, const bq_arrival_view *view) {
    const bq_basis *basis = &link->to->service_basis;
    return bq_basis_mean(basis, &view->residual) +
           bq_vector_sum(&view->queued, basis->order) * bq_basis_mean(basis, view->service);
}

/* B_link~(s). The number of jobs ahead is taken as binomial, out of D - 1. With c servers, each
 * completion that a job waits for stops the pooled server one time in c. */
static double blocking_transform(const bq_link *link, const bq_arrival_view *view, double s) {
    const bq_basis *basis = &link->to->service_basis;
    const bq_vector at = bq_basis_at(basis, s);
    const double rest = bq_vector_dot(&view->residual, &at, basis->order);
    const double servers = link->from->node->servers;
    const double queued = bq_vector_sum(&view->queued, basis->order);
    if (link->to->most_blocked == 1 || !(queued > 0)) {
        return rest / servers;
    }
    const double whole = bq_vector_dot(view->service, &at, basis->order);
    const double trials = link->to->most_blocked - 1;
    if (servers > 1) {
        const double each = queued / servers;
        const double draws = link->to->in_count > 1 ? ceil(trials / servers) : 1;
        return rest / servers + bq_transform_of_copies(each / draws * whole, draws, s);
    }
    const double ahead = fmin(queued / link->state->chance, trials);
    const double rest_ended = queued - s * bq_vector_dot(&view->queued, &at, basis->order);
    return rest + rest_ended / ahead * bq_transform_of_copies(ahead / trials * whole, trials, s);
}

/* Multiplies u_y by the chance that phase y outlasts the sender's jobs that go elsewhere. The
 * sender's sums are then those of its other links. */
static void age_by_other_jobs(const bq_link *link, bq_vector *room) {
    const bq_subsystem *from = link->from;
    const bq_basis *basis = &link->to->service_basis;
    for (unsigned y = 0; y < basis->order; y++) {
        const double s = basis->rate.at[y];
        const bq_vector at = bq_basis_at(&from->service_basis, s);
        const double job =
            bq_job_elsewhere(link, bq_vector_dot(&from->service, &at, from->service_basis.order),
                             bq_vector_dot(&from->blocking, &at, from->service_basis.order),
                             bq_basis_transform(&from->arrival_basis, &from->state->idle, s), s);
        const double outlasts = bq_clamp(1 - s * job, -1, 1);
        const double turns = bq_routes_in_turn(from->node) ? from->node->edge_count : 1;
        const double taken = link->probability * turns;
        const double skipped = taken / (1 - (1 - taken) * outlasts);
        room->at[y] *= turns > 1 ? pow(outlasts * skipped, turns - 1) * skipped : skipped;
    }
}

/* Adds the part that depends on S, and returns its mean. A single server's idle_saving is the same
 * sum with (1 - I*) / P(I > 0) in place of I*. */
static double add_dependent(bq_link *link, const bq_arrival_view *view) {
    const bq_subsystem *from = link->from;
    const bq_basis *basis = &link->to->service_basis;
    const double starved = bq_vector_sum(&from->state->idle, from->arrival_basis.order);
    bq_vector room = view->room;
    if (link->probability < 1) {
        age_by_other_jobs(link, &room);
    }
    const double given_starved = from->node->servers == 1 ? bq_soft_reciprocal(starved) : 0;
    bq_vector idle_saving = {0};
    for (unsigned y = 0; y < basis->order; y++) {
        const double s = basis->rate.at[y];
        const double ends = s * bq_basis_transform(&from->arrival_basis, &from->state->idle, s);
        idle_saving.at[y] = room.at[y] * ends * given_starved;
        room.at[y] *= 1 - ends;
    }
    bq_link_state *state = link->state;
    const unsigned order = from->service_basis.order;
    bq_vector_add_product(&state->blocking, &room, link->excess, basis->order, order);
    bq_vector_add_product(&state->idle_saving, &idle_saving, link->excess, basis->order, order);
    return bq_link_blocking(link);
}

/* Adds the part that is independent of S, with g = `share`. */
static void add_independent(bq_link *link, const bq_arrival_view *view, double share, double mean) {
    const bq_subsystem *from = link->from;
    const bq_basis *basis = &from->service_basis;
    const double to_come = bq_bunching_within(view->to_come, mean, link->state->chance,
                                              basis->time.at[basis->order - 1]);
    bq_vector values = {0};
    for (unsigned k = 0; k + 1 < basis->order; k++) {
        const double s = basis->point.at[k];
        const double blocking = blocking_transform(link, view, s);
        const double run = s * to_come * bq_clamp(blocking / mean, 0, 1);
        const double served = 1 - s * bq_basis_transform(basis, &from->service, s);
        values.at[k] = blocking * served * (share - run / (1 + run));
    }
    const bq_vector weights = bq_basis_fit(basis, &values, 0);
    bq_vector_add(&link->state->blocking, 1, &weights, basis->order);
}

BQ_WIDE void bq_blocking_set(bq_link *link, const bq_arrival_view *view) {
    const bq_subsystem *from = link->from;
    bq_link_state *state = link->state;
    const double mean =
        fmax(bq_blocked_time(link, view) / from->node->servers, BQ_RAREST * from->service_mean);
    const double blocked = bq_vector_sum(&view->residual, BQ_MOST_PHASES);
    state->blocking = state->idle_saving = state->survival = (bq_vector){0};
    state->chance = 0;
    if (bq_station_is_delay(from)) {
        return;
    }
    const double queued = bq_vector_sum(&view->queued, BQ_MOST_PHASES);
    const double stops =
        from->node->servers > 1 ? (blocked + queued) / from->node->servers : blocked;
    state->chance = bq_clamp(stops, 0, BQ_NEARLY_CERTAIN);
    const double explained = add_dependent(link, view);
    const double scale =
        bq_soft_limit(explained, mean, bq_basis_mean(&link->to->service_basis, view->service));
    bq_vector_scale(&state->blocking, scale, BQ_MOST_PHASES);
    bq_vector_scale(&state->idle_saving, scale, BQ_MOST_PHASES);
    add_independent(link, view, 1 - explained * (scale / mean), mean);
    for (unsigned x = 0; x < from->arrival_basis.order; x++) {
        const double s = from->arrival_basis.rate.at[x];
        state->survival.at[x] = stops - s * blocking_transform(link, view, s);
    }
}

BQ_WIDE void bq_blocking_add_to_sender(const bq_link *link, double times) {
    bq_subsystem *from = link->from;
    const bq_link_state *state = link->state;
    const unsigned order = from->service_basis.order;
    const double weight = times * link->probability;
    bq_vector_add(&from->blocking, weight, &state->blocking, order);
    bq_vector_add(&from->saturated, weight, &state->saturated, order);
    bq_pull_add(&from->pull, times, &state->pull);
    bq_vector_add(&from->idle_saving, weight, &state->idle_saving, order);
    const double blocking = weight * bq_link_blocking(link);
    for (unsigned r = 0; r < link->to->blocker_count; r++) {
        if (link->index_at_sender[r] >= 0) {
            from->blocking_due_to.of[link->index_at_sender[r]] +=
                blocking * state->blocking_shares.of[r];
        }
    }
}
