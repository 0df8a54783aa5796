#include "analytic/decomposition/overflow.h"

#include <math.h>

#define NEGLIGIBLE 1e-15
#define VAST 1e100 /* a stride is interrupted here, to rescale */

/* Who is blocked changes slowly far from both ends, so strides of depths share one make-up. */
enum {
    STRIDES_TO_DOUBLE = 16
};

/* The totals over a stride of depths. */
typedef struct {
    double time;
    bq_row blocking;
    bq_row queued;
} stride_totals;

static double free_share(const bq_sender *sender) {
    return fmax(0, 1 - sender->blocked / sender->servers);
}

static double free_rate(const bq_sender *sender) {
    const double share = free_share(sender);
    return share > 0 ? sender->rate * share / (1 - sender->slack * (1 - share)) : 0;
}

/* Blocks `more` jobs, drawn by the senders' rates. Returns the rate of offers after that. */
static double deepen(bq_sender *senders, uint32_t count, double more) {
    double total = 0;
    for (uint32_t e = 0; e < count; e++) {
        total += free_rate(&senders[e]);
    }
    double offers = 0;
    for (uint32_t e = 0; e < count; e++) {
        bq_sender *sender = &senders[e];
        sender->blocked += total > 0 ? more * free_rate(sender) / total : 0;
        sender->share = sender->pace * free_rate(sender);
        offers += sender->share;
    }
    for (uint32_t e = 0; e < count && offers > 0; e++) {
        senders[e].share /= offers;
    }
    return offers;
}

/* One depth. `rising` holds the moves into it, and is left holding those out of its top. Each of
 * these returns when a service ends, so the new one starts afresh. Returns the time spent. */
static double visit(const bq_stream *service, double offers, bq_row *rising) {
    const unsigned order = service->basis->order;
    const bq_row stay = bq_basis_at(service->basis, offers);
    double completes = 0;
    for (unsigned y = 0; y < order; y++) {
        completes += service->regular.at[y] * service->basis->rate.at[y] * stay.at[y];
    }
    /* Where the fit makes this chance negative, the sign cancels when the totals are rescaled. */
    completes = copysign(fmax(fabs(completes), NEGLIGIBLE), completes);
    const double returns = offers * bq_row_dot(rising, &stay, order) / completes;
    double time = 0;
    for (unsigned y = 0; y < order; y++) {
        const double spent = (rising->at[y] + returns * service->regular.at[y]) * stay.at[y];
        rising->at[y] = offers * spent;
        time += spent;
    }
    return time;
}

static void scale_sender(bq_sender *sender, double factor) {
    sender->accepted *= factor;
    sender->exposed *= factor;
    bq_row_scale(&sender->blocking, factor, BQ_MOST_PHASES);
    bq_row_scale(&sender->queued, factor, BQ_MOST_PHASES);
}

/* Credits a stride, and rescales so that the totals cannot overflow. Returns the factor. */
static double credit(const stride_totals *stride, bq_sender *senders, uint32_t count,
                     bq_buffer_totals *totals) {
    const double blocked = bq_row_sum(&stride->blocking, BQ_MOST_PHASES);
    totals->accepted += blocked;
    const double factor = 1 / totals->accepted;
    for (uint32_t e = 0; e < count; e++) {
        bq_sender *sender = &senders[e];
        sender->accepted += sender->share * blocked;
        sender->exposed += free_share(sender) * stride->time;
        bq_row_add(&sender->blocking, sender->share, &stride->blocking, BQ_MOST_PHASES);
        bq_row_add(&sender->queued, sender->share, &stride->queued, BQ_MOST_PHASES);
        scale_sender(sender, factor);
    }
    bq_buffer_totals_scale(totals, factor);
    return factor;
}

static void start(bq_sender *senders, uint32_t count, bq_buffer_totals *totals) {
    double offers = 0;
    for (uint32_t e = 0; e < count; e++) {
        offers += senders[e].rate;
    }
    for (uint32_t e = 0; e < count; e++) {
        bq_sender *sender = &senders[e];
        sender->share = sender->opening = sender->rate / offers;
        sender->accepted = sender->share * totals->accepted;
        sender->exposed = sender->blocked = 0;
        sender->blocking = sender->queued = (bq_row){0};
    }
}

double bq_overflow_solve(const bq_buffer *buffer, uint32_t depth, bq_sender *senders,
                         uint32_t count, bq_buffer_totals *totals) {
    const unsigned order = buffer->service.basis->order;
    start(senders, count, totals);
    bq_row rising = totals->blocking;
    const stride_totals first = {.blocking = rising};
    bq_row_scale(&rising, credit(&first, senders, count, totals), order);
    double time = 0;
    double offers = 0;
    uint32_t level = 0;
    uint32_t end = 0;
    while (level < depth && fabs(bq_row_sum(&rising, order)) > NEGLIGIBLE) {
        if (level == end) {
            const uint32_t room = depth - level - 1;
            end = level + 1 + (level < room ? level : room) / STRIDES_TO_DOUBLE;
            offers = deepen(senders, count, end - level);
        }
        stride_totals stride = {0};
        while (level < end && fabs(bq_row_sum(&rising, order)) < VAST) {
            level++;
            time = visit(&buffer->service, level < depth ? offers : 0, &rising);
            stride.time += time;
            bq_row_add(&stride.blocking, 1, &rising, order);
            bq_row_add(&stride.queued, level, &rising, order);
        }
        totals->time += stride.time;
        totals->waiting += (buffer->capacity - buffer->servers) * stride.time;
        const double factor = credit(&stride, senders, count, totals);
        bq_row_scale(&rising, factor, order);
        time *= factor;
    }
    return level == depth ? time / totals->time : 0;
}
