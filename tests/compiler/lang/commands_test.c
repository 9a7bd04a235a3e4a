#include "tests/compiler/lang/compiling.h"
#include "tests/support/shell.h"

TestSuite(lang_commands, .timeout = 60, .init = enter_sandbox, .fini = leave_sandbox);

Test(lang_commands, no_hidden_bits) {
    static const struct {
        const char *body;
        uint64_t peak;
    } cases[] = {
        {"x += y * z; x -= y * 3; x ^= y; x <=> y; x = y / 3; x += y + z - 1;", 0},
        {"x += y * z mod 7; x ^= gfmul(y, z, gfpoly(W)); x ^= 1 << y; x += y < z;", 0},
        {"x = (y + z) * 3; x = ~y; x = min(y, z); if (x & 4 || y > z && !z) { out x; }", 0},
        {"a[n] += m[n][3 - n] * a[n + 1];", 0},
        {"for i in 0 .. 8 { a[i] += a[7 - i]; }", 3},
        {"for i in reverse 0 .. 4 { for j in 0 .. 4 { m[i][j] += a[i + j]; } }", 4},
        {"for i in 0 .. n { x += i; }", 2},
        {"for i in 0 .. 4 { within { add(m[i][n], y); } do { add(x, m[i][n]); } }", 2},
        {"x = twice(y); x = bits(y);", 0},
        {"{ var v : 5; } { var v : 4; }", 5},
        {"for i in 0 .. 3 - n { x += i; }", 2 + 2},
        {"for i in 0 .. W { for j in 0 .. W - i { x += j; } }", 3 + 4 + 4},
        {"for i in 0 .. W { out W - 1 - i; } for i in 0 .. 4 { out 3 - i; }", 3 + 3},
        {"for i in 0 .. 4 { out 2 - i; }", 2 + 64},
        {"x += y * z * z;", 8},
        {"x += 4 - n mod 5;", 3},
        {"a[x % 8] += 1;", 3},
        {"if (n + 1 < y) { out 1; }", 3},
        {"undo { x = gfmul(x, 2, gfpoly(W)); }", 3},
        {"down(3);", 2 + 4},
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        const CvProgram *program = try_compile(
            cv_format(ctx,
                      "param W = 8; cat x : W, y : W, z : W, a[8] : W, m[4][4] : W; input n : 2;"
                      "proc add(ref r, p : W) { r += p; } proc twice(p : W) -> W { return p * 2; }"
                      "proc down(d : 2) { if (d) { down(d - 1); } } proc main() { %s }",
                      cases[i].body));
        cr_assert(program, "%s", diagnostics());
        Outcome outcome =
            run_loaded(load(program, "", "{\"n\": 2}"), (RunSetup){.tape = random_tape(i)});
        cr_expect(outcome.status <= CV_NOT_RESTORED && outcome.peak == cases[i].peak, "%s: %s",
                  cases[i].body, outcome.summary);
    }
}

// What random programs lack, or seldom have. Each is run with its procedures inlined, and as real
// calls.
Test(lang_commands, written_inverses_streams_and_moving_indices) {
    static const char *const cases[][2] = {
        {"within { triple(x); } do { out x; } out x; undo { undo triple(x); } out x;", "15 5 15"},
        {"undo triple(x); out x; undo { triple(x); triple(x); } out x * 9 % 256;", "87 87"},
        {"var v[2] : 2; rand v[draw()]; out v[0]; out v[1];", "0 2"},
        {"move_on(a[i]); out a[0]; out a[1]; a[i] += step(); out a[0]; a[i] <=> a[step()]; out "
         "a[1];",
         "7 0 8 8"},
        {"var v : 3; guess v; out v;", "3"},
        {"out positive(1); out positive(0); out 2;", "1"},
    };
    for (size_t i = 0; i < 2 * CV_COUNT(cases); i++) {
        const char *deep = i % 2 ? "idle(1);" : "";
        const CvProgram *program = try_compile(cv_format(
            ctx,
            "cat x : 8; var i : 1, a[2] : 4; proc idle(d : 1) { if (d) { idle(0); } }"
            "proc triple(ref r) { %s r *= 3; } inverse { r *= 171; }"
            "proc move_on(ref r) { %s i += 1; r += 7; } proc step() -> 1 { %s i += 1; return 1; }"
            "proc draw() -> 1 { %s var b : 1; rand b; return b; }"
            "proc positive(p : 1) -> 1 { %s if (p) { return 1; } } proc main() { %s }",
            deep, deep, deep, deep, deep, cases[i / 2][0]));
        cr_assert(program, "%s", diagnostics());
        Outcome outcome =
            run_loaded(load(program, "", NULL),
                       (RunSetup){.tape = tape_of(5), .coins = "101", .witness = "110"});
        cr_expect_str_eq(outcome.output, cases[i / 2][1], "%s", outcome.summary);
        cr_expect_eq(outcome.status == CV_FAULT, strstr(cases[i / 2][0], "positive") != NULL);
    }
}

static const char product[] = "lang/product.cat";

Test(lang_commands, every_command_takes_a_cat_file) {
    write_text("p.cat", case_text(product));
    ASSERT_CONTAINS(expect_exit(0, "catvm p.cat").out, "answer  p.cat:4");
    ASSERT_CONTAINS(expect_exit(0, "catcheck --json p.cat").out, "\"result\": 6");
    expect_exit(0, "catc p.cat && catasm p.cat -o same.cbc && cmp p.cbc same.cbc");
    ASSERT_CONTAINS(expect_exit(0, "catc -S p.cat | tee p.cas").out, "halt answer;");
    expect_exit(0, "catwrap bch --errors 1 --cat 16 p.cat -o wrapped.cbc");
    expect_exit(0, "cp p.cat p.txt && catc p.txt -o text.cbc && catc p.cas -o listed.cbc");
    static const char *const made[] = {"p.cbc", "wrapped.cbc", "text.cbc", "listed.cbc"};
    for (size_t i = 0; i < CV_COUNT(made); i++)
        ASSERT_CONTAINS(expect_exit(0, "catvm --json --cat 16 %s", made[i]).out, "\"result\": 6");
}

Test(lang_commands, faults_and_audits_show_the_users_lines) {
    write_text("p.cat", case_text("lang/faults_and_audits_show_the_users_lines.cat"));
    const char *audit = expect_exit(0, "catvm p.cat").out;
    ASSERT_CONTAINS(audit, "square     p.cat:4");
    Shell fault = expect_exit(5, "catvm --cat 64 -D I=1 p.cat");
    ASSERT_CONTAINS(fault.err, "p.cat:5:");
    cr_assert(!strstr(audit, "functions.cas") && !strstr(fault.err, "functions.cas"));
}

Test(lang_commands, a_bad_index_is_a_fault_even_where_the_value_is_not_needed) {
    write_text("p.cat", "var a[2] : 4, i : 2 = 2; proc main() { a[i] += i == 0; }");
    ASSERT_CONTAINS(expect_exit(5, "catvm p.cat").err, "p.cat:1:40");
    write_text("p.cat", "var a[2] : 4, i : 2 = 2; proc main() { out pow(a[i], a[0]); }");
    expect_exit(5, "catvm p.cat");
    write_text("p.cat", "var a[2] : 0, i : 2 = 2; proc main() { out bits(a[i]); }");
    expect_exit(5, "catvm p.cat");
}

Test(lang_commands, includes) {
    expect_exit(0, "mkdir lib");
    write_text("lib/size.cat", "const K = 5;\n");
    write_text("lib/five.cat",
               "include \"size.cat\"; include \"five.cat\";\nproc five() -> 3 { return K; }\n");
    write_text("p.cat", case_text("lang/includes.cat"));
    ASSERT_CONTAINS(expect_exit(0, "catvm --json -I lib p.cat").out, "\"result\": 5");
    ASSERT_CONTAINS(expect_exit(2, "catc p.cat").err, "p.cat:1:9: error");
    write_text("lib/size.cat", "const K = 5\n");
    ASSERT_CONTAINS(expect_exit(2, "catc -I lib p.cat").err, "size.cat:1:11: error");
}

Test(lang_commands, windows_text) {
    write_text("p.cat", "\xEF\xBB\xBF// caf\xC3\xA9\r\nproc main() {\r\n\thalt 7; /* \r\n */\r\n}");
    ASSERT_CONTAINS(expect_exit(0, "catvm --json p.cat").out, "\"result\": 7");
}
