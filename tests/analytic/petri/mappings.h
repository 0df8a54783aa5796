/* Mappings for the tests. */
#ifndef BQ_TESTS_ANALYTIC_PETRI_MAPPINGS_H
#define BQ_TESTS_ANALYTIC_PETRI_MAPPINGS_H

#include "tests/support/support.h"

/* Teams of the given sizes, ended by 0, with exponential times of these two means. */
bq_scenario regular_mapping(const uint32_t *sizes, double computation, double link,
                            bq_execution_model model);

/* Up to `most_stages` teams of up to `largest_team`, with unequal exponential times. Some have
 * alike links, and some have operations that take no time. */
bq_scenario random_mapping(unsigned seed, uint32_t most_stages, uint32_t largest_team,
                           uint32_t most_processors, bq_execution_model model);

double solved(const bq_method *method, const bq_scenario *scenario, bq_metric metric);

#endif
