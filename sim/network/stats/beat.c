#include "sim/network/stats/beat.h"

#include <math.h>

enum {
    MOST_CLOCKS = 64
};

static const double least_busy_share = 0.99;
static const double least_beats = 8;
static const double longest_pattern = 100; /* in services: a longer one samples the phases finely */
static const double rounding = 1e-14;

/* If q a = p b + drift, the pattern repeats after q a. It has then moved by the drift, and must
 * move by b / q to pass through every phase, which takes a b / drift. The continued fraction of
 * a / b gives the best p / q, and its drifts are the remainders of Euclid's algorithm. */
static double beat_period(double one, double other) {
    const double a = fmax(one, other);
    const double b = fmin(one, other);
    double earlier_drift = b;
    double drift = fmod(a, b);
    double earlier_q = 0;
    double q = 1;
    while (drift > rounding * q * a) {
        const double next_drift = fmod(earlier_drift, drift);
        const double next_q = rint((earlier_drift - next_drift) / drift) * q + earlier_q;
        if (next_q > longest_pattern) {
            return a * b / drift;
        }
        earlier_drift = drift;
        drift = next_drift;
        earlier_q = q;
        q = next_q;
    }
    return 0;
}

bq_beat bq_find_slow_beat(const bq_record *record, size_t first_slot) {
    const bq_model *model = record->layout->model;
    const double time = bq_record_total(record, first_slot, BQ_TALLY_TIME);
    uint32_t clocks[MOST_CLOCKS];
    size_t count = 0;
    bq_beat slowest = {0};
    for (uint32_t at = 0; at < model->network->node_count && count < MOST_CLOCKS; at++) {
        const bq_node *node = &model->network->nodes[at];
        if (!bq_law_is_deterministic(&node->law)) {
            continue;
        }
        const double served = bq_record_total(record, first_slot, record->layout->departures + at);
        if (!(served * model->mean[at] > least_busy_share * time * node->servers)) {
            continue;
        }
        bool is_new = true;
        for (size_t i = 0; i < count; i++) {
            const double period = beat_period(model->mean[clocks[i]], model->mean[at]);
            if (period > slowest.period) {
                slowest = (bq_beat){{clocks[i], at}, period};
            }
            is_new &= model->mean[clocks[i]] != model->mean[at];
        }
        if (is_new) {
            clocks[count++] = at;
        }
    }
    return least_beats * slowest.period * (double)record->distinct > time ? slowest : (bq_beat){0};
}
