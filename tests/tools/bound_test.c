// catvm --bound with sizes left open, and the same through the C interface.
#include "tests/support/handle.h"

TestSuite(bound_command, .timeout = 120, .init = start_handle, .fini = finish_handle);

static void write_recursion(const char *claim) {
    write_text("p.cat", cv_format(ctx,
                                  "param n, step_bits = 3;\n"
                                  "require n >= 1 && step_bits >= 1, \"too small\";\n"
                                  "const b = clog2(n);\n"
                                  "cat R[n] : b;\n"
                                  "var left : b = n - 1;\n"
                                  "proc down() {\n"
                                  "    %s\n"
                                  "    if (left == 0) { return; }\n"
                                  "    var own : step_bits;\n"
                                  "    left -= 1;\n"
                                  "    down();\n"
                                  "}\n"
                                  "proc main() { down(); }\n",
                                  claim));
}

static const char *member(const char *arguments, const char *pointer) {
    return json_member(expect_exit(0, "catvm --bound --json %s", arguments).out, pointer);
}

Test(bound_command, says_what_a_formula_means_and_what_it_rests_on) {
    write_recursion("depth n;");
    ASSERT_CONTAINS(expect_exit(0, "catvm --bound p.cat").out,
                    "bound        n * (step_bits + 1) + b - step_bits clean bits\n"
                    "             where b = clog2(n)\n"
                    "             by default step_bits = 3\n"
                    "tape         n * b bits\n"
                    "assumes      the claim that 'down' has depth n (p.cat:7)\n");
    cr_assert_str_eq(member("p.cat", "/bound"), "null");
    cr_assert_str_eq(member("p.cat", "/tape_formula"), "n * clog2(n)");
    cr_assert_str_eq(member("p.cat", "/assumes/0/depth"), "n");
    cr_assert_str_eq(member("-D step_bits=1 p.cat", "/formula"), "2 * n + clog2(n) - 1");
    const char *latex = expect_exit(0, "catvm --bound --latex p.cat").out;
    ASSERT_CONTAINS(latex, "$n \\cdot (\\mathit{step\\_bits} + 1) + b - \\mathit{step\\_bits}$");
    ASSERT_CONTAINS(latex, "\\texttt{down} recurses to a depth of at most $n$");
    ASSERT_CONTAINS(latex, "$b = \\lceil \\log_2 n \\rceil$");
    ASSERT_CONTAINS(expect_exit(2, "catvm --latex p.cat").err, "needs --bound");
}

Test(bound_command, a_default_settles_the_number_but_stays_in_the_formula) {
    write_recursion("depth n;");
    cr_assert_str_eq(member("-D n=8 p.cat", "/bound"), "32");
    cr_assert_str_eq(json_member(expect_exit(0, "catvm --json -D n=8 p.cat").out, "/clean/peak"),
                     "32");
    cr_assert_str_eq(member("-D n=8 p.cat", "/formula"), "7 * step_bits + 11");
    expect_exit(0, "catc p.cat -o p.cbc");
    cr_assert_str_eq(member("-D n=8 p.cbc", "/bound"), "32");
}

Test(bound_command, says_where_a_missing_depth_belongs) {
    write_recursion("");
    ASSERT_CONTAINS(member("-D n=8 p.cat", "/reason"),
                    "'depth e;' at the start of 'down' (p.cat:6)");
    cr_assert_str_eq(member("-D n=8 p.cat", "/bound"), "null");
    cr_assert_str_eq(member("p.cat", "/formula"), "null");
    ASSERT_CONTAINS(member("programs/examples/recursive.cas", "/reason"), "only a .cat program");
}

Test(bound_command, has_no_limit_on_the_tape_or_the_input) {
    write_text("p.cat", "param n;\ninput x[n] : 8;\ncat R[n] : 64;\n"
                        "proc main() { for i in 0 .. n { R[i] += x[i]; } }\n");
    cr_assert_str_eq(member("-D n=2^40 p.cat", "/bound"), "40");
    cr_assert_str_eq(member("-D n=2^63 p.cat", "/bound"), "63");
    ASSERT_CONTAINS(expect_exit(0, "catvm --bound --sweep n=2^50 p.cat").out, ",50,");
}

Test(bound_command, refuses_sizes_that_could_never_load) {
    write_recursion("depth n;");
    ASSERT_CONTAINS(expect_exit(2, "catvm --bound -D step_bits=0 p.cat").err, "too small");
    ASSERT_CONTAINS(expect_exit(2, "catvm --bound -D m=1 p.cat").err, "no parameter 'm'");
}

Test(bound_command, a_sweep_has_columns_for_formulas_and_claims) {
    write_recursion("depth n;");
    Shell open = expect_exit(0, "catvm --bound --sweep step_bits=1 p.cat");
    ASSERT_CONTAINS(open.out, "step_bits,bound,control_bits,formula,assumes\n1,,");
    ASSERT_CONTAINS(open.out, ",\"2 * n + clog2(n) - 1\",depth\n");
    ASSERT_CONTAINS(expect_exit(0, "catvm --bound --sweep n=8 p.cat").out,
                    "n,bound,control_bits,assumes\n8,32,");
}

Test(bound_command, a_branch_on_sizes_counts_only_where_it_is_taken) {
    write_text("p.cat", "param n;\nrequire n >= 0, \"no\";\n"
                        "proc main() { if (n > 4) { var x : 9; halt x; } }\n");
    cr_assert_str_eq(member("p.cat", "/formula"), "9 * (n > 4)");
    cr_assert_str_eq(member("-D n=4 p.cat", "/bound"), "0");
}

Test(bound_command, a_wide_integer_counts_as_its_width) {
    write_text("p.cat", "param L;\nproc main() { var x : wide L; }\n");
    cr_assert_str_eq(member("p.cat", "/formula"), "L");
}

Test(bound_command, a_long_formula_names_the_parts_that_it_repeats) {
    expect_exit(0, "catwrap bch programs/examples/lossy.cas -o p.cbc");
    const char *text = expect_exit(0, "catvm --bound p.cbc").out;
    ASSERT_CONTAINS(text, "where x1 = max(clog2(C), 2), ");
    ASSERT_CONTAINS(text, ", C = W\n");
}

Test(bound_command, wide_arithmetic_has_a_plain_formula_at_any_width) {
    write_text("p.cat", "param L;\nproc main() { var x : wide L; x += 1; }\n");
    cr_assert_str_eq(member("p.cat", "/formula"), "L + clog2((L - 1) / 64)");
    write_text("p.cat", "param L;\ncat x : wide L, y : wide L;\nproc main() { x += y; }\n");
    cr_assert_str_eq(member("p.cat", "/formula"), "clog2((L - 1) / 64) + 1");
    cr_assert_str_eq(member("-D L=2^46 p.cat", "/bound"), "41");
    ASSERT_CONTAINS(expect_exit(2, "catvm -D L=2^46 p.cat").err, "2^34 bits");
}

// The fault comes before the call that would break the claim, so the claim holds.
Test(bound_command, covers_a_run_that_faults_in_its_deepest_call) {
    write_text("p.cat", "var zero : 1;\n"
                        "proc f() { depth 1; var x : 9; x = x / zero; f(); }\n"
                        "proc main() { f(); }\n");
    cr_assert_str_eq(member("p.cat", "/bound"),
                     json_member(expect_exit(5, "catvm --json p.cat").out, "/clean/peak"));
}

Test(bound_command, a_formula_that_doubles_with_each_constant_is_given_up) {
    CvText text = {.ctx = ctx};
    cv_puts(&text, ".param x0 = 3\n");
    for (int i = 0; i < 300; i++)
        cv_printf(&text, ".const x%d = (x%d * 5 + 1) %% 7 ^ x%d\n", i + 1, i, i);
    cv_puts(&text, ".proc main\n alloc r : x300\n halt r\n.end\n");
    write_text("p.cas", cv_string(&text));
    ASSERT_CONTAINS(member("p.cas", "/reason"), "too long");
    cr_assert_str_eq(member("p.cas", "/bound"),
                     json_member(expect_exit(0, "catvm --json p.cas").out, "/clean/peak"));
}

Test(bound_command, the_c_interface_gives_the_same_reports) {
    write_recursion("depth n;");
    MUST(catvm_open(vm, "p.cat") && catvm_bound(vm));
    cr_assert_str_eq(report_as(CATVM_TEXT), expect_exit(0, "catvm --bound p.cat").out);
    cr_assert_str_eq(report_as(CATVM_JSON), expect_exit(0, "catvm --bound --json p.cat").out);
    cr_assert_str_eq(report_as(CATVM_LATEX), expect_exit(0, "catvm --bound --latex p.cat").out);
    cr_assert(!catvm_get_figure(vm, CATVM_BOUND, NULL));
    MUST(catvm_set_option(vm, "define", "n=8") && catvm_bound(vm));
    cr_assert_eq(figure_of(CATVM_BOUND), 32);
    cr_assert_eq(catvm_run(vm), CATVM_OK);
    REFUSED(catvm_report(vm, CATVM_LATEX), "only a bound");
}
