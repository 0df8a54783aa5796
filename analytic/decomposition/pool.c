#include "analytic/decomposition/pool.h"

/* The range of v that a service basis can hold. */
#define LEAST_VARIATION 1e-3
#define MOST_VARIATION 4

/* L */
static bq_vector law_with_free_servers(const bq_subsystem *station, const bq_renewal *arrival) {
    const bq_basis *basis = &station->service_basis;
    const double mean = station->service_mean;
    const double dispersion = bq_renewal_dispersion(arrival, 1 / (mean * station->node->servers));
    const double variation = bq_clamp(1 + (2 * station->overlap - 1) * (fmax(dispersion, 0) - 1),
                                      LEAST_VARIATION, MOST_VARIATION);
    bq_vector values = {{mean}};
    for (unsigned k = 1; k + 1 < basis->order; k++) {
        const double s = basis->point.at[k];
        values.at[k] = -expm1(-log1p(s * mean * variation) / variation) / s;
    }
    return bq_basis_fit(basis, &values, 1);
}

BQ_WIDE void bq_pool_laws(const bq_subsystem *station, const bq_renewal *arrival, double completion,
                          bq_vector *laws, bq_vector *saturating) {
    const bq_bands *bands = &station->bands;
    const unsigned order = station->service_basis.order;
    const uint32_t servers = station->node->servers;
    const bq_vector free = servers > 1 ? law_with_free_servers(station, arrival) : station->scaled;
    bq_vector change = station->scaled;
    bq_vector_add(&change, -1, &free, order);
    const double memory = (servers - 1) * station->residual / station->service_mean;
    const double drift = fabs(1 - completion / bq_renewal_mean(arrival));
    laws[0] = free;
    for (unsigned band = 0; band < bands->count; band++) {
        laws[band + 1] = free;
        if (bands->lowest[band] >= servers) {
            /* The service that starts at a level follows a departure from the one above. */
            const double height = bq_band_middle(bands, band) - servers + 2;
            bq_vector_add(&laws[band + 1], 1 / (1 + memory * drift / (2 * height)), &change, order);
        }
    }
    *saturating = change;
    bq_vector_scale(saturating, 1 / (1 + memory), order);
}
