/* One station's chain, on the levels 0 to K: a finite quasi-birth-death process (QBD) between a
 * renewal process of arrivals and one of services. With c servers, level n serves at the speed
 * min(n, c) / c. The levels above K, where senders are blocked, are in blocking_queue.h.
 *
 * It is solved by linear level reduction (Latouche and Ramaswami, 1999), over the blocks of
 * level_block.h. A blocked arrival returns to level K with the first interval of the arrivals, so
 * every row of G is `arrival.first` at the top. From there down, each block gives the next G. The
 * chain regenerates when a job finds it empty, so one cycle is then followed up through the blocks:
 *     u_1 = service.first,    d_k = u_k P_up returns,    u_(k+1) = u_k P_up + d_k R_down,
 *     total reward = sum_k (u_k r_up + d_k r_down),
 * where u_k counts the moves up into block k, and d_k the moves down into it. The cycle ends with
 * the time at level 0, which has the weights u_1 G. */
#ifndef BQ_ANALYTIC_DECOMPOSITION_QBD_H
#define BQ_ANALYTIC_DECOMPOSITION_QBD_H

#include "analytic/decomposition/bands.h"
#include "analytic/decomposition/level_block.h"

enum {
    BQ_SPEED_STEPS = 64,   /* with more servers, neighbouring levels share a speed */
    BQ_SINGLE_LEVELS = 24, /* more levels than these are quicker taken as one block */
    BQ_MOST_SEGMENTS = BQ_SPEED_STEPS + BQ_SINGLE_LEVELS * BQ_MOST_BANDS,
};

typedef struct {
    bq_renewal arrival; /* it pauses while a sender is blocked */
    bq_renewal service; /* of all the servers together; it pauses when the buffer is empty */
    bq_vector arrivals[BQ_MOST_BANDS]; /* the law of an interval that starts in each band */
    bq_vector services[BQ_MOST_BANDS];
    bq_vector saturating; /* added to the service in progress when the last server gets a job */
    const bq_bands *bands;
    uint32_t servers;
    uint32_t capacity; /* at most 2^31 */
    bool merges_bands; /* those with equal laws, which is quicker but blurs the totals by band */
    bool loses;        /* an arrival that finds it full is lost, and the stream goes on */
} bq_qbd;

/* Totals for one accepted job. blocking_queue.h adds the levels above K. */
typedef struct {
    bq_vector idle;    /* weights, in the arrival basis, of the time that servers have no job */
    bq_vector filling; /* arrivals that take the last place, by service phase */
    bq_vector blocked; /* arrivals that find none, by service phase */
    double time;
    double all_busy; /* the time in which no server is idle */
    double waiting;  /* the integral of the number of jobs that wait */
    double accepted; /* arrivals that find room */
    double lost;
    unsigned band_count;
    bq_by_band intervals; /* the regular ones that start in each band */
    bq_by_band services;
} bq_qbd_totals;

/* Room to work in. A segment is a block in its place in the chain. */
typedef struct {
    struct bq_qbd_segment {
        const bq_level_block *block;
        uint32_t lowest;
        unsigned band;
        bool loses;
        double speed;
        bq_matrix returns;
    } segments[BQ_MOST_SEGMENTS];
    bq_level_block blocks[BQ_SPEED_STEPS + BQ_MOST_BANDS];
} bq_qbd_work;

/* Takes time in the logarithm of the capacity. */
void bq_qbd_solve(const bq_qbd *qbd, bq_qbd_work *work, bq_qbd_totals *totals);

void bq_qbd_totals_scale(bq_qbd_totals *totals, double factor);

#endif
