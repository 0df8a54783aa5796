/* How the blocking at a receiver's door lengthens its sender's services. */
#ifndef BQ_ANALYTIC_DECOMPOSITION_STALLS_H
#define BQ_ANALYTIC_DECOMPOSITION_STALLS_H

#include "analytic/decomposition/model.h"

/* What one job meets on a link. Rows are weights in the receiver's service basis. */
typedef struct {
    const bq_row *service;
    bq_row blocking;   /* what is left of the service in progress, when the job is blocked */
    bq_row queued;     /* the same, for each blocked job that is ahead of it */
    bq_row room;       /* the time until there is room again, once it is in */
    double recurrence; /* the blocking still to come, above the average, after it was blocked */
} bq_door;

/* The mean time that a job is blocked. */
double bq_door_wait(const bq_link *link, const bq_door *door);

/* Sets the link's stall, relief, outlast and chance. The sender's sums must leave the link out. */
void bq_stalls_set(bq_link *link, const bq_door *door);

/* Adds the link, so many times, to its sender's sums. */
void bq_stalls_count(const bq_link *link, double times);

#endif
