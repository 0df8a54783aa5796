#include "analytic/decomposition/causes.h"

#define LEAST_STALLED 1e-12

/* Stalls that come in runs, and laws whose long services are longer than the mean residual, may
 * stretch a tail by this factor. */
#define TAIL_ALLOWANCE 2.0

enum {
    DELAY_STEPS = 4
};

/* The share of a cause's services that is still felt after a buffer that takes `delay` to fill or
 * to drain. */
static double felt(const bq_station *cause, double delay) {
    return cause->residual / (cause->residual + delay);
}

static int place_of(const bq_station *station, const bq_station *cause) {
    for (unsigned r = 0; r < station->cause_count; r++) {
        if (station->cause[r] == cause) {
            return (int)r;
        }
    }
    return -1;
}

static void nominate(bq_station *station, bq_causes *scores, const bq_station *cause,
                     double score) {
    int place = place_of(station, cause);
    if (place < 0 && station->cause_count < BQ_MOST_CAUSES) {
        place = (int)station->cause_count++;
    } else if (place < 0) {
        place = 1;
        for (int r = 2; r < BQ_MOST_CAUSES; r++) {
            place = scores->of[r] < scores->of[place] ? r : place;
        }
    }
    if (score >= scores->of[place]) {
        station->cause[place] = cause;
        scores->of[place] = score;
    }
}

/* The choice ignores the buffers' sizes, so that the answer does not jump when they change. */
bq_status bq_causes_choose(bq_decomposed *model, const bq_flow *flow, bq_diag *diag) {
    bq_causes *scores = BQ_ARENA_NEW(&model->arena, bq_causes, model->station_count);
    if (model->arena.failed) {
        return BQ_OUT_OF_MEMORY(diag);
    }
    for (uint32_t k = 0; k < model->station_count; k++) {
        bq_station *station = &model->stations[k];
        nominate(station, &scores[k], station,
                 station->service_mean * flow->nodes[station->index].rate);
    }
    for (uint32_t k = model->station_count; k-- > 0;) {
        const bq_station *station = &model->stations[k];
        const double cycle = 1 / flow->nodes[station->index].rate;
        for (uint32_t e = 0; e < station->in_count && station->depth > 0; e++) {
            bq_station *from = station->in[e].from;
            for (unsigned r = 0; r < station->cause_count; r++) {
                const double score = scores[k].of[r] * felt(station->cause[r], cycle);
                nominate(from, &scores[from - model->stations], station->cause[r], score);
            }
        }
    }
    for (uint32_t e = 0; e < model->link_count; e++) {
        bq_link *link = &model->links[e];
        for (unsigned r = 0; r < link->to->cause_count; r++) {
            link->cause_at_sender[r] = (int8_t)place_of(link->from, link->to->cause[r]);
        }
    }
    return BQ_OK;
}

/* Sets the link's gap, and for now leaves in `common` the time in which it is blocked here. */
static void measure_gap(bq_link *link, bq_causes *blocked) {
    const bq_station *from = link->from;
    const double rate = 1 / bq_station_cycle(from);
    const double idle = rate * bq_station_idle(from);
    const double stalled = rate * link->probability * bq_link_stall(link);
    for (unsigned r = 0; r < link->to->cause_count; r++) {
        const int8_t theirs = link->cause_at_sender[r];
        const double here = stalled * link->state->stall_causes.of[r];
        double gap = 0;
        if (theirs >= 0) {
            gap = idle * from->state->idle_causes.of[theirs] - here +
                  rate * from->stall_by_cause.of[theirs];
        }
        link->gap.of[r] = gap > 0 ? gap : 0;
        link->common.of[r] = here;
        blocked->of[r] += here;
    }
}

/* Two waits for one cause are taken to overlap as far as they can. That is exact where two paths
 * race, with exponential times, to block the node at which they part. */
void bq_causes_overlap(bq_station *station, bq_overlap *overlap) {
    *overlap = (bq_overlap){0};
    const unsigned count = station->cause_count;
    if (count == 0) {
        return;
    }
    const double rate = 1 / bq_station_cycle(station);
    overlap->busy.of[0] = rate * station->service_mean;
    for (unsigned r = 1; r < count; r++) {
        const double stall = station->stall_by_cause.of[r];
        overlap->busy.of[r] = overlap->frozen.of[r] = bq_clamp(rate * stall, 0, 1);
    }
    bq_causes blocked = {0};
    for (uint32_t e = 0; e < station->in_count; e++) {
        measure_gap(&station->in[e], &blocked);
    }
    for (uint32_t e = 0; e < station->in_count; e++) {
        bq_link *link = &station->in[e];
        link->echo = 0;
        for (unsigned r = 0; r < count; r++) {
            const double echo = bq_clamp(blocked.of[r] - link->common.of[r], 0, link->gap.of[r]);
            link->common.of[r] = echo;
            link->echo += echo;
            overlap->frozen.of[r] = bq_clamp(link->gap.of[r] - echo, 0, overlap->frozen.of[r]);
        }
    }
    for (unsigned r = 1; r < count; r++) {
        overlap->all_frozen += overlap->frozen.of[r];
        for (uint32_t e = 0; e < station->in_count; e++) {
            station->in[e].common.of[r] += overlap->frozen.of[r];
        }
    }
}

double bq_causes_kept_stall(const bq_station *station, const bq_overlap *overlap) {
    if (!(overlap->all_frozen > 0)) {
        return 1;
    }
    const double stalled = bq_station_stall(station) / bq_station_cycle(station);
    return bq_clamp(1 - overlap->all_frozen / stalled, 0, 1);
}

void bq_causes_kept_gaps(const bq_link *link, double *idle, double *stall) {
    const bq_station *from = link->from;
    const double own = link->probability * bq_link_stall(link);
    double idle_taken = 0;
    double stall_taken = 0;
    for (unsigned r = 0; r < link->to->cause_count; r++) {
        if (link->common.of[r] > 0 && link->gap.of[r] > 0) {
            const int8_t theirs = link->cause_at_sender[r];
            const double share = link->common.of[r] / link->gap.of[r];
            idle_taken += share * from->state->idle_causes.of[theirs];
            stall_taken +=
                share * (from->stall_by_cause.of[theirs] - own * link->state->stall_causes.of[r]);
        }
    }
    const double others = bq_station_stall(from) - own;
    *idle = bq_clamp(1 - idle_taken, 0, 1);
    *stall = others > 0 ? bq_clamp(1 - stall_taken / others, 0, 1) : 1;
}

/* Keeps what is felt of each share after the delay. Returns the sum. */
static double pass_on(const bq_station *station, double delay, bq_causes *shares) {
    double sum = 0;
    for (unsigned r = 0; r < station->cause_count; r++) {
        shares->of[r] = shares->of[r] > 0 ? shares->of[r] * felt(station->cause[r], delay) : 0;
        sum += shares->of[r];
    }
    return sum;
}

static void divide(bq_causes *shares, double total) {
    for (unsigned r = 0; r < BQ_MOST_CAUSES && total > 0; r++) {
        shares->of[r] /= total;
    }
}

/* Most idle time has causes upstream or aside, which no station further down can share. */
void bq_causes_share_idle(bq_station *station, double between_offers) {
    const double idle = bq_station_idle(station);
    bq_causes *shares = &station->state->idle_causes;
    *shares = (bq_causes){0};
    if (station->cause_count == 0 || !(idle > 0)) {
        return;
    }
    double inflow = 0;
    for (uint32_t e = 0; e < station->in_count; e++) {
        const bq_link *link = &station->in[e];
        const double flow = link->probability / bq_station_cycle(link->from);
        inflow += flow;
        for (unsigned r = 0; r < station->cause_count; r++) {
            shares->of[r] += flow * (link->gap.of[r] - link->common.of[r]);
        }
    }
    /* The delay that would leave this much idle time, were all times exponential. */
    const double delay = fmax(0, between_offers * (between_offers - idle) / idle);
    const double explained = pass_on(station, delay, shares);
    divide(shares, fmax(explained, inflow * idle / bq_station_cycle(station)));
}

/* The delay after which `left` of the shares is felt. The reciprocal of what is felt is concave in
 * the delay, and straight for one cause, so Newton's method rises to it in a few steps. */
static double delay_leaving(const bq_station *station, const bq_causes *shares, double left) {
    double delay = 0;
    for (unsigned step = 0; step < DELAY_STEPS; step++) {
        double sum = 0;
        double slope = 0;
        for (unsigned r = 0; r < station->cause_count; r++) {
            const double residual = station->cause[r]->residual;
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

/* Causes that are not listed count as the station itself. */
void bq_causes_share_stall(bq_link *link, const bq_overlap *overlap, double stall) {
    const bq_station *station = link->to;
    bq_causes *shares = &link->state->stall_causes;
    *shares = (bq_causes){0};
    if (station->cause_count == 0) {
        return;
    }
    const double cycle = bq_station_cycle(station);
    double unlisted = 1 - bq_station_idle(station) / cycle;
    for (unsigned r = 0; r < station->cause_count; r++) {
        shares->of[r] = bq_clamp(overlap->busy.of[r] - link->common.of[r], 0, 1);
        unlisted -= overlap->busy.of[r];
    }
    shares->of[0] += fmax(0, unlisted);
    const double delay = delay_leaving(station, shares, fmax(stall / cycle, LEAST_STALLED));
    divide(shares, pass_on(station, delay, shares));
}

/* A stall lasts about as long as its cause's residual service and one of the receiver's, times the
 * allowance. One that is longer is mixed with exponential stalls of half that. */
void bq_causes_limit_tail(bq_link *link, double service) {
    const bq_station *from = link->from;
    const bq_station *station = link->to;
    const bq_basis *basis = &from->service_basis;
    const bq_causes *shares = &link->state->stall_causes;
    bq_row *stall = &link->state->stall;
    const double mean = bq_link_stall(link);
    double explained = 0;
    for (unsigned r = 0; r < station->cause_count; r++) {
        explained += mean * shares->of[r] * (station->cause[r]->residual + service);
    }
    double half_square = -mean * from->service_mean;
    for (unsigned i = 0; i < basis->order; i++) {
        half_square += stall->at[i] * basis->time.at[i] * basis->time.at[i];
    }
    if (!(explained > 0 && half_square > TAIL_ALLOWANCE * explained)) {
        return;
    }
    bq_row values = {0};
    for (unsigned k = 0; k + 1 < basis->order; k++) {
        const double s = basis->point.at[k];
        for (unsigned r = 0; r < station->cause_count; r++) {
            values.at[k] += shares->of[r] / (1 + s * (station->cause[r]->residual + service) / 2);
        }
        values.at[k] *= mean * (1 - s * bq_basis_transform(basis, &from->service, s));
    }
    const bq_row shorter = bq_basis_fit(basis, values, 0);
    const double kept = (TAIL_ALLOWANCE - 0.5) * explained / (half_square - explained / 2);
    bq_row_scale(stall, kept, basis->order);
    bq_row_add(stall, 1 - kept, &shorter, basis->order);
}
