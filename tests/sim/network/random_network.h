#ifndef BQ_TESTS_SIM_NETWORK_RANDOM_NETWORK_H
#define BQ_TESTS_SIM_NETWORK_RANDOM_NETWORK_H

#include "common/scenario.h"

typedef struct {
    bool chain;
    bool closed;
    bool feedback; /* edges that lead back, which may deadlock */
    bool several_servers;
    bool drops;
    bool ties; /* mostly deterministic times of 0.1, 0.2 or 0.3 */
    bool exponential;
} network_features;

/* Two to eight nodes with small buffers. */
bq_scenario random_network(unsigned long seed, network_features features);

#endif
