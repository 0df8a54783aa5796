/* A pipeline whose stages are replicated on processors that take data sets in turn. */
#ifndef BQ_COMMON_MAPPING_MAPPING_H
#define BQ_COMMON_MAPPING_MAPPING_H

#include "common/law/law.h"

typedef enum {
    BQ_MODEL_OVERLAP,
    BQ_MODEL_STRICT,
} bq_execution_model;

/* A computation or a transfer. A missing link has mean 0. */
typedef struct {
    bq_law law;
    double work; /* with `speed`, when the file gives these for the mean; else both 0 */
    double speed;
    uint32_t line;
} bq_operation;

typedef struct {
    const char *name;
    bq_operation computation;
    bq_operation other_links; /* its `*` row, already copied into `links`; line 0 without one */
} bq_processor;

#define BQ_NO_PROCESSOR UINT32_MAX

/* The speed of a link that the mapping does not use, but another assignment might. */
typedef struct {
    uint32_t from;
    uint32_t to; /* BQ_NO_PROCESSOR: every other one */
    double speed;
    uint32_t line;
} bq_spare_link;

typedef struct {
    const char *name;
    uint32_t first_processor;
    uint32_t processor_count;
    size_t first_link; /* its links to the next stage, sender by sender */
} bq_stage;

typedef struct {
    bq_stage *stages;
    bq_processor *processors; /* by stage, in turn order; then the spare ones */
    bq_operation *links;
    uint32_t stage_count;
    uint32_t processor_count;
    size_t link_count;
    bq_execution_model model;
    uint32_t spare_count; /* processors in no stage, which have only a speed */
    bq_spare_link *spare_links;
    size_t spare_link_count;
} bq_mapping;

/* `sender` and `receiver` are turns within `stage` and the stage after it. */
static inline bq_operation *bq_mapping_link(const bq_mapping *mapping, uint32_t stage,
                                            uint32_t sender, uint32_t receiver) {
    const bq_stage *from = &mapping->stages[stage];
    return &mapping->links[from->first_link + (size_t)sender * from[1].processor_count + receiver];
}

/* The groups into which the links after `stage` fall. A sender meets only the receivers whose turn
 * equals its own modulo this number, the greatest common divisor of the two stages' sizes. */
uint32_t bq_mapping_link_groups(const bq_mapping *mapping, uint32_t stage);

uint64_t bq_gcd(uint64_t a, uint64_t b);

#endif
