/* A route that jobs seldom take can leave a run looking settled before any job has taken it. The
 * network tells that it is there. */
#ifndef BQ_SIM_BATCH_ROUTES_H
#define BQ_SIM_BATCH_ROUTES_H

#include "common/scenario.h"

/* A visit to a node, or one of the random choices on leaving it. */
typedef struct {
    uint32_t node;
    double uses;    /* expected in one batch */
    double time;    /* that one use may add to the latency, or take from it */
    double batches; /* before it has shown its effect */
} bq_route;

typedef struct {
    bq_route *items;
    size_t count;
} bq_routes;

/* Check `arena->failed` afterwards. */
bq_routes bq_routes_of(const bq_scenario *scenario, bq_arena *arena);

/* The route that needs the most batches, among those that could move the latency's mean or its
 * variance by more than so much; NULL if none could. */
const bq_route *bq_rarest_route(const bq_routes *routes, double in_mean, double in_variance);

#endif
