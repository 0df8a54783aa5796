/* A check simulates one allocation, on new random numbers, until it is clear whether it passes.
 * With the allowed cost A and the interval [l, h], a cost passes if
 *
 *     h <= A   where a long run's interval is narrow: no wider than A / 2;
 *     l <= A   where it is not, since to ask more would be to chase noise with ever larger buffers.
 *
 * A check doubles its length while the verdict is open. Its runs are independent, so with the
 * shares w of the completions their pooled value is sum w x, and its half-width sqrt(sum w^2 h^2).
 * Each look is another chance to pass by luck, so an early one must clear the bound by more. */
#include "commands/optimize/buffers/sizer.h"

#include <inttypes.h>
#include <math.h>

static const double early_reach = 1.25; /* in half-widths */

double bq_half_width_after(const bq_sizer *sizer, bq_cost cost, uint64_t events) {
    return sizer->noise.of[cost] / sqrt((double)events);
}

/* With nothing random, an interval spans only the part cycles at the ends of the run. A goal can
 * then be the very value, which no interval clears. */
bool bq_can_confirm(const bq_sizer *sizer, bq_cost cost) {
    return 4 * bq_half_width_after(sizer, cost, sizer->long_run) <= sizer->goals.allowed.of[cost] &&
           !bq_network_is_deterministic(&sizer->space->scenario->network);
}

static bq_standing judge(const bq_sizer *sizer) {
    bq_costs ends;
    for (bq_cost cost = 0; cost < BQ_COST_COUNT; cost++) {
        const bq_estimate estimate = bq_cost_of(&sizer->goals, &sizer->simulated, cost);
        ends.of[cost] = isinf(sizer->goals.allowed.of[cost]) ? estimate.value
                        : bq_can_confirm(sizer, cost)        ? estimate.high
                                                             : estimate.low;
    }
    return bq_standing_of(&sizer->goals, &ends, bq_sizer_total(sizer));
}

/* Whether some cost has not clearly passed, and each still may once `share` of the run has grown to
 * all of it. That allows its value to improve by one standard deviation. */
static bool is_open(const bq_sizer *sizer, double share) {
    bool open = false;
    for (bq_cost cost = 0; cost < BQ_COST_COUNT; cost++) {
        const bq_estimate seen = bq_cost_of(&sizer->goals, &sizer->simulated, cost);
        const double room = sizer->goals.allowed.of[cost] - seen.value;
        const double half_width = seen.high - seen.value;
        if (!isfinite(room) || !bq_can_confirm(sizer, cost)) {
            continue;
        }
        if (room < half_width * (sqrt(share) - sqrt(1 - share) / 2)) {
            return false;
        }
        open |= room < early_reach * half_width;
    }
    return open;
}

static void tell(const bq_sizer *sizer, const bq_allocation_check *check) {
    bq_text_printf(sizer->log, "Checked on new random numbers, %" PRIu64 " places ",
                   bq_sizer_total(sizer));
    if (!check->performance.steady) {
        bq_text_printf(sizer->log, "are not enough: %s\n", check->notes.error);
        return;
    }
    const char *joint = "give";
    for (bq_metric metric = 0; metric < BQ_METRIC_COUNT; metric++) {
        const bq_estimate *estimate = &check->performance.of[metric];
        if (bq_metric_in(sizer->goals.metrics, metric)) {
            bq_text_printf(sizer->log, "%s a %s of %.6g (%.6g to %.6g)", joint,
                           bq_metric_name(metric), estimate->value, estimate->low, estimate->high);
            joint = " and";
        }
    }
    bq_text_printf(sizer->log, " in %" PRIu64 " completions.\n", check->events);
}

/* The check keeps the notes of its first run. */
static bq_status lengthen(bq_sizer *sizer, uint64_t events, bq_allocation_check *check) {
    bq_diag notes = {0};
    bq_performance more;
    const bq_status status =
        bq_gauge_measure(&sizer->gauge, &sizer->allocation, events, &more, &notes);
    check->events += events;
    if (status == BQ_OK && more.steady) {
        bq_performance_pool(&sizer->simulated, &more, (double)events / (double)check->events);
    } else {
        sizer->simulated.steady = false;
        bq_set_error(&check->notes, "%s", notes.error);
    }
    bq_diag_free(&notes);
    return status;
}

bq_status bq_check_allocation(bq_sizer *sizer, uint64_t least, uint64_t most,
                              bq_allocation_check *check, bq_diag *diag) {
    *check = (bq_allocation_check){.allocation = sizer->allocation, .events = least};
    bq_status status = bq_sizer_measure(sizer, least, &check->notes);
    while (status == BQ_OK && sizer->simulated.steady && check->events + least / 2 < most &&
           is_open(sizer, (double)check->events / (double)most)) {
        const double more = fmin((double)check->events, (double)(most - check->events));
        status = lengthen(sizer, bq_run_length(sizer, more), check);
    }
    check->performance = sizer->simulated;
    if (status != BQ_OK || !check->performance.steady) {
        bq_set_error(diag, "%s", check->notes.error);
    }
    check->standing = judge(sizer);
    if (status == BQ_OK && sizer->log != NULL) {
        tell(sizer, check);
    }
    return status;
}

bq_status bq_check_once(bq_sizer *sizer, bool *meets, bq_diag *diag) {
    BQ_TRY(bq_sizer_glance(sizer, bq_run_length(sizer, (double)sizer->gauge.cap / 128), diag));
    bq_allocation_check check = {0};
    const bq_status status = sizer->simulated.steady
                                 ? bq_check_allocation(sizer, sizer->precise_run, 0, &check, diag)
                                 : BQ_OK;
    *meets = check.performance.steady && bq_meets_goals(&sizer->goals, &check.standing);
    if (*meets || sizer->exact.steady) {
        bq_pass_notes(&check.notes, diag);
    }
    bq_diag_free(&check.notes);
    return status;
}
