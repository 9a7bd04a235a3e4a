// Claims change nothing in an audit, and fail just where an evaluator says that they do.
#include <inttypes.h>
#include <json.h>

#include "tests/compiler/lang/claiming.h"
#include "tests/support/handle.h"

TestSuite(lang_claiming, .timeout = 120, .init = start_isolated_handle, .fini = finish_handle);

typedef struct {
    uint64_t programs, passing_runs, failing_runs, left_out;
    ClaimCounts held, failed;
} Totals;

typedef struct {
    uint64_t seed;
    Claiming program;
    ClaimingStart start;
    const char *plain_audit; // of the text with no claim and no ghost
    Totals *totals;
} Trial;

// A deleted line is left blank, so that the others keep their numbers.
static const char *text_without(const Claiming *program, const bool *deleted) {
    CvText text = {.ctx = ctx};
    for (size_t i = 0; i < program->lines.count; i++)
        cv_printf(&text, "%s\n", deleted[i + 1] ? "" : program->lines.items[i].text);
    return cv_string(&text);
}

static CatvmStatus run_text(const Trial *trial, const char *text) {
    const ClaimingStart *start = &trial->start;
    if (!catvm_open_text(vm, "random.cat", text, strlen(text)))
        cr_assert_fail("seed %" PRIu64 ": %s\n%s", trial->seed, catvm_message(vm), text);
    if (!catvm_set_bits(vm, CATVM_BITS_TAPE, start->tape, trial->program.tape_bits) ||
        !catvm_set_bits(vm, CATVM_BITS_INPUT, start->input, trial->program.input_bits) ||
        !catvm_set_bits(vm, CATVM_BITS_COINS, start->coins, 8 * sizeof start->coins))
        cr_assert_fail("%s", catvm_message(vm));
    return catvm_run(vm);
}

// The last run's final tape and whole report, but for what a broken claim may change in that.
// `broken_line` is 0 if there is none.
static const char *last_audit(const Trial *trial, int *broken_line) {
    json_object *report = json_tokener_parse(catvm_report(vm, CATVM_JSON));
    *broken_line = json_object_get_int(
        json_object_object_get(json_object_object_get(report, "claim"), "line"));
    json_object_object_del(report, "claim");
    json_object_object_del(report, "status");
    CvText text = {.ctx = ctx};
    cv_printf(&text, "%s ", json_object_to_json_string(report));
    json_object_put(report);
    const uint8_t *tape = catvm_final_tape(vm);
    for (unsigned i = 0; i < (trial->program.tape_bits + 7) / 8; i++)
        cv_printf(&text, "%02x", tape[i]);
    return cv_string(&text);
}

static void add_counts(ClaimCounts *total, const ClaimCounts *counts) {
    for (TermKind kind = T_ASSERT; kind < TERM_KINDS; kind++)
        total->by_kind[kind] += counts->by_kind[kind];
    for (Setting setting = 0; setting < SETTINGS; setting++)
        total->by_setting[setting] += counts->by_setting[setting];
}

static void compare(const Trial *trial, const bool *deleted) {
    Judgement expected = judge_claiming(&trial->program, &trial->start, deleted);
    if (expected.too_long)
        return;
    const char *text = text_without(&trial->program, deleted);
    CatvmStatus status = run_text(trial, text);
    int line = 0, expected_line = expected.broken ? (int)expected.broken->line : 0;
    const char *audit = last_audit(trial, &line);
    if (line != expected_line || (status == CATVM_CLAIM_FAILED) != (expected_line != 0))
        cr_assert_fail("seed %" PRIu64 ": line %d should fail, not %d: %s\n%s", trial->seed,
                       expected_line, line, catvm_message(vm), text);
    if (strcmp(audit, trial->plain_audit) != 0)
        cr_assert_fail("seed %" PRIu64 ": the audit is\n%s\nand without claims\n%s\n%s",
                       trial->seed, audit, trial->plain_audit, text);
    if (!expected.broken && catvm_figure(vm, CATVM_RESULT) != expected.result)
        cr_assert_fail("seed %" PRIu64 ": the result should be %" PRIu64 "\n%s", trial->seed,
                       expected.result, text);
    Totals *totals = trial->totals;
    *(expected.broken ? &totals->failing_runs : &totals->passing_runs) += 1;
    totals->left_out += expected.left_out;
    add_counts(&totals->held, &expected.held);
    add_counts(&totals->failed, &expected.failed);
}

// Random, sparse or dense, so that values meet 0 and their greatest too.
static void fill(Dice *dice, uint8_t bytes[START_BYTES]) {
    uint64_t manner = roll(dice, 4);
    for (unsigned i = 0; i < START_BYTES; i++) {
        uint64_t rare = UINT64_MAX;
        for (int round = 0; round < (manner < 2 ? 3 : 1); round++)
            rare &= roll(dice, 0);
        bytes[i] = (uint8_t)(manner ? rare : ~rare);
    }
}

// A run ends at the first false claim, which would hide the rest. So the evaluator deletes one
// after another. The program is then run with none of the false ones, and with those from some
// point on.
static void try_program(uint64_t seed, Totals *totals) {
    fresh_context();
    Trial trial = {.seed = seed, .program = random_claiming(seed), .totals = totals};
    Dice dice = {~seed};
    fill(&dice, trial.start.tape);
    fill(&dice, trial.start.input);
    fill(&dice, trial.start.coins);

    size_t lines = trial.program.lines.count;
    bool *deleted = CV_NEW(ctx, bool, lines + 1), *is_free = CV_NEW(ctx, bool, lines + 1);
    CV_VEC(unsigned) false_lines = {0};
    Judgement judgement = judge_claiming(&trial.program, &trial.start, deleted);
    while (judgement.broken) {
        CV_PUSH(ctx, false_lines, judgement.broken->line);
        deleted[judgement.broken->line] = true;
        judgement = judge_claiming(&trial.program, &trial.start, deleted);
    }
    if (judgement.too_long)
        return;

    for (size_t i = 0; i < lines; i++)
        is_free[i + 1] = trial.program.lines.items[i].is_free;
    const char *plain = text_without(&trial.program, is_free);
    if (run_text(&trial, plain) > CATVM_NOT_RESTORED)
        cr_assert_fail("seed %" PRIu64 ": %s\n%s", seed, catvm_message(vm), plain);
    trial.plain_audit = last_audit(&trial, &(int){0});
    totals->programs++;

    compare(&trial, deleted);
    if (false_lines.count == 0)
        return;
    for (size_t i = roll(&dice, false_lines.count); i < false_lines.count; i++)
        deleted[false_lines.items[i]] = false;
    compare(&trial, deleted);
}

// The test means little unless each form and each setting is met both ways.
static void expect_both_ways(const char *what, uint64_t held, uint64_t failed, uint64_t programs) {
    cr_log_info("%s: %" PRIu64 " held, %" PRIu64 " failed", what, held, failed);
    cr_expect(held >= programs / 10 && failed >= programs / 400, "%s is seldom met", what);
}

Test(lang_claiming, claims_change_nothing_and_fail_where_the_evaluator_says) {
    static const char *const kinds[] = {"assert", "ensure", "ensure +=", "restores",
                                        "assume", "depth",  "ghost"};
    static const char *const settings[] = {"in recursion", "in a within", "under undo",
                                           "at an early exit"};
    Totals totals = {0};
    uint64_t count = seeds(2100);
    for (uint64_t seed = 0; seed < count; seed++)
        try_program(seed, &totals);
    cr_log_info("%" PRIu64 " programs, %" PRIu64 " runs that pass, %" PRIu64 " that fail; inverses "
                "left out %" PRIu64 " claims",
                totals.programs, totals.passing_runs, totals.failing_runs, totals.left_out);
    cr_expect_geq(totals.programs, count * 9 / 10);
    cr_expect_geq(totals.left_out, count);
    for (TermKind kind = T_ASSERT; kind < TERM_KINDS; kind++)
        expect_both_ways(kinds[kind - T_ASSERT], totals.held.by_kind[kind],
                         totals.failed.by_kind[kind], count);
    for (Setting setting = 0; setting < SETTINGS; setting++)
        expect_both_ways(settings[setting], totals.held.by_setting[setting],
                         totals.failed.by_setting[setting], count);
}
