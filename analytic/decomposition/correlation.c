#include "analytic/decomposition/correlation.h"

#define LEAST_BLOCKED 1e-12 /* a share of time; it keeps the delay that explains it finite */

/* Blocking that comes in runs, and laws whose long services are longer than the mean residual, may
 * stretch a tail by this factor. */
#define TAIL_ALLOWANCE 2.0

/* The number of Newton steps is fixed, so that the result is continuous in the state. */
#define DELAY_STEPS 4

static double transmitted(const bq_subsystem *blocker, double delay) {
    return blocker->residual / (blocker->residual + delay);
}

static int place_of(const bq_subsystem *station, const bq_subsystem *blocker) {
    for (unsigned r = 0; r < station->blocker_count; r++) {
        if (station->blocker[r] == blocker) {
            return (int)r;
        }
    }
    return -1;
}

/* A full list gives up its lowest score, but never the station itself. */
static void nominate(bq_subsystem *station, bq_by_blocker *scores, const bq_subsystem *blocker,
                     double score) {
    int place = place_of(station, blocker);
    if (place < 0 && station->blocker_count < BQ_MOST_BLOCKERS) {
        place = (int)station->blocker_count++;
    } else if (place < 0) {
        place = 1;
        for (int r = 2; r < BQ_MOST_BLOCKERS; r++) {
            place = scores->of[r] < scores->of[place] ? r : place;
        }
    }
    if (score >= scores->of[place]) {
        station->blocker[place] = blocker;
        scores->of[place] = score;
    }
}

/* The choice ignores the buffers' sizes, so that the answer does not jump when they change. */
bq_status bq_choose_blockers(bq_decomposed *model, const bq_flow *flow, bq_diag *diag) {
    if (!model->has_merge) {
        return BQ_OK; /* no two paths lead to one blocker */
    }
    bq_by_blocker *scores = BQ_ARENA_NEW(&model->arena, bq_by_blocker, model->station_count);
    if (model->arena.failed) {
        return BQ_OUT_OF_MEMORY(diag);
    }
    for (uint32_t k = 0; k < model->station_count; k++) {
        bq_subsystem *station = &model->stations[k];
        nominate(station, &scores[k], station,
                 station->service_mean * flow->nodes[station->index].rate);
    }
    for (uint32_t k = model->station_count; k-- > 0;) {
        const bq_subsystem *station = &model->stations[k];
        const double cycle = 1 / flow->nodes[station->index].rate;
        for (uint32_t e = 0; e < station->in_count && station->most_blocked > 0; e++) {
            bq_subsystem *from = station->in[e].from;
            for (unsigned r = 0; r < station->blocker_count; r++) {
                const double score = scores[k].of[r] * transmitted(station->blocker[r], cycle);
                nominate(from, &scores[from - model->stations], station->blocker[r], score);
            }
        }
    }
    for (uint32_t e = 0; e < model->link_count; e++) {
        bq_link *link = &model->links[e];
        for (unsigned r = 0; r < link->to->blocker_count; r++) {
            link->index_at_sender[r] = (int8_t)place_of(link->from, link->to->blocker[r]);
        }
    }
    return BQ_OK;
}

/* Sets the link's `held`, and for now leaves `here` in its `common`. */
static void measure_held(bq_link *link, bq_by_blocker *blocked) {
    const bq_subsystem *from = link->from;
    const double rate = 1 / bq_station_cycle(from);
    const double idle = rate * bq_station_idle(from);
    const double blocked_share = rate * link->probability * bq_link_blocking(link);
    for (unsigned r = 0; r < link->to->blocker_count; r++) {
        const int8_t theirs = link->index_at_sender[r];
        const double here = blocked_share * link->state->blocking_shares.of[r];
        double held = 0;
        if (theirs >= 0) {
            held = idle * from->state->idle_shares.of[theirs] - here +
                   rate * from->blocking_due_to.of[theirs];
        }
        link->held.of[r] = held > 0 ? held : 0;
        link->common.of[r] = here;
        blocked->of[r] += here;
    }
}

/* Two waits for one blocker are taken to overlap as far as they can. That is exact where two paths
 * race, with exponential times, to block the node at which they part. */
void bq_find_overlap(bq_subsystem *station, bq_overlap *overlap) {
    *overlap = (bq_overlap){0};
    const unsigned count = station->blocker_count;
    if (count == 0) {
        return;
    }
    BQ_INVARIANT(station->blocker[0] == station);
    const double rate = 1 / bq_station_cycle(station);
    overlap->busy.of[0] = rate * station->service_mean;
    for (unsigned r = 1; r < count; r++) {
        const double blocking = station->blocking_due_to.of[r];
        overlap->busy.of[r] = overlap->joint.of[r] = bq_clamp(rate * blocking, 0, 1);
    }
    bq_by_blocker blocked = {0};
    for (uint32_t e = 0; e < station->in_count; e++) {
        measure_held(&station->in[e], &blocked);
    }
    for (uint32_t e = 0; e < station->in_count; e++) {
        bq_link *link = &station->in[e];
        link->cross_blocked = 0;
        for (unsigned r = 0; r < count; r++) {
            const double cross_blocked =
                bq_clamp(blocked.of[r] - link->common.of[r], 0, link->held.of[r]);
            link->common.of[r] = cross_blocked;
            link->cross_blocked += cross_blocked;
            overlap->joint.of[r] =
                bq_clamp(link->held.of[r] - cross_blocked, 0, overlap->joint.of[r]);
        }
    }
    for (unsigned r = 1; r < count; r++) {
        overlap->all_joint += overlap->joint.of[r];
        for (uint32_t e = 0; e < station->in_count; e++) {
            station->in[e].common.of[r] += overlap->joint.of[r];
        }
    }
}

double bq_blocking_kept(const bq_subsystem *station, const bq_overlap *overlap) {
    if (!(overlap->all_joint > 0)) {
        return 1;
    }
    const double blocked_share = bq_station_blocking(station) / bq_station_cycle(station);
    return bq_clamp(1 - overlap->all_joint / blocked_share, 0, 1);
}

void bq_sender_times_kept(const bq_link *link, double *idle, double *blocking) {
    const bq_subsystem *from = link->from;
    const double own = link->probability * bq_link_blocking(link);
    double idle_taken = 0;
    double blocking_taken = 0;
    for (unsigned r = 0; r < link->to->blocker_count; r++) {
        if (link->common.of[r] > 0 && link->held.of[r] > 0) {
            const int8_t theirs = link->index_at_sender[r];
            const double share = link->common.of[r] / link->held.of[r];
            idle_taken += share * from->state->idle_shares.of[theirs];
            blocking_taken += share * (from->blocking_due_to.of[theirs] -
                                       own * link->state->blocking_shares.of[r]);
        }
    }
    const double others = bq_station_blocking(from) - own;
    *idle = bq_clamp(1 - idle_taken, 0, 1);
    *blocking = others > 0 ? bq_clamp(1 - blocking_taken / others, 0, 1) : 1;
}

/* Keeps what is transmitted of each share after the delay. Returns the sum. */
static double transmit(const bq_subsystem *station, double delay, bq_by_blocker *shares) {
    double sum = 0;
    for (unsigned r = 0; r < station->blocker_count; r++) {
        shares->of[r] =
            shares->of[r] > 0 ? shares->of[r] * transmitted(station->blocker[r], delay) : 0;
        sum += shares->of[r];
    }
    return sum;
}

static void divide(bq_by_blocker *shares, double total) {
    for (unsigned r = 0; r < BQ_MOST_BLOCKERS && total > 0; r++) {
        shares->of[r] /= total;
    }
}

/* The shares are (held - common) transmitted(delta), averaged over the links by their flows. They
 * need not sum to 1: most idle time starts upstream or aside, which no station further down can
 * share.
 */
void bq_attribute_idle(bq_subsystem *station, double interarrival) {
    const double idle = bq_station_idle(station);
    bq_by_blocker *shares = &station->state->idle_shares;
    *shares = (bq_by_blocker){0};
    if (station->blocker_count == 0 || !(idle > 0)) {
        return;
    }
    double inflow = 0;
    for (uint32_t e = 0; e < station->in_count; e++) {
        const bq_link *link = &station->in[e];
        const double flow = link->probability / bq_station_cycle(link->from);
        inflow += flow;
        for (unsigned r = 0; r < station->blocker_count; r++) {
            shares->of[r] += flow * (link->held.of[r] - link->common.of[r]);
        }
    }
    /* The delay that would leave this much idle time, were all times exponential. */
    const double delay = fmax(0, interarrival * (interarrival - idle) / idle);
    const double explained = transmit(station, delay, shares);
    divide(shares, fmax(explained, inflow * idle / bq_station_cycle(station)));
}

/* The delay after which `left` of the shares is transmitted. The reciprocal of that is concave in
 * the delay, and straight for one blocker, so Newton's method rises to it in a few steps. */
static double delay_leaving(const bq_subsystem *station, const bq_by_blocker *shares, double left) {
    double delay = 0;
    for (unsigned step = 0; step < DELAY_STEPS; step++) {
        double sum = 0;
        double slope = 0;
        for (unsigned r = 0; r < station->blocker_count; r++) {
            const double residual = station->blocker[r]->residual;
            const double reciprocal = 1 / (residual + delay);
            sum += shares->of[r] * residual * reciprocal;
            slope += shares->of[r] * residual * reciprocal * reciprocal;
        }
        if (!(sum > left)) {
            break;
        }
        delay += (sum / left - 1) * sum / slope;
    }
    return delay;
}

/* The shares are (busy - common) transmitted(delta), for the delta at which they add up to the
 * link's share of time blocked. Blockers that are not listed count as the station itself. */
void bq_attribute_blocking(bq_link *link, const bq_overlap *overlap, double blocking) {
    const bq_subsystem *station = link->to;
    bq_by_blocker *shares = &link->state->blocking_shares;
    *shares = (bq_by_blocker){0};
    if (station->blocker_count == 0) {
        return;
    }
    const double cycle = bq_station_cycle(station);
    double unlisted = 1 - bq_station_idle(station) / cycle;
    for (unsigned r = 0; r < station->blocker_count; r++) {
        shares->of[r] = bq_clamp(overlap->busy.of[r] - link->common.of[r], 0, 1);
        unlisted -= overlap->busy.of[r];
    }
    shares->of[0] += fmax(0, unlisted);
    const double delay = delay_leaving(station, shares, fmax(blocking / cycle, LEAST_BLOCKED));
    divide(shares, transmit(station, delay, shares));
}

/* Blocking lasts about as long as the blocker's residual service and one completion time C, so
 *     E B^2 / 2 <= TAIL_ALLOWANCE E B sum_r share_r (residual_r + E C).
 * A longer tail is mixed with exponential times of mean (residual_r + E C) / 2 until that holds. */
void bq_limit_blocking_tail(bq_link *link, double service) {
    const bq_subsystem *from = link->from;
    const bq_subsystem *station = link->to;
    const bq_basis *basis = &from->service_basis;
    const bq_by_blocker *shares = &link->state->blocking_shares;
    bq_vector *blocking = &link->state->blocking;
    const double mean = bq_link_blocking(link);
    double explained = 0;
    for (unsigned r = 0; r < station->blocker_count; r++) {
        explained += mean * shares->of[r] * (station->blocker[r]->residual + service);
    }
    double half_square = -mean * from->service_mean;
    for (unsigned i = 0; i < basis->order; i++) {
        half_square += blocking->at[i] * basis->time.at[i] * basis->time.at[i];
    }
    if (!(explained > 0 && half_square > TAIL_ALLOWANCE * explained)) {
        return;
    }
    bq_vector values = {0};
    for (unsigned k = 0; k + 1 < basis->order; k++) {
        const double s = basis->point.at[k];
        for (unsigned r = 0; r < station->blocker_count; r++) {
            values.at[k] += shares->of[r] / (1 + s * (station->blocker[r]->residual + service) / 2);
        }
        values.at[k] *= mean * (1 - s * bq_basis_transform(basis, &from->service, s));
    }
    const bq_vector shorter = bq_basis_fit(basis, &values, 0);
    const double kept = (TAIL_ALLOWANCE - 0.5) * explained / (half_square - explained / 2);
    bq_vector_scale(blocking, kept, basis->order);
    bq_vector_add(blocking, 1 - kept, &shorter, basis->order);
}
