// Each pass alone, and all together, against the original on seeded random programs.
#include <stdlib.h>

#include "compiler/pass/flatten.h"
#include "compiler/pass/inline.h"
#include "compiler/pass/pin.h"
#include "compiler/pass/simplify.h"
#include "tests/support/random_program.h"
#include "tests/support/wrapping.h"

TestSuite(passes, .timeout = 200);

enum { PROGRAMS = 2000, ORIGINAL_STEPS = 5000 };

typedef struct {
    uint64_t seed;
    const char *text;
    Loaded loaded;
    Outcome outcome;
} Trial;

static RunSetup setup_for(uint64_t seed, uint64_t max_steps) {
    return (RunSetup){.engine = CV_ENGINE_INTERP,
                      .tape = random_tape(seed),
                      .seed = seed,
                      .max_steps = max_steps};
}

// False if the original does not stop.
static bool start_trial(Trial *trial, uint64_t seed, bool recursion) {
    Recipe recipe = {.tape_bits = 96,
                     .widest = seed % 5 ? 9 : 64,
                     .statements = 14,
                     .procs = 1 + seed % 4,
                     .recursion = recursion,
                     .rand = seed % 3 == 1,
                     .guess = seed % 3 == 2,
                     .wild = seed % 7 < 2};
    fresh_context();
    trial->seed = seed;
    trial->text = random_program(seed, recipe);
    trial->loaded =
        load_with(assemble(trial->text), with_other_input(random_request(seed, recipe), seed));
    trial->outcome = run_loaded(trial->loaded, setup_for(seed, ORIGINAL_STEPS));
    return trial->outcome.status != CV_STEP_LIMIT;
}

static bool halted(Outcome outcome) {
    return outcome.status == CV_OK || outcome.status == CV_NOT_RESTORED;
}

// A `ret` reads its value before it finds its destination, and the `mov` in its place does not.
static bool is_other_fault_of_ret(const Trial *trial, Outcome found) {
    if (trial->outcome.status != CV_FAULT || found.status != CV_CAT_BOUNDS)
        return false;
    uint64_t pc = strtoull(trial->outcome.summary + strlen("fault at "), NULL, 10);
    return trial->loaded.image->program->code.items[pc].op == CV_RET;
}

static Outcome expect_same_run(const Trial *trial, const CvProgram *program) {
    CvLoadRequest request = {.raw_input = &trial->loaded.input};
    Outcome expected = trial->outcome;
    Outcome found = run_loaded(load_with(program, request), setup_for(trial->seed, 100000000));
    bool same = (found.status == expected.status || is_other_fault_of_ret(trial, found)) &&
                strcmp(found.output, expected.output) == 0 &&
                found.coins_used == expected.coins_used &&
                found.witness_used == expected.witness_used &&
                (!halted(expected) || found.result == expected.result) &&
                found.tape.length == expected.tape.length;
    for (uint64_t bit = 0; same && bit < expected.tape.length; bit++)
        same = cv_field_get(found.tape.words, bit, 1) == cv_field_get(expected.tape.words, bit, 1);
    if (!same)
        cr_assert_fail("seed %lu\noriginal: %s\nnew:      %s\n%s", trial->seed, expected.summary,
                       found.summary, trial->text);
    return found;
}

static const CvImage *pinned(const Trial *trial) {
    return cv_reload(ctx, cv_pin(ctx, image_to_wrap(trial->loaded, trial->seed)),
                     RANDOM_INPUT_BITS);
}

Test(passes, pinning_changes_no_run) {
    Trial trial;
    for (uint64_t seed = 0; seed < seeds(PROGRAMS); seed++) {
        if (!start_trial(&trial, seed, seed % 2))
            continue;
        Outcome found = expect_same_run(&trial, made(pinned(&trial)->program));
        cr_assert(found.peak == trial.outcome.peak && found.steps == trial.outcome.steps);
    }
}

Test(passes, inlining_keeps_the_run_and_never_raises_the_peak) {
    Trial trial;
    unsigned with_calls = 0, faults = 0;
    for (uint64_t seed = 0; seed < seeds(PROGRAMS); seed++) {
        if (!start_trial(&trial, seed, false))
            continue;
        const CvProgram *original = pinned(&trial)->program;
        const CvProgram *program = made(cv_inline(ctx, original));
        Outcome found = expect_same_run(&trial, program);
        cr_assert(program->procs.count == 1 && !cv_first_use(program, CV_CALL));
        cr_assert(!halted(found) || found.peak <= trial.outcome.peak, "seed %lu", seed);
        with_calls += original->procs.count > 1;
        faults += !halted(found);
    }
    cr_assert(with_calls > seeds(PROGRAMS) / 4 && faults > seeds(20), "%u, %u", with_calls, faults);
}

// The limit is the run's own peak, so the stack has no bit to spare.
Test(passes, flattening_keeps_every_run_within_the_limit) {
    Trial trial;
    unsigned recursive = 0;
    for (uint64_t seed = 0; seed < seeds(PROGRAMS); seed++) {
        if (!start_trial(&trial, seed, true))
            continue;
        uint64_t limit = trial.outcome.peak + (halted(trial.outcome) ? 0 : 1000);
        const CvProgram *program = made(cv_flatten(ctx, pinned(&trial), limit));
        cr_assert(!cv_is_recursive(program));
        expect_same_run(&trial, program);
        recursive += cv_is_recursive(trial.loaded.image->program);
    }
    cr_assert_gt(recursive, seeds(PROGRAMS) / 8);
}

Test(passes, simplifying_leaves_one_procedure_that_runs_the_same) {
    Trial trial;
    for (uint64_t seed = PROGRAMS; seed < PROGRAMS + seeds(PROGRAMS); seed++) {
        if (!start_trial(&trial, seed, true))
            continue;
        uint64_t limit = trial.outcome.peak + (halted(trial.outcome) ? 0 : 1000);
        const CvImage *original = image_to_wrap(trial.loaded, seed);
        const CvImage *image = cv_simplify(ctx, original, (CvGiven){true, limit});
        if (!image) {
            cr_assert_fail("seed %lu: %s", seed, diagnostics());
            return;
        }
        cr_assert_eq(image->program->procs.count, 1);
        cr_assert_eq(image->input_length, original->input_length);
        expect_same_run(&trial, image->program);
    }
}
