#include "sim/network/line/line.h"
#include "sim/random/vector.h"

enum {
    REGISTERS = BQ_LINE_LANES / BQ_DOUBLE_LANES
};

#define TIMES(times, r) (((bq_doubles *)(times).lane)[r])

static void pass_job(bq_line *line, size_t job) {
    bq_doubles arrival[REGISTERS];
    BQ_UNROLL for (size_t r = 0; r < REGISTERS; r++) {
        arrival[r] = TIMES(line->stages[0].left[0], r);
    }
    for (bq_line_stage *stage = line->stages; stage < line->stages + line->stage_count; stage++) {
        const bq_line_times *free_at = &stage->left[stage->newest];
        const bq_line_times *room_at = &stage[1].left[stage[1].oldest];
        bq_line_times *leaves_at = &stage->left[stage->oldest];
        const double mean = stage->mean;
        BQ_UNROLL for (size_t r = 0; r < REGISTERS; r++) {
            const bq_doubles service =
                mean * bq_doubles_widen(&stage->services[job][r * BQ_DOUBLE_LANES]);
            const bq_doubles start = bq_doubles_max(arrival[r], TIMES(*free_at, r));
            const bq_doubles finish = start + service;
            const bq_doubles leave = bq_doubles_max(finish, TIMES(*room_at, r));
            TIMES(stage->waiting, r) += start - arrival[r];
            TIMES(stage->serving, r) += service;
            TIMES(stage->blocked, r) += leave - finish;
            TIMES(*leaves_at, r) = arrival[r] = leave;
        }
        stage->newest = stage->oldest;
        stage->oldest = stage->oldest + 1 == stage->capacity ? 0 : stage->oldest + 1;
    }
}

void BQ_KERNEL(bq_line_run)(bq_line *line, uint64_t jobs) {
    for (; jobs > 0; jobs--) {
        if (line->jobs_left == 0) {
            for (uint32_t i = 0; i < line->stage_count; i++) {
                bq_line_stage *stage = &line->stages[i];
                bq_fill_times(&stage->stream, &stage->law, (float *)stage->services,
                              (size_t)BQ_LINE_JOBS_DRAWN * BQ_LINE_LANES);
            }
            line->jobs_left = BQ_LINE_JOBS_DRAWN;
        }
        pass_job(line, --line->jobs_left);
    }
}
