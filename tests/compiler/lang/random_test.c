#include <inttypes.h>

#include "tests/compiler/lang/compiling.h"
#include "tests/compiler/lang/model.h"
#include "tests/support/wrapping.h"

TestSuite(lang_random, .timeout = 120);

// Random, sparse or dense, so that values meet 0 and their greatest too.
static CvBits some_bits(Dice *dice, uint64_t length) {
    CvBits bits = cv_bits_new(ctx, length);
    uint64_t manner = roll(dice, 4);
    for (uint64_t i = 0; i < length / 64; i++) {
        uint64_t rare = UINT64_MAX;
        for (int round = 0; round < (manner < 2 ? 5 : 1); round++)
            rare &= roll(dice, 0);
        bits.words[i] = manner ? rare : ~rare;
    }
    return bits;
}

// NULL if they agree.
static const char *difference(Outcome found, ModelOutcome expected) {
    if ((found.status == CV_FAULT) != (expected.end == MODEL_FAULT))
        return cv_format(ctx, "the model %s, but: %s", expected.end ? "faults" : "halts",
                         found.summary);
    if (expected.end == MODEL_FAULT)
        return NULL;
    if (found.status > CV_NOT_RESTORED || found.result != expected.result ||
        strcmp(found.output, expected.output) != 0)
        return cv_format(ctx, "expected %" PRIu64 " and [%s], not: %s", expected.result,
                         expected.output, found.summary);
    for (unsigned i = 0; i < MODEL_TAPE_BITS; i++)
        if ((found.tape.words[i / 64] >> i % 64 & 1) != expected.tape[i])
            return cv_format(ctx, "tape bit %u differs", i);
    return NULL;
}

// Whether it ran to its end. Every fourth goes through a listing. `shared` counts those that
// have one copy of a parameter for a recursion.
static bool agrees_with_model(uint64_t seed, bool only_undoing, uint64_t *shared) {
    fresh_context();
    Model model = random_model(seed, only_undoing);
    const CvProgram *program = try_compile(model.text);
    if (!program) {
        const char *errors = diagnostics();
        if (!strstr(errors, "cannot take a ref to a local"))
            cr_assert_fail("seed %" PRIu64 ": %s\n%s", seed, errors, model.text);
        return false;
    }
    Dice dice = {~seed};
    CvBits input = some_bits(&dice, MODEL_INPUT_BITS);
    CvLoadRequest request = {.tape_length = {true, MODEL_TAPE_BITS}, .raw_input = &input};
    CvFill tape = {.kind = CV_FILL_GIVEN, .given = some_bits(&dice, MODEL_TAPE_BITS)};
    ModelOutcome expected = evaluate_model(model, tape.given, input);
    if (expected.end == MODEL_TOO_LONG)
        return false;
    Outcome found = run_loaded(load_with(seed % 4 ? program : made(program), request),
                               (RunSetup){.tape = tape, .max_steps = 100000000});
    const char *problem =
        only_undoing && found.errors ? "the tape has changed" : difference(found, expected);
    if (problem)
        cr_assert_fail("seed %" PRIu64 ": %s\n%s", seed, problem, model.text);
    *shared += shares_a_parameter(program);
    return expected.end == MODEL_HALTED;
}

static void try_seeds(uint64_t first, uint64_t count, bool only_undoing) {
    uint64_t finished = 0, shared = 0;
    for (uint64_t seed = first; seed < first + count; seed++)
        finished += agrees_with_model(seed, only_undoing, &shared);
    cr_assert_geq(finished, count * 8 / 10);
    cr_log_info("%" PRIu64 " of %" PRIu64 " share a parameter", shared, count);
    cr_assert_geq(shared, count / 25);
}

Test(lang_random, programs_agree_with_the_evaluator) {
    try_seeds(0, seeds(2000), false);
}

Test(lang_random, undoing_changes_nothing) {
    try_seeds(1000000, seeds(1000), true);
}
