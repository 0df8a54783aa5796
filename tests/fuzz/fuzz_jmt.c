/* A JMT model. */
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    size = fuzz_begin(bytes, size);
    if (size == 0 || bytes[0] != '<') {
        return 0;
    }
    bq_scenario scenario = {0};
    bq_diag diag = {0};
    if (fuzz_accepted(bq_scenario_parse((const char *)bytes, size, "fuzz", NULL, &scenario, &diag),
                      &diag)) {
        fuzz_check_scenario(&scenario);
    }
    bq_scenario_free(&scenario);
    bq_diag_free(&diag);
    return 0;
}
