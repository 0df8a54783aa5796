#include "analytic/decomposition/level_block.h"

#include "common/invariant.h"
#include <math.h>

/* The chance of crossing a long block against the drift. */
#define LEAST_CROSSING 1e-60      /* it is kept from underflowing */
#define NEGLIGIBLE_CROSSING 1e-18 /* below the rounding of 1, so more levels change nothing */

/* One side of a level. The law that a move restarts has these weights and rates, and `going` has
 * the rates of the one that goes on. */
static void pass_level(bq_passage *passage, const bq_vector *weights, const bq_vector *rates,
                       unsigned other, const bq_vector *going, unsigned order) {
    memset(passage->reward, 0, sizeof passage->reward);
    passage->crossing = (bq_vector){0};
    for (unsigned i = 0; i < order; i++) {
        bq_vector stay = {0};
        BQ_EACH_QUAD(other) {
            BQ_QUAD(&stay, q) = BQ_QUAD(weights, q) / (BQ_QUAD(rates, q) + going->at[i]);
        }
        passage->reward[BQ_REWARD_TIME].at[i] = bq_vector_sum(&stay, other);
        passage->crossing.at[i] = bq_vector_dot(&stay, rates, other);
        BQ_EACH_QUAD(BQ_MOST_PHASES) {
            BQ_QUAD(&passage->back.row[i], q) = going->at[i] * BQ_QUAD(&stay, q);
        }
    }
}

/* See solve_for_visits. */
static void set_leaking(bq_level_block *block, bq_orders orders) {
    for (unsigned x = 0; x < orders.arrival; x++) {
        bq_vector *row = &block->leaking.row[x];
        BQ_EACH_QUAD(BQ_MOST_PHASES) {
            BQ_QUAD(row, q) = -BQ_QUAD(&block->down.back.row[x], q);
        }
        row->at[orders.service - 1] = block->down.crossing.at[x];
    }
}

BQ_WIDE void bq_block_of_level(bq_level_block *block, bq_level_law arrival, bq_level_law service,
                               double speed) {
    const bq_orders orders = {service.basis->order, arrival.basis->order};
    const bq_vector *lambda = &arrival.basis->rate;
    bq_vector mu = service.basis->rate;
    bq_vector_scale(&mu, speed, orders.service);
    block->levels = 1;
    pass_level(&block->down, service.weights, &mu, orders.service, lambda, orders.arrival);
    set_leaking(block, orders);
    pass_level(&block->up, arrival.weights, lambda, orders.arrival, &mu, orders.service);
    for (unsigned y = 0; y < orders.service; y++) {
        block->up.reward[BQ_REWARD_ARRIVALS].at[y] = 1;
    }
}

/* A lost arrival enters the level again, in the same service phase. */
void bq_block_lose_arrivals(bq_level_block *level, bq_orders orders) {
    bq_passage *up = &level->up;
    for (unsigned y = 0; y < orders.service; y++) {
        const double visits = 1 / bq_vector_sum(&up->back.row[y], orders.arrival);
        up->crossing.at[y] = 0;
        bq_vector_scale(&up->back.row[y], visits, orders.arrival);
        up->reward[BQ_REWARD_TIME].at[y] *= visits;
        up->reward[BQ_REWARD_ARRIVALS].at[y] = visits;
    }
}

/* right = (1 - round_trip)^-1 right. The row sums of 1 - round_trip can be far smaller than the
 * rounding errors of its entries, so `leaking` is -round_trip with those sums as its last column.
 */
static void solve_for_visits(bq_matrix *leaking, bq_matrix *right, unsigned order,
                             unsigned columns) {
    const unsigned last = order - 1;
    for (unsigned i = 0; i < last; i++) {
        bq_vector_add(&leaking->row[i], 1, &bq_identity.row[i], order);
    }
    bq_matrix_solve(leaking, right, order, columns);
    for (unsigned i = 0; i < last; i++) {
        bq_vector_add(&right->row[i], 1, &right->row[last], columns);
    }
}

/* The rows of (P, R) sum to 1. Their rounding errors would double with the block. */
static void renormalize(bq_passage *passage, unsigned order, unsigned other) {
    double largest = 0;
    for (unsigned i = 0; i < order; i++) {
        const double through = bq_vector_sum(&passage->through.row[i], order);
        const double scale = 1 / (through + bq_vector_sum(&passage->back.row[i], other));
        bq_vector_scale(&passage->through.row[i], scale, order);
        bq_vector_scale(&passage->back.row[i], scale, other);
        passage->crossing.at[i] = scale * through;
        largest = fabs(through) > largest ? fabs(through) : largest;
    }
    for (unsigned i = 0; i < order && largest < LEAST_CROSSING && largest > 0; i++) {
        bq_vector_scale(&passage->through.row[i], LEAST_CROSSING / largest, order);
        passage->crossing.at[i] *= LEAST_CROSSING / largest;
    }
}

/* A move crosses the near block by `first`, is passed to and fro between `second` in the far block
 * and `again` in the near one, and leaves through either. */
BQ_WIDE static void star_product(bq_passage *joined, const bq_passage *first,
                                 const bq_passage *second, const bq_passage *again, unsigned order,
                                 unsigned other) {
    bq_matrix leaking;
    bq_matrix_multiply(&leaking, &second->back, &again->back, order, other, order);
    bq_vector round[BQ_REWARDS];
    memcpy(round, second->reward, sizeof round);
    for (unsigned i = 0; i < order; i++) {
        const bq_vector *back = &second->back.row[i];
        bq_vector_scale(&leaking.row[i], -1, order);
        leaking.row[i].at[order - 1] =
            bq_vector_dot(back, &again->crossing, other) + second->crossing.at[i];
        for (unsigned r = 0; r < BQ_REWARDS; r++) {
            round[r].at[i] += bq_vector_dot(back, &again->reward[r], other);
        }
    }
    bq_matrix escape;
    bq_matrix entries;
    bq_matrix visits = bq_identity;
    bq_matrix_multiply(&escape, &second->back, &again->through, order, other, other);
    solve_for_visits(&leaking, &visits, order, order);
    bq_matrix_multiply(&entries, &first->through, &visits, order, order, order);
    bq_matrix_multiply(&joined->through, &entries, &second->through, order, order, order);
    bq_matrix_multiply(&joined->back, &entries, &escape, order, order, other);
    memcpy(joined->reward, first->reward, sizeof joined->reward);
    joined->crossing = (bq_vector){0};
    for (unsigned i = 0; i < order; i++) {
        bq_vector_add(&joined->back.row[i], 1, &first->back.row[i], other);
        for (unsigned r = 0; r < BQ_REWARDS; r++) {
            joined->reward[r].at[i] += bq_vector_dot(&entries.row[i], &round[r], order);
        }
    }
    renormalize(joined, order, other);
}

/* Counts the area from `height` levels lower. */
static void lift(bq_level_block *block, uint32_t height, bq_orders orders) {
    bq_vector_add(&block->up.reward[BQ_REWARD_AREA], height, &block->up.reward[BQ_REWARD_TIME],
                  orders.service);
    bq_vector_add(&block->down.reward[BQ_REWARD_AREA], height, &block->down.reward[BQ_REWARD_TIME],
                  orders.arrival);
}

static void stack(bq_level_block *block, const bq_level_block *top, bq_orders orders) {
    const bq_level_block low = *block;
    bq_level_block high = *top;
    lift(&high, low.levels, orders);
    star_product(&block->up, &low.up, &high.up, &low.down, orders.service, orders.arrival);
    star_product(&block->down, &high.down, &low.down, &high.up, orders.arrival, orders.service);
    block->levels = low.levels + high.levels;
}

static bool is_never_crossed(const bq_passage *passage, unsigned order) {
    double crossing = 0;
    for (unsigned i = 0; i < order; i++) {
        crossing += fabs(passage->crossing.at[i]);
    }
    return crossing < NEGLIGIBLE_CROSSING;
}

static void write_out_diagonal(bq_passage *level, unsigned order) {
    for (unsigned i = 0; i < order; i++) {
        level->through.row[i] = (bq_vector){0};
        level->through.row[i].at[i] = level->crossing.at[i];
    }
}

/* Once nothing crosses against the drift, more levels change nothing but the height of a full
 * buffer. */
void bq_block_repeat(bq_level_block *block, uint32_t levels, bq_orders orders) {
    BQ_INVARIANT(block->levels == 1 && levels >= 1);
    if (levels == 1) {
        return;
    }
    write_out_diagonal(&block->up, orders.service);
    write_out_diagonal(&block->down, orders.arrival);
    const bq_level_block level = *block;
    /* The bits of `levels` after its highest: each doubles the block, and a 1 adds a level. */
    for (int bit = 30 - __builtin_clz(levels); bit >= 0; bit--) {
        if (is_never_crossed(&block->down, orders.arrival)) {
            lift(block, levels - block->levels, orders);
            break;
        }
        if (is_never_crossed(&block->up, orders.service)) {
            break;
        }
        stack(block, block, orders);
        if ((levels >> bit & 1) != 0) {
            stack(block, &level, orders);
        }
    }
    block->levels = levels;
    set_leaking(block, orders);
}

BQ_WIDE void bq_block_first_passage(const bq_level_block *block, bq_orders orders,
                                    bq_matrix *passage, bq_matrix *returns) {
    bq_matrix work;
    bq_matrix_multiply(&work, passage, &block->leaking, orders.service, orders.arrival,
                       orders.service);
    for (unsigned y = 0; y < orders.service; y++) {
        returns->row[y] = passage->row[y];
    }
    solve_for_visits(&work, returns, orders.service, orders.arrival);
    if (block->levels == 1) {
        for (unsigned y = 0; y < orders.service; y++) {
            BQ_EACH_QUAD(orders.arrival) {
                BQ_QUAD(&passage->row[y], q) =
                    BQ_QUAD(&block->up.back.row[y], q) + block->up.crossing.at[y] *
                                                             BQ_QUAD(&returns->row[y], q) *
                                                             BQ_QUAD(&block->down.crossing, q);
            }
        }
        return;
    }
    bq_matrix_multiply(&work, returns, &block->down.through, orders.service, orders.arrival,
                       orders.arrival);
    bq_matrix_multiply(passage, &block->up.through, &work, orders.service, orders.service,
                       orders.arrival);
    for (unsigned y = 0; y < orders.service; y++) {
        bq_vector_add(&passage->row[y], 1, &block->up.back.row[y], orders.arrival);
    }
}

BQ_WIDE void bq_block_cross(const bq_level_block *block, const bq_matrix *returns, bq_orders orders,
                            const bq_vector *rising, bq_vector *up, bq_vector *down) {
    *up = *down = (bq_vector){0};
    if (block->levels == 1) {
        BQ_EACH_QUAD(orders.service) {
            BQ_QUAD(up, q) = BQ_QUAD(rising, q) * BQ_QUAD(&block->up.crossing, q);
        }
    } else {
        bq_vector_add_product(up, rising, &block->up.through, orders.service, orders.service);
    }
    bq_vector_add_product(down, up, returns, orders.service, orders.arrival);
    bq_vector_add_product(up, down, &block->down.back, orders.arrival, orders.service);
}
