/* Repeated pairing. The bond between groups A and B is flow(B -> A) (1 / F(A) + 1 / F(B)), where F
 * is all flow through a group's states, the inner flow included. A sweep evens out the error across
 * a strong bond, which leaves one unknown for the pair. */
#include "analytic/markov/grouping.h"

#include <string.h>

#define NONE UINT32_MAX

enum {
    LOOK_AHEAD = 8,
    MOST_PAIRINGS = 3,
};

static const double TINY_FLOW = 1e-300;       /* in place of one that underflows */
static const double WEAKEST_BOND = 0.02;      /* after the first pairing */
static const double SHARE_OF_STRONGEST = 0.3; /* what a free partner must offer */

typedef struct {
    const bq_rates *inflows;
    const double *probability;
    bq_grouping *grouping;
    double *through;      /* F, by group */
    uint32_t *neighbours; /* of the group at hand */
    uint32_t *leader;     /* of the pair that a group is in, or NONE */
    uint32_t *fallback;   /* the strongest neighbour of a group left single, or NONE */
} pairing;

static void list_members(bq_grouping *grouping, uint32_t size) {
    uint32_t *first = grouping->first;
    memset(first, 0, ((size_t)grouping->count + 1) * sizeof *first);
    for (uint32_t i = 0; i < size; i++) {
        first[grouping->group_of[i]]++;
    }
    for (uint32_t g = 0; g < grouping->count; g++) {
        first[g + 1] += first[g];
    }
    for (uint32_t i = size; i-- > 0;) {
        grouping->members[--first[grouping->group_of[i]]] = i;
    }
}

/* The members' rows are scattered, so fetch later ones ahead of time. */
static inline uint32_t member_at(const bq_grouping *grouping, const bq_rates *inflows, uint32_t m) {
    if (m + 2 * LOOK_AHEAD < inflows->size) {
        const uint32_t entry = inflows->first[grouping->members[m + LOOK_AHEAD]];
        __builtin_prefetch(&inflows->first[grouping->members[m + 2 * LOOK_AHEAD]]);
        __builtin_prefetch(&inflows->column[entry]);
        __builtin_prefetch(&inflows->rate[entry]);
        __builtin_prefetch(&inflows->rate[entry] + 7);
    }
    return grouping->members[m];
}

/* Lists the other groups with flow into `group`, and leaves that flow in the scratch array. */
static uint32_t find_neighbours(const pairing *work, uint32_t group) {
    const bq_grouping *grouping = work->grouping;
    const bq_rates *inflows = work->inflows;
    uint32_t count = 0;
    grouping->flow[group] = 1;
    for (uint32_t m = grouping->first[group]; m < grouping->first[group + 1]; m++) {
        const uint32_t state = member_at(grouping, inflows, m);
        for (size_t e = inflows->first[state], end = inflows->first[state + 1]; e < end; e++) {
            const uint32_t from = grouping->group_of[inflows->column[e]];
            work->neighbours[count] = from;
            count += grouping->flow[from] == 0;
            grouping->flow[from] +=
                work->probability[inflows->column[e]] * inflows->rate[e] + TINY_FLOW;
        }
    }
    grouping->flow[group] = 0;
    return count;
}

static void choose_partner(pairing *work, uint32_t group, double weakest) {
    double strongest = weakest;
    double strongest_free = weakest;
    uint32_t partner = NONE;
    work->fallback[group] = NONE;
    for (uint32_t n = 0, count = find_neighbours(work, group); n < count; n++) {
        const uint32_t other = work->neighbours[n];
        const double flow = work->grouping->flow[other];
        const double bond = flow / work->through[group] + flow / work->through[other];
        work->grouping->flow[other] = 0;
        if (bond > strongest) {
            strongest = bond;
            work->fallback[group] = other;
        }
        if (bond > strongest_free && work->leader[other] == NONE) {
            strongest_free = bond;
            partner = other;
        }
    }
    if (partner != NONE && strongest_free >= SHARE_OF_STRONGEST * strongest) {
        work->leader[group] = work->leader[partner] = group;
    }
}

/* Merges each pair, with the singles that lean on it. Groups keep the order of their states. */
static void merge_pairs(pairing *work) {
    bq_grouping *grouping = work->grouping;
    uint32_t *number = work->neighbours;
    for (uint32_t g = 0; g < grouping->count; g++) {
        if (work->leader[g] == NONE) {
            work->leader[g] = work->fallback[g] == NONE ? g : work->leader[work->fallback[g]];
        }
        number[g] = NONE;
    }
    grouping->count = 0;
    for (uint32_t i = 0; i < work->inflows->size; i++) {
        const uint32_t leader = work->leader[grouping->group_of[i]];
        if (number[leader] == NONE) {
            number[leader] = grouping->count++;
        }
        grouping->group_of[i] = number[leader];
    }
    list_members(grouping, work->inflows->size);
}

static void pair_groups(pairing *work, const double *outflow, double weakest) {
    const bq_grouping *grouping = work->grouping;
    for (uint32_t g = 0; g < grouping->count; g++) {
        work->through[g] = TINY_FLOW;
        work->leader[g] = NONE;
    }
    for (uint32_t i = 0; i < work->inflows->size; i++) {
        work->through[grouping->group_of[i]] += work->probability[i] * outflow[i];
    }
    for (uint32_t g = 0; g < grouping->count; g++) {
        if (work->leader[g] == NONE) {
            choose_partner(work, g, weakest);
        }
    }
    merge_pairs(work);
}

/* Counts the links between groups, and lists them if there is room for that. */
static void link_groups(const pairing *work) {
    bq_rates *between = &work->grouping->inflows;
    for (uint32_t g = 0; g < between->size; g++) {
        const uint32_t count = find_neighbours(work, g);
        for (uint32_t n = 0; n < count; n++) {
            work->grouping->flow[work->neighbours[n]] = 0;
        }
        if (between->column != NULL) {
            memcpy(between->column + between->first[g], work->neighbours, count * sizeof(uint32_t));
        }
        between->first[g + 1] = between->first[g] + count;
    }
}

/* Moves the arrays that are indexed by group out of the scratch space, and adds the links. */
static bool finish(const pairing *work) {
    bq_grouping *grouping = work->grouping;
    bq_arena *arena = &grouping->arena;
    bq_rates *between = &grouping->inflows;
    const size_t count = between->size = grouping->count;
    grouping->first = BQ_ARENA_NEW(arena, uint32_t, count + 1);
    grouping->flow = BQ_ARENA_NEW(arena, double, count);
    between->first = BQ_ARENA_NEW(arena, uint32_t, count + 1);
    if (arena->failed) {
        return false;
    }
    list_members(grouping, work->inflows->size);
    link_groups(work);
    between->column = BQ_ARENA_NEW(arena, uint32_t, bq_rates_entry_count(between));
    between->rate = BQ_ARENA_NEW(arena, double, bq_rates_entry_count(between));
    if (arena->failed) {
        return false;
    }
    link_groups(work);
    return true;
}

static void form_groups(pairing *work, const double *outflow) {
    const uint32_t size = work->grouping->count = work->inflows->size;
    for (uint32_t i = 0; i < size; i++) {
        work->grouping->group_of[i] = i;
    }
    list_members(work->grouping, size);
    const double degree = (double)bq_rates_entry_count(work->inflows) / size;
    /* Two pairings suit a flat chain. In more dimensions they leave too many links. */
    const double wanted = size / (degree > 6.2 ? 7 : 3.5);
    pair_groups(work, outflow, 0);
    for (int pass = 1; pass < MOST_PAIRINGS && work->grouping->count > wanted; pass++) {
        pair_groups(work, outflow, WEAKEST_BOND);
    }
}

bq_status bq_grouping_make(const bq_rates *inflows, const double *outflow,
                           const double *probability, bq_grouping *grouping, bq_diag *diag) {
    const size_t size = inflows->size;
    bq_arena scratch = {0};
    grouping->group_of = BQ_ARENA_NEW(&grouping->arena, uint32_t, size);
    grouping->members = BQ_ARENA_NEW(&grouping->arena, uint32_t, size);
    grouping->first = BQ_ARENA_NEW(&scratch, uint32_t, size + 1);
    grouping->flow = BQ_ARENA_NEW(&scratch, double, size);
    pairing work = {
        .inflows = inflows,
        .probability = probability,
        .grouping = grouping,
        .through = BQ_ARENA_NEW(&scratch, double, size),
        .neighbours = BQ_ARENA_NEW(&scratch, uint32_t, size),
        .leader = BQ_ARENA_NEW(&scratch, uint32_t, size),
        .fallback = BQ_ARENA_NEW(&scratch, uint32_t, size),
    };
    bool done = !scratch.failed && !grouping->arena.failed;
    if (done) {
        form_groups(&work, outflow);
        done = finish(&work);
    }
    bq_arena_free(&scratch);
    return done ? BQ_OK : BQ_OUT_OF_MEMORY(diag);
}

void bq_grouping_lump(bq_grouping *grouping, const bq_rates *inflows, double *probability,
                      double *group_probability) {
    const uint32_t *group_of = grouping->group_of;
    double *flow = grouping->flow;
    bq_rates *between = &grouping->inflows;
    memset(group_probability, 0, grouping->count * sizeof *group_probability);
    for (uint32_t i = 0; i < inflows->size; i++) {
        group_probability[group_of[i]] += probability[i];
    }
    for (uint32_t i = 0; i < inflows->size; i++) {
        probability[i] /= group_probability[group_of[i]];
    }
    for (uint32_t g = 0; g < grouping->count; g++) {
        for (uint32_t m = grouping->first[g]; m < grouping->first[g + 1]; m++) {
            const uint32_t state = member_at(grouping, inflows, m);
            for (size_t e = inflows->first[state], end = inflows->first[state + 1]; e < end; e++) {
                const uint32_t from = inflows->column[e];
                flow[group_of[from]] += probability[from] * inflows->rate[e];
            }
        }
        flow[g] = 0;
        for (size_t e = between->first[g], end = between->first[g + 1]; e < end; e++) {
            between->rate[e] = flow[between->column[e]];
            flow[between->column[e]] = 0;
        }
    }
}

void bq_grouping_free(bq_grouping *grouping) {
    bq_arena_free(&grouping->arena);
    *grouping = (bq_grouping){0};
}
