#include "tests/common/input/reading.h"

#include <string.h>

void assert_error(bq_status status, const bq_diag *diag, const char *words) {
    ck_assert_msg(status == BQ_BAD_INPUT, "status %d where '%s' was expected", status, words);
    ck_assert_msg(strstr(diag->error, words) != NULL, "'%s' is not in: %s", words, diag->error);
}

void assert_refused(const char *text, const char *words) {
    bq_scenario scenario = {0};
    bq_diag diag = {0};
    assert_error(bq_scenario_parse(text, strlen(text), "f", NULL, &scenario, &diag), &diag, words);
    bq_scenario_free(&scenario);
    bq_diag_free(&diag);
}

void assert_noted(const char *text, const char *words) {
    bq_scenario scenario = {0};
    bq_diag diag = {0};
    ASSERT_OK(bq_scenario_parse(text, strlen(text), "f", NULL, &scenario, &diag), &diag);
    ck_assert_msg(words == NULL ? diag.note_count == 0 : has_note(&diag, words), "first note: %s",
                  diag.note_count > 0 ? diag.notes[0] : "none");
    bq_scenario_free(&scenario);
    bq_diag_free(&diag);
}

void assert_written_as(const bq_scenario *scenario, const char *expected) {
    bq_text text = {0};
    bq_scenario_write(scenario, &text);
    ck_assert_str_eq(bq_text_string(&text), expected);
    bq_text_free(&text);
}
