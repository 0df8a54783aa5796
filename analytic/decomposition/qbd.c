#include "analytic/decomposition/qbd.h"

#include "common/invariant.h"
#include <math.h>

#define RESCALED_ABOVE 1e30

/* The top band stays apart, and so do those in which servers are idle. */
static bool is_like_next(const bq_qbd *qbd, unsigned band, bq_orders orders) {
    return band + 2 < qbd->bands->count && qbd->bands->lowest[band] >= qbd->servers &&
           bq_vector_equal(&qbd->arrivals[band], &qbd->arrivals[band + 1], orders.arrival) &&
           bq_vector_equal(&qbd->services[band], &qbd->services[band + 1], orders.service);
}

/* Lays out the levels from 1 up. */
static unsigned lay_segments(const bq_qbd *qbd, bq_orders orders, bq_qbd_work *work) {
    const uint32_t servers = qbd->servers;
    const uint32_t step = (servers + BQ_SPEED_STEPS - 1) / BQ_SPEED_STEPS;
    bq_level_block *block = work->blocks;
    unsigned count = 0;
    for (unsigned band = 0; band < qbd->bands->count; band++) {
        const uint32_t lowest = qbd->bands->lowest[band];
        while (qbd->merges_bands && is_like_next(qbd, band, orders)) {
            band++;
        }
        const bq_level_law arrival = {qbd->arrival.basis, &qbd->arrivals[band]};
        const bq_level_law service = {qbd->service.basis, &qbd->services[band]};
        const uint32_t end = qbd->bands->lowest[band + 1];
        for (uint32_t level = lowest; level < end; block++) {
            const uint32_t levels = level < servers && step < end - level ? step : end - level;
            const double speed = level < servers ? (level + (levels - 1) / 2.0) / servers : 1;
            const bool loses = level == qbd->capacity && qbd->loses;
            bq_block_of_level(block, arrival, service, speed);
            if (loses) {
                bq_block_lose_arrivals(block, orders);
            } else if (levels > BQ_SINGLE_LEVELS || level < servers) {
                bq_block_repeat(block, levels, orders);
            }
            for (const uint32_t next = level + levels; level < next; level += block->levels) {
                BQ_INVARIANT(count < BQ_MOST_SEGMENTS);
                struct bq_qbd_segment *segment = &work->segments[count++];
                segment->block = block;
                segment->lowest = level;
                segment->band = band;
                segment->loses = loses;
                segment->speed = speed;
            }
        }
    }
    return count;
}

BQ_WIDE void bq_qbd_totals_scale(bq_qbd_totals *totals, double factor) {
    totals->time *= factor;
    totals->all_busy *= factor;
    totals->waiting *= factor;
    totals->accepted *= factor;
    totals->lost *= factor;
    for (unsigned band = 0; band < totals->band_count; band++) {
        totals->intervals.of[band] *= factor;
        totals->services.of[band] *= factor;
    }
    bq_vector_scale(&totals->idle, factor, BQ_MOST_PHASES);
    bq_vector_scale(&totals->filling, factor, BQ_MOST_PHASES);
    bq_vector_scale(&totals->blocked, factor, BQ_MOST_PHASES);
}

/* Adds a segment's rewards. totals->blocked holds the moves up into it, and `falling` the moves
 * down out of it; both are left holding those at its top. */
static void add_segment(const bq_qbd *qbd, const struct bq_qbd_segment *segment, bq_orders orders,
                        bq_vector *falling, bq_qbd_totals *totals) {
    const bq_level_block *block = segment->block;
    const bq_vector rising = totals->blocked;
    bq_vector up;
    bq_vector down;
    bq_block_cross(block, &segment->returns, orders, &rising, &up, &down);
    double reward[BQ_REWARDS];
    for (unsigned r = 0; r < BQ_REWARDS; r++) {
        reward[r] = bq_vector_dot(&rising, &block->up.reward[r], orders.service) +
                    bq_vector_dot(&down, &block->down.reward[r], orders.arrival);
    }
    const double lost =
        segment->loses ? reward[BQ_REWARD_ARRIVALS] - bq_vector_sum(&rising, orders.service) : 0;
    totals->time += reward[BQ_REWARD_TIME];
    totals->accepted += reward[BQ_REWARD_ARRIVALS] - lost;
    totals->lost += lost;
    totals->band_count = segment->band + 1;
    totals->intervals.of[segment->band] += reward[BQ_REWARD_ARRIVALS];
    totals->services.of[segment->band] += reward[BQ_REWARD_ARRIVALS] - lost +
                                          bq_vector_sum(&up, orders.service) -
                                          bq_vector_sum(&rising, orders.service);
    if (segment->lowest >= qbd->servers) {
        totals->waiting +=
            reward[BQ_REWARD_AREA] + (segment->lowest - qbd->servers) * reward[BQ_REWARD_TIME];
    } else {
        /* A share 1 - speed of the servers is idle. An arrival phase ends here as often as it
         * starts or comes in, less what goes out. */
        const double idle = 1 - segment->speed;
        bq_vector_add(&totals->idle, idle * reward[BQ_REWARD_ARRIVALS],
                      &qbd->arrivals[segment->band], orders.arrival);
        bq_vector_add(&totals->idle, idle, &down, orders.arrival);
        bq_vector_add(&totals->idle, -idle, falling, orders.arrival);
    }
    totals->all_busy += segment->lowest >= qbd->servers ? reward[BQ_REWARD_TIME] : 0;
    totals->filling = rising;
    totals->blocked = up;
    *falling = down;
}

BQ_WIDE void bq_qbd_solve(const bq_qbd *qbd, bq_qbd_work *work, bq_qbd_totals *totals) {
    BQ_INVARIANT(qbd->servers >= 1 && qbd->servers <= qbd->capacity);
    const bq_orders orders = {qbd->service.basis->order, qbd->arrival.basis->order};
    const unsigned count = lay_segments(qbd, orders, work);
    struct bq_qbd_segment *segments = work->segments;
    bq_matrix passage;
    for (unsigned y = 0; y < orders.service; y++) {
        passage.row[y] = qbd->arrival.first;
    }
    for (unsigned k = count; k-- > 0;) {
        bq_block_first_passage(segments[k].block, orders, &passage, &segments[k].returns);
        if (k > 0 && segments[k].lowest == qbd->servers) {
            bq_vector change = {0};
            bq_vector_add_product(&change, &qbd->saturating, &passage, orders.service,
                                  orders.arrival);
            for (unsigned y = 0; y < orders.service; y++) {
                bq_vector_add(&passage.row[y], 1, &change, orders.arrival);
            }
        }
    }
    *totals = (bq_qbd_totals){.blocked = qbd->service.first};
    bq_vector_add_product(&totals->idle, &totals->blocked, &passage, orders.service,
                          orders.arrival);
    totals->time = bq_basis_mean(qbd->arrival.basis, &totals->idle);
    bq_vector falling = totals->idle;
    for (unsigned k = 0; k < count; k++) {
        if (k > 0 && segments[k].lowest == qbd->servers) {
            bq_vector_add(&totals->blocked, bq_vector_sum(&totals->blocked, orders.service),
                          &qbd->saturating, orders.service);
        }
        add_segment(qbd, &segments[k], orders, &falling, totals);
        /* Rescaling keeps an overloaded chain from overflowing. */
        if (k + 1 == count || fabs(totals->accepted) > RESCALED_ABOVE) {
            const double factor = 1 / totals->accepted;
            bq_qbd_totals_scale(totals, factor);
            bq_vector_scale(&falling, factor, orders.arrival);
        }
    }
}
