// Recursion of every shape, through all the passes.
#include "compiler/pass/simplify.h"

#include "tests/support/wrapping.h"

TestSuite(simplify, .timeout = 60);

static const char fibonacci[] =
    ".param K\n.proc main\nalloc r : 8\ncall fib, K -> r\nhalt r\n.end\n"
    ".proc fib n : 4\njlt n, 2, small\nalloc part[2] : 8\nsub n, 1\ncall fib, n -> part[0]\n"
    "sub n, 1\ncall fib, n -> part[1]\nadd part[0], part[1]\nret part[0]\nfree part\n"
    "small: ret n\n.end\n";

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
    Loaded loaded = load(assemble(fibonacci), "K=12", NULL);
    cr_assert_eq(run_loaded(loaded, (RunSetup){0}).peak, PEAK);

    Outcome outcome = expect_to_fit(fibonacci, "K=12");
    cr_assert_eq(outcome.result, 144);
    cr_assert_eq(outcome.peak, 8 + STACK + 8 + 20 + 8 + 3 + 1); // top, frame, result, counters
    for (uint64_t limit = 0; limit < PEAK; limit += limit < 20 ? 1 : PEAK - 21)
        expect_too_deep(loaded, limit);
}

Test(simplify, returns_through_frames_of_no_bits) {
    const char *text = ".proc main\nalloc depth : 4\ncall f\nhalt depth\n.end\n"
                       ".proc f\njeq depth, 9, done\nadd depth, 1\ncall g\nout 1\ndone: ret\n.end\n"
                       ".proc g\ncall h\nout 2\nret\n.end\n.proc h\ncall f\nout 3\nret\n.end\n";

    cr_assert_eq(expect_to_fit(text, "").result, 9);
}

Test(simplify, enters_mutual_and_nested_recursion_anywhere) {
    const char *text =
        ".proc main\nalloc r : 7\ncall even, 5, 1, 2 -> r\nout r\ncall odd, 6, 3, 4 -> r\nout r\n"
        "call sum, 7 -> r\nhalt r\n.end\n"
        ".proc even n : 3, a : 5, b : 6\njz n, done\nsub n, 1\ncall odd, n, b, a -> a\n"
        "call between, n -> n\nadd a, n\ndone: ret a\n.end\n"
        ".proc odd n : 3, a : 6, b : 5\njz n, done\nsub n, 1\ncall odd, n, b, a -> b\n"
        "call even, n, a, b\nout b\nadd b, a\ndone: ret b\n.end\n"
        ".proc between n : 3\ncall sum, n -> n\nret n\n.end\n"
        ".proc sum n : 3\nalloc s : 5\njz n, done\nsub s, n, 1\ncall sum, s -> s\nadd s, n\n"
        "done: ret s\n.end\n";

    cr_assert_eq(expect_to_fit(text, "").result, 28);
}

Test(simplify, asks_for_a_limit_only_if_these_sizes_can_recurse) {
    const CvProgram *program = assemble(".param DEEP\n.proc main\ncall f\naccept\n.end\n"
                                        ".proc f\njz DEEP, done\ncall f\ndone: ret\n.end\n");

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
