#include "tests/analytic/lpp/chains.h"

#include <stdio.h>

bq_scenario chain_of(uint64_t jobs, const char *buffer, const stage_run *runs) {
    bq_text text = {0};
    bq_text_add(&text, "node,law,mean,buffer,to\n");
    unsigned stage = 0;
    for (const stage_run *run = runs; run->count > 0; run++) {
        for (unsigned i = 0; i < run->count; i++, stage++) {
            bq_text_printf(&text, "s%u,%s,%.17g,%s,", stage, run->law == NULL ? "" : run->law,
                           run->mean + i * run->step, stage == 0 || buffer == NULL ? "" : buffer);
            if (i + 1 < run->count || run[1].count > 0) {
                bq_text_printf(&text, "s%u", stage + 1);
            }
            bq_text_add(&text, "\n");
        }
    }
    bq_scenario scenario = scenario_from_text("%s", bq_text_string(&text));
    scenario.batch = jobs;
    bq_text_free(&text);
    return scenario;
}

static double value_or_nan(const bq_predictions *predictions, bq_metric metric) {
    const bq_prediction *found = bq_predictions_find(predictions, BQ_SYSTEM, metric);
    return found == NULL ? NAN : found->value;
}

batch_answer answer_of(const bq_method *method, const bq_scenario *scenario) {
    const bq_fit fit = fit_of(method, scenario);
    ck_assert_msg(fit.claim != BQ_NOT_APPLICABLE, "%s", fit.reason);
    const bq_problem problem = {.scenario = scenario, .metrics = bq_metrics_all(scenario)};
    bq_predictions predictions = {0};
    bq_diag diag = {0};
    ASSERT_OK(bq_method_solve(method, &problem, &predictions, &diag), &diag);
    batch_answer answer = {.mean = predicted(&predictions, BQ_SYSTEM, BQ_BATCH_LATENCY),
                           .variance = value_or_nan(&predictions, BQ_BATCH_VARIANCE),
                           .claim = fit.claim};
    for (int i = 0; i < 3; i++) {
        answer.quantiles[i] = value_or_nan(&predictions, BQ_BATCH_P50 + i);
    }
    for (size_t i = 0; i < predictions.count; i++) {
        ck_assert_int_eq(predictions.items[i].claim, fit.claim);
    }
    for (size_t i = 0; i < diag.note_count; i++) {
        const size_t used = strlen(answer.notes);
        snprintf(answer.notes + used, sizeof answer.notes - used, "%s\n", diag.notes[i]);
    }
    bq_predictions_free(&predictions);
    bq_diag_free(&diag);
    return answer;
}

batch_answer answer_once(const bq_method *method, bq_scenario scenario) {
    const batch_answer answer = answer_of(method, &scenario);
    bq_scenario_free(&scenario);
    return answer;
}

void assert_declines(const bq_method *method, bq_scenario scenario, const char *words) {
    const bq_fit fit = fit_of(method, &scenario);
    ck_assert_int_eq(fit.claim, BQ_NOT_APPLICABLE);
    ck_assert_msg(strstr(fit.reason, words) != NULL, "%s", fit.reason);
    bq_scenario_free(&scenario);
}
