// Recursion of every shape, through all the passes.
#include "compiler/pass/simplify.h"

#include "tests/support/wrapping.h"

TestSuite(simplify, .timeout = 60);

static const char fibonacci[] = "simplify/fibonacci.cas";

static Outcome run_simplified(Loaded loaded, CvGiven limit) {
    const CvImage *image = cv_simplify(ctx, loaded.image, limit);
    cr_assert(image, "%s", diagnostics());
    return run_loaded(load(made(image->program), "", NULL), (RunSetup){.max_steps = 10000000});
}

static void expect_too_deep(Loaded loaded, uint64_t limit) {
    const CvImage *image = cv_simplify(ctx, loaded.image, (CvGiven){true, limit});
    CvState state;
    cv_state_init(&state, image, loaded.input);
    cv_state_reset(&state);
    cv_run(cv_engine_new(ctx, image, CV_ENGINE_REFERENCE, false), &state, 10000000);
    const CvInstr *last = &image->program->code.items[state.pc];
    cr_assert(state.end == CV_FAILED && last->op == CV_FAIL);
    ASSERT_CONTAINS(last->text, "raise --clean");
    cv_state_free(&state);
}

// With the limit at the original's peak.
static Outcome expect_to_fit(const char *text, const char *defines) {
    Loaded loaded = load(assemble(text), defines, NULL);
    Outcome expected = run_loaded(loaded, (RunSetup){0});
    Outcome found = run_simplified(loaded, (CvGiven){true, expected.peak});
    expect_same_answer(found, expected, 0, text);
    return found;
}

Test(simplify, the_stack_holds_the_frames_and_no_more) {
    enum { STACK = 2 + 11 * (4 + 16 + 2), PEAK = 8 + STACK + 4 };
    Loaded loaded = load(assemble(case_text(fibonacci)), "K=12", NULL);
    cr_assert_eq(run_loaded(loaded, (RunSetup){0}).peak, PEAK);

    Outcome outcome = expect_to_fit(case_text(fibonacci), "K=12");
    cr_assert_eq(outcome.result, 144);
    cr_assert_eq(outcome.peak, 8 + STACK + 8 + 20 + 8 + 3 + 1); // top, frame, result, counters
    for (uint64_t limit = 0; limit < PEAK; limit += limit < 20 ? 1 : PEAK - 21)
        expect_too_deep(loaded, limit);
}

Test(simplify, returns_through_frames_of_no_bits) {
    const char *text = case_text("simplify/returns_through_frames_of_no_bits.cas");

    cr_assert_eq(expect_to_fit(text, "").result, 9);
}

Test(simplify, enters_mutual_and_nested_recursion_anywhere) {
    const char *text = case_text("simplify/enters_mutual_and_nested_recursion_anywhere.cas");

    cr_assert_eq(expect_to_fit(text, "").result, 28);
}

Test(simplify, asks_for_a_limit_only_if_these_sizes_can_recurse) {
    const CvProgram *program =
        assemble(case_text("simplify/asks_for_a_limit_only_if_these_sizes_can_recurse.cas"));

    cr_assert_eq(run_simplified(load(program, "DEEP=0", NULL), (CvGiven){0}).result, 1);
    cr_assert_null(cv_simplify(ctx, load(program, "DEEP=1", NULL).image, (CvGiven){0}));
    ASSERT_CONTAINS(diagnostics(), "'f' is recursive, so --clean S is needed");
    expect_too_deep(load(program, "DEEP=1", NULL), 50);
}

Test(simplify, says_once_that_the_copies_of_a_ring_are_too_long) {
    enum { RING = 300 };
    CvText text = {.ctx = ctx};
    cv_printf(&text, ".proc main\n");
    for (unsigned i = 0; i < RING; i++)
        cv_printf(&text, "call p%u, 1\n", i);
    cv_printf(&text, "accept\n.end\n");
    for (unsigned i = 0; i < RING; i++)
        cv_printf(&text, ".proc p%u n : 2\njz n, done\ncall p%u, 0 -> n\ndone: ret n\n.end\n", i,
                  (i + 1) % RING);
    const CvImage *image = load(assemble(cv_string(&text)), "", NULL).image;

    cr_assert_null(cv_simplify(ctx, image, (CvGiven){true, 100}));
    cr_assert_eq(ctx->errors, 1, "%s", diagnostics());
    ASSERT_CONTAINS(diagnostics(), "past the limit of 2^20 instructions");
}
