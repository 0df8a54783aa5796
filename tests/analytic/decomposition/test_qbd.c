/* The station's chain against a direct solution of its balance equations, which are built from the
 * table of transitions in docs/methods/decomposition.md. */
#include "analytic/decomposition/blocking_queue.h"
#include "tests/support/support.h"

#include <gsl/gsl_linalg.h>

enum {
    PHASES = 3
};

/* Some weights are negative, and the first intervals differ from the regular ones. */
static const bq_basis ARRIVAL_BASIS = {
    PHASES, {{4, 1, 0.5, 1, 1, 1, 1, 1}}, .time = {{0.25, 1, 2}}};
static const bq_basis SERVICE_BASIS = {
    PHASES, {{5, 2, 0.25, 1, 1, 1, 1, 1}}, .time = {{0.2, 0.5, 4}}};
static const bq_renewal ARRIVAL = {&ARRIVAL_BASIS, {{-0.2, 1.1, 0.1}}, {{0.5, 0.4, 0.1}}};
static const bq_renewal SERVICE = {&SERVICE_BASIS, {{-0.4, 1.3, 0.1}}, {{0.3, 0.5, 0.2}}};

/* Level 0 has no service phase and level K + 1 no arrival phase. There the unused index is drawn
 * with the rest and then ignored. */
static size_t state_of(unsigned level, unsigned x, unsigned y) {
    return ((size_t)level * PHASES + x) * PHASES + y;
}

/* Column `from` of the transposed generator. */
static void add_rate(gsl_matrix *balance, size_t from, size_t to, double rate) {
    *gsl_matrix_ptr(balance, to, from) += rate;
    *gsl_matrix_ptr(balance, from, from) -= rate;
}

static unsigned band_of(const bq_qbd *qbd, unsigned level) {
    unsigned band = 0;
    while (band + 1 < qbd->bands->count && qbd->bands->lowest[band + 1] <= level) {
        band++;
    }
    return band;
}

static void add_transitions(gsl_matrix *balance, const bq_qbd *qbd, unsigned n, unsigned x,
                            unsigned y) {
    const size_t from = state_of(n, x, y);
    const unsigned top = qbd->capacity + !qbd->loses;
    const double lambda = n > qbd->capacity ? 0 : ARRIVAL_BASIS.rate.at[x];
    const double mu = SERVICE_BASIS.rate.at[y] * fmin(n, qbd->servers) / qbd->servers;
    for (unsigned i = 0; i < PHASES; i++) {
        for (unsigned k = 0; k < PHASES; k++) {
            const double new_y = (n == 0 ? SERVICE.first.at[k] : k == y) +
                                 (n > 0 && n + 1 == qbd->servers ? qbd->saturating.at[k] : 0);
            add_rate(balance, from, state_of(n < top ? n + 1 : n, i, k),
                     lambda * qbd->arrivals[band_of(qbd, n + 1)].at[i] * new_y);
            const double new_x = n > qbd->capacity ? ARRIVAL.first.at[i] : i == x;
            add_rate(balance, from, state_of(n > 0 ? n - 1 : 0, i, k),
                     mu * new_x * qbd->services[band_of(qbd, n > 0 ? n - 1 : 0)].at[k]);
        }
    }
}

static gsl_vector *steady_state(const bq_qbd *qbd) {
    const size_t size = state_of(qbd->capacity + !qbd->loses + 1, 0, 0);
    gsl_matrix *balance = gsl_matrix_calloc(size, size);
    for (unsigned s = 0; s < size; s++) {
        add_transitions(balance, qbd, s / PHASES / PHASES, s / PHASES % PHASES, s % PHASES);
    }
    gsl_vector_view total = gsl_matrix_row(balance, 0);
    gsl_vector_set_all(&total.vector, 1);
    gsl_vector *chances = gsl_vector_calloc(size);
    gsl_vector_set(chances, 0, 1);
    gsl_permutation *rows = gsl_permutation_alloc(size);
    int sign = 0;
    gsl_linalg_LU_decomp(balance, rows, &sign);
    gsl_linalg_LU_svx(balance, rows, chances);
    gsl_permutation_free(rows);
    gsl_matrix_free(balance);
    return chances;
}

/* Every band gets laws of its own. The blocked level shares the service of the top one. */
static void grade(bq_qbd *qbd) {
    const bq_vector shift = {{-0.02, 0.015, 0.005}};
    for (unsigned band = 0; band < qbd->bands->count; band++) {
        qbd->arrivals[band] = ARRIVAL.regular;
        qbd->services[band] = SERVICE.regular;
        bq_vector_add(&qbd->arrivals[band], band, &shift, PHASES);
        bq_vector_add(&qbd->services[band], -1.0 * band, &shift, PHASES);
        qbd->service.regular = qbd->services[band];
    }
    qbd->saturating = (bq_vector){{0.1, -0.15, 0.05}};
}

/* The last has a run of levels that is built by doubling. */
static const unsigned SERVERS_AND_CAPACITY[][2] = {{1, 1}, {1, 4}, {3, 3}, {3, 7}, {2, 75}};

START_TEST(the_chain_meets_its_balance_equations) {
    const unsigned servers = SERVERS_AND_CAPACITY[_i / 2][0];
    const unsigned capacity = SERVERS_AND_CAPACITY[_i / 2][1];
    bq_bands bands;
    bq_bands_make(&bands, servers, capacity);
    bq_qbd qbd = {
        ARRIVAL,        SERVICE, .bands = &bands, .servers = servers, .capacity = capacity,
        .loses = _i % 2};
    grade(&qbd);
    gsl_vector *chances = steady_state(&qbd);
    double throughput = 0;
    double waiting = 0;
    double idle = 0;
    double full_arrivals = 0;
    for (unsigned s = 0; s < chances->size; s++) {
        const unsigned n = s / PHASES / PHASES;
        const double chance = gsl_vector_get(chances, s);
        const double speed = fmin(n, servers) / servers;
        throughput += chance * speed * SERVICE_BASIS.rate.at[s % PHASES];
        waiting += chance * fmax(0, fmin(n, capacity) - servers);
        idle += chance * (1 - speed);
        full_arrivals += n == capacity ? chance * ARRIVAL_BASIS.rate.at[s / PHASES % PHASES] : 0;
    }
    gsl_vector_free(chances);

    static bq_qbd_work work;
    bq_qbd_totals totals;
    bq_sender sender = {.rate = 1, .rate_kept = 1, .servers = 1};
    bq_qbd_solve(&qbd, &work, &totals);
    if (!qbd.loses) {
        bq_blocking_queue_solve(&qbd, 1, &sender, 1, &totals);
    }
    const double found_full = qbd.loses ? totals.lost : bq_vector_sum(&sender.blocked, PHASES);
    ASSERT_CLOSE(totals.accepted / totals.time, throughput, 1e-9);
    ASSERT_CLOSE(bq_basis_mean(&ARRIVAL_BASIS, &totals.idle) / totals.time, idle, 1e-9);
    ASSERT_CLOSE(found_full / totals.time, full_arrivals, 1e-9);
    ck_assert_double_eq_tol(totals.waiting / totals.time, waiting, 1e-9);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_chain_meets_its_balance_equations, 0, 10);
}
