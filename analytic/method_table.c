#include "analytic/method.h"

#include <string.h>

extern const bq_method bq_method_bottleneck __attribute__((weak));
extern const bq_method bq_method_fixed_point __attribute__((weak));
extern const bq_method bq_method_finite_source __attribute__((weak));
extern const bq_method bq_method_mva __attribute__((weak));
extern const bq_method bq_method_max_cycle __attribute__((weak));
extern const bq_method bq_method_petri_markov __attribute__((weak));
extern const bq_method bq_method_columns __attribute__((weak));
extern const bq_method bq_method_nbue_lower __attribute__((weak));
extern const bq_method bq_method_nbue_upper __attribute__((weak));
extern const bq_method bq_method_deterministic __attribute__((weak));
extern const bq_method bq_method_asymptotic __attribute__((weak));
extern const bq_method bq_method_random_matrix __attribute__((weak));
extern const bq_method bq_method_markov __attribute__((weak));
extern const bq_method bq_method_decomposition __attribute__((weak));

static const bq_method *const methods[] = {
    &bq_method_bottleneck,    &bq_method_fixed_point,   &bq_method_finite_source,
    &bq_method_mva,           &bq_method_max_cycle,     &bq_method_petri_markov,
    &bq_method_columns,       &bq_method_nbue_lower,    &bq_method_nbue_upper,
    &bq_method_deterministic, &bq_method_asymptotic,    &bq_method_random_matrix,
    &bq_method_markov,        &bq_method_decomposition,
};

const bq_method *bq_method_at(size_t index) {
    for (size_t i = 0; i < sizeof methods / sizeof methods[0]; i++) {
        if (methods[i] != NULL && index-- == 0) {
            return methods[i];
        }
    }
    return NULL;
}

const bq_method *bq_method_named(const char *name) {
    const bq_method *method = NULL;
    for (size_t i = 0; (method = bq_method_at(i)) != NULL; i++) {
        if (strcmp(method->name, name) == 0) {
            break;
        }
    }
    return method;
}
