#include "analytic/decomposition/causes.h"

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
    bq_row *rows =
        BQ_ARENA_NEW(&model->arena, bq_row, (size_t)model->station_count * BQ_MOST_CAUSES);
    if (model->arena.failed) {
        return BQ_OUT_OF_MEMORY(diag);
    }
    for (uint32_t k = 0; k < model->station_count; k++) {
        bq_station *station = &model->stations[k];
        station->stall_by_cause = rows + (size_t)k * BQ_MOST_CAUSES;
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
                  rate * bq_basis_mean(&from->service_basis, &from->stall_by_cause[theirs]);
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
        const double stall = bq_basis_mean(&station->service_basis, &station->stall_by_cause[r]);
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

/* The delay that leaves `left` of a time of mean `whole`, were both exponential. */
static double delay_leaving(double whole, double left) {
    return whole > left ? whole * (whole - left) / left : 0;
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
    const double explained = pass_on(station, delay_leaving(between_offers, idle), shares);
    divide(shares, fmax(explained, inflow * idle / bq_station_cycle(station)));
}

/* Causes that are not listed are taken to be like the station itself. */
void bq_causes_share_stall(bq_link *link, const bq_overlap *overlap, double service, double stall) {
    const bq_station *station = link->to;
    bq_causes *shares = &link->state->stall_causes;
    *shares = (bq_causes){0};
    if (station->cause_count == 0 || !(stall > 0)) {
        return;
    }
    double unlisted = 1 - bq_station_idle(station) / bq_station_cycle(station);
    for (unsigned r = 0; r < station->cause_count; r++) {
        shares->of[r] = overlap->busy.of[r] - link->common.of[r];
        unlisted -= overlap->busy.of[r];
    }
    const double delay = delay_leaving(service, stall);
    divide(shares, pass_on(station, delay, shares) + fmax(0, unlisted) * felt(station, delay));
}
