/* The gamma law, and the Erlang law, which is a gamma law of whole shape. */
#include "common/law/family.h"

#include <gsl/gsl_sf_gamma.h>

static bool prepare_erlang(bq_law *law) {
    law->shape[0] = law->parameter[0];
    return true;
}

static bool prepare_gamma(bq_law *law) {
    law->shape[1] = law->parameter[0] * law->parameter[0];
    law->shape[0] = 1 / law->shape[1];
    return true;
}

static double moment(const bq_law *law, unsigned order) {
    double product = 1;
    for (unsigned i = 1; i < order; i++) {
        product *= 1 + i / law->shape[0];
    }
    return product;
}

static double survival(const bq_law *law, double time) {
    const double shape = law->shape[0];
    if (time * shape > 4 * shape + 1000) {
        return 0;
    }
    /* Just below the mean of a narrow law, GSL's Q loses digits that its P keeps. */
    const bool from_below = time < 1 && shape > 10;
    const double tail = from_below ? 1 - gsl_sf_gamma_inc_P(shape, time * shape)
                                   : gsl_sf_gamma_inc_Q(shape, time * shape);
    return fmin(fmax(tail, 0), 1);
}

static bool is_nbue(const bq_law *law) {
    return law->shape[0] >= 1;
}

static bool is_exponential(const bq_law *law) {
    return law->shape[0] == 1;
}

const bq_law_family bq_family_erlang = {
    .name = "erlang",
    .spellings = "erlang erl",
    .parameters = {{"k", 2, 1, 1e6, true}},
    .prepare = prepare_erlang,
    .moment = moment,
    .survival = survival,
    .is_nbue = is_nbue,
    .is_exponential = is_exponential,
};

const bq_law_family bq_family_gamma = {
    .name = "gamma",
    .spellings = "gamma",
    .parameters = {{"cv", 0.5, 1e-3, 100, false}},
    .prepare = prepare_gamma,
    .moment = moment,
    .survival = survival,
    .is_nbue = is_nbue,
    .is_exponential = is_exponential,
};
