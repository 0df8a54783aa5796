/* How long the simulations of `size` run. An interval narrows as the root of the completions, so
 * one run tells how many another needs.
 *
 * The shortfall S falls about as the square of the total N. A half-width h therefore costs a share
 * h / 2S of the places, since the whole interval must clear the goal. The long run makes that share
 * 0.5 %, or a quarter of a place. */
#include "commands/optimize/buffers/sizer.h"

#include <math.h>

static const double usual_precision = 0.001;
static const double latency_precision = 0.005;
static const double least_shortfall = 0.005; /* of the throughput, that a budget is judged by */

uint64_t bq_run_length(const bq_sizer *sizer, double events) {
    const double warm = (double)bq_gauge_warm_length(&sizer->gauge, &sizer->allocation);
    return (uint64_t)fmin(fmax(events, warm), (double)sizer->gauge.cap);
}

bool bq_can_reach_steady_state(const bq_sizer *sizer) {
    return bq_space_is_ungrouped(sizer->space) ||
           bq_gauge_warm_length(&sizer->gauge, &sizer->allocation) <= sizer->gauge.cap;
}

static double events_for(double noise, double half_width) {
    return noise > 0 ? noise * noise / (half_width * half_width) : 0;
}

/* The completions that the search can put to use. */
static double events_of_use(const bq_sizer *sizer) {
    const bq_sizing_goals *goals = &sizer->goals;
    const double at_least = goals->metric == BQ_THROUGHPUT ? least_shortfall * goals->ample : 0;
    const double shortfall =
        bq_has_budget(goals)
            ? fmax(bq_cost_of(goals, &sizer->simulated, BQ_SHORTFALL).high, at_least)
            : goals->allowed.of[BQ_SHORTFALL];
    const double share = fmin(fmax(0.01, 0.5 / (double)(bq_sizer_total(sizer) + 1)), 0.1);
    double events = events_for(sizer->noise.of[BQ_SHORTFALL], share * shortfall);
    for (bq_cost cost = BQ_MEAN_LATENCY; cost < BQ_COST_COUNT; cost++) {
        events = fmax(
            events, events_for(sizer->noise.of[cost], latency_precision * goals->allowed.of[cost]));
    }
    return events;
}

static void plan_runs(bq_sizer *sizer, uint64_t events) {
    const bq_sim_options *asked = &sizer->request->sim;
    const double root = sqrt((double)events);
    for (bq_cost cost = 0; cost < BQ_COST_COUNT; cost++) {
        const bq_estimate estimate = bq_cost_of(&sizer->goals, &sizer->simulated, cost);
        sizer->noise.of[cost] = (estimate.high - estimate.value) * root;
    }
    const bq_estimate *throughput = &sizer->simulated.of[BQ_THROUGHPUT];
    const double precision = asked->precision > 0 ? asked->precision : usual_precision;
    const double precise = asked->events > 0
                               ? INFINITY
                               : events_for((throughput->high - throughput->low) / 2 * root,
                                            precision * throughput->value);
    sizer->precise_run = bq_run_length(sizer, precise);
    const bool is_set = asked->precision > 0 && sizer->goals.metric == BQ_THROUGHPUT;
    sizer->long_run = bq_run_length(sizer, is_set ? precise : fmax(precise, events_of_use(sizer)));
}

bq_status bq_sizer_measure(bq_sizer *sizer, uint64_t events, bq_diag *diag) {
    BQ_TRY(bq_gauge_measure(&sizer->gauge, &sizer->allocation, events, &sizer->simulated, diag));
    if (sizer->simulated.steady) {
        plan_runs(sizer, events);
    }
    return BQ_OK;
}

bq_status bq_sizer_glance(bq_sizer *sizer, uint64_t events, bq_diag *diag) {
    bq_diag quiet = {0};
    const bq_status status = bq_sizer_measure(sizer, events, &quiet);
    if (status != BQ_OK || !sizer->simulated.steady) {
        bq_set_error(diag, "%s", quiet.error);
    }
    bq_diag_free(&quiet);
    return status;
}
