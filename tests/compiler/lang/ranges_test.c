// What ranges of values save, beside a count by hand, and where they must save nothing.
#include <inttypes.h>

#include "tests/compiler/lang/compiling.h"

TestSuite(lang_ranges, .timeout = 60);

static Outcome run_body(const char *body, const char **warnings) {
    fresh_context();
    const CvProgram *program = try_compile(cv_format(
        ctx,
        "param H = 12, V = 3, W = 8, BELOW_0 = -2;"
        "cat n : 5, k : 5, x : 8, z : 8, w : W, alias : 5 @ 0, t[4096] : 1, R[4][4][4][4] : 1,"
        "    S[V][V][V][V] : 1;"
        "input y2 : 2, y3 : 3, a : 2, b : 2, c : 2, d : 2, big : 3;"
        "proc show(p : 64) { out p; } proc cut(p : 2) { out 4 - p; }"
        "proc raise() -> 1 { k += 20; return 1; }"
        "proc deep(p : 8) { out p; if (p == 99) { deep(0); } }"
        "proc main() { %s }",
        body));
    *warnings = diagnostics();
    cr_assert(program, "%s: %s", body, *warnings);
    const char *input =
        "{\"y2\": 3, \"y3\": 7, \"a\": 3, \"b\": 3, \"c\": 3, \"d\": 3, \"big\": 4}";
    enum { N = 20, K = 3, X = 255 };
    return run_loaded(load(program, "", input),
                      (RunSetup){.tape = tape_of(N | K << 5 | X << 10), .max_steps = 100000});
}

Test(lang_ranges, no_more_bits_than_a_hand_count) {
    static const struct {
        const char *body;
        uint64_t peak;
    } cases[] = {
        {"z += 4 - y2 mod 5;", 3},
        {"z += (x + 7 - y3) % 7;", 9},
        {"if (k <= n) { for i in 0 .. n - k { z += i; } }", 5 + 5},
        {"for j in 0 .. 12 { t[1 << j] ^= 1; }", 4 + 12},
        {"R[a][b][c][d] += 1;", 8},

        {"z += (x - y3 + 7) % 7;", 9},
        {"out (w + 7 - y3) % 7;", 9},
        {"out V - x % V;", 2},
        {"out 2 * n - n;", 5},
        {"show(4 - y2);", 3},
        {"if (n < k) { } else { out n - k; }", 5},
        {"if (!(n < k || x == 0)) { out n - k; out x - 1; }", 8},
        {"if (k > n) { halt 1; } out n - k;", 5},
        {"if (k < n && n - 1 - k > 2) { z += 1; }", 5},
        {"out k <= n ? n - k : k - n;", 5},
        {"while (k < n) { out n - k; k += 9; }", 5},
        {"if (k <= n) { n = (n - k) / 2; }", 5},
        {"if (k <= n) { undo { for i in 0 .. n - k { z += i; } } }", 5},
        {"for i in k .. n { out i - k; out n - 1 - i; }", 5 + 5},
        {"for i in 0 .. H { for j in 0 .. i { out H - j; } }", 4 + 4 + 4},
        {"for j in 0 .. H { out y2 << j; }", 4 + 2 + 11},
        {"for j in 0 .. H { w ^= y2 << j; }", 4 + 8},
        {"for j in 0 .. H { t[1 << j] ^= 1; }", 4 + 12},
        {"if (x < 12) { } else { x = 11; } if (x < 12) { t[1 << x] ^= 1; }", 12},
        {"for e in 0 .. V { for f in 0 .. V { for g in 0 .. V { for h in 0 .. V {"
         "    S[e][f][g][h] += 1; } } } }",
         4 * 2 + 7},
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        const char *warnings;
        Outcome outcome = run_body(cases[i].body, &warnings);
        cr_expect(outcome.status <= CV_NOT_RESTORED && outcome.peak == cases[i].peak,
                  "%s: %" PRIu64 " bits", cases[i].body, outcome.peak);
        cr_expect_str_empty(warnings, "%s: %s", cases[i].body, warnings);
    }
}

Test(lang_ranges, a_difference_that_can_wrap_still_does_with_a_warning) {
    static const char *const bodies[] = {
        "out k - n;",
        "if (k <= n) { k += 20; out n - k; }",
        "if (k <= n) { alias = 0; out n - k; }",
        "if (k <= n) { out raise() + n - k - 1; }",
        "if (k <= n && raise()) { out n - k; }",
        "if (k <= n) { for i in 0 .. 2 { out n - k; k += 20; } }",
        "if (k <= n) { while (n - k < 99) { k += 20; } out n - k; }",
        "if (k <= n) { within { k += 20; } do { out n - k; } }",
        "if (n <= k || x) { out k - n; }",
        "if (n <= k) { z += 1; } out k - n;",
        "if (n <= k - 4) { out k - n; }",
        "for i in 0 .. k { k = 0; out k - i; }",
        "out k - raise() - k + y2 - y2;",
    };
    for (size_t i = 0; i < CV_COUNT(bodies); i++) {
        const char *warnings;
        Outcome outcome = run_body(bodies[i], &warnings);
        cr_expect(strstr(outcome.output, "18446744073709551"), "%s: %s", bodies[i], outcome.output);
        cr_expect(strstr(warnings, "this difference might wrap"), "%s", bodies[i]);
    }
}

Test(lang_ranges, a_narrow_register_loses_no_bit_that_matters) {
    static const char *const cases[][2] = {
        {"out (x + y3) / 200 + 1;", "2"},
        {"cut(y3 + 1);", "4"},
        {"for i in 5 .. 6 { out i[1] - 1; }", "18446744073709551615"},
        {"var u : 70 = 1; u = u << 65; if (x < u) { var v : 8 = u; out v - x; }",
         "18446744073709551361"},
        {"if (k <= n) { for i in 14 .. min(n - k, 16) { deep(i + 1); } }", "15 16"},
        {"for i in BELOW_0 .. 1 { out BELOW_0 - i + 1; }", "18446744073709551615"},
        {"if (n <= BELOW_0) { out BELOW_0 - n; }", "18446744073709551594"},
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        const char *warnings;
        Outcome outcome = run_body(cases[i][0], &warnings);
        cr_expect_str_eq(outcome.output, cases[i][1], "%s: %s", cases[i][0], outcome.output);
    }
}

Test(lang_ranges, an_index_outside_its_array_still_faults) {
    static const char *const bodies[] = {"R[big][b][c][d] += 1;", "R[a - 4][b][c][d] += 1;",
                                         "R[a][b][c][d + 1] += 1;", "S[a][b][c][d] += 1;"};
    for (size_t i = 0; i < CV_COUNT(bodies); i++) {
        const char *warnings;
        CvStatus status = run_body(bodies[i], &warnings).status;
        cr_expect(status == CV_FAULT || status == CV_CAT_BOUNDS, "%s", bodies[i]);
    }
}
