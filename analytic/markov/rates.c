#include "analytic/markov/rates.h"

#include <stdlib.h>
#include <string.h>

/* After a pass that advanced each first[i] to the end of its row. */
static void rewind_rows(uint32_t *first, uint32_t size) {
    memmove(first + 1, first, size * sizeof *first);
    first[0] = 0;
}

/* Moves the rates, then the columns, so that only one of them exists twice at a time. */
static bool transpose_into_rows(bq_rates *rates, uint32_t *first) {
    const size_t entries = bq_rates_entry_count(rates);
    double *rate = malloc((entries + 1) * sizeof *rate);
    if (rate == NULL) {
        return false;
    }
    for (size_t e = 0; e < entries; e++) {
        rate[first[rates->column[e]]++] = rates->rate[e];
    }
    rewind_rows(first, rates->size);
    free(rates->rate);
    rates->rate = rate;

    uint32_t *column = calloc(entries + 1, sizeof *column);
    if (column == NULL) {
        return false;
    }
    for (uint32_t i = 0; i < rates->size; i++) {
        for (size_t e = rates->first[i]; e < rates->first[i + 1]; e++) {
            column[first[rates->column[e]]++] = i;
        }
    }
    rewind_rows(first, rates->size);
    free(rates->column);
    rates->column = column;
    return true;
}

static bq_status transpose(bq_rates *rates, bq_diag *diag) {
    uint32_t *first = calloc((size_t)rates->size + 1, sizeof *first);
    if (first == NULL) {
        return BQ_OUT_OF_MEMORY(diag);
    }
    for (size_t e = 0; e < bq_rates_entry_count(rates); e++) {
        first[rates->column[e] + 1]++;
    }
    for (uint32_t i = 0; i < rates->size; i++) {
        first[i + 1] += first[i];
    }
    const bool done = transpose_into_rows(rates, first);
    free(rates->first);
    rates->first = first;
    return done ? BQ_OK : BQ_OUT_OF_MEMORY(diag);
}

/* Marks what the rows lead to from `root`, through unmarked states. Returns how many. */
static uint32_t mark_from(const bq_rates *rates, uint32_t root, bool *marked, uint32_t *queue) {
    uint32_t count = 0;
    queue[count++] = root;
    marked[root] = true;
    for (uint32_t done = 0; done < count; done++) {
        for (size_t e = rates->first[queue[done]]; e < rates->first[queue[done] + 1]; e++) {
            if (!marked[rates->column[e]]) {
                marked[rates->column[e]] = true;
                queue[count++] = rates->column[e];
            }
        }
    }
    return count;
}

/* No move leads from a kept state to another. */
static void keep_rows(bq_rates *moves, const bool *kept, uint32_t *new_index) {
    uint32_t size = 0;
    for (uint32_t i = 0; i < moves->size; i++) {
        new_index[i] = size;
        size += kept[i];
    }
    uint32_t entries = 0;
    for (uint32_t i = 0; i < moves->size; i++) {
        if (!kept[i]) {
            continue;
        }
        const uint32_t begin = moves->first[i];
        const uint32_t end = moves->first[i + 1];
        moves->first[new_index[i]] = entries;
        for (uint32_t e = begin; e < end; e++) {
            moves->column[entries] = new_index[moves->column[e]];
            moves->rate[entries++] = moves->rate[e];
        }
    }
    moves->first[size] = entries;
    moves->size = size;
}

/* Search backwards from each state not yet seen: the last such root is recurrent, and its class is
 * the only closed one if every state leads to it. */
static bq_status keep_closed_class(bq_rates *rates, bool *marked, uint32_t *work, bq_diag *diag) {
    BQ_TRY(transpose(rates, diag));
    uint32_t root = 0;
    for (uint32_t i = 0; i < rates->size; i++) {
        if (!marked[i]) {
            root = i;
            mark_from(rates, root, marked, work);
        }
    }
    if (root == 0) {
        return BQ_OK;
    }
    memset(marked, 0, rates->size * sizeof *marked);
    if (mark_from(rates, root, marked, work) < rates->size) {
        return BQ_FAIL(diag, BQ_NO_ANSWER,
                       "there is no single steady state: the Markov chain has several closed "
                       "classes, and chance decides in which of them a run ends");
    }
    BQ_TRY(transpose(rates, diag));
    memset(marked, 0, rates->size * sizeof *marked);
    mark_from(rates, root, marked, work);
    keep_rows(rates, marked, work);
    return transpose(rates, diag);
}

bq_status bq_rates_keep_closed_class(bq_rates *rates, bool *recurrent, bq_diag *diag) {
    uint32_t *work = calloc(rates->size, sizeof *work);
    if (work == NULL) {
        return BQ_OUT_OF_MEMORY(diag);
    }
    const bq_status status = keep_closed_class(rates, recurrent, work, diag);
    free(work);
    return status;
}

void bq_rates_sum_outflows(const bq_rates *inflows, double *outflow) {
    memset(outflow, 0, inflows->size * sizeof *outflow);
    const size_t entries = bq_rates_entry_count(inflows);
    for (size_t e = 0; e < entries; e++) {
        outflow[inflows->column[e]] += inflows->rate[e];
    }
}

void bq_rates_free(bq_rates *rates) {
    free(rates->first);
    free(rates->column);
    free(rates->rate);
    *rates = (bq_rates){0};
}
