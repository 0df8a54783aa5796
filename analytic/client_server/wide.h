/* Non-negative numbers with the precision of a double and no limit to their range. */
#ifndef BQ_ANALYTIC_CLIENT_SERVER_WIDE_H
#define BQ_ANALYTIC_CLIENT_SERVER_WIDE_H

#include <math.h>
#include <stdint.h>

/* digits * 2^(256 scale), with the digits within a factor 2^256 of 1. {0} is zero. */
typedef struct {
    double digits;
    int64_t scale;
} bq_wide;

static inline bq_wide bq_wide_make(double digits, int64_t scale) {
    for (; digits > 0x1p256 && isfinite(digits); scale++) {
        digits *= 0x1p-256;
    }
    for (; digits < 0x1p-256 && digits > 0; scale--) {
        digits *= 0x1p256;
    }
    return (bq_wide){digits, scale};
}

static inline bq_wide bq_wide_product(bq_wide a, bq_wide b) {
    return bq_wide_make(a.digits * b.digits, a.scale + b.scale);
}

static inline bq_wide bq_wide_times(bq_wide a, double factor) {
    return bq_wide_product(a, bq_wide_make(factor, 0));
}

static inline double bq_wide_shift(double digits, int64_t scale) {
    return scale == 0 ? digits : ldexp(digits, 256 * (int)fmax(-8, fmin(8, (double)scale)));
}

static inline bq_wide bq_wide_sum(bq_wide a, bq_wide b) {
    if (a.digits == 0 || b.digits == 0) {
        return a.digits == 0 ? b : a;
    }
    if (a.scale < b.scale) {
        return bq_wide_make(b.digits + bq_wide_shift(a.digits, a.scale - b.scale), b.scale);
    }
    return bq_wide_make(a.digits + bq_wide_shift(b.digits, b.scale - a.scale), a.scale);
}

static inline double bq_wide_ratio(bq_wide a, bq_wide b) {
    return bq_wide_shift(a.digits / b.digits, a.scale - b.scale);
}

#endif
