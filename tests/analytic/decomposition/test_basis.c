/* Sums of exponentials, against closed forms. */
#include "analytic/decomposition/basis.h"
#include "analytic/decomposition/unit_law.h"
#include "tests/support/support.h"

static bq_vector fit_exponential(const bq_basis *basis, double mean) {
    bq_vector values = {0};
    for (unsigned k = 0; k + 1 < basis->order; k++) {
        values.at[k] = mean / (1 + basis->point.at[k] * mean);
    }
    return bq_basis_fit(basis, &values, 1);
}

static double tail_at(const bq_basis *basis, const bq_vector *weights, double time) {
    double sum = 0;
    for (unsigned i = 0; i < basis->order; i++) {
        sum += weights->at[i] * exp(-time * basis->rate.at[i]);
    }
    return sum;
}

static double second_moment(const bq_basis *basis, const bq_vector *weights) {
    double sum = 0;
    for (unsigned i = 0; i < basis->order; i++) {
        sum += 2 * weights->at[i] * basis->time.at[i] * basis->time.at[i];
    }
    return sum;
}

START_TEST(an_inverse_needs_row_exchanges) {
    const unsigned order = 5 + (unsigned)_i;
    bq_matrix matrix = {0};
    for (unsigned i = 0; i < order; i++) {
        for (unsigned k = 0; k < order; k++) {
            matrix.row[i].at[k] = i == k ? 0 : sin(1.0 + i * i + 3 * k * (i + 1));
        }
    }
    bq_matrix spoilt = matrix;
    bq_matrix inverse = bq_identity;
    bq_matrix product;
    bq_matrix_solve(&spoilt, &inverse, order, order);
    bq_matrix_multiply(&product, &matrix, &inverse, order, order, order);
    for (unsigned i = 0; i < order; i++) {
        for (unsigned k = 0; k < BQ_MOST_PHASES; k++) {
            ck_assert_double_eq_tol(product.row[i].at[k], i == k, 1e-10);
        }
    }
}
END_TEST

START_TEST(a_basis_covers_its_scales) {
    const bq_scales scales[] = {{1, 1, 1}, {1, 3, 40}, {1e-7, 1, 2}, {2, 100, 1e9}};
    const bq_scales own = scales[_i];
    bq_basis basis;
    bq_basis_make(&basis, own);
    ck_assert_double_ge(basis.time.at[basis.order - 1], own.slowest * (1 - 1e-9));
    const bq_vector exact = fit_exponential(&basis, own.own);
    ASSERT_CLOSE(tail_at(&basis, &exact, own.own), exp(-1), 1e-6);
    const double mean = 0.7 * own.cycle;
    const bq_vector between = fit_exponential(&basis, mean);
    ASSERT_CLOSE(bq_basis_mean(&basis, &between), mean, 1e-6);
    ASSERT_CLOSE(tail_at(&basis, &between, mean), exp(-1), 0.02);
}
END_TEST

START_TEST(regularizing_leaves_a_law_alone_and_mends_a_negative_variance) {
    bq_basis basis;
    bq_basis_make(&basis, (bq_scales){1, 1, 10});
    const bq_vector law = fit_exponential(&basis, 1);
    bq_vector weights = law;
    bq_basis_regularize(&basis, &weights);
    ck_assert_mem_eq(&weights, &law, sizeof law);

    weights.at[basis.order - 1] -= 0.01;
    weights.at[0] += 0.01;
    const double mean = bq_basis_mean(&basis, &weights);
    ck_assert_double_lt(second_moment(&basis, &weights), mean * mean);
    bq_basis_regularize(&basis, &weights);
    ASSERT_CLOSE(bq_basis_mean(&basis, &weights), mean, 1e-9);
    ck_assert_double_ge(second_moment(&basis, &weights), mean * mean * (1 - 1e-4));
}
END_TEST

START_TEST(unit_laws_have_their_transforms) {
    bq_unit_law erlang;
    bq_unit_law uniform;
    const bq_law two_phases = bq_law_make(BQ_LAW_ERLANG, 7);
    const bq_law half_spread = bq_law_make(BQ_LAW_UNIFORM, 7);
    bq_unit_law_make(&erlang, &two_phases);
    bq_unit_law_make(&uniform, &half_spread);
    const double s = pow(4, _i - 2);
    ASSERT_CLOSE(bq_unit_law_transform(&erlang, s), (1 - pow(1 + s / 2, -2)) / s, 1e-5);
    ASSERT_CLOSE(bq_unit_law_transform(&uniform, s), (1 - exp(-s) * sinh(s / 2) / (s / 2)) / s,
                 1e-5);
    ASSERT_CLOSE(bq_transform_of_copies(0.5 / (1 + s / 2), 2, s), (1 - pow(1 + s / 2, -2)) / s,
                 1e-12);
    ASSERT_CLOSE(erlang.variance, 0.5, 1e-5);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, an_inverse_needs_row_exchanges, 0, BQ_MOST_PHASES - 4);
    tcase_add_loop_test(tests, a_basis_covers_its_scales, 0, 4);
    tcase_add_test(tests, regularizing_leaves_a_law_alone_and_mends_a_negative_variance);
    tcase_add_loop_test(tests, unit_laws_have_their_transforms, 0, 5);
}
