// One copy of a parameter for a whole recursion.
#include <inttypes.h>

#include "tests/compiler/lang/compiling.h"
#include "tests/compiler/lang/recursing.h"
#include "tests/support/wrapping.h"
#include "vm/ir/claims.h"

TestSuite(lang_sharing, .timeout = 120);

static Outcome run(const CvProgram *program) {
    return run_loaded(load(program, "", NULL), (RunSetup){.max_steps = 100000000});
}

static const CvProgram *compiled(const char *text) {
    const CvProgram *program = try_compile(text);
    cr_assert(program, "%s\n%s", diagnostics(), text);
    return program;
}

static const struct {
    const char *text;
    uint64_t peak;
} counted_by_hand[] = {
    // 6 bits, and a return site of 1 in each of 41 frames.
    {"proc f(d : 6) { if (d) { f(d - 1); } } proc main() { f(40); }", 6 + 41},
    {"param H = 40; proc f(d : bits(H), x : H) { if (d) { f(d - 1, x ^ 1 << d); } }"
     "proc main() { f(H, 0); }",
     6 + 40 + 41},
    {"param H = 9; proc f(x : H, k : 3) { if (x < 40) { f(x + k, k); } } proc main() { f(0, 1); }",
     9 + 3 + 41},
    // Only `even` has two calls.
    {"proc even(n : 6) { if (n) { odd(n - 1); } } proc odd(m : 6) { if (m) { even(m - 1); } }"
     "proc main() { even(40); }",
     6 + 21},
    {"var x : 8; proc f(d : 6) { if (d) { x += d; undo f(d - 1); } } proc main() { f(40); }",
     8 + 6 + 21},
    {"var x : 8; proc f(d : 6) { if (d) { x += d; f(d - 1); } }"
     "inverse { if (d) { undo f(d - 1); x -= d; } } proc main() { f(40); undo f(40); }",
     8 + 6 + 41},
    // The index of a ref, once in main and once for the recursion.
    {"var a[4] : 1; proc f(d : 6, ref r) { if (d) { r ^= 1; f(d - 1, r); } }"
     "proc main() { for i in 0 .. 4 { f(40, a[i]); } }",
     4 + 2 + 6 + 2 + 41},
    {"proc f(d : 6) -> 1 { if (d) { return f(d - 1); } return 1; } proc main() { out f(40); }",
     6 + 41 + 41},
    // The old `e` is kept at each of 40 calls.
    {"proc f(d : 6, e : 6) { if (d) { f(d - 1, d); } } proc main() { f(40, 0); }",
     6 + 6 + 40 * 6 + 41},
    {"proc f(d : 6, a : 2, b : 2) { if (d) { f(d - 1, b, a); } } proc main() { f(40, 1, 2); }",
     6 + 2 + 2 + 41},
    {"proc f(d : 6) { if (d) { within { d -= 1; } do { f(d); } } } proc main() { f(40); }", 6 + 41},
    // Calls from outside the cycle.
    {"proc f(d : 6) { if (d) { f(d - 1); } } proc g() { f(40); } proc h() { g(); }"
     "proc main() { h(); }",
     6 + 41},
    {"proc f(d : 6) { if (d) { f(d - 1); } } proc g(n : 6) { f(n + 1); }"
     "proc main() { g(39); g(2); }",
     6 + 1 + 41},
    // The peak lies outside the recursion, and the copy is not live there.
    {"proc f(d : 6) { if (d) { f(d - 1); } } proc g() { { var x : 60; } f(1); }"
     "proc main() { g(); }",
     60},
    {"proc f(d : 6) { if (d) { f(d - 1); } } proc g() { { var x : 60; } f(1); }"
     "proc main() { g(); g(); }",
     60 + 1},
    // A parameter that its procedure leaves changed stays in its frame.
    {"proc f(d : 6) { if (d) { d -= 1; f(d); } } proc main() { f(40); }", 41 * (6 + 1)},
};

Test(lang_sharing, peaks_are_those_counted_by_hand) {
    for (size_t i = 0; i < CV_COUNT(counted_by_hand); i++) {
        Outcome outcome = run(compiled(counted_by_hand[i].text));
        cr_expect(outcome.status == CV_OK && outcome.peak == counted_by_hand[i].peak,
                  "%s\nexpected %" PRIu64 " bits: %s", counted_by_hand[i].text,
                  counted_by_hand[i].peak, outcome.summary);
    }
}

// The difference is known to fit in 3 bits, but the term that is taken from x does not.
Test(lang_sharing, a_change_has_the_width_of_its_parameter) {
    const char *text = "proc f(x : 9, k : 9) { out x; if (k == 200 && x >= 100 && x < 108) {"
                       "f(x - k / 2, k); } out x; } proc main() { f(107, 200); }";
    cr_assert_str_eq(run(compiled(text)).output, "107 7 7 107");
}

Test(lang_sharing, random_recursions_agree_with_the_evaluator) {
    uint64_t count = seeds(1000), shared = 0;
    for (uint64_t seed = 0; seed < count; seed++) {
        fresh_context();
        Recursion recursion = random_recursion(seed);
        const CvProgram *program = compiled(recursion.text);
        const CvProgram *builds[] = {seed % 3 ? program : made(program),
                                     program->claims ? program->claims->checked.program : NULL};
        shared += shares_a_parameter(program);
        for (size_t i = 0; i < CV_COUNT(builds) && builds[i]; i++) {
            Outcome outcome = run(builds[i]);
            if (outcome.status != CV_OK || strcmp(outcome.output, recursion.output) != 0)
                cr_assert_fail("seed %" PRIu64 ": expected [%s], not: %s\n%s", seed,
                               recursion.output, outcome.summary, recursion.text);
        }
    }
    cr_log_info("%" PRIu64 " of %" PRIu64 " share a parameter", shared, count);
    cr_assert_geq(shared, count / 2);
}
