#include "common/input/name_index.h"

#include <stdlib.h>
#include <string.h>

/* Open addressing, at most half full. */
struct bq_name_slot {
    uint32_t hash;
    uint32_t number_plus_one; /* 0 while empty */
};

/* The last byte is added unmixed, so that names numbered in turn share cache lines. */
static uint32_t hash_name(const char *name) {
    uint64_t hash = 0;
    for (; name[0] != '\0' && name[1] != '\0'; name++) {
        hash = (hash + (unsigned char)*name) * UINT64_C(0x9E3779B97F4A7C15);
        hash ^= hash >> 29;
    }
    return (uint32_t)(hash >> 32) + (unsigned char)*name;
}

static struct bq_name_slot *find_slot(const bq_name_index *index, const char *name, uint32_t hash) {
    for (size_t at = hash;; at++) {
        struct bq_name_slot *slot = &index->slots[at & (index->slot_count - 1)];
        if (slot->number_plus_one == 0 ||
            (slot->hash == hash && strcmp(index->names[slot->number_plus_one - 1], name) == 0)) {
            return slot;
        }
    }
}

static bool grow(bq_name_index *index) {
    const size_t slot_count = index->slot_count == 0 ? 64 : 2 * index->slot_count;
    const char **names = reallocarray(index->names, slot_count / 2, sizeof *names);
    if (names == NULL) {
        return false;
    }
    index->names = names;
    struct bq_name_slot *slots = calloc(slot_count, sizeof *slots);
    if (slots == NULL) {
        return false;
    }
    for (size_t old = 0; old < index->slot_count; old++) {
        if (index->slots[old].number_plus_one != 0) {
            size_t at = index->slots[old].hash & (slot_count - 1);
            while (slots[at].number_plus_one != 0) {
                at = (at + 1) & (slot_count - 1);
            }
            slots[at] = index->slots[old];
        }
    }
    free(index->slots);
    index->slots = slots;
    index->slot_count = slot_count;
    return true;
}

uint32_t bq_name_index_add(bq_name_index *index, const char *name) {
    if (index->count == index->slot_count / 2 && !grow(index)) {
        return BQ_NO_NAME;
    }
    const uint32_t hash = hash_name(name);
    struct bq_name_slot *slot = find_slot(index, name, hash);
    if (slot->number_plus_one == 0) {
        index->names[index->count++] = name;
        *slot = (struct bq_name_slot){hash, index->count};
    }
    return slot->number_plus_one - 1;
}

uint32_t bq_name_index_find(const bq_name_index *index, const char *name) {
    return index->count == 0 ? BQ_NO_NAME
                             : find_slot(index, name, hash_name(name))->number_plus_one - 1;
}

bq_phrase bq_name_index_hint(const bq_name_index *index, const char *word) {
    bq_nearest nearest = {.word = word};
    for (uint32_t i = 0; i < index->count; i++) {
        bq_nearest_offer(&nearest, index->names[i]);
    }
    return bq_nearest_hint(&nearest);
}

void bq_name_index_free(bq_name_index *index) {
    free(index->names);
    free(index->slots);
    *index = (bq_name_index){0};
}
