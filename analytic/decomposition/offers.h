/* The stream of jobs that a station's senders offer it. */
#ifndef BQ_ANALYTIC_DECOMPOSITION_OFFERS_H
#define BQ_ANALYTIC_DECOMPOSITION_OFFERS_H

#include "analytic/decomposition/model.h"

/* The transform of the time between two departures, for a job that does not take this link.
 * `stall` holds the weights of the stalls on all the other links. */
double bq_other_job(const bq_link *link, double service, double stall, double idle, double s);

/* Merges the senders' streams into one renewal stream that is as bursty at every scale, and gives
 * each sender's rate, pace, servers and slack. What the links have in `common` is left out. */
void bq_offers_merge(const bq_station *station, bq_stream *merged, bq_sender *senders);

#endif
