/* How long computations tell their progress and learn that they should stop. */
#ifndef BQ_COMMON_PROGRESS_H
#define BQ_COMMON_PROGRESS_H

#include "common/diag.h"

/* {0} reports nowhere. `report` may be called from any thread, and returns false to cancel. */
typedef struct {
    bool (*report)(void *context, const char *activity, double fraction_done);
    void *context;
} bq_progress;

static inline bq_status bq_progress_report(const bq_progress *progress, const char *activity,
                                           double fraction_done, bq_diag *diag) {
    if (progress->report == NULL || progress->report(progress->context, activity, fraction_done)) {
        return BQ_OK;
    }
    return BQ_FAIL(diag, BQ_CANCELLED, "interrupted");
}

#endif
