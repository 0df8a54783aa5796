/* Replaces malloc for the whole process, libraries included, to make one allocation fail. */
#ifndef BQ_TESTS_COMMON_INPUT_FAILING_ALLOCATOR_H
#define BQ_TESTS_COMMON_INPUT_FAILING_ALLOCATOR_H

#include <stdbool.h>

/* The allocation with this number from now, counted from 0, will fail. */
void fail_allocation(long number);

/* Lets all succeed again. Returns whether the failure happened. */
bool stop_failing(void);

/* The blocks now allocated. Always 0 under AddressSanitizer, which finds leaks itself. */
long live_blocks(void);

#endif
