/* The report of a deadlock that a network can reach. */
#ifndef BQ_ANALYTIC_MARKOV_DEADLOCK_H
#define BQ_ANALYTIC_MARKOV_DEADLOCK_H

#include "analytic/method.h"

/* For a network whose chain reached a deadlock. Fails with the nodes that are stuck and the fewest
 * service completions that lead there; a long list is given whole in the explanation only. */
bq_status bq_report_deadlock(const bq_problem *problem, bq_diag *diag);

#endif
