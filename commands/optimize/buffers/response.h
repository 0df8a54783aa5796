/* A local model of how the costs respond to each group's places, and the best allocation by it. */
#ifndef BQ_COMMANDS_OPTIMIZE_BUFFERS_RESPONSE_H
#define BQ_COMMANDS_OPTIMIZE_BUFFERS_RESPONSE_H

#include "commands/optimize/buffers/goals.h"

/* A shortfall tends to fall as the total to this power. */
#define BQ_USUAL_ELASTICITY 2.0

typedef struct {
    int64_t below;        /* the model is trusted for so many places fewer */
    int64_t above;        /* and so many more */
    double gain;          /* by how much a place lowers the shortfall, at the centre */
    double decay;         /* the rate at which that gain falls with each place */
    bq_costs slope_below; /* of the latencies */
    bq_costs slope_above;
} bq_group_response;

typedef struct {
    const bq_space *space;
    bq_allocation centre;
    bq_costs level; /* at the centre */
    double inertia; /* the share by which a place must do better elsewhere, to move */
    bool settled;   /* no place moves: they are only added, or only taken away */
    bool measured;  /* not assumed */
    bq_group_response groups[BQ_MOST_GROUPS];
} bq_response;

/* What a step at one group did to the costs. A step of 0 stands for one that cannot be taken. */
typedef struct {
    uint64_t step;
    bq_costs change;
} bq_probe;

/* A model that takes the sharing for right, and the shortfall to fall as the total to the power
 * `elasticity`. */
bq_response bq_response_assume(const bq_space *space, const bq_allocation *centre,
                               const bq_costs *level, double elasticity);

/* Replaces one group's part of the model by what a step down and a step up did. It is trusted
 * furthest in the direction of the group's last move, and least in the other, which damps swings.
 */
void bq_response_fit(bq_response *response, uint32_t group, const bq_probe *down,
                     const bq_probe *up, int64_t last_move);

/* Moves the centre to an allocation that was found to lower the shortfall by `gain`. The model then
 * keeps that sharing, and only says where to add places or take them away. */
void bq_response_recentre(bq_response *response, const bq_allocation *centre, double gain);

bq_costs bq_response_predict(const bq_response *response, const bq_allocation *allocation);

/* The allocation that stands best, if `margins` are added to its predicted costs. */
bq_allocation bq_response_choose(const bq_response *response, const bq_sizing_goals *goals,
                                 const bq_costs *margins, bq_standing *standing);

/* For an allocation that proved to have no steady state: trusts the model less far down, at the
 * group whose loss of places cost most. False if no group lost any. */
bool bq_response_retreat(bq_response *response, const bq_allocation *failed);

#endif
