#include "analytic/decomposition/slab.h"

#include <math.h>

/* The chance of crossing a long slab against the drift is kept from underflowing. */
#define LEAST_CROSSING 1e-60
#define NEGLIGIBLE_CROSSING 1e-18

void bq_slab_level(bq_slab *slab, const bq_stream *arrival, const bq_stream *service,
                   double speed) {
    *slab = (bq_slab){.levels = 1};
    for (unsigned y = 0; y < service->basis->order; y++) {
        const double mu = speed * service->basis->rate.at[y];
        for (unsigned x = 0; x < arrival->basis->order; x++) {
            const double lambda = arrival->basis->rate.at[x];
            const double stay = 1 / (lambda + mu);
            const double rising = arrival->regular.at[x] * stay;
            const double falling = service->regular.at[y] * stay;
            slab->up.through.row[y].at[y] += rising * lambda;
            slab->up.back.row[y].at[x] = rising * mu;
            slab->up.reward[BQ_SLAB_TIME].at[y] += rising;
            slab->down.through.row[x].at[x] += falling * mu;
            slab->down.back.row[x].at[y] = falling * lambda;
            slab->down.reward[BQ_SLAB_TIME].at[x] += falling;
        }
        slab->up.reward[BQ_SLAB_ARRIVALS].at[y] = 1;
    }
}

/* A lost arrival enters the level again, in the same service phase. */
void bq_slab_close(bq_slab *level, bq_orders orders) {
    bq_passage *up = &level->up;
    for (unsigned y = 0; y < orders.up; y++) {
        const double visits = 1 / bq_row_sum(&up->back.row[y], orders.down);
        up->through.row[y].at[y] = 0;
        bq_row_scale(&up->back.row[y], visits, orders.down);
        up->reward[BQ_SLAB_TIME].at[y] *= visits;
        up->reward[BQ_SLAB_ARRIVALS].at[y] = visits;
    }
}

/* (I - there * back)^-1, given the row sums of I - there * back. They take the place of the last
 * column, because they can be far smaller than the rounding errors of the entries. */
static void count_rounds(bq_matrix *rounds, const bq_matrix *there, const bq_matrix *back,
                         const bq_row *leak, unsigned order, unsigned other) {
    const unsigned last = order - 1;
    bq_matrix_multiply(rounds, there, back, order, other, order);
    for (unsigned i = 0; i < order; i++) {
        bq_row_scale(&rounds->row[i], -1, order);
        rounds->row[i].at[i] += 1;
        rounds->row[i].at[last] = leak->at[i];
    }
    bq_matrix_invert(rounds, order);
    for (unsigned i = 0; i < last; i++) {
        bq_row_add(&rounds->row[i], 1, &rounds->row[last], order);
    }
}

/* Rounding errors in the row sums would double with the slab. */
static void tidy(bq_passage *passage, unsigned order, unsigned other) {
    double largest = 0;
    for (unsigned i = 0; i < order; i++) {
        const double through = bq_row_sum(&passage->through.row[i], order);
        const double scale = 1 / (through + bq_row_sum(&passage->back.row[i], other));
        bq_row_scale(&passage->through.row[i], scale, order);
        bq_row_scale(&passage->back.row[i], scale, other);
        largest = fmax(largest, fabs(through));
    }
    for (unsigned i = 0; i < order && largest < LEAST_CROSSING && largest > 0; i++) {
        bq_row_scale(&passage->through.row[i], LEAST_CROSSING / largest, order);
    }
}

/* A move crosses the near slab by `first`, is passed to and fro between `second` in the far slab
 * and `again` in the near one, and leaves through either. */
static void join(bq_passage *joined, const bq_passage *first, const bq_passage *second,
                 const bq_passage *again, unsigned order, unsigned other) {
    bq_matrix escape;
    bq_matrix_multiply(&escape, &second->back, &again->through, order, other, other);
    bq_row leak = {0};
    for (unsigned i = 0; i < order; i++) {
        leak.at[i] = bq_row_sum(&escape.row[i], other) + bq_row_sum(&second->through.row[i], order);
    }
    bq_matrix rounds;
    bq_matrix entries;
    count_rounds(&rounds, &second->back, &again->back, &leak, order, other);
    bq_matrix_multiply(&entries, &first->through, &rounds, order, order, order);
    *joined = *first;
    bq_matrix_multiply(&joined->through, &entries, &second->through, order, order, order);
    for (unsigned i = 0; i < order; i++) {
        bq_row_add_product(&joined->back.row[i], &entries.row[i], &escape, order, other);
    }
    for (unsigned r = 0; r < BQ_SLAB_REWARDS; r++) {
        bq_row round = second->reward[r];
        for (unsigned i = 0; i < order; i++) {
            round.at[i] += bq_row_dot(&second->back.row[i], &again->reward[r], other);
        }
        for (unsigned i = 0; i < order; i++) {
            joined->reward[r].at[i] += bq_row_dot(&entries.row[i], &round, order);
        }
    }
    tidy(joined, order, other);
}

static void lift(bq_slab *slab, uint32_t height, bq_orders orders) {
    bq_row_add(&slab->up.reward[BQ_SLAB_AREA], height, &slab->up.reward[BQ_SLAB_TIME], orders.up);
    bq_row_add(&slab->down.reward[BQ_SLAB_AREA], height, &slab->down.reward[BQ_SLAB_TIME],
               orders.down);
}

static void stack(bq_slab *slab, const bq_slab *top, bq_orders orders) {
    const bq_slab low = *slab;
    bq_slab high = *top;
    lift(&high, low.levels, orders);
    join(&slab->up, &low.up, &high.up, &low.down, orders.up, orders.down);
    join(&slab->down, &high.down, &low.down, &high.up, orders.down, orders.up);
    slab->levels = low.levels + high.levels;
}

static bool is_never_crossed(const bq_passage *passage, unsigned order) {
    double crossing = 0;
    for (unsigned i = 0; i < order; i++) {
        crossing += fabs(bq_row_sum(&passage->through.row[i], order));
    }
    return crossing < NEGLIGIBLE_CROSSING;
}

/* Once nothing crosses against the drift, more levels change nothing but the height of a full
 * buffer. */
void bq_slab_repeat(bq_slab *slab, uint32_t levels, bq_orders orders) {
    const bq_slab level = *slab;
    for (int bit = 30 - __builtin_clz(levels); bit >= 0; bit--) {
        if (is_never_crossed(&slab->down, orders.down)) {
            lift(slab, levels - slab->levels, orders);
            break;
        }
        if (is_never_crossed(&slab->up, orders.up)) {
            break;
        }
        stack(slab, slab, orders);
        if ((levels >> bit & 1) != 0) {
            stack(slab, &level, orders);
        }
    }
    slab->levels = levels;
}

void bq_slab_cover(const bq_slab *slab, const bq_matrix *above, bq_orders orders, bq_matrix *rounds,
                   bq_matrix *both) {
    bq_matrix escape;
    if (slab->levels == 1) {
        for (unsigned y = 0; y < orders.up; y++) {
            escape.row[y] = above->row[y];
            for (unsigned x = 0; x < orders.down; x++) {
                escape.row[y].at[x] *= slab->down.through.row[x].at[x];
            }
        }
    } else {
        bq_matrix_multiply(&escape, above, &slab->down.through, orders.up, orders.down,
                           orders.down);
    }
    bq_row leak = {0};
    for (unsigned y = 0; y < orders.up; y++) {
        leak.at[y] = bq_row_sum(&escape.row[y], orders.down);
    }
    count_rounds(rounds, above, &slab->down.back, &leak, orders.up, orders.down);
    bq_matrix returns;
    bq_matrix_multiply(&returns, rounds, &escape, orders.up, orders.up, orders.down);
    for (unsigned y = 0; y < orders.up; y++) {
        const bq_row *through = &slab->up.through.row[y];
        both->row[y] = slab->up.back.row[y];
        if (slab->levels == 1) {
            bq_row_add(&both->row[y], through->at[y], &returns.row[y], orders.down);
        } else {
            bq_row_add_product(&both->row[y], through, &returns, orders.up, orders.down);
        }
    }
}
