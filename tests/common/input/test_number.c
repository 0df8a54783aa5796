#include "common/input/number.h"
#include "tests/common/input/reading.h"

#include <gsl/gsl_rng.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *text;
    double value;
} plain[] = {
    {"0.25", 0.25},         {"0,25", 0.25},
    {".25", 0.25},          {"25 %", 0.25},
    {"1 / 4", 0.25},        {"2.5E-1", 0.25},
    {"2,5e\u22121", 0.25},  {"+3.", 3},
    {"0,125", 0.125},       {"1234.567", 1234.567},
    {"1,234.5", 1234.5},    {"1.234,5", 1234.5},
    {"1,234,567", 1234567}, {"1 000", 1000},
    {"1'000.5", 1000.5},    {"1\u202F000,5", 1000.5},
    {"1.500e3", 1500},      {"-0", 0},
    {"7%", 0.07},
};

START_TEST(a_plain_number_needs_no_convention) {
    double number = NAN;
    ck_assert_ptr_null(bq_parse_number(plain[_i].text, BQ_DECIMAL_UNKNOWN, &number));
    ck_assert_double_eq(number, plain[_i].value);
}
END_TEST

static const example faulty[] = {
    {"", "expected a number"},
    {"fast", "expected a number"},
    {"1.2.3", "expected a number"},
    {"1 5", "expected a number"},
    {"12,34,567", "expected a number"},
    {"0x10", "alone"},
    {"5 ms", "unit"},
    {"1e", "alone"},
    {"-1", "negative"},
    {"\u22122", "negative"},
    {"NaN", "finite"},
    {"-inf", "finite"},
    {"\u221E", "finite"},
    {"1/0", "division"},
    {"1e999", "out of range"},
    {"1e-999", "out of range"},
    {"1e99999999999999999999", "out of range"},
    {"1e300/1e-300", "out of range"},
    {"1,000", "ambiguous"},
    {"1.000", "ambiguous"},
};

START_TEST(a_faulty_number_is_named) {
    double number = 0;
    const char *fault = bq_parse_number(faulty[_i].text, BQ_DECIMAL_UNKNOWN, &number);
    ck_assert_msg(fault != NULL && strstr(fault, faulty[_i].words) != NULL, "%s: %s",
                  faulty[_i].text, fault);
}
END_TEST

START_TEST(the_convention_settles_only_its_own_mark) {
    double number = 0;
    ck_assert(bq_parse_number("1.250", BQ_DECIMAL_POINT, &number) == NULL && number == 1.25);
    ck_assert(bq_parse_number("2,250", BQ_DECIMAL_COMMA, &number) == NULL && number == 2.25);
    ck_assert_ptr_nonnull(bq_parse_number("1,250", BQ_DECIMAL_POINT, &number));
    ck_assert_ptr_nonnull(bq_parse_number("1.250", BQ_DECIMAL_COMMA, &number));
    uint32_t count = 0;
    bq_diag diag = {0};
    ck_assert_int_eq(bq_parse_count("1,000", BQ_DECIMAL_COMMA, 0, 5000, &count, &diag),
                     BQ_BAD_INPUT);
    ck_assert_ptr_nonnull(strstr(diag.error, "ambiguous"));
}
END_TEST

START_TEST(numbers_round_as_the_c_library_does_and_read_back) {
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    size_t differences = 0;
    for (int i = 0; i < 20000; i++) {
        const double value = exp(60 * (gsl_rng_uniform(random) - 0.5));
        char digits[64];
        snprintf(digits, sizeof digits, "%.*g", 1 + i % 19, value);
        double number = NAN;
        bq_parse_number(digits, BQ_DECIMAL_POINT, &number);
        differences += number != strtod(digits, NULL);
        bq_text text = {0};
        bq_write_number(value, &text);
        bq_parse_number(text.bytes, BQ_DECIMAL_POINT, &number);
        differences += number != value;
        bq_text_free(&text);
    }
    ck_assert_uint_eq(differences, 0);
    gsl_rng_free(random);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_plain_number_needs_no_convention, 0, COUNT(plain));
    tcase_add_loop_test(tests, a_faulty_number_is_named, 0, COUNT(faulty));
    tcase_add_test(tests, the_convention_settles_only_its_own_mark);
    tcase_add_test(tests, numbers_round_as_the_c_library_does_and_read_back);
}
