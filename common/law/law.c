#include "common/law/family.h"

#include <string.h>

static const bq_law_family *const families[BQ_LAW_COUNT] = {
    [BQ_LAW_DETERMINISTIC] = &bq_family_deterministic,
    [BQ_LAW_EXPONENTIAL] = &bq_family_exponential,
    [BQ_LAW_UNIFORM] = &bq_family_uniform,
    [BQ_LAW_LOGNORMAL] = &bq_family_lognormal,
    [BQ_LAW_PARETO] = &bq_family_pareto,
    [BQ_LAW_ERLANG] = &bq_family_erlang,
    [BQ_LAW_GAMMA] = &bq_family_gamma,
    [BQ_LAW_WEIBULL] = &bq_family_weibull,
    [BQ_LAW_HYPEREXPONENTIAL] = &bq_family_hyperexponential,
    [BQ_LAW_NORMAL] = &bq_family_normal,
    [BQ_LAW_EMPIRICAL] = &bq_family_empirical,
    [BQ_LAW_COXIAN] = &bq_family_coxian,
};

const bq_law_family *bq_law_family_of(bq_law_kind kind) {
    return families[kind];
}

const char *bq_law_name(bq_law_kind kind) {
    return families[kind]->name;
}

bq_law bq_law_make(bq_law_kind kind, double mean) {
    const bq_law_family *family = families[kind];
    bq_law law = {.kind = kind, .copies = 1, .mean = mean, .copy_scale = 1};
    law.parameter[0] = family->parameters[0].preset;
    law.parameter[1] = family->parameters[1].preset;
    if (family->prepare != NULL) {
        family->prepare(&law);
    }
    return law;
}

static bq_status check_parameter(const bq_law_family *family, const bq_law_parameter *parameter,
                                 double value, bq_diag *diag) {
    if (value >= parameter->least && value <= parameter->most &&
        (!parameter->whole || value == floor(value))) {
        return BQ_OK;
    }
    return BQ_FAIL(diag, BQ_BAD_INPUT, "%s of %s is %.10g; expected a %snumber from %.10g to %.10g",
                   parameter->name, family->name, value, parameter->whole ? "whole " : "",
                   parameter->least, parameter->most);
}

bq_status bq_law_create(bq_law_kind kind, double first, double second, bq_law *law, bq_diag *diag) {
    const bq_law_family *family = families[kind];
    const double given[2] = {first, second};
    *law = bq_law_make(kind, 1);
    for (size_t i = 0; i < 2; i++) {
        const bq_law_parameter *parameter = &family->parameters[i];
        if (parameter->name == NULL || isnan(given[i])) {
            continue;
        }
        if (given[i] == 0 && parameter->least < 1 && strcmp(parameter->name, "cv") == 0) {
            *law = bq_law_make(BQ_LAW_DETERMINISTIC, 1);
            return BQ_OK;
        }
        BQ_TRY(check_parameter(family, parameter, given[i], diag));
        law->parameter[i] = given[i];
    }
    if (family->prepare != NULL && !family->prepare(law)) {
        return BQ_FAIL(diag, BQ_BAD_INPUT, "%s needs %s", family->name, family->constraint);
    }
    return BQ_OK;
}

double bq_law_moment(const bq_law *law, unsigned order) {
    if (order == 1 || bq_law_is_deterministic(law)) {
        return pow(law->mean, order);
    }
    return pow(law->mean * law->copy_scale, order) * bq_race_moment(law, order);
}

double bq_law_variance(const bq_law *law) {
    if (bq_law_is_deterministic(law)) {
        return 0;
    }
    const double square = law->copy_scale * law->copy_scale * bq_race_moment(law, 2);
    return law->mean * law->mean * fmax(square - 1, 0);
}

double bq_law_survival(const bq_law *law, double time) {
    if (time < 0 || bq_law_is_deterministic(law)) {
        return time < law->mean ? 1 : 0;
    }
    const double scaled = time / (law->mean * law->copy_scale);
    return isinf(scaled) ? 0 : pow(families[law->kind]->survival(law, scaled), law->copies);
}

double bq_law_quantile(const bq_law *law, double probability) {
    if (bq_law_is_deterministic(law)) {
        return law->mean;
    }
    return law->mean * law->copy_scale * bq_race_quantile(law, log1p(-probability));
}

bool bq_law_is_exponential(const bq_law *law) {
    const bq_law_family *family = families[law->kind];
    return law->mean > 0 && family->is_exponential != NULL && family->is_exponential(law);
}

bool bq_law_is_deterministic(const bq_law *law) {
    const bq_law_family *family = families[law->kind];
    return law->mean == 0 || (family->is_deterministic != NULL && family->is_deterministic(law));
}

/* The families answer true for an increasing hazard rate, which racing keeps. Measured times are
 * tested as they race. */
bool bq_law_is_nbue(const bq_law *law) {
    const bq_law_family *family = families[law->kind];
    return bq_law_is_deterministic(law) || bq_law_is_exponential(law) ||
           (family->is_nbue != NULL && family->is_nbue(law));
}

static bool same_samples(const bq_samples *a, const bq_samples *b) {
    if (a == b || a == NULL || b == NULL || a->count != b->count) {
        return a == b;
    }
    size_t i = 0;
    while (i < a->count && a->times[i] == b->times[i]) {
        i++;
    }
    return i == a->count;
}

bool bq_law_same_shape(const bq_law *a, const bq_law *b) {
    if ((bq_law_is_exponential(a) && bq_law_is_exponential(b)) ||
        (a->mean > 0 && b->mean > 0 && bq_law_is_deterministic(a) && bq_law_is_deterministic(b))) {
        return true;
    }
    return a->kind == b->kind && a->copies == b->copies && a->parameter[0] == b->parameter[0] &&
           a->parameter[1] == b->parameter[1] && same_samples(a->samples, b->samples);
}
