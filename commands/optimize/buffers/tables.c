#include "commands/optimize/buffers/tables.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The metrics that only some goals bring, in the order of their columns. */
static const bq_metric further_metrics[] = {BQ_LOSS, BQ_LATENCY, BQ_LATENCY_P99};
enum {
    FURTHER_COUNT = sizeof further_metrics / sizeof further_metrics[0]
};

static void add_further_columns(const bq_sizer *sizer, bq_table *table) {
    static const char *const endings[] = {"", "_low", "_high", "_exact"};
    for (size_t i = 0; i < FURTHER_COUNT; i++) {
        const size_t count = further_metrics[i] == BQ_LATENCY_P99 ? 3 : 4;
        for (size_t k = 0; k < count && bq_metric_in(sizer->goals.metrics, further_metrics[i]);
             k++) {
            char name[32];
            snprintf(name, sizeof name, "%s%s", bq_metric_name(further_metrics[i]), endings[k]);
            bq_table_add_column(table, name);
        }
    }
}

static void add_metric(const bq_performance *simulated, const bq_performance *exact,
                       bq_metric metric, bq_table *table) {
    bq_table_add_number(table, simulated->of[metric].value);
    bq_table_add_number(table, simulated->of[metric].low);
    bq_table_add_number(table, simulated->of[metric].high);
    if (metric != BQ_LATENCY_P99) {
        bq_table_add_number(table, exact->steady ? exact->of[metric].value : NAN);
    }
}

static void add_further_metrics(const bq_sizer *sizer, const bq_performance *simulated,
                                const bq_performance *exact, bq_table *table) {
    for (size_t i = 0; i < FURTHER_COUNT; i++) {
        if (bq_metric_in(sizer->goals.metrics, further_metrics[i])) {
            add_metric(simulated, exact, further_metrics[i], table);
        }
    }
}

static void add_size(bq_table *table, uint64_t size, bool unbounded) {
    if (unbounded) {
        bq_table_add_text(table, "inf");
    } else {
        bq_table_add_count(table, size);
    }
}

void bq_tabulate_answer(const bq_sizer *sizer, const bq_scenario *sized, bq_table *table) {
    bq_add_columns(table, (const char *[]){"node", "buffer", "capacity", "throughput", "ci_low",
                                           "ci_high", "exact", "goal", "limit", NULL});
    add_further_columns(sizer, table);
    for (uint32_t i = 0; i < sized->network.node_count; i++) {
        const bq_node *node = &sized->network.nodes[i];
        if (!node->is_source && node->servers != BQ_UNBOUNDED) {
            bq_table_add_text(table, node->name);
            add_size(table, node->capacity - node->servers, node->capacity == BQ_UNBOUNDED);
            add_size(table, node->capacity, node->capacity == BQ_UNBOUNDED);
            bq_end_row(table);
        }
    }
    uint64_t capacity = 0;
    for (uint32_t k = 0; k < sizer->space->member_count; k++) {
        capacity += sized->network.nodes[sizer->space->members[k]].capacity;
    }
    bq_table_add_text(table, "*");
    bq_table_add_count(table, bq_sizer_total(sizer));
    bq_table_add_count(table, capacity);
    add_metric(&sizer->simulated, &sizer->exact, BQ_THROUGHPUT, table);
    bq_table_add_number(table, sizer->goals.metric == BQ_THROUGHPUT ? sizer->goals.target : NAN);
    bq_table_add_number(table, sizer->goals.limit.throughput);
    add_further_metrics(sizer, &sizer->simulated, &sizer->exact, table);
}

/* As "a=1 b=0"; empty where the nodes are too many to size one by one. */
static bq_status add_sharing(const bq_space *space, const bq_allocation *allocation,
                             bq_table *table, bq_diag *diag) {
    bq_text text = {0};
    for (uint32_t g = 0; g < space->group_count && bq_space_is_ungrouped(space); g++) {
        const bq_node *node = &space->scenario->network.nodes[space->members[g]];
        bq_text_printf(&text, "%s%s=%llu", g > 0 ? " " : "", node->name,
                       (unsigned long long)allocation->amount[g] + bq_space_least(space, node));
    }
    if (text.length > 0) {
        bq_table_add_text(table, bq_text_string(&text));
    } else {
        bq_table_add_empty(table);
    }
    const bq_status status = bq_text_status(&text, diag);
    bq_text_free(&text);
    return status;
}

bq_status bq_tabulate_frontier(const bq_sizer *sizer, const bq_frontier *frontier, bq_table *table,
                               bq_diag *diag) {
    bq_add_columns(table,
                   (const char *[]){"places", "throughput", "ci_low", "ci_high", "exact", NULL});
    add_further_columns(sizer, table);
    bq_table_add_column(table, "buffers");
    for (size_t i = 0; i < frontier->count; i++) {
        const bq_frontier_point *point = &frontier->points[i];
        bq_table_add_count(table, point->total);
        add_metric(&point->simulated, &point->exact, BQ_THROUGHPUT, table);
        add_further_metrics(sizer, &point->simulated, &point->exact, table);
        BQ_TRY(add_sharing(sizer->space, &point->allocation, table, diag));
    }
    return bq_table_status(table, diag);
}

bq_status bq_chart_frontier(const bq_frontier *frontier, bq_metric metric, bq_chart *chart,
                            bq_diag *diag) {
    chart->title = metric == BQ_LATENCY ? "the latency of those sharings"
                   : metric == BQ_LOSS  ? "the least loss for each total of places"
                                        : "the best throughput for each total of places";
    chart->x_label = "waiting places in all";
    chart->y_label = bq_metric_name(metric);
    bq_chart_series *series = bq_chart_add_series(chart, "best sharing found", BQ_MARKS,
                                                  BQ_STYLE_SIMULATION, frontier->count);
    if (series == NULL) {
        return BQ_OUT_OF_MEMORY(diag);
    }
    for (; series->count < frontier->count; series->count++) {
        const bq_frontier_point *point = &frontier->points[series->count];
        const bq_estimate *y = bq_frontier_value(point, metric);
        const bool exact = point->exact.steady;
        series->points[series->count] = (bq_chart_point){
            (double)point->total, y->value, exact ? NAN : y->low, exact ? NAN : y->high};
    }
    return BQ_OK;
}

static bq_status draw(const bq_frontier *frontier, bq_metric metric, bq_text *svg, bq_diag *diag) {
    bq_chart chart = {0};
    const bq_status status = bq_chart_frontier(frontier, metric, &chart, diag);
    if (status == BQ_OK) {
        bq_chart_write(&chart, BQ_CHART_HALF, svg);
    }
    bq_arena_free(&chart.arena);
    return status == BQ_OK ? bq_text_status(svg, diag) : status;
}

bq_status bq_plot_frontier(const bq_frontier *frontier, bq_metric metric, bq_text *svg,
                           bq_diag *diag) {
    bq_text left = {0};
    bq_text right = {0};
    bq_status status = draw(frontier, metric, &left, diag);
    if (status == BQ_OK) {
        status = draw(frontier, BQ_LATENCY, &right, diag);
    }
    if (status == BQ_OK) {
        /* The two have the same legend, and so the same height. */
        const unsigned long height =
            strtoul(strchr(strstr(left.bytes, "height="), '"') + 1, NULL, 10);
        bq_text_printf(svg,
                       "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                       "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%lu\">\n"
                       "%s<g transform=\"translate(%d)\">\n%s</g>\n</svg>\n",
                       2 * BQ_CHART_HALF, height, left.bytes, BQ_CHART_HALF, right.bytes);
        status = bq_text_status(svg, diag);
    }
    bq_text_free(&left);
    bq_text_free(&right);
    return status;
}
