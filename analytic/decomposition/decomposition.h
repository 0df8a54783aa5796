/* The `decomposition` method: docs/methods/decomposition.md. */
#ifndef BQ_ANALYTIC_DECOMPOSITION_DECOMPOSITION_H
#define BQ_ANALYTIC_DECOMPOSITION_DECOMPOSITION_H

#include "analytic/method.h"

extern const bq_method bq_method_decomposition;

#endif
