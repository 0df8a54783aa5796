/* The method `bottleneck`: flow balance in an acyclic network, whatever its buffers and laws. */
#ifndef BQ_ANALYTIC_ACYCLIC_BOTTLENECK_H
#define BQ_ANALYTIC_ACYCLIC_BOTTLENECK_H

#include "analytic/method.h"

extern const bq_method bq_method_bottleneck;

#endif
