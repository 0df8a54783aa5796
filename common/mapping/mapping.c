#include "common/mapping/mapping.h"

uint64_t bq_gcd(uint64_t a, uint64_t b) {
    while (b != 0) {
        const uint64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

uint32_t bq_mapping_link_groups(const bq_mapping *mapping, uint32_t stage) {
    const bq_stage *from = &mapping->stages[stage];
    return (uint32_t)bq_gcd(from[0].processor_count, from[1].processor_count);
}
