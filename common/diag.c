#include "common/diag.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void bq_set_error(bq_diag *diag, const char *format, ...) {
    char message[BQ_MESSAGE_SIZE] = {0}; /* an argument may be the present message */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    memcpy(diag->error, message, sizeof message);
}

void bq_note(bq_diag *diag, const char *format, ...) {
    char message[BQ_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    for (size_t i = 0; i < diag->note_count; i++) {
        if (strcmp(diag->notes[i], message) == 0) {
            return;
        }
    }
    char **notes = realloc(diag->notes, (diag->note_count + 1) * sizeof *notes);
    if (notes == NULL) {
        diag->notes_lost = true;
        return;
    }
    diag->notes = notes;
    notes[diag->note_count] = strdup(message);
    if (notes[diag->note_count] == NULL) {
        diag->notes_lost = true;
        return;
    }
    diag->note_count++;
}

void bq_diag_free(bq_diag *diag) {
    for (size_t i = 0; i < diag->note_count; i++) {
        free(diag->notes[i]);
    }
    free(diag->notes);
    *diag = (bq_diag){0};
}
