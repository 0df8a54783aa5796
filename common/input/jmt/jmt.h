/* Single-class models of Java Modelling Tools. docs/jmt.md says what each part becomes. */
#ifndef BQ_COMMON_INPUT_JMT_JMT_H
#define BQ_COMMON_INPUT_JMT_JMT_H

#include "common/scenario.h"

/* Whether the text is XML rather than CSV. */
bool bq_jmt_recognize(const char *text);

/* Fills the scenario's network from its `source`. */
bq_status bq_jmt_read(bq_scenario *scenario, bq_diag *diag);

#endif
