// catcheck --prove --all-inputs at real sizes: what it must prove, and the slips that it must
// refute.
#include "tests/support/shell.h"

TestSuite(prove_all_inputs, .init = enter_sandbox, .fini = leave_sandbox, .timeout = 300);

#define PROVE "catcheck --prove --all-inputs --solver none --json "

static void expect_member(const char *report, const char *pointer, const char *value) {
    cr_assert_str_eq(json_member(report, pointer), value, "%s is not %s in %s", pointer, value,
                     report);
}

static void expect_proved(const char *report) {
    expect_member(report, "/coverage", "proved");
    expect_member(report, "/scope/proof_input_unknown", "true");
}

// What the counterexample's replay reports.
static const char *replayed(const char *report, const char *reason) {
    expect_member(report, "/counterexample/reason", reason);
    return shell("%s --json", json_member(report, "/counterexample/replay")).out;
}

static void prove_and_refute(const char *name, const char *sizes, const char *const edits[2]) {
    const char *program = cv_format(ctx, "programs/gallery/%s.cat", name);
    const char *report = expect_exit(0, PROVE "%s %s", sizes, program).out;
    expect_proved(report);
    expect_member(report, "/claims_coverage", "proved");
    for (int i = 0; i < 2; i++) {
        expect_exit(1, "sed '%s' %s >slip.cat && cmp -s %s slip.cat", edits[i], program, program);
        report = expect_exit(1, PROVE "%s slip.cat", sizes).out;
        expect_member(replayed(report, "claim-failed"), "/status", "claim-failed");
    }
}

// Each program gets a plain slip, and one that bites on one input in 2^64.

Test(prove_all_inputs, matrix_product) {
    prove_and_refute(
        "matrix_product", "-D W=64 -D D=8 -D M=2",
        (const char *[]){"s/Z\\[i\\]\\[j\\] += x\\[d\\]\\[i\\]\\[j\\]/Z[i][j] += x[d][j][i]/",
                         "s/halt entry/if (x[5][1][0] * 12345 == 1) { entry += 1; } &/"});
}

Test(prove_all_inputs, determinant) {
    prove_and_refute(
        "determinant", "-D W=64 -D M=4",
        (const char *[]){"s/Z -= a\\[v\\]\\[h\\]/Z -= a[h][v]/",
                         "s/halt determinant/if (a[3][1] * 12345 == 1) { determinant += 1; } &/"});
}

static void write_product(const char *path, const char *slip) {
    write_text(path, cv_format(ctx,
                               "param W = 64; input a : W, b : W; cat f : 64;\n"
                               "proc main() {\n"
                               "    var p : 64;\n"
                               "    p -= f;\n"
                               "    within { f += a * b; } do { p += f; }\n"
                               "    %s\n"
                               "    halt p;\n"
                               "}\n",
                               slip));
    write_text("plain.cat", "param W = 64; input a : W, b : W; proc main() { halt b * a; }\n");
}

Test(prove_all_inputs, against_a_plain_program) {
    write_product("p.cat", "");
    const char *report = expect_exit(0, PROVE "--against plain.cat p.cat").out;
    expect_proved(report);
    expect_member(report, "/scope/inputs", "null");
    write_product("p.cat", "if (a == 1000003 && b == 1000033) { p += 1; }");
    expect_exit(0, PROVE "p.cat");
    report = expect_exit(1, PROVE "--against plain.cat p.cat").out;
    expect_member(replayed(report, "differs-from-plain"), "/result", "1000036000100");
}

Test(prove_all_inputs, a_plain_program_that_seldom_faults_leaves_it_unknown) {
    write_product("p.cat", "");
    write_product("faulty.cat", "var q : 64 = 1 / (a - 1000003);");
    ASSERT_CONTAINS(expect_exit(7, PROVE "--against faulty.cat p.cat").out, "plain program faults");
}

Test(prove_all_inputs, an_answer_may_not_depend_on_the_tape_for_any_input) {
    write_product("p.cat", "if (a == 1000003 && f == 77) { p += 1; }");
    const char *report = expect_exit(1, PROVE "p.cat").out;
    const char *other = shell("%s --json", json_member(report, "/counterexample/other_replay")).out;
    cr_assert_str_neq(json_member(replayed(report, "answers-differ"), "/result"),
                      json_member(other, "/result"));
}

Test(prove_all_inputs, an_assumption_excludes_inputs_uncounted) {
    write_text("p.cat", "input a : 64; cat f : 64;\n"
                        "proc main() { assume a != 1000003; if (a == 1000003) { f += 1; } }\n");
    const char *report = expect_exit(0, PROVE "p.cat").out;
    expect_proved(report);
    expect_member(report, "/excluded_inputs", "null");
    expect_exit(1, PROVE "--no-claims p.cat");
}

Test(prove_all_inputs, odds_are_not_taken_from_the_trial_inputs) {
    write_text("p.cat", "input a : 64;\n"
                        "proc main() { var r : 1; rand r; halt a == 1000003 ? r : 0; }\n");
    ASSERT_CONTAINS(expect_exit(7, PROVE "p.cat").out, "probability 2/3 for all inputs");
}

Test(prove_all_inputs, is_tried_with_no_coverage_option) {
    write_product("p.cat", "");
    expect_proved(expect_exit(0, "catcheck --all-inputs --json p.cat").out);
    expect_proved(expect_exit(0, "catcheck --all-inputs --json -D W=15 p.cat").out);
    write_product("p.cat", "if (a == 10003 && b == 20011) { f += 1; }");
    expect_exit(1, "catcheck --all-inputs p.cat");
    expect_exit(1, "catcheck --all-inputs -D W=15 p.cat");
}

Test(prove_all_inputs, a_short_input_is_an_unknown_if_its_values_are_too_many_for_the_budget) {
    write_product("p.cat", "");
    expect_proved(expect_exit(0, PROVE "--proof-work 1000000 -D W=8 p.cat").out);
}

Test(prove_all_inputs, shards_merge) {
    write_product("p.cat", "");
    expect_exit(0, "for k in 1 2; do " PROVE "--shard $k/2 p.cat >$k.json; done");
    cr_assert_str_eq(expect_exit(0, "catcheck --json --merge 1.json 2.json").out,
                     expect_exit(0, PROVE "p.cat").out);
}
