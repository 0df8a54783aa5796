#include "common/text.h"

#include "common/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Lengthens the text and returns where the new bytes go. */
static char *extend(bq_text *text, size_t length) {
    char *bytes =
        text->failed ? NULL : bq_grow(text->bytes, &text->capacity, text->length + length + 1, 1);
    if (bytes == NULL) {
        text->failed = true;
        return NULL;
    }
    text->bytes = bytes;
    text->length += length;
    bytes[text->length] = '\0';
    return bytes + text->length - length;
}

void bq_text_append(bq_text *text, const char *bytes, size_t length) {
    char *end = extend(text, length);
    if (end != NULL && length > 0) {
        memcpy(end, bytes, length);
    }
}

void bq_text_add(bq_text *text, const char *string) {
    bq_text_append(text, string, strlen(string));
}

void bq_text_printf(bq_text *text, const char *format, ...) {
    char brief[256];
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(brief, sizeof brief, format, arguments);
    va_end(arguments);
    if (length < 0) {
        text->failed = true;
        return;
    }
    if ((size_t)length < sizeof brief) {
        bq_text_append(text, brief, (size_t)length);
        return;
    }
    char *end = extend(text, (size_t)length);
    if (end != NULL) {
        va_start(arguments, format);
        vsnprintf(end, (size_t)length + 1, format, arguments);
        va_end(arguments);
    }
}

const char *bq_text_string(const bq_text *text) {
    return text->bytes == NULL ? "" : text->bytes;
}

bq_status bq_text_status(const bq_text *text, bq_diag *diag) {
    return text->failed ? BQ_OUT_OF_MEMORY(diag) : BQ_OK;
}

void bq_text_free(bq_text *text) {
    free(text->bytes);
    *text = (bq_text){0};
}
