#include "sim/network/model.h"

#include "sim/network/graph.h"

#include <math.h>

static const double most_ticks = 0x1p30;

/* The least q for which ratio * q is whole, by continued fractions; 0 if there is no small one. */
static double denominator_of(double ratio) {
    double earlier = 0;
    double denominator = 1;
    double rest = ratio;
    while (denominator <= most_ticks) {
        const double multiple = ratio * denominator;
        if (fabs(multiple - rint(multiple)) <= 1e-15 * multiple) {
            return denominator;
        }
        rest = 1 / (rest - floor(rest));
        const double next = floor(rest) * denominator + earlier;
        earlier = denominator;
        denominator = next;
    }
    return 0;
}

static bool takes_fixed_time(const bq_node *node) {
    return node->law.mean > 0 && bq_law_is_deterministic(&node->law);
}

static void choose_tick(bq_model *model) {
    const bq_network *network = model->network;
    double unit = 0;
    double longest = 0;
    double shortest = INFINITY;
    double ticks_per_unit = 1;
    model->whole_ticks = true;
    for (uint32_t i = 0; i < network->node_count; i++) {
        const double mean = network->nodes[i].law.mean;
        longest = fmax(longest, mean);
        shortest = mean > 0 ? fmin(shortest, mean) : shortest;
        if (takes_fixed_time(&network->nodes[i]) && model->whole_ticks) {
            unit = unit > 0 ? unit : mean;
            ticks_per_unit *= denominator_of(mean / unit * ticks_per_unit);
            model->whole_ticks = ticks_per_unit > 0 && ticks_per_unit <= most_ticks;
        }
    }
    model->scale_ratio = longest / shortest;
    model->ticks_per_time = unit > 0 && model->whole_ticks ? ticks_per_unit / unit : 1 / longest;
    for (uint32_t i = 0; i < network->node_count; i++) {
        const double ticks = network->nodes[i].law.mean * model->ticks_per_time;
        const bool whole = model->whole_ticks && takes_fixed_time(&network->nodes[i]);
        model->mean[i] = whole ? rint(ticks) : ticks;
    }
}

static void find_ties(bq_model *model) {
    double shortest = INFINITY;
    double rounding = 1e-9;
    for (uint32_t i = 0; i < model->network->node_count; i++) {
        const bq_node *node = &model->network->nodes[i];
        const bool measured = node->law.kind == BQ_LAW_EMPIRICAL;
        if (measured || bq_law_is_deterministic(&node->law)) {
            model->repeated_times += node->servers > 1 ? 2 : 1;
            shortest = model->mean[i] > 0 ? fmin(shortest, model->mean[i]) : shortest;
            rounding = measured ? 1e-6 : rounding; /* measured times are drawn as floats */
        }
    }
    model->tie_tolerance = isinf(shortest) ? 0 : rounding * shortest;
}

bool bq_is_open_queue(const bq_model *model, uint32_t node) {
    const bq_node *queue = &model->network->nodes[node];
    if (model->reference != BQ_NO_NODE || queue->capacity != BQ_UNBOUNDED) {
        return false;
    }
    bool holds_up = queue->servers != BQ_UNBOUNDED && queue->law.mean > 0;
    for (uint32_t e = 0; e < queue->edge_count; e++) {
        holds_up |= bq_edge_blocks(model, node, bq_node_edges(model->network, queue)[e].to);
    }
    return holds_up;
}

bq_status bq_model_init(bq_model *model, const bq_network *network, bq_arena *arena,
                        bq_diag *diag) {
    *model = (bq_model){
        .network = network,
        .reference =
            bq_network_is_closed(network) ? bq_network_reference_node(network) : BQ_NO_NODE,
        .population = bq_network_population(network),
        .mean = BQ_ARENA_NEW(arena, double, network->node_count),
        .variation = BQ_ARENA_NEW(arena, double, network->node_count),
        .drop_order = BQ_ARENA_NEW(arena, uint32_t, network->node_count),
        .downstream_first = BQ_ARENA_NEW(arena, uint32_t, network->node_count),
        .deterministic = true,
    };
    if (arena->failed) {
        return BQ_OUT_OF_MEMORY(diag);
    }
    for (uint32_t i = 0; i < network->node_count; i++) {
        const bq_node *node = &network->nodes[i];
        bq_law shape = node->law;
        shape.mean = 1;
        model->variation[i] = node->law.mean > 0 ? bq_law_variance(&shape) : 0;
        model->deterministic &= bq_law_is_deterministic(&node->law) && !bq_routes_at_random(node);
        model->has_drops |= node->drops && bq_can_fill(model, node);
        model->has_open_queue |= bq_is_open_queue(model, i);
        model->finite_places += node->capacity == BQ_UNBOUNDED ? 0 : node->capacity;
    }
    choose_tick(model);
    find_ties(model);
    return bq_study_graph(model, diag);
}
