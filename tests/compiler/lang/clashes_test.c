// A clash that spoils an inverse is an error where it is certain, and a warning where it is
// possible.
#include <inttypes.h>

#include "tests/compiler/lang/clashing.h"
#include "tests/compiler/lang/compiling.h"

TestSuite(lang_clashes, .timeout = 120);

typedef enum { CLEAN, WARNED, REFUSED } Reception;

static Reception reception(const CvProgram *program) {
    return !program ? REFUSED : ctx->diags.count ? WARNED : CLEAN;
}

// Gives the diagnostics.
static const char *expect(Reception expected, const char *procedures, const char *body) {
    fresh_context();
    Reception found = reception(try_compile(cv_format(
        ctx,
        "param M = 3; cat x : 4, y : 4, a[4] : 4, m[2][3] : 4, s[M][M] : 4; input n : 1;\n"
        "%s\nproc main() { %s }",
        procedures, body)));
    const char *said = diagnostics();
    cr_expect_eq(found, expected, "%.300s\n%.300s\n%s", procedures, body, said);
    return said;
}

Test(lang_clashes, elements_reached_through_calls) {
    const char *add = "proc f(v : 4) { a[0] += v; }",
               *get = "proc g() -> 4 { return a[0] + a[1]; }";
    expect(REFUSED, add, "within { f(a[0]); } do {}");
    expect(WARNED, add, "undo f(a[n]);");
    expect(CLEAN, add, "undo f(a[1]);");
    expect(REFUSED, get, "within { a[0] += g(); } do {}");
    expect(WARNED, get, "undo { a[n + 2] += g(); }");
    expect(CLEAN, get, "undo { a[2] += g(); }");
    expect(WARNED, "proc f(v : 4) { x += v; } inverse { x -= v; }", "undo f(x);");
    const char *row = "proc g(ref r) -> 4 { return r[2]; }";
    expect(REFUSED, row, "undo { m[n][2] += g(m[n]); }");
    expect(CLEAN, row, "undo { m[0][2] += g(m[1]); }");
}

Test(lang_clashes, two_names_at_every_kind_of_call) {
    const char *f = "proc f(ref p, ref q) -> 1 { within { p += q; } do { y += p; } return 0; }"
                    "proc g(ref p, ref q) { f(q, p); }";
    expect(REFUSED, f, "f(x, x);");
    expect(REFUSED, f, "out f(a[n], a[n]);");
    expect(REFUSED, f, "g(x, x);");
    expect(CLEAN, f, "g(a[0], a[1]);");
    expect(REFUSED, "proc f(ref p, ref q) { within { p += q; } do { y += p; } }",
           "within { f(x, x); } do {}");
    expect(REFUSED, "proc f(ref p, ref q) {} inverse { undo { p += q; } }", "undo f(x, x);");
    expect(REFUSED, "proc f(v : 4, ref p, ref q) { within { v += p; } do { q += 1; } x += v; }",
           "within { f(0, y, y); } do {}");
}

Test(lang_clashes, parts_of_one_array) {
    const char *f = "proc f(ref p) { p += a[1]; } proc g(ref r, ref p) { r[2] += p; }";
    expect(REFUSED, f, "undo f(a[1]);");
    expect(WARNED, f, "undo f(a[n]);");
    expect(REFUSED, f, "undo g(m[n], m[n][2]);");
    expect(CLEAN, f, "undo f(a[0]); undo g(m[n], m[n][1]); undo g(m[0], m[1][2]);");
}

Test(lang_clashes, an_index_that_reads_its_own_array) {
    expect(WARNED, "", "within { a[a[0]] ^= 1; } do {}");
    expect(WARNED, "proc f(ref p) { p ^= 1; }", "undo f(a[a[0]]);");
    expect(CLEAN, "", "undo { m[1][m[0][0]] ^= 1; }");
}

// Each of these inverses is right.
Test(lang_clashes, a_possible_clash_is_no_error) {
    expect(WARNED, "proc f(v : 4) { a[0] += v; a[0] -= v; }", "undo f(a[0]);");
    expect(WARNED, "proc f(v : 4) { if (v > 15) { a[0] += v; } }", "undo f(a[0]);");
    expect(WARNED, "proc f(v : 4) { var t : 4 = v; a[0] += 1; }", "undo f(a[0]);");
    expect(WARNED, "proc f(ref p, ref q) { undo { p += q; } } proc unused() { f(x, x); }", "");
    expect(WARNED, "proc f(v : 1) { a[0] += 2 * v; }", "undo f(a[0]);");
    expect(WARNED, "proc g() -> 4 { return a[0] & 1; }", "undo { a[0] += 2 * g(); }");
    expect(WARNED, "proc f(ref p, ref q, same : 1) { if (same) { return; } undo { p += q; } }",
           "f(x, x, 1);");
    expect(WARNED, "proc f(ref p, ref q) { undo { if (p & 1) { q += 2; } } }", "f(x, x);");
}

Test(lang_clashes, too_many_patterns_get_a_warning) {
    const char *f = "proc f(ref p, ref q, ref r, ref t, ref u) { p += 1; q += 1; r += 1; t += 1; "
                    "u += 1; x += 1; y += 1; a[n] += 1; }";
    static const char *const names[] = {"x", "y", "a[0]", "a[1]"};
    for (unsigned count = 1000; count <= 1001; count++) {
        CvText text = {.ctx = ctx};
        for (unsigned i = 0; i < count; i++)
            cv_printf(&text, "undo f(%s, %s, %s, %s, %s);\n", names[i & 3], names[i >> 2 & 3],
                      names[i >> 4 & 3], names[i >> 6 & 3], names[i >> 8]);
        char *calls = strdup(text.data); // since `expect` starts a fresh context
        const char *said = expect(count > 1000 ? WARNED : CLEAN, f, calls);
        cr_expect(count == 1000 || strstr(said, "more than 1,000 patterns"));
        free(calls);
    }
}

Test(lang_clashes, an_index_that_leaves_its_row) {
    const char *bump = "proc bump(ref r) { for i in 0 .. 4 { r[i] += 1; } }";
    ASSERT_CONTAINS(expect(WARNED, bump, "bump(m[0]);"), "index 3 passes a row of 3");
    expect(CLEAN, bump, "bump(a);");
    expect(WARNED, "", "out m[0][4];");
    expect(WARNED, "proc f(j : 2) { out m[0][j]; }", "f(3);");
    expect(WARNED, "", "for i in 0 .. M { out s[0][i + 1]; }");
    expect(WARNED, "", "for i in 0 .. M { out s[1][i - 1]; }");
    expect(CLEAN, "", "for i in 1 .. M { out s[0][i - 1] + s[0][M - 1 - i]; }");
    expect(CLEAN, "", "for i in 0 .. 3 { if (i < 2) { out m[0][i + 1]; } }");
}

Test(lang_clashes, messages_give_the_cause_and_a_way_forward) {
    const char *said = expect(
        REFUSED, "proc f() { var d : 4; var e : 4; within { d += x; e += y; } do { x += e; } }",
        "undo f();");
    ASSERT_CONTAINS(said, "does not put 'd' back, since its second block changes 'x'");
    cr_expect_null(strstr(said, "'e'"));
    said = expect(REFUSED, "", "undo { if (x > y) { x -= 1; } }");
    ASSERT_CONTAINS(said, "a flag bit");
    ASSERT_CONTAINS(said, "an 'inverse' block");
    expect(CLEAN, "var flag : 1;", "undo { flag ^= x > y; if (flag) { x -= 1; } }");
}

static bool restores(const CvProgram *program, const char *text) {
    Loaded loaded = load(program, "", NULL);
    for (uint64_t tape = 0; tape < 8; tape++) {
        Outcome outcome = run_loaded(loaded, (RunSetup){.tape = random_tape(tape)});
        cr_assert_leq(outcome.status, CV_NOT_RESTORED, "%s\n%s", text, outcome.summary);
        if (outcome.status != CV_OK || outcome.result != 1)
            return false;
    }
    return true;
}

Test(lang_clashes, random_programs_with_no_warning_restore_their_memory) {
    uint64_t count = seeds(10000), received[REFUSED + 1] = {0}, spoilt = 0;
    for (uint64_t seed = 0; seed < count; seed++) {
        fresh_context();
        const char *text = clashing_program(seed);
        const CvProgram *program = try_compile(text);
        Reception found = reception(program);
        received[found]++;
        if (!program || restores(program, text))
            continue;
        cr_assert_eq(found, WARNED, "seed %" PRIu64 ":\n%s", seed, text);
        spoilt++;
    }
    cr_log_info("%" PRIu64 " clean, %" PRIu64 " warned of (%" PRIu64 " spoilt), %" PRIu64
                " refused",
                received[CLEAN], received[WARNED], spoilt, received[REFUSED]);
    cr_assert_geq(received[CLEAN], count / 5);
    cr_assert_geq(spoilt, count / 100, "the programs seldom clash");
}
