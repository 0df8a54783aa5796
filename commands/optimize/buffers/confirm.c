/* The last stage. The model proposes an allocation, a check on new random numbers judges it, and
 * the result corrects the model's level.
 *
 * The model aims inside each bound by the half-width of the longest check. Until an allocation has
 * passed it adds the standard error of its level, and afterwards it takes that off, since a failure
 * then costs only time. The constants set the number of runs, and not what passes. */
#include "commands/optimize/allocation/search.h"
#include "commands/optimize/buffers/sizer.h"

#include <inttypes.h>
#include <math.h>

enum {
    MOST_CHECKS = 16,
};

static const double model_error = 0.4; /* the half-width of a predicted change, as its share */
static const double long_runs_in_a_check = 6; /* at most */
static const double caps_for_checks = 2; /* beyond, a check is one long run and must save double */
static const double least_saving =
    0.006; /* worth another check, times the cube of the caps spent */

typedef struct {
    bq_sizer *sizer;
    bq_allocation_check best; /* with no events, until one was steady */
    bq_allocation_check last; /* without its notes */
    bq_costs level_error;     /* the half-widths of the model's level */
    double caution;           /* grows with the failures */
    double caps;              /* spent so far */
    uint64_t least_hopeful;   /* smaller totals have fallen short */
} confirmation;

static uint64_t longest_check(const confirmation *self) {
    const double long_run = (double)self->sizer->long_run;
    const double left = (caps_for_checks - self->caps) * (double)self->sizer->gauge.cap;
    return (uint64_t)fmax(fmin(long_runs_in_a_check * long_run, left), long_run);
}

static bool has_passed(const confirmation *self) {
    return self->best.events > 0 && bq_meets_goals(&self->sizer->goals, &self->best.standing);
}

/* Long enough for the interval to fit, with some to spare, between each cost and its bound. */
static uint64_t check_length(const bq_sizer *sizer) {
    const bq_costs expected = bq_response_predict(&sizer->response, &sizer->allocation);
    double share = 0; /* of a long run */
    for (bq_cost cost = 0; cost < BQ_COST_COUNT; cost++) {
        const double room = sizer->goals.allowed.of[cost] - expected.of[cost];
        if (isfinite(room)) {
            const double ratio = 2 * bq_half_width_after(sizer, cost, sizer->long_run) / room;
            share =
                fmax(share, room > 0 && bq_can_confirm(sizer, cost) ? fmin(ratio * ratio, 1) : 1);
        }
    }
    const double events = (share > 0.5 ? 1 : share) * (double)sizer->long_run;
    return (uint64_t)fmax(events, (double)sizer->precise_run);
}

/* Weighs the check against the model's prediction, each by its precision. */
static void correct_level(confirmation *self, const bq_allocation_check *check) {
    bq_response *response = &self->sizer->response;
    const bq_costs expected = bq_response_predict(response, &check->allocation);
    const bq_costs known = bq_response_predict(response, &self->last.allocation);
    for (bq_cost cost = 0; cost < BQ_COST_COUNT; cost++) {
        const bq_estimate seen = bq_cost_of(&self->sizer->goals, &check->performance, cost);
        const double error = seen.high - seen.value;
        const double doubt =
            hypot(self->level_error.of[cost], model_error * (expected.of[cost] - known.of[cost]));
        const double weight = error > 0 ? 1 / (1 + pow(error / doubt, 2)) : 1;
        response->level.of[cost] += weight * (seen.value - expected.of[cost]);
        self->level_error.of[cost] = sqrt(weight) * error;
    }
}

/* Centres an assumed model on the check, with the slope between it and the run before. */
static void assume_anew(confirmation *self, const bq_allocation_check *check) {
    bq_sizer *sizer = self->sizer;
    const bq_costs now = bq_costs_of(&sizer->goals, &check->performance);
    const bq_costs before = bq_costs_of(&sizer->goals, &self->last.performance);
    const double members = sizer->space->member_count;
    const double had = (double)bq_allocation_total(sizer->space, &self->last.allocation);
    const double slope = log(before.of[BQ_SHORTFALL] / now.of[BQ_SHORTFALL]) /
                         log(((double)bq_sizer_total(sizer) + members) / (had + members));
    const double elasticity = isfinite(slope) ? fmin(fmax(slope, 1), 12) : BQ_USUAL_ELASTICITY;
    sizer->response = bq_response_assume(sizer->space, &check->allocation, &now, elasticity);
}

/* Whether the limits on the latency, and not the model's reach, keep the shortfall from its goal.
 */
static bool latency_binds(const bq_sizer *sizer) {
    bq_sizing_goals unlimited = sizer->goals;
    unlimited.allowed.of[BQ_MEAN_LATENCY] = unlimited.allowed.of[BQ_TAIL_LATENCY] = INFINITY;
    bq_standing bound;
    bq_standing free;
    bq_response_choose(&sizer->response, &sizer->goals, &(bq_costs){0}, &bound);
    bq_response_choose(&sizer->response, &unlimited, &(bq_costs){0}, &free);
    const bq_estimate *p99 = &sizer->simulated.of[BQ_LATENCY_P99];
    const bq_estimate *mean = &sizer->simulated.of[BQ_LATENCY];
    return bound.over_latency > 0 || free.over_shortfall < bound.over_shortfall ||
           mean->high > 0.95 * sizer->goals.allowed.of[BQ_MEAN_LATENCY] ||
           p99->high > 0.95 * sizer->goals.allowed.of[BQ_TAIL_LATENCY];
}

/* The model's choice. True if it expects that to meet the goals. */
static bool propose(confirmation *self, bq_standing *expected) {
    bq_sizer *sizer = self->sizer;
    bq_costs margins;
    for (bq_cost cost = 0; cost < BQ_COST_COUNT; cost++) {
        const double half_width = bq_half_width_after(sizer, cost, longest_check(self));
        const double doubt = self->level_error.of[cost] / 2;
        const double margin =
            has_passed(self) ? half_width - doubt : self->caution * half_width + doubt;
        margins.of[cost] = bq_can_confirm(sizer, cost) ? fmax(margin, 0) : 0;
    }
    sizer->allocation = bq_response_choose(&sizer->response, &sizer->goals, &margins, expected);
    if (bq_has_budget(&sizer->goals) && !bq_limits_latency(&sizer->goals) &&
        !sizer->goals.limit.attainable && expected->over_budget == 0) {
        /* Noise may hide the gain of places that do help. */
        bq_allocation_scale(sizer->space, sizer->goals.budget, &sizer->allocation);
    }
    return bq_meets_goals(&sizer->goals, expected);
}

static bool is_done(const confirmation *self, const bq_standing *expected, bool promising) {
    const bq_sizer *sizer = self->sizer;
    const bq_standing *best = &self->best.standing;
    if (self->best.events == 0) {
        return false;
    }
    if (!has_passed(self)) {
        return !promising && latency_binds(sizer) &&
               (best->over_latency == 0 ||
                (expected->over_latency > 0 &&
                 bq_allocations_equal(&sizer->allocation, &self->last.allocation)));
    }
    if (bq_has_budget(&sizer->goals)) {
        /* The check may have found room under a limit on the latency, for more of the budget. */
        return !promising || !bq_limits_latency(&sizer->goals) || expected->total <= best->total ||
               self->caps >= caps_for_checks / 2 ||
               bq_allocations_equal(&sizer->allocation, &self->last.allocation);
    }
    const double saving =
        least_saving * pow(self->caps, 3) * (self->caps < caps_for_checks ? 1 : 2);
    return !bq_can_confirm(sizer, BQ_SHORTFALL) || !promising ||
           expected->total < self->least_hopeful ||
           (double)expected->total >= (double)best->total * (1 - saving);
}

/* Leaves the worse of the two in `check`. */
static void keep_if_best(confirmation *self, bq_allocation_check *check) {
    if (check->performance.steady &&
        (self->best.events == 0 || bq_stands_better(&check->standing, &self->best.standing))) {
        const bq_allocation_check worse = self->best;
        self->best = *check;
        *check = worse;
    }
}

static void learn(confirmation *self, bq_allocation_check *check, bool promising) {
    bq_sizer *sizer = self->sizer;
    if (!check->performance.steady) {
        if (!bq_response_retreat(&sizer->response, &check->allocation)) {
            bq_allocation_scale(sizer->space, 1 + bq_sizer_total(sizer) * 5 / 4,
                                &sizer->response.centre);
            sizer->response = bq_response_assume(sizer->space, &sizer->response.centre,
                                                 &sizer->response.level, BQ_USUAL_ELASTICITY);
        }
        return;
    }
    self->caps += (double)check->events / (double)sizer->gauge.cap;
    if (sizer->response.measured && (promising || latency_binds(sizer))) {
        correct_level(self, check);
    } else {
        assume_anew(self, check);
    }
    if (!bq_meets_goals(&sizer->goals, &check->standing)) {
        self->caution *= 1.3;
        if (check->standing.over_latency == 0 && check->standing.total >= self->least_hopeful) {
            self->least_hopeful = check->standing.total + 1;
        }
    }
    self->last = *check;
    self->last.notes = (bq_diag){0};
    keep_if_best(self, check);
}

static bq_status run_checks(confirmation *self, bq_diag *diag) {
    bq_sizer *sizer = self->sizer;
    for (unsigned round = 0; round < MOST_CHECKS; round++) {
        /* An assumed model knows too little to move a proposal that is still unchecked. */
        const bool as_it_is = round == 0 && !sizer->response.measured;
        bq_standing expected = {0};
        const bool promising = as_it_is || propose(self, &expected);
        if (is_done(self, &expected, promising)) {
            break;
        }
        bq_allocation_check check;
        const bq_status status =
            bq_check_allocation(sizer, check_length(sizer), longest_check(self), &check, diag);
        if (status == BQ_OK) {
            learn(self, &check, promising);
        }
        bq_diag_free(&check.notes);
        BQ_TRY(status);
    }
    return self->best.events > 0 ? BQ_OK : BQ_NO_ANSWER;
}

/* Bursts and batches make gains come in jumps, which the model smooths away. An answer that uses
 * little of the shortfall allowed may lie past such a jump, so places are then taken one by one. */
static bq_status trim(confirmation *self, bq_diag *diag) {
    bq_sizer *sizer = self->sizer;
    const bq_sizing_goals *goals = &sizer->goals;
    const double allowed = goals->allowed.of[BQ_SHORTFALL];
    if (!has_passed(self) || !bq_can_confirm(sizer, BQ_SHORTFALL) ||
        self->best.standing.shortfall > allowed / 2 ||
        sizer->space->member_count > BQ_MOST_GROUPS) {
        return BQ_OK;
    }
    const double aim = goals->ample + 0.8 * (goals->target - goals->ample);
    bq_surrogate_model runs =
        bq_surrogate_model_make(sizer->space, sizer->request, BQ_BY_SIMULATION);
    bq_candidate trimmed = {.allocation = self->best.allocation};
    bq_status status =
        bq_search(&runs, &(bq_goal){.merit = bq_merit_of(goals->metric, aim)}, &trimmed, diag);
    bq_surrogate_model_free(&runs);
    sizer->allocation = trimmed.allocation;
    if (status != BQ_OK || bq_sizer_total(sizer) >= self->best.standing.total) {
        return status == BQ_NO_ANSWER ? BQ_OK : status;
    }
    bq_allocation_check check;
    status = bq_check_allocation(sizer, sizer->long_run, longest_check(self), &check, diag);
    keep_if_best(self, &check);
    bq_diag_free(&check.notes);
    return status;
}

static bq_status conclude(const confirmation *self, bq_diag *diag) {
    bq_sizer *sizer = self->sizer;
    const bq_sizing_goals *goals = &sizer->goals;
    sizer->allocation = self->best.allocation;
    sizer->simulated = self->best.performance;
    sizer->conflicts = !bq_meets_goals(goals, &self->best.standing);
    if (self->best.standing.over_budget > 0) {
        return BQ_FAIL(diag, BQ_NO_ANSWER,
                       "no sharing of %" PRIu64 " places was found that has a steady state; the "
                       "smallest found takes %" PRIu64,
                       goals->budget, bq_sizer_total(sizer));
    }
    if (sizer->conflicts && !latency_binds(sizer)) {
        const bq_estimate *reached = &sizer->simulated.of[goals->metric];
        return BQ_FAIL(diag, BQ_NO_ANSWER,
                       "no allocation was shown to reach %.6g: with %" PRIu64 " places the "
                       "simulated %s is %.6g to %.6g. Try an easier goal, or a finer --precision",
                       goals->target, bq_sizer_total(sizer), bq_metric_name(goals->metric),
                       reached->low, reached->high);
    }
    bq_pass_notes(&self->best.notes, diag);
    return BQ_OK;
}

bq_status bq_confirm(bq_sizer *sizer, bq_diag *diag) {
    confirmation self = {.sizer = sizer, .caution = 1};
    self.last.allocation = sizer->response.centre;
    self.last.performance = sizer->simulated;
    for (bq_cost cost = 0; cost < BQ_COST_COUNT; cost++) {
        const bq_estimate level = bq_cost_of(&sizer->goals, &sizer->simulated, cost);
        self.level_error.of[cost] = level.high - level.value;
    }
    bq_status status = run_checks(&self, diag);
    if (status == BQ_OK) {
        status = trim(&self, diag);
    }
    if (status == BQ_OK) {
        status = conclude(&self, diag);
    }
    bq_diag_free(&self.best.notes);
    return status;
}
