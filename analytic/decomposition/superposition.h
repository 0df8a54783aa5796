/* A station's arrival process: the superposition of the jobs on its links in.
 *
 * While this station does not block it, the sender's time between two jobs on a link is
 *     A_link = I + O + S,
 * all independent. O is the jobs that go elsewhere, each of which takes J = I + S + its blocking.
 * Round-robin over d edges has d - 1 of them, and random routing a geometric number:
 *     O~ = (1 - p) J~ / (p + s (1 - p) J~).
 * The link has the rate lambda = h / E A_link, and the burstiness (basis.h) of A_link. A pool with
 * free servers passes on its own arrivals instead, blurred by the jobs that overtake each other.
 * With omega its `all_busy` and eta as in pool.h, its jobs have
 *     omega beta_job / (1 + s tau) + (1 - omega) (beta of its A) / (1 + 2 s m (1 - eta)),
 * where beta_job is that of I + S + B, tau = (1 - 1 / c) deviation E I / T, and the second time is
 * E |S - S'|. Random routing adds what A_link has over beta_job. At long scales, pull.h then
 * corrects either burstiness.
 *
 * With Lambda the sum of the rates and v = lambda / Lambda, the arrivals are the renewal process
 *     A~(s) = 1 / (s + Lambda (1 + beta(s))),
 *     beta(s) = sum v^2 beta_link / h + (1 - sum v^2) max(0, least beta_link) / (1 + s lag).
 * The second term is only for senders with one origin, and lag is the mean of their response_of.
 *
 * After blocking, the first interval has A~ sum v A_first~ / A_link~, where A_first is A_link with
 * the shorter idle time that follows a blocked job. */
#ifndef BQ_ANALYTIC_DECOMPOSITION_SUPERPOSITION_H
#define BQ_ANALYTIC_DECOMPOSITION_SUPERPOSITION_H

#include "analytic/decomposition/model.h"

/* J~(s). The arguments are transforms at s, and `blocking` is the sum of p B_link over the other
 * links. */
double bq_job_elsewhere(const bq_link *link, double service, double blocking, double idle,
                        double s);

typedef enum {
    BQ_SENDERS_AS_THEY_ARE,
    BQ_SENDERS_UNDELAYED,  /* with a backlog, which hides idling and blocking elsewhere */
    BQ_SENDERS_UNHINDERED, /* as they would be if this station never blocked them */
} bq_senders_state;

/* Also sets the first four fields of each sender. What the links have in `common` with the
 * station's own blocking is left out. `saturated` is NULL, or a link whose sender is never idle in
 * any case, and blocked elsewhere to match. */
void bq_superpose(const bq_subsystem *station, bq_senders_state state, const bq_link *saturated,
                  bq_renewal *merged, bq_sender *senders);

#endif
