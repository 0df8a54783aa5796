/* Gauss-Seidel sweeps settle the shares within small groups of states. The probabilities of the
 * groups come from the chain of groups, solved in the same way, down to one that is small enough
 * to eliminate. Slow modes, whether from rare events or long queues, are fast on some level, so a
 * cycle's change measures the error itself, which a residual does not. */
#include "analytic/markov/multilevel.h"

#include "analytic/markov/elimination.h"
#include "analytic/markov/grouping.h"
#include "analytic/markov/mixing.h"

#include <math.h>
#include <stdlib.h>

enum {
    FIRST_DOUBLE_SWEEPS = 16,
    TOP_DOUBLE_SWEEPS = 3, /* on each side of a correction; coarser levels take single sweeps */
    FIRST_REGROUPING = 3,  /* the earliest cycle for it */
    PATIENT_CYCLES = 80,
    SMALL_LEVEL = 8,
};

static const double TOLERANCE = 1e-11; /* on the relative change of every probability */
static const double LEAST_PROBABILITY = 1e-150;
/* The digits of smaller probabilities are not waited for: at first, and after PATIENT_CYCLES. */
static const double NEGLIGIBLE = 1e-100;
static const double NEGLIGIBLE_AT_LAST = 1e-30;
static const double MOST_DRIFT = 3; /* in the logarithms, before the groups are formed anew */
static const double SETTLED_CHANGE = 1e-2;
static const double MOST_BLENDED_CHANGE = 1; /* beyond it, a step is too far from linear */
static const double LEVEL_SHARE = 0.8;       /* a level's work, over that of the one above */

typedef struct level {
    const bq_rates *inflows;
    double *probability;
    double *outflow;
    double allowance; /* the entries that a visit to this level may afford to work on */
    unsigned cycles;  /* in each visit; 0 on the last level, which is eliminated */
    bq_mixing mixing;
    bq_elimination elimination;
    bq_grouping grouping;
    struct level *coarser;
    bq_arena arena;
} level;

static void drop_coarser_levels(level *fine) {
    if (fine->coarser != NULL) {
        drop_coarser_levels(fine->coarser);
        bq_elimination_free(&fine->coarser->elimination);
        bq_arena_free(&fine->coarser->arena);
        free(fine->coarser);
        fine->coarser = NULL;
    }
    bq_grouping_free(&fine->grouping);
}

static bq_status add_coarser_level(level *fine, bq_diag *diag) {
    BQ_TRY(
        bq_grouping_make(fine->inflows, fine->outflow, fine->probability, &fine->grouping, diag));
    level *coarse = fine->coarser = calloc(1, sizeof *coarse);
    if (coarse == NULL) {
        return BQ_OUT_OF_MEMORY(diag);
    }
    const uint32_t size = fine->grouping.count;
    const double entries = bq_rates_entry_count(&fine->grouping.inflows);
    coarse->inflows = &fine->grouping.inflows;
    coarse->probability = BQ_ARENA_NEW(&coarse->arena, double, size);
    coarse->allowance = LEVEL_SHARE * fine->allowance;
    BQ_TRY(bq_elimination_plan(coarse->inflows, &coarse->elimination, diag));
    const double affordable = 10 * entries + 2 * coarse->allowance;
    if (size > SMALL_LEVEL && coarse->elimination.work > affordable) {
        coarse->cycles = 2 * entries <= coarse->allowance ? 2 : 1;
        coarse->allowance /= coarse->cycles;
        coarse->outflow = BQ_ARENA_NEW(&coarse->arena, double, size);
        coarse->mixing = bq_mixing_make(size, 1, NEGLIGIBLE, &coarse->arena);
    }
    return coarse->arena.failed ? BQ_OUT_OF_MEMORY(diag) : BQ_OK;
}

static double not_too_small(double probability) {
    return probability > LEAST_PROBABILITY ? probability : LEAST_PROBABILITY;
}

static inline void balance(const level *at, uint32_t state) {
    const double inflow = bq_rates_inflow(at->inflows, at->probability, state);
    at->probability[state] = not_too_small(inflow * (1 / at->outflow[state]));
}

static void sweep_up(const level *at) {
    for (uint32_t i = 0; i < at->inflows->size; i++) {
        balance(at, i);
    }
}

static void sweep_down(const level *at) {
    for (uint32_t i = at->inflows->size; i-- > 0;) {
        balance(at, i);
    }
}

static void normalize(const level *at) {
    long double total = 0;
    for (uint32_t i = 0; i < at->inflows->size; i++) {
        total += at->probability[i];
    }
    const double scale = 1 / (double)total;
    for (uint32_t i = 0; i < at->inflows->size; i++) {
        at->probability[i] = not_too_small(at->probability[i] * scale);
    }
}

static void sweep_both_ways(const level *at, unsigned times) {
    for (unsigned k = 0; k < times; k++) {
        sweep_up(at);
        sweep_down(at);
    }
    normalize(at);
}

static bq_status improve(level *at, bq_diag *diag);

/* Keeps the shares within each group, and takes the groups' probabilities from the next level. */
static bq_status correct(level *at, bq_diag *diag) {
    if (at->coarser == NULL) {
        BQ_TRY(add_coarser_level(at, diag));
    }
    bq_grouping_lump(&at->grouping, at->inflows, at->probability, at->coarser->probability);
    BQ_TRY(improve(at->coarser, diag));
    for (uint32_t i = 0; i < at->inflows->size; i++) {
        at->probability[i] *= at->coarser->probability[at->grouping.group_of[i]];
    }
    return BQ_OK;
}

/* Brings a coarse level nearer to the stationary law of its present rates. */
static bq_status improve(level *at, bq_diag *diag) {
    if (at->cycles == 0) {
        const bq_progress silent = {0};
        return bq_elimination_solve(&at->elimination, at->inflows, at->probability, &silent, diag);
    }
    bq_rates_sum_outflows(at->inflows, at->outflow);
    normalize(at);
    at->mixing.steps = 0;
    double change = 0;
    for (unsigned cycle = 0; cycle < at->cycles; cycle++) {
        bq_mixing_before_step(&at->mixing, at->probability);
        sweep_up(at);
        BQ_TRY(correct(at, diag));
        sweep_down(at);
        normalize(at);
        change = bq_mixing_after_step(&at->mixing, at->probability);
    }
    if (change < MOST_BLENDED_CHANGE) {
        bq_mixing_blend(&at->mixing, at->probability);
    }
    return BQ_OK;
}

static bq_status iterate(level *top, uint32_t most_cycles, uint32_t *cycles,
                         const bq_progress *progress, bq_diag *diag) {
    double change = 1;
    double drift = 0;
    uint32_t regroup_at = FIRST_REGROUPING;
    for (*cycles = 1; *cycles <= most_cycles; ++*cycles) {
        top->mixing.negligible = *cycles <= PATIENT_CYCLES ? NEGLIGIBLE : NEGLIGIBLE_AT_LAST;
        bq_mixing_before_step(&top->mixing, top->probability);
        sweep_both_ways(top, TOP_DOUBLE_SWEEPS);
        BQ_TRY(correct(top, diag));
        sweep_both_ways(top, TOP_DOUBLE_SWEEPS);
        change = bq_mixing_after_step(&top->mixing, top->probability);
        drift += 2 * atanh(fmin(change / 2, 0.999));
        if (drift > MOST_DRIFT && (*cycles >= regroup_at || change < SETTLED_CHANGE)) {
            drop_coarser_levels(top);
            top->mixing.steps = 0;
            drift = 0;
            regroup_at = 2 * *cycles + 2;
        } else if (change <= TOLERANCE) {
            return BQ_OK;
        } else if (change > MOST_BLENDED_CHANGE) {
            top->mixing.steps = 0;
        } else {
            bq_mixing_blend(&top->mixing, top->probability);
        }
        const double done = fmin(1, fmax(0, log(change) / log(TOLERANCE)));
        BQ_TRY(bq_progress_report(progress, "solving the chain", done, diag));
    }
    return BQ_FAIL(diag, BQ_NO_ANSWER,
                   "the Markov chain of %u states did not converge: after %u cycles a probability "
                   "still changes by %.1e of itself",
                   top->inflows->size, most_cycles, change);
}

bq_status bq_multilevel_solve(const bq_rates *inflows, uint32_t most_cycles, double *probability,
                              uint32_t *cycles, const bq_progress *progress, bq_diag *diag) {
    level top = {
        .inflows = inflows,
        .probability = probability,
        .allowance = bq_rates_entry_count(inflows),
    };
    top.outflow = BQ_ARENA_NEW(&top.arena, double, inflows->size);
    /* Few transitions a state mean slow mixing, and memory to spare for a longer history. */
    const double depth =
        fmin(BQ_MIXING_MOST_DEPTH, fmax(1, 11 - 1.5 * top.allowance / inflows->size));
    top.mixing = bq_mixing_make(inflows->size, (unsigned)depth, NEGLIGIBLE, &top.arena);
    bq_status status = top.arena.failed ? BQ_OUT_OF_MEMORY(diag) : BQ_OK;
    if (status == BQ_OK) {
        bq_rates_sum_outflows(inflows, top.outflow);
        for (uint32_t i = 0; i < inflows->size; i++) {
            probability[i] = 1.0 / inflows->size;
        }
        sweep_both_ways(&top, FIRST_DOUBLE_SWEEPS);
        status = iterate(&top, most_cycles, cycles, progress, diag);
    }
    drop_coarser_levels(&top);
    bq_arena_free(&top.arena);
    return status;
}
