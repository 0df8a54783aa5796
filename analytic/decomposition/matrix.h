/* Matrices of a dozen rows at most, by value. At that size GSL's set-up costs more than the work.
 */
#ifndef BQ_ANALYTIC_DECOMPOSITION_MATRIX_H
#define BQ_ANALYTIC_DECOMPOSITION_MATRIX_H

#include <stdbool.h>
#include <string.h>

enum {
    BQ_USUAL_PHASES = 8, /* rows are worked on at one of these two widths */
    BQ_MOST_PHASES = 12,
};

/* A row vector. Entries past its length are 0. */
typedef struct {
    _Alignas(32) double at[BQ_MOST_PHASES];
} bq_vector;

typedef struct {
    bq_vector row[BQ_MOST_PHASES];
} bq_matrix;

extern const bq_matrix bq_identity;

/* Compiles a function, with those that it calls in its file, a second time for AVX2. Both do the
 * same sums in the same order. */
#if defined(__x86_64__) && defined(__gnu_linux__) && !defined(__clang__)
#define BQ_WIDE __attribute__((target_clones("avx2", "default"), flatten))
#else
#define BQ_WIDE
#endif

/* Four entries of a row. */
typedef double bq_quad __attribute__((vector_size(32), may_alias));
#define BQ_QUAD(vector, q) (((bq_quad *)(vector)->at)[q])

// clang-format off
/* Over the quads q at the width that holds `length` entries. */
#define BQ_EACH_QUAD(length)                                                                       \
    _Pragma("GCC unroll 3") for (unsigned q = 0; q < BQ_MOST_PHASES / 4; q++)                      \
        if (q < BQ_USUAL_PHASES / 4 || (length) > BQ_USUAL_PHASES)
// clang-format on

/* sum += factor * row */
static inline void bq_vector_add(bq_vector *sum, double factor, const bq_vector *row,
                                 unsigned length) {
    BQ_EACH_QUAD(length) {
        BQ_QUAD(sum, q) += factor * BQ_QUAD(row, q);
    }
}

static inline void bq_vector_scale(bq_vector *row, double factor, unsigned length) {
    BQ_EACH_QUAD(length) {
        BQ_QUAD(row, q) *= factor;
    }
}

static inline double bq_vector_sum(const bq_vector *row, unsigned length) {
    bq_quad sum = BQ_QUAD(row, 0) + BQ_QUAD(row, 1);
    if (length > BQ_USUAL_PHASES) {
        sum += BQ_QUAD(row, 2);
    }
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

static inline double bq_vector_dot(const bq_vector *a, const bq_vector *b, unsigned length) {
    bq_vector products;
    BQ_EACH_QUAD(length) {
        BQ_QUAD(&products, q) = BQ_QUAD(a, q) * BQ_QUAD(b, q);
    }
    return bq_vector_sum(&products, length);
}

static inline bool bq_vector_equal(const bq_vector *a, const bq_vector *b, unsigned length) {
    unsigned i = 0;
    while (i < length && a->at[i] == b->at[i]) {
        i++;
    }
    return i == length;
}

/* sum += row * matrix, for a matrix of `inner` rows and `columns` columns. */
void bq_vector_add_product(bq_vector *sum, const bq_vector *row, const bq_matrix *matrix,
                           unsigned inner, unsigned columns);

/* product = left * right, of the sizes rows x inner and inner x columns. */
void bq_matrix_multiply(bq_matrix *product, const bq_matrix *left, const bq_matrix *right,
                        unsigned rows, unsigned inner, unsigned columns);

/* right = square^-1 right, where `right` has `order` rows and `columns` columns. The square, whose
 * entries should be of the order of 1, is spoilt. If it is singular, the result is not finite. */
void bq_matrix_solve(bq_matrix *square, bq_matrix *right, unsigned order, unsigned columns);

#endif
