#include "tests/support/gallery.h"

#include <inttypes.h>

const CvProgram *gallery(const char *name) {
    return open_file(cv_format(ctx, "programs/gallery/%s.cat", name));
}

uint64_t *random_values(Dice *dice, uint64_t count, uint64_t sides) {
    uint64_t *values = CV_NEW(ctx, uint64_t, count + 1);
    for (uint64_t i = 0; i < count; i++)
        values[i] = roll(dice, sides);
    return values;
}

const char *json_list(const uint64_t *values, uint64_t count) {
    CvText text = {.ctx = ctx};
    for (uint64_t i = 0; i < count; i++)
        cv_printf(&text, "%s%" PRIu64, i ? "," : "", values[i]);
    return cv_format(ctx, "[%s]", cv_string(&text));
}

CvFill tape_for_trial(uint64_t trial) {
    if (trial % 2 == 0)
        return random_tape(trial);
    return (CvFill){.kind = trial % 4 == 1 ? CV_FILL_ONES : CV_FILL_ZEROS};
}

Outcome expect_result(const CvProgram *program, const char *json, CvFill tape, uint64_t result) {
    Outcome outcome = run_loaded(load(program, "", json), (RunSetup){.tape = tape});
    cr_assert(outcome.status == CV_OK && outcome.result == result,
              "%.2000s should give %" PRIu64 ": %s", json, result, outcome.summary);
    return outcome;
}

CvFindings expect_answer(const CvProgram *program, const char *json, uint64_t samples,
                         uint64_t result) {
    CvCheck check = check_of(load(program, "", json));
    if (samples) {
        check.coverage = CV_COVER_SAMPLED;
        check.samples = samples;
    }
    CvFindings findings = expect_holds(check);
    cr_assert(findings.tally.least_answer == result && findings.tally.most_answer == result,
              "%s should give %" PRIu64, json, result);
    return findings;
}
