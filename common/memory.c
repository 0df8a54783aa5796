#include "common/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    CACHE_LINE = 64,
    SHARED_BLOCK_SIZE = 16384,
    HUGE_PAGE = 2 << 20,
};

struct bq_arena_block {
    struct bq_arena_block *next;
    size_t used;
    size_t size;
    unsigned char bytes[];
};

static void *take(struct bq_arena_block *block, size_t bytes) {
    const size_t alignment = bytes >= CACHE_LINE ? CACHE_LINE : _Alignof(max_align_t);
    const size_t start = block->used + (-(uintptr_t)(block->bytes + block->used) & (alignment - 1));
    if (start > block->size || bytes > block->size - start) {
        return NULL;
    }
    block->used = start + bytes;
    return block->bytes + start;
}

void bq_expect_random_access(void *array, size_t bytes) {
#ifdef MADV_HUGEPAGE
    const size_t lead = -(uintptr_t)array % HUGE_PAGE;
    if (array != NULL && bytes >= lead + HUGE_PAGE) {
        madvise((char *)array + lead, (bytes - lead) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
    }
#endif
}

void *bq_arena_alloc(bq_arena *arena, size_t count, size_t size) {
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2) {
        arena->failed = true;
        return NULL;
    }
    /* Arrays get a block each, so that a sanitizer sees an overrun. */
    const bool shared = bytes < CACHE_LINE;
    void *room = shared && arena->blocks != NULL ? take(arena->blocks, bytes) : NULL;
    if (room != NULL) {
        return room;
    }
    const size_t block_size = shared ? SHARED_BLOCK_SIZE : bytes + CACHE_LINE;
    struct bq_arena_block *block = calloc(1, sizeof *block + block_size);
    if (block == NULL) {
        arena->failed = true;
        return NULL;
    }
    block->size = block_size;
    struct bq_arena_block **link =
        shared || arena->blocks == NULL ? &arena->blocks : &arena->blocks->next;
    block->next = *link;
    *link = block;
    return take(block, bytes);
}

char *bq_arena_strdup(bq_arena *arena, const char *text) {
    const size_t size = strlen(text) + 1;
    char *copy = bq_arena_alloc(arena, size, 1);
    return copy == NULL ? NULL : memcpy(copy, text, size);
}

void bq_arena_free(bq_arena *arena) {
    while (arena->blocks != NULL) {
        struct bq_arena_block *next = arena->blocks->next;
        free(arena->blocks);
        arena->blocks = next;
    }
    arena->failed = false;
}

void *bq_grow(void *items, size_t *capacity, size_t needed, size_t size) {
    if (items != NULL && needed <= *capacity) {
        return items;
    }
    size_t larger = *capacity < 8 ? 8 : *capacity * 2;
    larger = larger < needed ? needed : larger;
    void *moved = reallocarray(items, larger, size);
    if (moved != NULL) {
        *capacity = larger;
    }
    return moved;
}
