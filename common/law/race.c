/* The least of n draws, whose survival function is S(t)^n. */
#include "common/input/limits.h"
#include "common/law/family.h"

#include <float.h>
#include <gsl/gsl_integration.h>
#include <string.h>

/* Doubles that are not negative are ordered as their bits are, so 63 halvings find any of them. */
double bq_least_double(bool (*holds)(const void *context, double value), const void *context) {
    uint64_t low = 0;
    uint64_t high = UINT64_C(0x7FE0000000000000);
    double value = 0;
    while (low < high) {
        const uint64_t middle = low + (high - low) / 2;
        memcpy(&value, &middle, sizeof value);
        if (holds(context, value)) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    memcpy(&value, &low, sizeof value);
    return value;
}

typedef struct {
    const bq_law *law;
    double tail;
} tail_search;

static bool is_in_tail(const void *context, double time) {
    const tail_search *search = context;
    return bq_law_family_of(search->law->kind)->survival(search->law, time) <= search->tail;
}

double bq_race_quantile(const bq_law *law, double log_tail) {
    const bq_law_family *family = bq_law_family_of(law->kind);
    const tail_search search = {law, exp(log_tail / law->copies)};
    if (family->tail_quantile != NULL) {
        return family->tail_quantile(law, search.tail);
    }
    return search.tail == 0 ? INFINITY : bq_least_double(is_in_tail, &search);
}

typedef struct {
    const bq_law *law;
    double order;
} moment_integrand;

static double moment_density(double log_time, void *context) {
    const moment_integrand *integrand = context;
    const bq_law *law = integrand->law;
    const double survival = bq_law_family_of(law->kind)->survival(law, exp(log_time));
    return integrand->order * exp(integrand->order * log_time) * pow(survival, law->copies);
}

/* GSL's adaptive rule, with its workspace on the stack so that a moment cannot fail. */
static double integrate(const gsl_function *function, double from, double to, double tolerance) {
    enum {
        INTERVALS = 32
    };
    double lists[4][INTERVALS];
    size_t order[INTERVALS];
    size_t level[INTERVALS];
    gsl_integration_workspace workspace = {.limit = INTERVALS,
                                           .alist = lists[0],
                                           .blist = lists[1],
                                           .rlist = lists[2],
                                           .elist = lists[3],
                                           .order = order,
                                           .level = level};
    double result = 0;
    double error = 0;
    /* It stops short only on the noise of S^n, and has then given its best value. */
    gsl_integration_qag(function, from, to, tolerance, 1e-12, INTERVALS, GSL_INTEG_GAUSS31,
                        &workspace, &result, &error);
    return result;
}

/* E[M^k] = integral of k t^k S(t)^n d(log t), in panels between quantiles of M. */
static double moment_by_quadrature(const bq_law *law, unsigned order) {
    static const double log_tails[] = {-1e-6, -1e-3, -0.1, -1, -4, -12, -40, -250};
    moment_integrand integrand = {law, order};
    const gsl_function function = {moment_density, &integrand};
    double from = log(fmax(bq_race_quantile(law, -1e-15 * law->copies), DBL_MIN));
    double sum = exp(order * from);
    for (size_t i = 0; i < sizeof log_tails / sizeof *log_tails; i++) {
        const double to = log(fmax(bq_race_quantile(law, log_tails[i]), DBL_MIN));
        if (to > from) {
            sum += integrate(&function, from, to, 1e-14 * sum);
            from = to;
        }
    }
    return sum;
}

double bq_race_moment(const bq_law *law, unsigned order) {
    const bq_law_family *family = bq_law_family_of(law->kind);
    if (law->copies == 1) {
        return family->moment(law, order);
    }
    return family->race_moment != NULL ? family->race_moment(law, order)
                                       : moment_by_quadrature(law, order);
}

bq_status bq_law_race(const bq_law *law, uint32_t copies, bq_law *raced, bq_diag *diag) {
    const bq_law_family *family = bq_law_family_of(law->kind);
    const uint64_t all_copies = (uint64_t)law->copies * copies;
    if (copies == 0 || all_copies > BQ_MAX_RACE) {
        return BQ_FAIL(diag, BQ_BAD_INPUT, "a race takes from 1 to %d copies", BQ_MAX_RACE);
    }
    bq_law result = *law;
    if (copies == 1 || bq_law_is_deterministic(law)) {
        *raced = result;
        return BQ_OK;
    }
    if (bq_law_is_exponential(law)) {
        result.mean /= copies;
    } else if (family->race_within != NULL) {
        result.mean *= family->race_within(&result, copies);
    } else {
        result.copies = (uint32_t)all_copies;
        const double least = bq_race_moment(&result, 1);
        if (!(least > 1e-20)) {
            return BQ_FAIL(diag, BQ_BAD_INPUT, "the least of %u draws of this %s law is all but 0",
                           result.copies, family->name);
        }
        result.mean *= law->copy_scale * least;
        result.copy_scale = 1 / least;
    }
    *raced = result;
    return BQ_OK;
}
