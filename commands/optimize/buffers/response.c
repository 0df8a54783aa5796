/* The model is a sum over the groups. With x more places at a group, the shortfall changes by
 *
 *     f(x) = g (exp(-r x) - 1) / r,
 *
 * since a buffer's gain falls about geometrically, as in the M/M/1/K queue. The latencies change in
 * proportion to x, with a slope on each side. If the sum F of the f is negative, the shortfall S
 * becomes S exp(F / S), which stays above 0.
 *
 * The gain g comes from a central difference. The decay r comes from the ratio of its two halves,
 * which is noisy, so it is drawn towards 2.5 / (b + 2 sqrt(c)) for b places and c servers: the gain
 * in a balanced line falls as the square of that sum or so, and faster in any other.
 *
 * Each f is convex, so adding places in the order of their gains, from the lowest corner of the
 * trusted region, passes through the best allocation of every total. A limit on the latency enters
 * as a price: a place then costs 1 + p w, where w is the latency that it adds. Several prices p are
 * tried, and the best allocation on any of their paths wins. */
#include "commands/optimize/buffers/response.h"

#include <math.h>

enum {
    STRIDES_ACROSS = 64, /* at most, over a group's trusted range */
    PRICES = 24,
};

static const double least_price = 0.02;
static const double price_ratio = 1.6;
static const double noisy_inertia = 0.05;
static const double settled_reach = 0.2; /* the share of its places that a group may then lose */
static const double no_decay = 1e-12;

static double usual_decay(const bq_response *response, uint32_t group) {
    const double scale = bq_space_group_scale(response->space, group);
    return 2.5 / ((double)response->centre.amount[group] + 2 * scale);
}

static int64_t within_room(const bq_response *response, uint32_t group, uint64_t more) {
    const uint64_t room = response->space->room[group] - response->centre.amount[group];
    return (int64_t)(more < room ? more : room);
}

bq_response bq_response_assume(const bq_space *space, const bq_allocation *centre,
                               const bq_costs *level, double elasticity) {
    bq_response response = {space, *centre, *level, .inertia = noisy_inertia};
    const double room = (double)(bq_allocation_total(space, centre) + space->member_count);
    for (uint32_t g = 0; g < space->group_count; g++) {
        bq_group_response *group = &response.groups[g];
        group->below = (int64_t)(centre->amount[g] + 2) / 3;
        group->above = within_room(&response, g, centre->amount[g] + bq_space_group_size(space, g));
        group->gain = elasticity * fmax(level->of[BQ_SHORTFALL], 0) / room;
        group->decay = usual_decay(&response, g) / 2;
        for (bq_cost cost = BQ_MEAN_LATENCY; cost < BQ_COST_COUNT; cost++) {
            group->slope_below.of[cost] = group->slope_above.of[cost] = level->of[cost] / room;
        }
    }
    return response;
}

/* Steps of one place have little noise, and follow the usual decay least. */
static double fit_decay(double usual, const bq_probe *down, const bq_probe *up) {
    if (down->step == 0 || up->step == 0) {
        return usual;
    }
    const double lost = down->change.of[BQ_SHORTFALL] / (double)down->step;
    const double won = -up->change.of[BQ_SHORTFALL] / (double)up->step;
    const double distance = (double)(down->step + up->step) / 2;
    const double seen = won <= 0 ? INFINITY : lost <= 0 ? 0 : log(lost / won) / distance;
    return distance == 1 ? fmin(fmax(seen, usual / 4), 6)
                         : sqrt(usual * fmin(fmax(seen, usual / 2), 4 * usual));
}

void bq_response_fit(bq_response *response, uint32_t group, const bq_probe *down,
                     const bq_probe *up, int64_t last_move) {
    bq_group_response *own = &response->groups[group];
    const double fewer = (double)down->step;
    const double more = (double)up->step;
    const double fall = down->change.of[BQ_SHORTFALL] - up->change.of[BQ_SHORTFALL];
    response->measured = true;
    const double reach_down = last_move < 0 ? 1.5 : last_move > 0 ? 0.5 : 1;
    const double reach_up = last_move > 0 ? 2 : last_move < 0 ? 0.75 : 1.5;
    own->below = (int64_t)fmin(floor(reach_down * fewer + (last_move > 0 ? 0.5 : 0)),
                               (double)response->centre.amount[group]);
    own->above = within_room(response, group, (uint64_t)ceil(reach_up * more));
    own->decay = fall > 0 ? fit_decay(usual_decay(response, group), down, up) : no_decay;
    const double span = (expm1(own->decay * fewer) - expm1(-own->decay * more)) / own->decay;
    own->gain = span > 0 ? fall / span : 0;
    for (bq_cost cost = BQ_MEAN_LATENCY; cost < BQ_COST_COUNT; cost++) {
        own->slope_below.of[cost] = -down->change.of[cost] / fmax(fewer, 1);
        own->slope_above.of[cost] = up->change.of[cost] / fmax(more, 1);
    }
}

static bq_costs change_at(const bq_group_response *group, int64_t offset) {
    const double x = (double)offset;
    bq_costs change = offset < 0 ? group->slope_below : group->slope_above;
    change.of[BQ_SHORTFALL] = group->gain * expm1(-group->decay * x) / group->decay;
    change.of[BQ_MEAN_LATENCY] *= x;
    change.of[BQ_TAIL_LATENCY] *= x;
    return change;
}

static int64_t offset_of(const bq_response *response, const bq_allocation *allocation,
                         uint32_t group) {
    return (int64_t)allocation->amount[group] - (int64_t)response->centre.amount[group];
}

bq_costs bq_response_predict(const bq_response *response, const bq_allocation *allocation) {
    bq_costs costs = response->level;
    for (uint32_t g = 0; g < response->space->group_count; g++) {
        const bq_costs change = change_at(&response->groups[g], offset_of(response, allocation, g));
        for (bq_cost cost = 0; cost < BQ_COST_COUNT; cost++) {
            costs.of[cost] += change.of[cost];
        }
    }
    const double level = response->level.of[BQ_SHORTFALL];
    double *shortfall = &costs.of[BQ_SHORTFALL];
    *shortfall = level > 0 && *shortfall < level ? level * exp(*shortfall / level - 1) : *shortfall;
    return costs;
}

void bq_response_recentre(bq_response *response, const bq_allocation *centre, double gain) {
    const bq_response before = *response;
    response->centre = *centre;
    response->level.of[BQ_SHORTFALL] -= gain;
    response->settled = true;
    for (uint32_t g = 0; g < response->space->group_count; g++) {
        bq_group_response *group = &response->groups[g];
        const int64_t offset = offset_of(&before, centre, g);
        group->gain = fmax(group->gain, 0) * exp(-group->decay * (double)offset);
        group->below = (int64_t)ceil(settled_reach * (double)centre->amount[g]);
        group->above = within_room(response, g, (uint64_t)group->above);
    }
}

typedef struct {
    const bq_response *response;
    const bq_sizing_goals *goals;
    const bq_costs *margins;
    double price; /* in places, of a latency that grows by its whole limit */
    bq_allocation best;
    bq_standing standing;
} model_search;

static int64_t next_stride(const model_search *search, const bq_allocation *at, uint32_t g) {
    const bq_group_response *group = &search->response->groups[g];
    const uint64_t total = bq_allocation_total(search->response->space, at);
    const uint64_t unspent = total < search->goals->budget ? search->goals->budget - total : 0;
    const bool refills =
        search->response->settled &&
        total < bq_allocation_total(search->response->space, &search->response->centre);
    const int64_t left = (refills ? 0 : group->above) - offset_of(search->response, at, g);
    const int64_t usual = 1 + (group->below + group->above) / STRIDES_ACROSS;
    const int64_t stride = usual < left ? usual : left;
    return (uint64_t)stride < unspent ? stride : (int64_t)unspent;
}

static double worth_of(const model_search *search, uint32_t g, int64_t offset, int64_t stride) {
    const bq_costs from = change_at(&search->response->groups[g], offset);
    const bq_costs to = change_at(&search->response->groups[g], offset + stride);
    double price = (double)stride;
    for (bq_cost cost = BQ_MEAN_LATENCY; cost < BQ_COST_COUNT; cost++) {
        price += search->price * (to.of[cost] - from.of[cost]) / search->goals->allowed.of[cost];
    }
    const double inertia = offset < 0 ? search->response->inertia : -search->response->inertia;
    return price <= 0 ? INFINITY
                      : (1 + inertia) * (from.of[BQ_SHORTFALL] - to.of[BQ_SHORTFALL]) / price;
}

/* Adds the places that are worth most. False if none can be added. */
static bool step_up(const model_search *search, bq_allocation *at) {
    double most = -INFINITY;
    uint32_t taker = 0;
    int64_t taken = 0;
    for (uint32_t g = 0; g < search->response->space->group_count; g++) {
        const int64_t stride = next_stride(search, at, g);
        const double worth = stride > 0
                                 ? worth_of(search, g, offset_of(search->response, at, g), stride)
                                 : -INFINITY;
        if (worth > most) {
            most = worth;
            taker = g;
            taken = stride;
        }
    }
    at->amount[taker] += (uint64_t)taken;
    return taken > 0;
}

static void follow_path(model_search *search) {
    const bq_response *response = search->response;
    bq_allocation at = response->centre;
    for (uint32_t g = 0; g < response->space->group_count; g++) {
        at.amount[g] -= (uint64_t)response->groups[g].below;
    }
    do {
        bq_costs costs = bq_response_predict(response, &at);
        for (bq_cost cost = 0; cost < BQ_COST_COUNT; cost++) {
            costs.of[cost] += search->margins->of[cost];
        }
        const bq_standing standing =
            bq_standing_of(search->goals, &costs, bq_allocation_total(response->space, &at));
        if (bq_stands_better(&standing, &search->standing)) {
            search->best = at;
            search->standing = standing;
        }
    } while (step_up(search, &at));
}

bq_allocation bq_response_choose(const bq_response *response, const bq_sizing_goals *goals,
                                 const bq_costs *margins, bq_standing *standing) {
    model_search search = {response, goals, margins, .standing = {.over_budget = UINT64_MAX}};
    follow_path(&search);
    const double total = (double)bq_allocation_total(response->space, &response->centre);
    for (int i = 0; i < PRICES && bq_limits_latency(goals); i++) {
        search.price = (1 + total) * least_price * pow(price_ratio, i);
        follow_path(&search);
    }
    *standing = search.standing;
    return search.best;
}

bool bq_response_retreat(bq_response *response, const bq_allocation *failed) {
    bq_group_response *culprit = NULL;
    int64_t lost = 0;
    double most = -INFINITY;
    for (uint32_t g = 0; g < response->space->group_count; g++) {
        const int64_t offset = offset_of(response, failed, g);
        const double cost = change_at(&response->groups[g], offset).of[BQ_SHORTFALL];
        if (offset < 0 && cost > most) {
            most = cost;
            culprit = &response->groups[g];
            lost = -offset;
        }
    }
    if (culprit != NULL) {
        culprit->below = lost / 2;
    }
    return culprit != NULL;
}
