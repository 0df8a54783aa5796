#include "analytic/decomposition/chain.h"

#include "analytic/decomposition/pool.h"
#include "analytic/decomposition/superposition.h"

/* Deeper knees would let a fast sender keep any amount of blocking going by itself, and the
 * iteration would not settle. */
#define LEAST_SERVICE_KNEE (-3)
#define LEAST_ARRIVAL_KNEE (-1.5)

typedef bq_vector slot_laws[BQ_MOST_BANDS + 1];

static bq_vector difference(const bq_vector *left, const bq_vector *right) {
    bq_vector result = *left;
    bq_vector_add(&result, -1, right, BQ_MOST_PHASES);
    return result;
}

static double variation_of_sum(const bq_basis *basis, const bq_vector *law, const bq_vector *more) {
    bq_vector sum = *law;
    bq_vector_add(&sum, 1, more, basis->order);
    return bq_basis_variation(basis, &sum);
}

static void regularize(const bq_basis *basis, bq_vector *laws, unsigned count) {
    bq_vector before = {0};
    for (unsigned k = 0; k < count; k++) {
        const bool repeated = k > 0 && bq_vector_equal(&laws[k], &before, basis->order);
        before = laws[k];
        if (repeated) {
            laws[k] = laws[k - 1];
        } else {
            bq_basis_regularize(basis, &laws[k]);
        }
    }
}

static void start_services(const bq_subsystem *station, double kept, double grading,
                           bq_station_chain *chain) {
    const bq_basis *basis = &station->service_basis;
    const bq_bands *bands = &station->bands;
    const double servers = station->node->servers;
    const double starved = bq_station_starved(station);
    bq_delays delays = {0};
    bq_vector_add(&delays.regular, kept, &station->blocking, basis->order);
    delays.first = delays.regular;
    bq_vector_add(&delays.regular, kept * starved, &station->idle_saving, basis->order);
    bq_vector_add(&delays.first, -kept * (1 - starved), &station->idle_saving, basis->order);
    bq_vector_add(&delays.limit, kept, &station->saturated, basis->order);
    bq_backlog *backlog = &chain->services;
    /* Without its idle time, a station can be blocked for at most that much longer. */
    bq_backlog_start(backlog, basis, station->service_mean, &delays, bq_station_idle(station),
                     bq_basis_variation(chain->arrival.basis, &chain->arrival.regular) +
                         variation_of_sum(basis, &station->scaled, &delays.limit),
                     grading);
    backlog->least_knee = LEAST_SERVICE_KNEE;
    bq_backlog_add(backlog, 1, 1 / servers);
    for (unsigned band = 0; band < bands->count; band++) {
        bq_backlog_add(backlog, bq_band_width(bands, band),
                       fmin(1, bq_band_middle(bands, band) / servers));
    }
    bq_pool_laws(station, &chain->arrival, backlog->base + backlog->limit_mean, chain->served,
                 &chain->qbd.saturating);
}

static void grade_services(const bq_subsystem *station, bq_station_chain *chain) {
    const bq_backlog *backlog = &chain->services;
    const bq_basis *basis = backlog->basis;
    const bq_bands *bands = &station->bands;
    bq_qbd *qbd = &chain->qbd;
    slot_laws laws;
    memcpy(laws, chain->served, backlog->count * sizeof *laws);
    bq_backlog_delay(backlog, station->state->service_knee, laws);
    regularize(basis, laws, backlog->count);
    qbd->service = (bq_renewal){basis, .regular = laws[bands->count], .first = laws[0]};
    memcpy(qbd->services, &laws[1], bands->count * sizeof *laws);
}

/* Only a station that blocks sways its sender. The senders of a merge are left to correlation.h. */
static void start_arrivals(bq_decomposed *model, const bq_subsystem *station,
                           const bq_link *saturated, bq_station_chain *chain) {
    const bool sways = model->grading > 0 && station->most_blocked > 0 && station->in_count == 1 &&
                       saturated == NULL && !bq_station_is_delay(station->in[0].from);
    bq_renewal fast;
    bq_renewal slow;
    if (sways) {
        bq_superpose(station, BQ_SENDERS_UNDELAYED, saturated, &fast, model->senders);
        bq_superpose(station, BQ_SENDERS_UNHINDERED, saturated, &slow, model->senders);
    }
    bq_superpose(station, BQ_SENDERS_AS_THEY_ARE, saturated, &chain->arrival, model->senders);
    if (!sways) {
        fast = slow = chain->arrival;
    }
    const bq_delays delays = {difference(&chain->arrival.regular, &fast.regular),
                              difference(&chain->arrival.first, &fast.regular),
                              difference(&slow.regular, &fast.regular)};
    bq_basis_regularize(chain->arrival.basis, &chain->arrival.regular);
    const double variation =
        bq_basis_variation(slow.basis, &slow.regular) +
        variation_of_sum(&station->service_basis, &station->scaled, &station->blocking);
    bq_backlog_start(&chain->arrivals, fast.basis, bq_renewal_mean(&fast), &delays, INFINITY,
                     variation, model->grading);
    chain->arrivals.least_knee = LEAST_ARRIVAL_KNEE;
    bq_backlog_add(&chain->arrivals, 1, 1);
    for (unsigned band = station->bands.count; band-- > 0;) {
        bq_backlog_add(&chain->arrivals, bq_band_width(&station->bands, band), 1);
    }
    chain->undelayed = fast.regular;
}

static void grade_arrivals(const bq_subsystem *station, bq_station_chain *chain) {
    const bq_backlog *backlog = &chain->arrivals;
    const unsigned count = station->bands.count;
    slot_laws laws;
    for (unsigned slot = 0; slot <= count; slot++) {
        laws[slot] = chain->undelayed;
    }
    bq_backlog_delay(backlog, station->state->arrival_knee, laws);
    regularize(backlog->basis, laws, count + 1);
    bq_qbd *qbd = &chain->qbd;
    qbd->arrival = (bq_renewal){backlog->basis, chain->arrival.regular, .first = laws[0]};
    for (unsigned band = 0; band < count; band++) {
        qbd->arrivals[band] = laws[count - band];
    }
}

static void solve_levels(bq_decomposed *model, const bq_subsystem *station,
                         bq_station_chain *chain) {
    bq_qbd_solve(&chain->qbd, model->work, &chain->totals);
    chain->all_blocked =
        chain->qbd.loses
            ? 0
            : bq_blocking_queue_solve(&chain->qbd, station->most_blocked, model->senders,
                                      station->in_count, &chain->totals);
}

static void fit_knees(bq_subsystem *station, const bq_station_chain *chain) {
    const bq_qbd_totals *totals = &chain->totals;
    const unsigned count = station->bands.count;
    bq_by_band services = {{1}};
    bq_by_band intervals = {{bq_vector_sum(&totals->blocked, BQ_MOST_PHASES)}};
    for (unsigned band = 0; band < count; band++) {
        services.of[0] -= totals->services.of[band];
        services.of[band + 1] = totals->services.of[band];
        intervals.of[count - band] = totals->intervals.of[band];
    }
    bq_station_state *state = station->state;
    state->service_knee = bq_backlog_fit(&chain->services, state->service_knee, &services);
    state->arrival_knee = bq_backlog_fit(&chain->arrivals, state->arrival_knee, &intervals);
}

static void grade_and_solve(bq_decomposed *model, const bq_subsystem *station,
                            bq_station_chain *chain) {
    grade_arrivals(station, chain);
    grade_services(station, chain);
    solve_levels(model, station, chain);
}

void bq_chain_solve_station(bq_decomposed *model, bq_subsystem *station, double kept,
                            bq_station_chain *chain) {
    chain->qbd.bands = &station->bands;
    chain->qbd.servers = station->node->servers;
    chain->qbd.capacity = station->capacity;
    chain->qbd.loses = station->most_blocked == 0;
    start_arrivals(model, station, NULL, chain);
    start_services(station, kept, model->grading, chain);
    const bool flat = bq_backlog_is_flat(&chain->arrivals) && bq_backlog_is_flat(&chain->services);
    chain->qbd.merges_bands = flat;
    grade_and_solve(model, station, chain);
    if (!flat) {
        fit_knees(station, chain);
        grade_and_solve(model, station, chain);
    }
}

void bq_chain_solve_saturated(bq_decomposed *model, const bq_link *link, bq_station_chain *chain) {
    chain->qbd.merges_bands = true;
    start_arrivals(model, link->to, link, chain);
    grade_arrivals(link->to, chain);
    solve_levels(model, link->to, chain);
}
