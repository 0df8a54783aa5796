#include "analytic/decomposition/buffer.h"

#include <math.h>

/* Lays out the levels from 1 up. The top one is always a tier of its own. */
static unsigned lay_tiers(const bq_buffer *buffer, bq_orders orders, bq_buffer_work *work) {
    const uint32_t servers = buffer->servers;
    const uint32_t step = (servers + BQ_SPEED_STEPS - 1) / BQ_SPEED_STEPS;
    bq_slab *full_speed = work->slabs;
    bq_slab *next = work->slabs + 1;
    bq_slab_level(full_speed, &buffer->arrival, &buffer->service, 1);
    unsigned count = 0;
    const uint32_t capacity = buffer->capacity;
    for (uint32_t level = 1; level <= capacity; count++) {
        struct bq_tier *tier = &work->tiers[count];
        const uint32_t below_top = capacity - level;
        tier->slab = full_speed;
        tier->lowest = level;
        tier->speed = 1;
        tier->loses = below_top == 0 && buffer->loses;
        if (level < servers) {
            const uint32_t levels = servers - level < step ? servers - level : step;
            tier->speed = (level + (levels - 1) / 2.0) / servers;
            bq_slab_level(next, &buffer->arrival, &buffer->service, tier->speed);
            bq_slab_repeat(next, levels, orders);
            tier->slab = next++;
        } else if (below_top > BQ_SINGLE_LEVELS) {
            *next = *full_speed;
            bq_slab_repeat(next, below_top, orders);
            tier->slab = next++;
        } else if (tier->loses) {
            *next = *full_speed;
            bq_slab_close(next, orders);
            tier->slab = next++;
        }
        level += tier->slab->levels;
    }
    return count;
}

void bq_buffer_totals_scale(bq_buffer_totals *totals, double factor) {
    totals->time *= factor;
    totals->waiting *= factor;
    totals->accepted *= factor;
    totals->lost *= factor;
    totals->emptied *= factor;
    bq_row_scale(&totals->idle, factor, BQ_MOST_PHASES);
    bq_row_scale(&totals->filling, factor, BQ_MOST_PHASES);
    bq_row_scale(&totals->blocking, factor, BQ_MOST_PHASES);
}

/* Adds a tier. totals->blocking holds the moves up into it, and `falling` the moves down out of it;
 * both are left holding those at its top. */
static void climb(const bq_buffer *buffer, const struct bq_tier *tier, bq_orders orders,
                  bq_row *falling, bq_buffer_totals *totals) {
    const bq_slab *slab = tier->slab;
    const bq_row rising = totals->blocking;
    bq_row through = {0};
    bq_row up = {0};
    bq_row down = {0};
    bq_row_add_product(&through, &rising, &slab->up.through, orders.up, orders.up);
    bq_row_add_product(&up, &through, &tier->rounds, orders.up, orders.up);
    bq_row_add_product(&down, &up, &tier->above, orders.up, orders.down);
    double reward[BQ_SLAB_REWARDS];
    for (unsigned r = 0; r < BQ_SLAB_REWARDS; r++) {
        reward[r] = bq_row_dot(&rising, &slab->up.reward[r], orders.up) +
                    bq_row_dot(&down, &slab->down.reward[r], orders.down);
    }
    const double lost = tier->loses ? reward[BQ_SLAB_ARRIVALS] - bq_row_sum(&rising, orders.up) : 0;
    totals->time += reward[BQ_SLAB_TIME];
    totals->accepted += reward[BQ_SLAB_ARRIVALS] - lost;
    totals->lost += lost;
    if (tier->lowest >= buffer->servers) {
        totals->waiting +=
            reward[BQ_SLAB_AREA] + (tier->lowest - buffer->servers) * reward[BQ_SLAB_TIME];
    } else {
        /* An arrival phase ends here as often as it starts or comes in, less what goes out. */
        const double idle = 1 - tier->speed;
        bq_row_add(&totals->idle, idle * reward[BQ_SLAB_ARRIVALS], &buffer->arrival.regular,
                   orders.down);
        bq_row_add(&totals->idle, idle, &down, orders.down);
        bq_row_add(&totals->idle, -idle, falling, orders.down);
    }
    totals->filling = rising;
    totals->blocking = up;
    *falling = down;
}

void bq_buffer_solve(const bq_buffer *buffer, bq_buffer_work *work, bq_buffer_totals *totals) {
    const bq_orders orders = {buffer->service.basis->order, buffer->arrival.basis->order};
    const unsigned count = lay_tiers(buffer, orders, work);
    struct bq_tier *tiers = work->tiers;
    bq_matrix bottom;
    for (unsigned y = 0; y < orders.up; y++) {
        tiers[count - 1].above.row[y] = buffer->arrival.first;
    }
    for (unsigned k = count; k-- > 0;) {
        bq_slab_cover(tiers[k].slab, &tiers[k].above, orders, &tiers[k].rounds,
                      k > 0 ? &tiers[k - 1].above : &bottom);
    }
    *totals = (bq_buffer_totals){.emptied = 1, .blocking = buffer->service.first};
    bq_row_add_product(&totals->idle, &totals->blocking, &bottom, orders.up, orders.down);
    totals->time = bq_basis_mean(buffer->arrival.basis, &totals->idle);
    bq_row falling = totals->idle;
    for (unsigned k = 0; k < count; k++) {
        climb(buffer, &tiers[k], orders, &falling, totals);
        const double factor = 1 / totals->accepted;
        bq_buffer_totals_scale(totals, factor);
        bq_row_scale(&falling, factor, orders.down);
    }
}
