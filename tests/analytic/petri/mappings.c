#include "tests/analytic/petri/mappings.h"

#include <gsl/gsl_randist.h>

bq_scenario regular_mapping(const uint32_t *sizes, double computation, double link,
                            bq_execution_model model) {
    bq_text text = {0};
    bq_text_add(&text, "stage,processor,to,mean\n");
    for (uint32_t i = 0; sizes[i] != 0; i++) {
        for (uint32_t turn = 0; turn < sizes[i]; turn++) {
            bq_text_printf(&text, "T%u,P%u_%u,,%.17g\n", i, i, turn, computation);
            if (sizes[i + 1] != 0) {
                bq_text_printf(&text, "T%u,P%u_%u,*,%.17g\n", i, i, turn, link);
            }
        }
    }
    bq_scenario scenario = scenario_from_text("%s", text.bytes);
    scenario.mapping.model = model;
    bq_text_free(&text);
    return scenario;
}

static void draw_sizes(gsl_rng *random, uint32_t most_stages, uint32_t largest_team,
                       uint32_t most_processors, uint32_t *sizes) {
    uint32_t total = 0;
    do {
        const size_t stages = 2 + gsl_rng_uniform_int(random, most_stages - 1);
        total = 0;
        for (size_t i = 0; i < stages; i++) {
            sizes[i] = 1 + (uint32_t)gsl_rng_uniform_int(random, largest_team);
            total += sizes[i];
        }
        sizes[stages] = 0;
    } while (total > most_processors);
}

bq_scenario random_mapping(unsigned seed, uint32_t most_stages, uint32_t largest_team,
                           uint32_t most_processors, bq_execution_model model) {
    gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
    gsl_rng_set(random, 1 + seed);
    uint32_t sizes[16] = {0};
    draw_sizes(random, most_stages, largest_team, most_processors, sizes);
    bq_scenario scenario = regular_mapping(sizes, 1, 1, model);
    bq_mapping *mapping = &scenario.mapping;
    const double share_of_zeros = seed % 4 == 3 ? 0.3 : 0;
    for (uint32_t p = 0; p < mapping->processor_count; p++) {
        const bool instant = p >= sizes[0] && gsl_rng_uniform(random) < share_of_zeros;
        mapping->processors[p].computation.law.mean = instant ? 0 : gsl_ran_flat(random, 0.3, 3);
    }
    for (size_t i = 0; i < mapping->link_count; i++) {
        const double mean = seed % 4 == 0 ? 2.2 : gsl_ran_flat(random, 0.5, 5);
        mapping->links[i].law.mean = gsl_rng_uniform(random) < share_of_zeros ? 0 : mean;
    }
    gsl_rng_free(random);
    return scenario;
}

double solved(const bq_method *method, const bq_scenario *scenario, bq_metric metric) {
    bq_predictions predictions = solve_with(method, scenario);
    const double value = predicted(&predictions, BQ_SYSTEM, metric);
    bq_predictions_free(&predictions);
    return value;
}
