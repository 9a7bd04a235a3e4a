// A call whose `within` puts data back does not count as changing it.
#include "tests/compiler/lang/compiling.h"

TestSuite(lang_restoring, .timeout = 120);

// `call` stands under a condition that reads h, so it can be undone only if it leaves h alone.
static const CvProgram *guarded(const char *procedures, const char *call) {
    return try_compile(cv_format(ctx,
                                 "cat h : 2, g : 2, x : 3;\n%s\n"
                                 "proc main() { within { if (h < 3) { %s } } do { out x; } }",
                                 procedures, call));
}

static void expect_undone(const char *procedures, const char *call) {
    const CvProgram *program = guarded(procedures, call);
    cr_assert(program, "%s", diagnostics());
    Loaded loaded = load(program, "", NULL);
    for (uint64_t tape = 0; tape < 128; tape++)
        cr_assert_eq(run_loaded(loaded, (RunSetup){.tape = tape_of(tape)}).status, CV_OK, "%s",
                     procedures);
}

static void expect_refused(const char *procedures, const char *call) {
    cr_assert_null(guarded(procedures, call), "%s", procedures);
    ASSERT_CONTAINS(diagnostics(), "it changes 'h', which the condition round it reads");
    fresh_context();
}

Test(lang_restoring, a_call_may_borrow_a_global_or_a_ref) {
    expect_undone("proc f() { within { h += 1; } do { x += h; } }", "f();");
    expect_undone("proc f(ref a, ref b) { within { a += g; } do { b += a; } }", "f(h, x);");
}

Test(lang_restoring, so_may_a_recursive_one) {
    expect_undone("proc f() { if (h > 0) { k(); } else { x += g; } }\n"
                  "proc k() { within { h -= 1; } do { f(); x += h; f(); } }",
                  "f();");
}

Test(lang_restoring, one_write_that_stays_is_a_change) {
    expect_refused("proc f() { within { h += 1; } do { x += h; } h += 1; }", "f();");
    expect_refused("proc f() { h += 1; within { h += 1; } do { x += h; } }", "f();");
    expect_refused("proc f() { within { h += g; } do { g += 1; } }", "f();");
    expect_refused("proc f() { within { h += 1; } do { x += h; } } inverse { h += 1; }", "f();");
}

// Each link is known to be disturbed only once the one before it is.
Test(lang_restoring, a_change_is_traced_round_a_cycle) {
    expect_refused("var u : 2, v : 2, w : 2;\n"
                   "proc f(n : 2) { if (n > 0) {\n"
                   "  within { h += u; } do { f(n - 1); } within { u += v; } do { f(n - 1); }\n"
                   "  within { v += w; } do { f(n - 1); } within { w += g; } do { f(n - 1); }\n"
                   "} g += 1; }",
                   "f(3);");
}

Test(lang_restoring, data_under_two_names_may_disturb_the_within) {
    const char *procedures = "proc f(ref a) { within { h += g; } do { a += 1; } }\n"
                             "proc two(ref a, ref b) { within { h += a; } do { b += 1; } }\n"
                             "proc outer(ref a) { f(a); }\n"
                             "proc tests(ref a) { if (h < 2) { f(a); } }";
    expect_undone(procedures, "f(x); two(g, x); outer(x); tests(x);");
    expect_refused(procedures, "f(g);");
    expect_refused(procedures, "two(x, x);");
    expect_refused(procedures, "outer(g);");
    expect_refused(procedures, "} } do { } within { { tests(g);");
}
