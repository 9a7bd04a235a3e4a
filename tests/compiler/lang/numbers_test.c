#include <inttypes.h>
#include <stdlib.h>

#include "tests/compiler/lang/compiling.h"
#include "tests/compiler/lang/numbers.h"
#include "tests/support/wrapping.h"

TestSuite(lang_numbers, .timeout = 200);

// Long runs of zeros and of ones make carries travel, and put registers mod P in their last run.
static CvBits some_bits(Dice *dice, uint64_t length) {
    CvBits bits = cv_bits_new(ctx, length);
    uint64_t longest = roll(dice, 3) ? 300 : 2;
    for (uint64_t at = 0; at < length;) {
        uint64_t bit = roll(dice, 2);
        for (uint64_t run = 1 + roll(dice, roll(dice, 4) ? 2 : longest); run && at < length; run--)
            cv_field_set(bits.words, at++, 1, bit);
    }
    return bits;
}

// A wide integer is never copied, so `v += v * v` does not compile, and `T[j] += T[1] << 1` stops
// the run if the two turn out to be one. Both say this.
static const char declined[] = "that it has already changed";

// NULL if it is declined.
static const CvProgram *compiled(const NumberProgram *model, uint64_t seed) {
    const CvProgram *program = try_compile(number_program_text(model));
    const char *errors = diagnostics();
    if (!program && !(model->reads_its_target && strstr(errors, declined)))
        cr_assert_fail("seed %" PRIu64 ": %s", seed, errors);
    return program;
}

static bool is_declined(const CvProgram *program, Outcome found) {
    const char *place = strstr(found.summary, "fault at ");
    const CvInstr *instr =
        place ? &program->code.items[strtoul(place + strlen("fault at "), NULL, 10)] : NULL;
    return instr && instr->op == CV_FAIL && strstr(instr->text, declined);
}

// NULL if the run is as the model says. Which residue a field stands for is the compiler's choice,
// so the model takes the first values from the output.
static const char *difference(const NumberProgram *model, const CvProgram *program, Dice *dice,
                              bool only_undoing) {
    CvBits input = some_bits(dice, number_view_bits(model, false));
    CvLoadRequest request = request_of(number_program_sizes(model), NULL);
    request.raw_input = &input;
    Loaded loaded = load_with(program, request);
    uint64_t plain_bits = number_view_bits(model, true);
    uint64_t register_bits = cv_bit_length(model->modulus - 1) + cv_bit_length(NUMBER_ELEMENTS);
    if (loaded.image->tape_length != plain_bits + NUMBER_ELEMENTS * register_bits)
        return "the tape has another length";
    CvFill tape = {.kind = CV_FILL_GIVEN, .given = some_bits(dice, loaded.image->tape_length)};
    CvEngineKind engine = roll(dice, 8) ? CV_ENGINE_INTERP : CV_ENGINE_REFERENCE;
    Outcome found =
        run_loaded(loaded, (RunSetup){.engine = engine, .tape = tape, .max_steps = 100000000});
    if (found.status > CV_NOT_RESTORED)
        return model->reads_its_target && is_declined(program, found) ? declined : found.summary;
    uint64_t residues[NUMBER_ELEMENTS];
    char *rest = (char *)found.output;
    for (unsigned i = 0; i < NUMBER_ELEMENTS; i++) {
        residues[i] = strtoull(rest, &rest, 10);
        if (residues[i] >= model->modulus)
            return "a register is not below P";
    }
    CvBits expected = cv_bits_clone(ctx, tape.given);
    const char *output = evaluate_number_program(model, expected, input, residues);
    if (strcmp(found.output, output) != 0)
        return cv_format(ctx, "expected [%s], not [%s]", output, found.output);
    uint64_t end = only_undoing ? expected.length : plain_bits;
    uint64_t bit = cv_bits_next_difference(expected.words, found.tape.words, 0, end);
    return bit == end ? NULL
                      : cv_format(ctx, "tape bit %" PRIu64 " differs, in %s", bit,
                                  cv_tape_field_at(ctx, loaded.image, bit).name);
}

// One compiled program serves three widths. Every fourth goes through a listing.
static void try_seeds(uint64_t first, uint64_t count, bool only_undoing) {
    static const unsigned stretches[] = {0, 1, 64};
    uint64_t declined_runs = 0;
    for (uint64_t seed = first; seed < first + count; seed++) {
        fresh_context();
        NumberProgram model = random_number_program(seed, only_undoing);
        const CvProgram *program = compiled(&model, seed);
        if (!program) {
            declined_runs += CV_COUNT(stretches);
            continue;
        }
        program = seed % 4 ? program : made(program);
        Dice dice = {~seed};
        for (size_t i = 0; i < CV_COUNT(stretches); i++) {
            NumberProgram wider = stretched(model, false, stretches[i]);
            const char *problem = difference(&wider, program, &dice, only_undoing);
            declined_runs += problem == declined;
            if (problem && problem != declined)
                cr_assert_fail("seed %" PRIu64 ",%s: %s\n%s", seed, number_program_sizes(&wider),
                               problem, number_program_text(&model));
        }
    }
    cr_assert_leq(declined_runs, count / 10);
}

Test(lang_numbers, programs_agree_with_the_evaluator) {
    try_seeds(0, seeds(400), false);
}

Test(lang_numbers, undoing_changes_nothing) {
    try_seeds(1000000, seeds(200), true);
}

// A parameter cannot change the code, so it is the widths in the text that are put to the test.
// They start past those of all literals, since which of two is the wider can choose the code.
Test(lang_numbers, control_bits_do_not_grow_with_a_width) {
    for (uint64_t seed = 0; seed < seeds(100); seed++) {
        fresh_context();
        NumberProgram model = stretched(random_number_program(seed, false), true, 640);
        const CvProgram *program = compiled(&model, seed);
        for (unsigned bits = 640; program && bits <= 64000; bits *= 10) {
            NumberProgram wider = stretched(model, true, bits);
            const CvProgram *other = compiled(&wider, seed);
            cr_assert(other);
            cr_assert_eq(other->code.count, program->code.count,
                         "seed %" PRIu64 ": %u instructions become %u with %u more bits", seed,
                         program->code.count, other->code.count, bits);
        }
    }
}
