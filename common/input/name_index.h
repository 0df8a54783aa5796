/* Numbers names in the order in which they are first seen. */
#ifndef BQ_COMMON_INPUT_NAME_INDEX_H
#define BQ_COMMON_INPUT_NAME_INDEX_H

#include "common/input/words.h"

#include <stdint.h>

#define BQ_NO_NAME UINT32_MAX

/* Starts as {0}. It borrows the names. */
typedef struct {
    const char **names;
    uint32_t count;
    struct bq_name_slot *slots;
    size_t slot_count;
} bq_name_index;

/* The name's number: the old `count` if it is new. BQ_NO_NAME when memory runs out. */
uint32_t bq_name_index_add(bq_name_index *index, const char *name);

uint32_t bq_name_index_find(const bq_name_index *index, const char *name);

/* " (did you mean 'NAME'?)" for a word that is not in the index, or nothing. */
bq_phrase bq_name_index_hint(const bq_name_index *index, const char *word);

void bq_name_index_free(bq_name_index *index);

#endif
