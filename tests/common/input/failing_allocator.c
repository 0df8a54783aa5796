#include "tests/common/input/failing_allocator.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>

#ifdef __has_feature
#if __has_feature(address_sanitizer)
#define UNDER_SANITIZER
#endif
#endif

#if defined(__SANITIZE_ADDRESS__) || defined(UNDER_SANITIZER)
#define REAL(name) __asm__("__interceptor_" name)
#define COUNTED 0
#else
#define REAL(name) __asm__("__libc_" name)
#define COUNTED 1
#endif

/* These run before a sanitizer is ready. */
#define EARLY __attribute__((no_sanitize("address", "undefined")))

void *real_malloc(size_t size) REAL("malloc");
void *real_calloc(size_t count, size_t size) REAL("calloc");
void *real_realloc(void *block, size_t size) REAL("realloc");
void *real_memalign(size_t alignment, size_t size) REAL("memalign");
void real_free(void *block) REAL("free");

static atomic_long until_failure = -1;
static atomic_long live;

void fail_allocation(long number) {
    until_failure = number;
}

bool stop_failing(void) {
    return atomic_exchange(&until_failure, -1) < 0;
}

long live_blocks(void) {
    return live;
}

EARLY static bool fails(void) {
    if (atomic_fetch_sub(&until_failure, 1) != 0) {
        return false;
    }
    errno = ENOMEM;
    return true;
}

EARLY static void *counted(void *block) {
    live += block != NULL ? COUNTED : 0;
    return block;
}

EARLY void *malloc(size_t size) {
    return fails() ? NULL : counted(real_malloc(size));
}

EARLY void *calloc(size_t count, size_t size) {
    return fails() ? NULL : counted(real_calloc(count, size));
}

EARLY void *aligned_alloc(size_t alignment, size_t size) {
    return fails() ? NULL : counted(real_memalign(alignment, size));
}

EARLY void *realloc(void *block, size_t size) {
    if (block == NULL) {
        return malloc(size);
    }
    return fails() ? NULL : real_realloc(block, size);
}

EARLY void *reallocarray(void *block, size_t count, size_t size) {
    size_t bytes = 0;
    return __builtin_mul_overflow(count, size, &bytes) ? NULL
                                                       : realloc(block, bytes + (bytes == 0));
}

EARLY void free(void *block) {
    live -= block != NULL ? COUNTED : 0;
    real_free(block);
}
