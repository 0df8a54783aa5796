/* What the fuzz targets share. A broken promise aborts, which the fuzzer reports. */
#ifndef BQ_TESTS_FUZZ_FUZZ_H
#define BQ_TESTS_FUZZ_FUZZ_H

#include "common/scenario.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

#define PROMISE(condition) ((condition) ? (void)0 : fuzz_break(#condition, __FILE__, __LINE__))
_Noreturn void fuzz_break(const char *promise, const char *file, int line);

/* No file is ever opened: the input after its first form feed is served as every file of measured
 * times. Returns the size of the part before it. */
size_t fuzz_begin(const uint8_t *bytes, size_t size);

/* A refusal must be one of bad input, and say something. Returns whether the call succeeded. */
bool fuzz_accepted(bq_status status, const bq_diag *diag);

/* The scenario keeps the promises of its headers, and is the same when written and read again. */
void fuzz_check_scenario(const bq_scenario *scenario);

#endif
