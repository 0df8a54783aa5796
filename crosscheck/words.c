#include "crosscheck/words.h"

#include <string.h>

enum {
    LONGEST_GUESS = 32
};

bool bq_next_word(const char **list, bq_word *word) {
    if (*list == NULL) {
        return false;
    }
    const char *start = *list + strspn(*list, " \t");
    const char *end = start;
    for (int depth = 0; *end != '\0' && (*end != ',' || depth > 0); end++) {
        depth += (*end == '(') - (*end == ')');
    }
    *list = *end == ',' ? end + 1 : NULL;
    while (end > start && (end[-1] == ' ' || end[-1] == '\t')) {
        end--;
    }
    *word = (bq_word){start, (size_t)(end - start)};
    return true;
}

static int folded(char letter) {
    if (letter >= 'A' && letter <= 'Z') {
        return letter - 'A' + 'a';
    }
    return letter == '_' ? '-' : letter;
}

bool bq_word_is(bq_word word, const char *name) {
    size_t same = 0;
    while (same < word.length && folded(word.start[same]) == folded(name[same])) {
        same++;
    }
    return same == word.length && name[same] == '\0';
}

/* Levenshtein's, for a `name` shorter than LONGEST_GUESS. */
static size_t edit_distance(const char *typed, const char *name) {
    const size_t length = strlen(name);
    size_t row[LONGEST_GUESS];
    for (size_t j = 0; j <= length; j++) {
        row[j] = j;
    }
    for (; *typed != '\0'; typed++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            const size_t replaced = diagonal + (folded(*typed) != folded(name[j - 1]));
            const size_t shifted = 1 + (row[j] < row[j - 1] ? row[j] : row[j - 1]);
            diagonal = row[j];
            row[j] = replaced < shifted ? replaced : shifted;
        }
    }
    return row[length];
}

void bq_guess_consider(bq_guess *guess, const char *name) {
    const size_t typed_length = strlen(guess->typed);
    if (strlen(name) >= LONGEST_GUESS) {
        return;
    }
    const bool abbreviates = typed_length >= 3 && strncmp(guess->typed, name, typed_length) == 0;
    const size_t distance = abbreviates ? 1 : edit_distance(guess->typed, name);
    if (distance <= 2 && distance < typed_length &&
        (guess->best == NULL || distance < guess->distance)) {
        guess->best = name;
        guess->distance = distance;
    }
}
