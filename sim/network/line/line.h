/* The line engine: 16 replications of a chain with finite buffers, by the (max, +) recursion
 *
 *     leave(i, k) = max(max(leave(i - 1, k), leave(i, k - 1)) + service(i, k),
 *                       leave(i + 1, k - capacity(i + 1)))
 *
 * for job k at node i. It needs no event list, and a step takes one job down the whole line. */
#ifndef BQ_SIM_NETWORK_LINE_LINE_H
#define BQ_SIM_NETWORK_LINE_LINE_H

#include "sim/network/engine.h"
#include "sim/random/variates.h"

enum {
    BQ_LINE_LANES = 16,
    BQ_LINE_JOBS_DRAWN = 16,
};

typedef struct {
    double lane[BQ_LINE_LANES];
} __attribute__((aligned(64))) bq_line_times;

typedef struct {
    bq_line_times serving; /* sums over the jobs of this stretch */
    bq_line_times blocked;
    bq_line_times waiting;
    float services[BQ_LINE_JOBS_DRAWN][BQ_LINE_LANES]; /* of mean 1 */
    bq_line_times *left;                               /* when its last `capacity` jobs left */
    uint32_t capacity;
    uint32_t oldest;
    uint32_t newest;
    uint32_t node;
    double mean;
    bq_law law;
    bq_stream stream;
} bq_line_stage;

typedef struct {
    bq_line_stage *stages; /* and one more, which never blocks */
    uint32_t stage_count;
    size_t jobs_left; /* among those drawn */
} bq_line;

typedef void bq_line_kernel(bq_line *line, uint64_t jobs);
BQ_KERNEL_DECLARE(bq_line_kernel, bq_line_run);

#endif
