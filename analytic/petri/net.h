/* The timed event graph of a mapping, or a part of it. It is described, not stored.
 *
 * A row is the path of a data set. Column 2i is the computation of stage i, and column 2i + 1 the
 * transfer after it. A processor takes its operations in turn along circuits of one token each. */
#ifndef BQ_ANALYTIC_PETRI_NET_H
#define BQ_ANALYTIC_PETRI_NET_H

#include "common/mapping/mapping.h"

#define BQ_COUNTLESS_ROWS UINT64_MAX /* the least common multiple overflows */

/* Row r stands for the data sets congruent to offset + r * stride, modulo rows * stride. */
typedef struct {
    const bq_mapping *mapping;
    uint32_t first_column;
    uint32_t column_count;
    uint32_t offset;
    uint32_t stride;
    uint64_t rows;
} bq_net;

typedef struct {
    uint64_t row;
    uint32_t column;
} bq_transition;

/* A place, seen from the transition that it feeds. */
typedef struct {
    bq_transition from;
    uint32_t processor; /* whose circuit it is on; BQ_NO_PROCESSOR for a queue under Overlap */
    bool marked;        /* holds a token at the start */
} bq_net_place;

enum {
    BQ_MOST_INPUTS = 3, /* in a whole Overlap net; in a part, two */
};

bq_net bq_net_whole(const bq_mapping *mapping);

/* The strongly connected parts. Under Strict there are `stride` of them, which span all columns.
 * Under Overlap each lies in one column: a processor, or a group of links cut to one pattern. */
bq_net bq_net_strict_part(const bq_mapping *mapping, uint32_t offset);
bq_net bq_net_overlap_part(const bq_mapping *mapping, uint32_t column, uint32_t offset);

static inline double bq_net_transition_count(const bq_net *net) {
    return (double)net->rows * net->column_count;
}

/* Transitions are numbered row by row, so that an unmarked place always leads to a later one. */
static inline uint64_t bq_net_index(const bq_net *net, bq_transition transition) {
    return transition.row * net->column_count + (transition.column - net->first_column);
}

static inline bq_transition bq_net_transition(const bq_net *net, uint64_t index) {
    return (bq_transition){index / net->column_count,
                           net->first_column + (uint32_t)(index % net->column_count)};
}

/* How many of a stage's processors the net has. */
static inline uint32_t bq_net_team_size(const bq_net *net, uint32_t stage) {
    return net->mapping->stages[stage].processor_count / net->stride;
}

/* The processor of `stage` that serves the row, as an index into the mapping's processors. */
uint32_t bq_net_processor(const bq_net *net, uint64_t row, uint32_t stage);

const bq_operation *bq_net_operation(const bq_net *net, bq_transition transition);

/* Lists the places that feed a transition, and returns their number. */
unsigned bq_net_inputs(const bq_net *net, bq_transition to, bq_net_place places[BQ_MOST_INPUTS]);

/* Writes "72765 transitions (10395 rows of 7)". */
void bq_net_describe_size(const bq_net *net, char *words, size_t size);

#endif
