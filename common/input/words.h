/* Words as people type them: trimming, keywords, suggestions, and quoting them in messages. */
#ifndef BQ_COMMON_INPUT_WORDS_H
#define BQ_COMMON_INPUT_WORDS_H

#include <stdbool.h>
#include <stddef.h>

/* The bytes of the blank (Unicode's too) that `text` starts with; 0 if there is none. */
size_t bq_blank_length(const char *text);

/* Drops the blanks at both ends, in place, and returns the new start. */
char *bq_trim(char *text);

/* The same, and makes no-break spaces plain, and narrows text that is wholly at full width. */
char *bq_plain_form(char *text);

/* Whether `word` is one of the space-separated `spellings`, whatever its case, blanks, dashes and
 * underscores. The spellings are in lower case and have none of those. */
bool bq_is_keyword(const char *word, const char *spellings);

/* A string by value: `bq_brief(name).text` lasts to the end of the statement. */
typedef struct {
    char text[160];
} bq_phrase;

/* The user's text for a message: cut short if long, with control characters made visible. */
bq_phrase bq_brief(const char *text);

/* Starts as {.word = the unknown word}. `best` stays NULL while no offer is near enough. */
typedef struct {
    const char *word;
    const char *best;
    size_t distance;
    size_t effort;
} bq_nearest;

void bq_nearest_offer(bq_nearest *nearest, const char *candidate);

/* " (did you mean 'BEST'?)", or nothing. */
bq_phrase bq_nearest_hint(const bq_nearest *nearest);

#endif
