#include "analytic/decomposition/iterate.h"

#include "analytic/decomposition/mixer.h"
#include "analytic/decomposition/station.h"

#define TOLERANCE 1e-8

enum {
    MOST_ROUNDS = 200
};

static size_t gauge_count(const bq_decomposed *model) {
    return model->station_count + 2 * (size_t)model->link_count;
}

/* Adds the means that stand for the state, each as a share of its station's time. */
static void add_gauges(const bq_decomposed *model, const double *rates, double sign,
                       double *gauges) {
    for (uint32_t k = 0; k < model->station_count; k++) {
        *gauges++ += sign * rates[k] * bq_station_idle(&model->stations[k]);
    }
    for (uint32_t e = 0; e < model->link_count; e++) {
        const bq_link *link = &model->links[e];
        const double flow = rates[link->from - model->stations] * link->probability;
        const double stall = flow * bq_link_stall(link);
        *gauges++ += sign * stall;
        *gauges++ += sign * link->state->log_haste * 0.25;
    }
}

static void sweep(bq_decomposed *model) {
    for (uint32_t k = model->station_count; k-- > 2;) {
        bq_station_solve(model, &model->stations[k]);
    }
    for (uint32_t k = 1; k < model->station_count; k++) {
        bq_station_solve(model, &model->stations[k]);
    }
}

/* Returns the largest relative gap between a station's own rate and the one passed down to it. */
static double pass_rates_down(const bq_decomposed *model, double *rates) {
    double largest = 0;
    for (uint32_t k = 0; k < model->station_count; k++) {
        const bq_station *station = &model->stations[k];
        const double cycle = bq_station_cycle(station);
        rates[k] = station->node->is_source ? 1 / cycle : 0;
        for (uint32_t e = 0; e < station->in_count; e++) {
            const bq_link *link = &station->in[e];
            rates[k] +=
                rates[link->from - model->stations] * link->probability * (1 - station->loss);
        }
        const double gap = fabs(rates[k] * cycle - 1);
        largest = isfinite(gap) ? fmax(largest, gap) : INFINITY;
    }
    return largest;
}

bq_status bq_iterate(bq_decomposed *model, const bq_progress *progress, bq_agreement *agreement,
                     bq_diag *diag) {
    const size_t count = gauge_count(model);
    double *rates = BQ_ARENA_NEW(&model->arena, double, model->station_count);
    double *residual = BQ_ARENA_NEW(&model->arena, double, count);
    bq_mixer mixer;
    BQ_TRY(bq_mixer_make(&mixer, model->state_size, count, &model->arena, diag));
    *agreement = (bq_agreement){.rates = rates};
    for (uint32_t k = 1; k < model->station_count; k++) {
        bq_station_solve(model, &model->stations[k]);
    }
    pass_rates_down(model, rates);
    while (agreement->rounds++ < MOST_ROUNDS) {
        BQ_TRY(bq_progress_report(progress, "decomposition", 0, diag));
        memset(residual, 0, count * sizeof *residual);
        add_gauges(model, rates, -1, residual);
        sweep(model);
        add_gauges(model, rates, 1, residual);
        double change = 0;
        for (size_t k = 0; k < count; k++) {
            change = fmax(change, fabs(residual[k]));
        }
        const double gap = pass_rates_down(model, rates);
        agreement->disagreement = fmax(change, gap);
        if (agreement->disagreement < TOLERANCE || isinf(gap)) {
            break;
        }
        bq_mixer_step(&mixer, model->state, residual);
        bq_stations_recount(model);
    }
    return BQ_OK;
}
