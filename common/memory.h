/* Arenas and growing arrays. */
#ifndef BQ_COMMON_MEMORY_H
#define BQ_COMMON_MEMORY_H

#include <stdbool.h>
#include <stddef.h>

/* Many allocations with one lifetime. Starts as {0}. */
typedef struct {
    struct bq_arena_block *blocks;
    bool failed; /* some allocation returned NULL: one check serves a run of them */
} bq_arena;

/* Zeroed room for `count` items; 64-byte aligned when it is 64 bytes or more. NULL on failure. */
void *bq_arena_alloc(bq_arena *arena, size_t count, size_t size);
#define BQ_ARENA_NEW(arena, type, count) ((type *)bq_arena_alloc((arena), (count), sizeof(type)))

char *bq_arena_strdup(bq_arena *arena, const char *text);
void bq_arena_free(bq_arena *arena);

/* Asks for huge pages under a large array that is not yet written. Only a hint. */
void bq_expect_random_access(void *array, size_t bytes);

/* `items`, reallocated if need be to hold `needed` of them. NULL on failure, with `items` kept. */
void *bq_grow(void *items, size_t *capacity, size_t needed, size_t size);

#endif
