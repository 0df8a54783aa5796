#include "tests/sim/network/random_network.h"

#include "tests/support/support.h"

#include <gsl/gsl_rng.h>

static unsigned long below(gsl_rng *rng, unsigned long bound) {
    return gsl_rng_uniform_int(rng, bound);
}

static void add_service(bq_text *text, gsl_rng *rng, network_features features) {
    static const char *const laws[] = {"exponential", "deterministic", "uniform", "lognormal",
                                       "pareto(shape=4.5)"};
    const char *law = laws[features.exponential ? 0 : below(rng, 5)];
    if (features.ties) {
        law = below(rng, 6) > 0 ? "deterministic" : law;
        bq_text_printf(text, "%s,0.%lu,", law, 1 + below(rng, 3));
    } else {
        bq_text_printf(text, "%s,%.2f,", law, 0.5 + gsl_rng_uniform(rng));
    }
}

static void add_second_edge(bq_text *text, gsl_rng *rng, unsigned long node, unsigned long count,
                            network_features features) {
    const unsigned long first = features.closed ? 0 : 1;
    const unsigned long lowest = features.feedback || node < first ? first : node;
    const unsigned long to = lowest + below(rng, count - lowest);
    if (!features.chain && to != (node + 1) % count && below(rng, 4) > 0) {
        bq_text_printf(text, "n%lu,,,,,,,,n%lu\n", node, to);
    }
}

bq_scenario random_network(unsigned long seed, network_features features) {
    gsl_rng *rng = gsl_rng_alloc(gsl_rng_taus2);
    gsl_rng_set(rng, seed + 1);
    const unsigned long count = 2 + below(rng, 7);
    bq_text text = {0};
    bq_text_add(&text, "node,law,mean,servers,buffer,jobs,full,routing,to\n");
    for (unsigned long node = 0; node < count; node++) {
        bq_text_printf(&text, "n%lu,", node);
        add_service(&text, rng, features);
        bq_text_printf(&text, "%lu,", features.several_servers ? 1 + below(rng, 3) : 1);
        if (node == 0 && !features.closed) {
            bq_text_add(&text, ",,,");
        } else {
            const unsigned long buffer = below(rng, 3);
            const bool drops = features.drops && below(rng, 3) == 0;
            bq_text_printf(&text, "%lu,%d,%s,", buffer, features.closed && node % 2 == 0,
                           drops ? "drop" : "block");
        }
        bq_text_add(&text, below(rng, 4) == 0 ? "round-robin," : "random,");
        if (node + 1 < count || features.closed) {
            bq_text_printf(&text, "n%lu\n", (node + 1) % count);
        } else {
            bq_text_add(&text, "exit\n");
        }
        add_second_edge(&text, rng, node, count, features);
    }
    const bq_scenario scenario = scenario_from_text("%s", text.bytes);
    bq_text_free(&text);
    gsl_rng_free(rng);
    return scenario;
}
