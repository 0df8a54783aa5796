#include "analytic/decomposition/matrix.h"

#include <math.h>

/* A pivot of this size is taken without a search for a larger one. */
#define AMPLE_PIVOT 0.125

enum {
    QUADS = BQ_MOST_PHASES / 4
};

const bq_matrix bq_identity = {{
    {{[0] = 1}},
    {{[1] = 1}},
    {{[2] = 1}},
    {{[3] = 1}},
    {{[4] = 1}},
    {{[5] = 1}},
    {{[6] = 1}},
    {{[7] = 1}},
    {{[8] = 1}},
    {{[9] = 1}},
    {{[10] = 1}},
    {{[11] = 1}},
}};

/* The functions that take a `width` are inlined with a constant, so a row stays in registers. */

static inline void add_product(bq_quad *sum, const bq_vector *row, const bq_matrix *matrix,
                               unsigned inner, unsigned width) {
    for (unsigned k = 0; k < inner; k++) {
        BQ_EACH_QUAD(width) {
            sum[q] += row->at[k] * BQ_QUAD(&matrix->row[k], q);
        }
    }
}

BQ_WIDE void bq_vector_add_product(bq_vector *sum, const bq_vector *row, const bq_matrix *matrix,
                                   unsigned inner, unsigned columns) {
    bq_quad product[QUADS] = {0};
    if (columns <= BQ_USUAL_PHASES) {
        add_product(product, row, matrix, inner, BQ_USUAL_PHASES);
    } else {
        add_product(product, row, matrix, inner, BQ_MOST_PHASES);
    }
    BQ_EACH_QUAD(BQ_MOST_PHASES) {
        BQ_QUAD(sum, q) += product[q];
    }
}

static inline void multiply(bq_matrix *product, const bq_matrix *left, const bq_matrix *right,
                            unsigned rows, unsigned inner, unsigned width) {
    for (unsigned i = 0; i < rows; i++) {
        bq_quad sum[QUADS] = {0};
        add_product(sum, &left->row[i], right, inner, width);
        BQ_EACH_QUAD(BQ_MOST_PHASES) {
            BQ_QUAD(&product->row[i], q) = sum[q];
        }
    }
}

BQ_WIDE void bq_matrix_multiply(bq_matrix *product, const bq_matrix *left, const bq_matrix *right,
                                unsigned rows, unsigned inner, unsigned columns) {
    if (columns <= BQ_USUAL_PHASES) {
        multiply(product, left, right, rows, inner, BQ_USUAL_PHASES);
    } else {
        multiply(product, left, right, rows, inner, BQ_MOST_PHASES);
    }
}

static void exchange_rows(bq_matrix *matrix, unsigned one, unsigned other) {
    const bq_vector moved = matrix->row[one];
    matrix->row[one] = matrix->row[other];
    matrix->row[other] = moved;
}

static void raise_pivot(bq_matrix *square, bq_matrix *right, unsigned column, unsigned order) {
    unsigned pivot = column;
    for (unsigned i = column + 1; i < order; i++) {
        if (fabs(square->row[i].at[column]) > fabs(square->row[pivot].at[column])) {
            pivot = i;
        }
    }
    exchange_rows(square, column, pivot);
    exchange_rows(right, column, pivot);
}

/* Gauss-Jordan elimination. */
static inline void solve(bq_matrix *square, bq_matrix *right, unsigned order, unsigned width) {
    for (unsigned k = 0; k < order; k++) {
        if (k + 1 < order && fabs(square->row[k].at[k]) < AMPLE_PIVOT) {
            raise_pivot(square, right, k, order);
        }
        const double reciprocal = 1 / square->row[k].at[k];
        bq_quad pivot[QUADS];
        bq_quad known[QUADS];
        BQ_EACH_QUAD(width) {
            pivot[q] = reciprocal * BQ_QUAD(&square->row[k], q);
            known[q] = reciprocal * BQ_QUAD(&right->row[k], q);
        }
        for (unsigned i = 0; i < order; i++) {
            const double factor = square->row[i].at[k];
            BQ_EACH_QUAD(width) {
                BQ_QUAD(&square->row[i], q) -= factor * pivot[q];
                BQ_QUAD(&right->row[i], q) -= factor * known[q];
            }
        }
        BQ_EACH_QUAD(width) {
            BQ_QUAD(&square->row[k], q) = pivot[q];
            BQ_QUAD(&right->row[k], q) = known[q];
        }
    }
}

BQ_WIDE void bq_matrix_solve(bq_matrix *square, bq_matrix *right, unsigned order,
                             unsigned columns) {
    if (order <= BQ_USUAL_PHASES && columns <= BQ_USUAL_PHASES) {
        solve(square, right, order, BQ_USUAL_PHASES);
    } else {
        solve(square, right, order, BQ_MOST_PHASES);
    }
}
