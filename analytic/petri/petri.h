/* The methods for mappings. docs/methods/petri.md says what each assumes. */
#ifndef BQ_ANALYTIC_PETRI_PETRI_H
#define BQ_ANALYTIC_PETRI_PETRI_H

#include "analytic/method.h"

extern const bq_method bq_method_max_cycle;
extern const bq_method bq_method_petri_markov;
extern const bq_method bq_method_columns;
extern const bq_method bq_method_nbue_lower;
extern const bq_method bq_method_nbue_upper;

#endif
