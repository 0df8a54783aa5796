/* Builds the stations, and all that stays fixed in the iteration.
 *
 * The service S of a node with c servers of mean m is the renewal process that is as bursty as c
 * independent busy servers (basis.h):
 *     S~(s) = 1 / (s + (c / m) (1 + beta(s) / c)),    beta being that of one server.
 * For Y exponential of rate mu and independent of S, a link's `excess` comes from
 *     max(S, Y)~(s) - S~(s) = S*(z) / z = 1 / z - S~(z),    z = s + mu. */
#include "analytic/decomposition/model.h"

#include "analytic/decomposition/unit_law.h"
#include "common/graph/reach.h"

/* A zero-time node gets exponential services of this share of its cycle, as does any faster one. */
#define LEAST_LOAD 1e-7

enum {
    CACHED_LAWS = 12, /* quantiles are slow to find, and networks repeat a few laws */
    MOST_BLOCKED_IN_DELAY = 1 << 16, /* a delay that reaches this counts as unstable */
};

typedef struct {
    bq_law law[CACHED_LAWS];
    bq_unit_law unit[CACHED_LAWS];
    unsigned made;
} unit_law_cache;

static const bq_unit_law *unit_law_of(unit_law_cache *cache, const bq_law *law) {
    for (unsigned k = 0; k < cache->made && k < CACHED_LAWS; k++) {
        if (bq_law_same_shape(&cache->law[k], law)) {
            return &cache->unit[k];
        }
    }
    const unsigned k = cache->made++ % CACHED_LAWS;
    cache->law[k] = *law;
    bq_unit_law_make(&cache->unit[k], law);
    return &cache->unit[k];
}

static bq_work_law work_law_of(unit_law_cache *cache, const bq_node *node) {
    const bq_law instant = bq_law_make(BQ_LAW_EXPONENTIAL, 1);
    bq_work_law work = {.availability = 1};
    work.service = *unit_law_of(cache, node->law.mean > 0 ? &node->law : &instant);
    if (node->repair != NULL && node->repair->mean > 0 && node->law.mean > 0) {
        work.repair = *unit_law_of(cache, node->repair);
        work.availability = bq_node_availability(node);
        work.repair_mean = node->repair->mean / bq_node_work(node);
    }
    return work;
}

static void fit_service(bq_subsystem *station, const bq_work_law *work) {
    const bq_basis *basis = &station->service_basis;
    const double servers = station->node->servers;
    const double mean = station->service_mean * servers;
    bq_vector values = {0};
    bq_vector scaled = {0};
    for (unsigned k = 0; k + 1 < basis->order; k++) {
        const double s = basis->point.at[k];
        const double burstiness = bq_burstiness(1, bq_work_law_transform(work, s * mean), s * mean);
        values.at[k] = bq_transform_of_renewal(servers / mean, burstiness / servers, s);
        scaled.at[k] = servers > 1
                           ? mean / servers * bq_work_law_transform(work, s * mean / servers)
                           : values.at[k];
    }
    station->scaled = bq_basis_fit(basis, &scaled, 1);
    station->service = bq_basis_fit(basis, &values, 1);
    if (work->repair_mean > 0) {
        bq_vector products = {0};
        bq_vector_add_product(&products, &station->scaled, &basis->gram, basis->order,
                              basis->order);
        const double square = bq_vector_dot(&station->scaled, &products, basis->order);
        station->overlap = bq_clamp(square / station->service_mean, 0, 1);
    }
    BQ_INVARIANT(fabs(bq_basis_mean(basis, &station->service) / station->service_mean - 1) <
                 BQ_TIME_NOISE);
}

/* `slowest` comes as that of the receivers, and leaves with the station's own. */
static void set_service(bq_subsystem *station, double cycle, double span, unit_law_cache *cache,
                        double *slowest) {
    const bq_node *node = station->node;
    const double period = bq_node_period(node);
    const bq_work_law work = work_law_of(cache, node);
    const double variance = bq_work_law_variance(&work);
    const double own = fmax(period, LEAST_LOAD * cycle);
    station->deviation = bq_node_work(node) * sqrt(variance);
    station->overlap = work.service.overlap;
    station->residual = own * (1 + variance) / 2;
    if (bq_station_is_delay(station)) {
        bq_basis_make(&station->service_basis, (bq_scales){cycle, cycle, cycle});
        return;
    }
    *slowest = fmax(*slowest, bq_node_work(node) * bq_work_law_tail(&work));
    station->service_mean = own;
    bq_basis_make(&station->service_basis, (bq_scales){own, cycle, fmax(*slowest, span * cycle)});
    fit_service(station, &work);
}

/* Any node's tail can reach any other's arrivals, by blocking a sender that they share. */
static void set_arrivals(bq_subsystem *station, double cycle, double span, double slowest) {
    double fastest_rate = 0;
    uint64_t most_blocked = 0;
    for (uint32_t e = 0; e < station->in_count; e++) {
        const bq_link *link = &station->in[e];
        const bool delay = bq_station_is_delay(link->from);
        fastest_rate += delay ? 1 / cycle : link->probability / link->from->service_mean;
        most_blocked += delay ? MOST_BLOCKED_IN_DELAY : link->from->node->servers;
    }
    const bq_node *node = station->node;
    const bool blocks = station->blocks && !station->steady;
    station->most_blocked = blocks ? (uint32_t)fmin((double)most_blocked, INT32_MAX) : 0;
    station->capacity = node->capacity < BQ_UNBOUNDED_PLACES && !station->steady
                            ? node->capacity
                            : BQ_UNBOUNDED_PLACES;
    if (station->in_count > 0 && !bq_station_is_delay(station)) {
        bq_bands_make(&station->bands, node->servers, station->capacity);
    }
    if (station->in_count > 0) {
        bq_basis_make(&station->arrival_basis,
                      (bq_scales){1 / fastest_rate, cycle, fmax(slowest, span * cycle)});
    } else {
        station->arrival_basis = (bq_basis){.rate = station->service_basis.rate};
    }
}

static void set_origin(bq_subsystem *station) {
    station->one_origin = station->in_count > 0;
    for (uint32_t e = 1; e < station->in_count; e++) {
        station->one_origin &= station->in[e].from->origin == station->in[0].from->origin;
    }
    station->origin = station->one_origin ? station->in[0].from->origin : station->index;
}

static void set_excess(bq_link *link) {
    const bq_basis *own = &link->from->service_basis;
    const bq_basis *theirs = &link->to->service_basis;
    for (unsigned y = 0; y < theirs->order; y++) {
        bq_vector values = {0};
        for (unsigned k = 0; k + 1 < own->order; k++) {
            const double z = own->point.at[k] + theirs->rate.at[y];
            values.at[k] = 1 / z - bq_basis_transform(own, &link->from->service, z);
        }
        link->excess->row[y] = bq_basis_fit(own, &values, 0);
    }
}

static void set_laws(bq_decomposed *model, const bq_flow *flow, unit_law_cache *cache,
                     double *slowest) {
    double slowest_of_all = 0;
    for (uint32_t k = model->station_count; k-- > 0;) {
        bq_subsystem *station = &model->stations[k];
        set_service(station, 1 / flow->nodes[station->index].rate, model->span, cache, &slowest[k]);
        slowest_of_all = fmax(slowest_of_all, slowest[k]);
        for (uint32_t e = 0; e < station->in_count && station->blocks; e++) {
            double *theirs = &slowest[station->in[e].from - model->stations];
            *theirs = fmax(*theirs, slowest[k]);
        }
    }
    for (uint32_t k = 0; k < model->station_count; k++) {
        bq_subsystem *station = &model->stations[k];
        const bq_node_flow *own = &flow->nodes[station->index];
        set_arrivals(station, 1 / (own->rate + own->excess), model->span, slowest_of_all);
        set_origin(station);
    }
    for (uint32_t e = 0; e < model->link_count; e++) {
        set_excess(&model->links[e]);
    }
}

/* `places` is room for each node's place in the order. Returns the most links into one station. */
static uint32_t wire(bq_decomposed *model, const bq_network *network, const bq_flow *flow,
                     const bq_incoming *incoming, uint32_t *places, bq_matrix *excesses) {
    bq_station_state *station_states = (bq_station_state *)model->state;
    bq_link_state *link_states = (bq_link_state *)(station_states + model->station_count);
    uint32_t most = 0;
    for (uint32_t k = 0, n = 0; k < model->station_count; k++) {
        const uint32_t i = flow->order[k];
        bq_subsystem *to = &model->stations[k];
        *to = (bq_subsystem){&network->nodes[i], i, .in = &model->links[n],
                             .state = &station_states[k]};
        places[i] = k;
        for (uint32_t e = incoming->first[i]; e < incoming->first[i + 1]; e++, n++) {
            bq_subsystem *from = &model->stations[places[incoming->sender[e]]];
            const bq_edge *edge = &network->edges[incoming->edge[e]];
            const double probability = edge->probability * from->node->selectivity;
            to->blocks = to->node->capacity != BQ_UNBOUNDED && !bq_edge_drops(network, edge);
            BQ_INVARIANT(from->index == incoming->sender[e] && from < to && probability > 0);
            model->links[n] =
                (bq_link){from, to, probability, &link_states[n], .excess = &excesses[n]};
            most = ++to->in_count > most ? to->in_count : most;
        }
    }
    return most;
}

bq_status bq_decomposed_make(const bq_network *network, const bq_flow *flow, double span,
                             bq_decomposed *model, bq_diag *diag) {
    *model = (bq_decomposed){.station_count = network->node_count, .span = span};
    bq_arena *arena = &model->arena;
    bq_incoming incoming;
    BQ_TRY(bq_list_incoming(network, arena, &incoming, diag));
    model->link_count = incoming.first[network->node_count];
    model->state_size = (model->station_count * sizeof(bq_station_state) +
                         model->link_count * sizeof(bq_link_state)) /
                        sizeof(double);
    model->stations = BQ_ARENA_NEW(arena, bq_subsystem, model->station_count);
    model->links = BQ_ARENA_NEW(arena, bq_link, model->link_count);
    model->state = BQ_ARENA_NEW(arena, double, model->state_size);

    model->work = BQ_ARENA_NEW(arena, bq_qbd_work, 1);
    uint32_t *places = BQ_ARENA_NEW(arena, uint32_t, model->station_count);
    bq_matrix *excesses = BQ_ARENA_NEW(arena, bq_matrix, model->link_count);
    if (arena->failed) {
        return BQ_OUT_OF_MEMORY(diag);
    }
    const uint32_t most_senders = wire(model, network, flow, &incoming, places, excesses);
    model->has_merge = most_senders > 1;
    model->senders = BQ_ARENA_NEW(arena, bq_sender, most_senders);
    return arena->failed ? BQ_OUT_OF_MEMORY(diag) : BQ_OK;
}

bq_status bq_decomposed_set_laws(bq_decomposed *model, const bq_flow *flow, bq_diag *diag) {
    double *slowest = BQ_ARENA_NEW(&model->arena, double, model->station_count);
    unit_law_cache *cache = BQ_ARENA_NEW(&model->arena, unit_law_cache, 1);
    if (model->arena.failed) {
        return BQ_OUT_OF_MEMORY(diag);
    }
    set_laws(model, flow, cache, slowest);
    return BQ_OK;
}

bool bq_decomposed_exceeds_bases(const bq_decomposed *model) {
    for (uint32_t k = 0; k < model->station_count; k++) {
        const bq_subsystem *station = &model->stations[k];
        const bq_basis *arrival = &station->arrival_basis;
        const bq_basis *service = &station->service_basis;
        if (bq_station_blocking(station) > service->time.at[service->order - 1] ||
            (station->in_count > 0 &&
             bq_station_idle(station) > arrival->time.at[arrival->order - 1])) {
            return true;
        }
    }
    return false;
}

void bq_decomposed_free(bq_decomposed *model) {
    bq_arena_free(&model->arena);
    *model = (bq_decomposed){0};
}
