/* One step of the iteration: a station's chain, solved with its neighbours' present times.
 *
 * The chain (chain.h) gives the new I, and for each
 * link in, the share alpha of the accepted jobs and the new B_link (blocking.h). Flow is conserved
 * on the link when T / alpha = T_sender / p, and its correction h is steered towards that. */
#ifndef BQ_ANALYTIC_DECOMPOSITION_STATION_H
#define BQ_ANALYTIC_DECOMPOSITION_STATION_H

#include "analytic/decomposition/model.h"

/* Renews the station's idle time and its senders' blocking. Does nothing at a source. */
void bq_station_solve(bq_decomposed *model, bq_subsystem *station);

/* The same. If times are graded, also renews what that blocking would be for each sender if it were
 * never idle. */
void bq_station_solve_with_limits(bq_decomposed *model, bq_subsystem *station);

/* After the state was changed from outside: brings it into range, and renews the sums over links.
 */
void bq_stations_refresh(bq_decomposed *model);

#endif
