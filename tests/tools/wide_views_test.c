// Wide views in assembly, data files and reports. The compiler's part has tests of its own.
#include "tests/support/shell.h"
#include "vm/base/natural.h"

static void start(void) {
    enter_sandbox();
    expect_exit(0, "cp \"$ROOT\"/tests/samples/version2-wide.cas p.cas");
}

TestSuite(wide_views, .timeout = 60, .init = start, .fini = leave_sandbox);

#define TWO_TO_64 "18446744073709551616"
#define TWO_TO_128 "340282366920938463463374607431768211456"
#define TWO_TO_128_PLUS_5 "340282366920938463463374607431768211461"

static Shell run_on(int status, const char *flags, const char *input, const char *tape) {
    write_text("x.json", input);
    write_text("t.json", tape);
    return expect_exit(status, "catvm --data x.json --tape-data t.json %s", flags);
}

static void expect_the_sum(const char *flags) {
    const char *audit = run_on(0, flags, "{\"x\": [1, \"" TWO_TO_128 "\"]}",
                               "{\"y\": [[7], [\"0x5\"]], \"z\": \"0x10000000000000000\"}")
                            .out;
    ASSERT_CONTAINS(audit, "\"inout\": {\"y\": [[\"7\"], [\"" TWO_TO_128_PLUS_5
                           "\"]], \"z\": \"" TWO_TO_64 "\"}");
    cr_assert_str_eq(json_member(audit, "/input_bits"), "384");
}

Test(wide_views, every_form_of_a_program_keeps_them) {
    expect_exit(0, "catasm p.cas && catasm -d p.cbc >listing.cas");
    expect_the_sum("--json p.cas");
    expect_the_sum("--json p.cbc");
    expect_the_sum("--json listing.cas");
    static const char *const kept[] = {"x[n] : wide(L)", "y[2][1] : wide(L)", "z : wide(65)",
                                       "t[2][2] : 3", "unused[2][3] : 1"};
    for (size_t i = 0; i < CV_COUNT(kept); i++)
        ASSERT_CONTAINS(read_text("listing.cas"), kept[i]);
}

Test(wide_views, up_to_64_bits_they_take_just_their_bits_and_print_as_numbers) {
    const char *audit =
        run_on(0, "--json -D L=20 p.cas", "{\"x\": [\"0xFFFFF\"]}", "{\"y\": [2, \"1\"], \"z\": 0}")
            .out;
    ASSERT_CONTAINS(audit, "\"y\": [[2], [1048574]]");
    cr_assert_str_eq(json_member(audit, "/input_bits"), "20");
    cr_assert_str_eq(json_member(audit, "/cat/length"), "180");
}

Test(wide_views, words_lie_lowest_first_and_data_leaves_the_spare_bits) {
    write_text("p.cas", ".cat a : 8\n.cat v[2] : wide(72)\n.proc main\naccept\n.end\n");
    run_on(0, "--tape ones --tape-out end p.cas", "{}",
           "{\"v\": [\"0x090807060504030201\", \"0x191817161514131211\"]}");
    cr_assert_str_eq(read_text("end"), "\xFF\1\2\3\4\5\6\7\10\11\xFF\xFF\xFF\xFF\xFF\xFF\xFF"
                                       "\21\22\23\24\25\26\27\30\31\xFF\xFF\xFF\xFF\xFF\xFF\xFF");
}

Test(wide_views, the_widest_print_in_hexadecimal_and_start_the_next_run) {
    CvText value = {.ctx = ctx};
    cv_puts(&value, "0x8");
    while (value.length < 2 + 2500)
        cv_puts(&value, value.length % 7 ? "0" : "c");
    const char *input = cv_format(ctx, "{\"x\": [\"%s\"]}", value.data);
    const char *flags = "--json --tape zeros -D L=10000 p.cas";
    const char *first = run_on(0, flags, input, "{}").out;
    cr_assert_str_eq(json_member(first, "/inout/y/1/0"), value.data);
    const char *second = run_on(0, flags, input, json_member(first, "/inout")).out;
    cr_assert_str_eq(json_member(second, "/inout/y/1/0"), "0x0");
    ASSERT_CONTAINS(run_on(0, "-D L=10000 p.cas", input, "{}").out, "--json has all");
}

Test(wide_views, bad_values_get_clear_errors) {
    static const char *const cases[][2] = {
        {"[0, \"0x400000000000000000000000000000000\"]",
         "x[1] needs 131 bits, but its width is 130"},
        {"[0, \"12a\"]", "has a string at [1], which is not a number"},
        {"[\"-1\"]", "a string of decimal or 0x digits"},
        {"[\"0x\"]", "a string of decimal or 0x digits"},
        {"[\"\"]", "a string of decimal or 0x digits"},
        {"[" TWO_TO_64 "]", "a string of decimal or 0x digits"},
        {"\"5\"", "'x' must be a list"},
        {"[1, 2], \"n\": 3", "'x' has 2 values, but the program's view has 3"},
        {"[1], \"n\": \"1\"", "only a wide view takes digits in quotes"},
        {"[1], \"L\": -1", "a wide value has from 0 to 2^34 bits, but 'L' is -1"},
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        write_text("x.json", cv_format(ctx, "{\"x\": %s}", cases[i][0]));
        Shell refused = shell("catvm --data x.json p.cas");
        cr_assert_neq(refused.status, 0);
        ASSERT_CONTAINS(refused.err, cases[i][1]);
    }
    write_text("x.json", cv_format(ctx, "{\"x\": [\"%0*d\"]}", CV_MAX_DECIMAL_DIGITS + 1, 1));
    ASSERT_CONTAINS(shell("catvm --data x.json p.cas").err, "write it with 0x");
}

Test(wide_views, reports_name_values_and_not_words) {
    write_text("p.cas", ".cat v[2][2] : wide(130)\n.proc main\n"
                        "xor v[8], 1\nxor v[11], 4\naccept\n.end\n");
    const char *audit = run_on(1, "--json p.cas", "{}", "{}").out;
    cr_assert_str_eq(json_member(audit, "/cat/wrong/0/field"), "v[1][0]");
    cr_assert_str_eq(json_member(audit, "/cat/wrong/1/field"), "the spare part of v[1][1]");
    ASSERT_CONTAINS(run_on(1, "--trace p.cas 2>&1", "{}", "{\"v\": [0, 0, 5, 0]}").out,
                    "v[1][0] = 5   -> v[1][0] = " TWO_TO_128_PLUS_5);
    write_text("p.cas",
               ".cat v[2] : wide(600)\n.proc main\nxor v[13], 1\nout v[20]\naccept\n.end\n");
    const char *trace = shell("catvm --tape zeros --cat 2000 --trace p.cas 2>&1").out;
    ASSERT_CONTAINS(trace, "-> word 3 of v[1] = 1");
    ASSERT_CONTAINS(trace, "index 2 is outside 'v', which has 2 elements");
}

Test(wide_views, wrappers_keep_them) {
    write_text("p.cas", ".param L = 130\n.input x[2] : wide(L)\n.cat t : wide(70)\n.proc main\n"
                        "xor t[1], x[5]\nxor t[1], x[5]\nhalt x[5]\n.end\n");
    write_text("x.json", "{\"x\": [0, \"" TWO_TO_128 "\"]}");
    static const char *const wraps[] = {"bch --errors 1", "tour", "chessboard --blocks 1"};
    for (size_t i = 0; i < CV_COUNT(wraps); i++) {
        expect_exit(0, "catwrap %s p.cas -o w.cbc && catasm -d w.cbc >w.cas", wraps[i]);
        ASSERT_CONTAINS(read_text("w.cas"), "t : wide(70)");
        cr_assert_str_eq(
            json_member(expect_exit(0, "catvm --json --data x.json w.cas").out, "/result"), "1");
    }
}

Test(wide_views, assembly_refuses_what_has_no_meaning) {
    cr_assert_null(try_assemble(".proc main\nalloc x : wide(70)\naccept\n.end\n"));
    ASSERT_CONTAINS(diagnostics(), "'wide' is only for the whole width of a view");
    cr_assert_null(try_assemble(".cat x[2][2] : 1\n.proc main\nhalt x[1][1]\n.end\n"));
    ASSERT_CONTAINS(diagnostics(), "an instruction gives one index");
    assemble(".const wide = 3\n.cat x : wide - 1\n.cat y : wide\n.proc main\naccept\n.end\n");
}
