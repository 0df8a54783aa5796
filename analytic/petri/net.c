#include "analytic/petri/net.h"

#include <inttypes.h>
#include <stdio.h>

static uint64_t row_count(const bq_mapping *mapping, uint32_t stride) {
    uint64_t rows = 1;
    for (uint32_t stage = 0; stage < mapping->stage_count; stage++) {
        const uint32_t size = mapping->stages[stage].processor_count / stride;
        if (__builtin_mul_overflow(rows, size / bq_gcd(rows, size), &rows)) {
            return BQ_COUNTLESS_ROWS;
        }
    }
    return rows;
}

bq_net bq_net_whole(const bq_mapping *mapping) {
    return (bq_net){mapping, 0, 2 * mapping->stage_count - 1, 0, 1, row_count(mapping, 1)};
}

bq_net bq_net_strict_part(const bq_mapping *mapping, uint32_t offset) {
    uint32_t parts = mapping->stages[0].processor_count;
    for (uint32_t stage = 1; stage < mapping->stage_count; stage++) {
        parts = (uint32_t)bq_gcd(parts, mapping->stages[stage].processor_count);
    }
    const uint32_t columns = 2 * mapping->stage_count - 1;
    return (bq_net){mapping, 0, columns, offset, parts, row_count(mapping, parts)};
}

bq_net bq_net_overlap_part(const bq_mapping *mapping, uint32_t column, uint32_t offset) {
    const uint32_t stage = column / 2;
    bq_net net = {mapping, column, 1, offset, mapping->stages[stage].processor_count, 1};
    if (column % 2 == 1) {
        net.stride = bq_mapping_link_groups(mapping, stage);
        net.rows = (uint64_t)bq_net_team_size(&net, stage) * bq_net_team_size(&net, stage + 1);
    }
    return net;
}

static uint32_t turn(const bq_net *net, uint64_t row, uint32_t stage) {
    return net->offset + net->stride * (uint32_t)(row % bq_net_team_size(net, stage));
}

uint32_t bq_net_processor(const bq_net *net, uint64_t row, uint32_t stage) {
    return net->mapping->stages[stage].first_processor + turn(net, row, stage);
}

const bq_operation *bq_net_operation(const bq_net *net, bq_transition transition) {
    const uint32_t stage = transition.column / 2;
    if (transition.column % 2 == 0) {
        return &net->mapping->processors[bq_net_processor(net, transition.row, stage)].computation;
    }
    return bq_mapping_link(net->mapping, stage, turn(net, transition.row, stage),
                           turn(net, transition.row, stage + 1));
}

/* The place from `column` in the previous row that the same processor of `stage` serves. */
static bq_net_place from_last_turn(const bq_net *net, uint64_t row, uint32_t stage,
                                   uint32_t column) {
    const uint32_t step = bq_net_team_size(net, stage);
    const bool wraps = row < step;
    return (bq_net_place){{wraps ? row + (net->rows - step) : row - step, column},
                          bq_net_processor(net, row, stage),
                          wraps};
}

unsigned bq_net_inputs(const bq_net *net, bq_transition to, bq_net_place places[BQ_MOST_INPUTS]) {
    const bool strict = net->mapping->model == BQ_MODEL_STRICT;
    const uint32_t stage = to.column / 2;
    const bool is_transfer = to.column % 2 == 1;
    unsigned count = 0;
    if (to.column > net->first_column) {
        const uint32_t holder = strict ? bq_net_processor(net, to.row, stage) : BQ_NO_PROCESSOR;
        places[count++] = (bq_net_place){{to.row, to.column - 1}, holder, false};
    }
    if (!strict) {
        places[count++] = from_last_turn(net, to.row, stage, to.column);
        if (is_transfer) {
            places[count++] = from_last_turn(net, to.row, stage + 1, to.column);
        }
    } else if (is_transfer || to.column == 0) {
        const uint32_t starter = is_transfer ? stage + 1 : 0;
        const bool sends = starter + 1 < net->mapping->stage_count;
        places[count++] = from_last_turn(net, to.row, starter, 2 * starter + sends);
    }
    return count;
}

void bq_net_describe_size(const bq_net *net, char *words, size_t size) {
    if (net->rows == BQ_COUNTLESS_ROWS) {
        snprintf(words, size, "over 1e+19 rows of %" PRIu32 " transitions", net->column_count);
    } else {
        snprintf(words, size, "%.12g transitions (%" PRIu64 " rows of %" PRIu32 ")",
                 bq_net_transition_count(net), net->rows, net->column_count);
    }
}
