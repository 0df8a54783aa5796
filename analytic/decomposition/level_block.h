/* A block of consecutive levels of a station's quasi-birth-death chain, seen from outside.
 *
 * A level is a number of jobs. An arrival restarts the arrival law and a departure the service law,
 * so a move up carries only the service phase y, and a move down only the arrival phase x. For a
 * move that enters, a block gives the phase in which it leaves by the other side (P, `through`) or
 * by the same side (R, `back`), and the rewards r that it collects on the way.
 *
 * With arrival weights a_x and rates lambda_x, service weights w_y and rates mu_y at the level's
 * speed, and d = lambda_x + mu_y, one level has
 *     P_up[y][y]   = sum_x a_x lambda_x / d,   R_up[y][x]   = a_x mu_y / d,
 *     P_down[x][x] = sum_y w_y mu_y / d,       R_down[x][y] = w_y lambda_x / d,
 * and the mean times sum_x a_x / d and sum_y w_y / d.
 *
 * Block 1 under block 2 is their star product (Redheffer, 1960). With V = (1 - R2_up R1_down)^-1,
 *     P_up = P1_up V P2_up,    R_up = R1_up + P1_up V R2_up P1_down,
 *     r_up = r1_up + P1_up V (r2_up + R2_up r1_down),
 * and the same with up and down, and 1 and 2, exchanged. */
#ifndef BQ_ANALYTIC_DECOMPOSITION_LEVEL_BLOCK_H
#define BQ_ANALYTIC_DECOMPOSITION_LEVEL_BLOCK_H

#include "analytic/decomposition/basis.h"

typedef struct {
    unsigned service; /* the numbers of phases */
    unsigned arrival;
} bq_orders;

/* The law of the arrivals or of the services at one level. */
typedef struct {
    const bq_basis *basis;
    const bq_vector *weights;
} bq_level_law;

typedef enum {
    BQ_REWARD_TIME,
    BQ_REWARD_AREA,     /* time multiplied by the height above the block's lowest level */
    BQ_REWARD_ARRIVALS, /* those that land in it, the one that enters included */
    BQ_REWARDS
} bq_block_reward;

/* What happens to a move that enters by one side, by its phase. */
typedef struct {
    bq_matrix through;  /* leaves by the other side */
    bq_vector crossing; /* the row sums of that. One level has only these: they are its diagonal */
    bq_matrix back;     /* leaves by the same side */
    bq_vector reward[BQ_REWARDS];
} bq_passage;

typedef struct {
    bq_passage up;
    bq_passage down;
    bq_matrix leaking; /* -R_down, with down.crossing as its last column */
    uint32_t levels;
} bq_level_block;

/* One level, at which service runs at `speed`. */
void bq_block_of_level(bq_level_block *block, bq_level_law arrival, bq_level_law service,
                       double speed);

/* Makes a level the top one of a buffer that loses whatever arrives there. */
void bq_block_lose_arrivals(bq_level_block *level, bq_orders orders);

/* Turns one level into `levels` of them, in logarithmic time. */
void bq_block_repeat(bq_level_block *block, uint32_t levels, bq_orders orders);

/* Puts the block under levels whose matrix of first passage down is G, and leaves in `passage` the
 * G of the whole. `returns` gets the moves down into the block for each first move up out of it:
 *     returns = (1 - G R_down)^-1 G,    G <- R_up + P_up returns P_down. */
void bq_block_first_passage(const bq_level_block *block, bq_orders orders, bq_matrix *passage,
                            bq_matrix *returns);

/* From the moves `rising` into the block, all those up out of it and down into it. */
void bq_block_cross(const bq_level_block *block, const bq_matrix *returns, bq_orders orders,
                    const bq_vector *rising, bq_vector *up, bq_vector *down);

#endif
