// catcheck's bounds on rare errors, and what its shards carry beyond the tally.
#include "tests/support/shell.h"

static void enter(void) {
    enter_sandbox();
    write_text("p.cat", case_text("catcheck/rare_erasure.cat"));
}

TestSuite(catcheck_rare, .init = enter, .fini = leave_sandbox, .timeout = 200);

Test(catcheck_rare, a_rare_erasure_has_its_three_figures) {
    const char *report = expect_exit(0, "catcheck --json -D K=3 p.cat").out;
    cr_assert_str_eq(json_member(report, "/expected_errors_exact"), "1/2");
    cr_assert_str_eq(json_member(report, "/worst_expected_errors"), "1");
    cr_assert_str_eq(json_member(report, "/worst_loss_probability"), "0.125");
    cr_assert_str_eq(json_member(report, "/worst_loss_probability_exact"), "1/8");
}

Test(catcheck_rare, each_coverage_settles_what_it_can_with_any_jobs_or_shards) {
    static const struct {
        const char *options;
        int status;
    } checks[] = {
        {"-D K=4 --exhaustive --max-mean-errors .5 --max-expected-errors 1 --max-loss-probability "
         "1/16",
         0},
        {"-D K=4 --exhaustive --max-mean-errors 0.49999999999999999999", 1},
        {"-D K=3 --errors 7 --max-expected-errors 1", 1},
        {"-D K=3 --max-steps 9 --max-mean-errors 0", 7},
        {"-D K=3 --samples 50 --max-mean-errors 0", 7},
        {"-D K=3 --samples 50 --max-expected-errors 1", 7},
        {"-D K=3 --samples 50 --max-expected-errors 0.99", 1},
        {"-D K=3 --samples 50 --max-loss-probability 1/9", 1},
        {"-D K=3 --prove --max-mean-errors 1", 7},
        {"-D K=3 --prove --max-mean-errors 8 --max-expected-errors 8", 0},
        {"-D K=3 --prove --max-loss-probability 1/9", 1},
    };
    for (size_t i = 0; i < CV_COUNT(checks); i++) {
        const char *options = checks[i].options;
        int status = checks[i].status;
        const char *one = expect_exit(status, "catcheck --json -j 1 %s p.cat", options).out;
        shell("for k in 1 2 3; do catcheck --shard $k/3 -j $k %s p.cat >$k.json; done", options);
        cr_assert_str_eq(json_member(read_text("2.json"), "/shard/version"), "2");
        cr_assert_str_eq(expect_exit(status, "catcheck --merge --json 3.json 1.json 2.json").out,
                         one);
    }
}

Test(catcheck_rare, a_mean_has_no_tape_to_blame) {
    Shell check =
        expect_exit(1, "catcheck --json -D K=2 --max-mean-errors 1/3 --tape-out bad p.cat");
    cr_assert_str_eq(json_member(check.out, "/counterexample/tape"), "null");
    cr_assert_str_eq(json_member(check.out, "/counterexample/replay"), "null");
    ASSERT_CONTAINS(json_member(check.out, "/counterexample/explanation"), "1/2, with 1/3 allowed");
    ASSERT_CONTAINS(check.err, "not written");
    expect_exit(1, "test -e bad");
}

Test(catcheck_rare, bad_or_misplaced_bounds_are_refused) {
    shell("catcheck -D K=2 --shard 1/2 --max-mean-errors 1 p.cat >1.json;"
          "catcheck -D K=2 --shard 2/2 --max-mean-errors 2 p.cat >2.json");
    static const char *const cases[][2] = {
        {"-D K=2 --max-mean-errors 1/0 p.cat", "--max-mean-errors takes a decimal"},
        {"-D K=2 --max-loss-probability 5 p.cat", "from 0 to 1"},
        {"--merge --max-expected-errors 1 1.json 2.json", "give --max-expected-errors to each"},
        {"--merge 1.json 2.json", "differ in max_mean_errors"}};
    for (size_t i = 0; i < CV_COUNT(cases); i++)
        ASSERT_CONTAINS(expect_exit(2, "catcheck %s", cases[i][0]).err, cases[i][1]);
}

Test(catcheck_rare, damaged_details_are_noticed_in_a_shard_of_version_1) {
    const char *part = expect_exit(0, "catcheck -D K=2 --shard 1/1 p.cat | tee 1.json").out;
    cr_assert_str_eq(json_member(part, "/shard/version"), "1");
    shell("sed 's/\"worst_loss\": \\[0/\"worst_loss\": [1/' 1.json >edited.json");
    ASSERT_CONTAINS(expect_exit(2, "catcheck --merge edited.json").err, "damaged");
}

// The sample is the release's part 1 of this check.
Test(catcheck_rare, a_part_without_details_merges_and_leaves_them_unknown) {
    expect_exit(0, "catcheck -D K=4 --exhaustive --shard 2/2 %s >2.json",
                "\"$ROOT\"/tests/samples/version1-erasure.cbc");
    const char *report =
        expect_exit(0,
                    "catcheck --merge --json 2.json \"$ROOT\"/tests/samples/version1-erasure.json")
            .out;
    cr_assert_str_eq(json_member(report, "/expected_errors_exact"), "1/2");
    cr_assert_str_eq(json_member(report, "/worst_expected_errors"), "null");
    cr_assert_null(strstr(report, "unreached"));
}

Test(catcheck_rare, the_sample_shards_of_version_2_merge) {
    const char *report =
        expect_exit(1, "catcheck --merge --json \"$ROOT\"/tests/samples/version2-shard?.json").out;
    cr_assert_str_eq(json_member(report, "/counterexample/reason"), "errors-in-the-mean");
    cr_assert_str_eq(json_member(report, "/worst_loss_probability_exact"), "1/16");
}

static const char *merged_like_the_whole(int status, const char *options) {
    const char *whole = expect_exit(status, "catcheck --json %s", options).out;
    shell("for k in 1 2 3; do catcheck --shard $k/3 %s >$k.json; done", options);
    cr_assert_str_eq(expect_exit(status, "catcheck --merge --json 3.json 1.json 2.json").out,
                     whole);
    cr_assert_str_eq(shell("catcheck --merge ?.json").out, shell("catcheck %s", options).out);
    return whole;
}

// Of the values 0, 1 and 2 that `y` may have, one loses two bits in the mean.
Test(catcheck_rare, a_mean_is_over_what_is_assumed) {
    write_text("q.cat", "errors 4; inout y : 2; cat t : 4;\n"
                        "proc main() { assume y < 3; if (y == 1) { t = 0; } accept; }\n");
    const char *report = merged_like_the_whole(0, "--exhaustive --max-mean-errors 2/3 q.cat");
    cr_assert_str_eq(json_member(report, "/mean_errors_exact"), "2/3");
    cr_assert_str_eq(json_member(report, "/excluded_cases"), "1");
    cr_assert_str_eq(json_member(report, "/cat/inout_bits"), "2");
    merged_like_the_whole(1, "--exhaustive --max-mean-errors 0.6666666666666666666666 q.cat");
    merged_like_the_whole(0, "--exhaustive --no-claims --max-mean-errors 1/2 q.cat");
}

// The means are 0, 1/2, 3/2 and 2, so 2/3 over the first three.
Test(catcheck_rare, the_mean_is_bounded_for_each_input) {
    write_text("q.cat", "errors 4; input x : 2; cat t : 4;\n"
                        "proc main() { assume x < 3; var r : 2; rand r;\n"
                        "    if (r < x * (x + 1) / 2 || x == 3) { t = 0; } accept; }\n");
    const char *report = merged_like_the_whole(1, "--all-inputs --max-mean-errors 1.49 q.cat");
    cr_assert_str_eq(json_member(report, "/expected_errors_exact"), "2/3");
    cr_assert_str_eq(json_member(report, "/counterexample/reason"), "errors-in-the-mean");
    cr_assert_str_eq(json_member(report, "/counterexample/input"), "01");
    ASSERT_CONTAINS(json_member(report, "/counterexample/explanation"), "is 3/2");
    report = merged_like_the_whole(1, "--all-inputs --exhaustive --max-mean-errors 0 q.cat");
    cr_assert_str_eq(json_member(report, "/counterexample/input"), "10");
    merged_like_the_whole(0, "--all-inputs --exhaustive --max-mean-errors 3/2 q.cat");
}

// The proof's trial tapes do not have u = 9, and a sample's do.
Test(catcheck_rare, a_sample_follows_a_proof_that_leaves_a_bound_open) {
    write_text("q.cat", "errors 1; cat t : 60, u : 8, v : 1;\n"
                        "proc main() { var r : 1; rand r; t += u;\n"
                        "    if (u == 9) { v ^= r; } t -= u; accept; }\n");
    expect_exit(7, "catcheck --prove --max-loss-probability 1/4 q.cat");
    const char *report = expect_exit(1, "catcheck --json --max-loss-probability 1/4 q.cat").out;
    cr_assert_str_eq(json_member(report, "/counterexample/reason"), "loss-too-likely");
    report = expect_exit(0, "catcheck --json --max-loss-probability 1 q.cat").out;
    cr_assert_str_eq(json_member(report, "/coverage"), "proved");
}

Test(catcheck_rare, claims_about_a_missing_input_get_a_hint) {
    write_text("q.cat", "input x : 2; proc main() { assume x == 1; }\n");
    ASSERT_CONTAINS(expect_exit(7, "catcheck q.cat").err, "the input is empty");
    write_text("q.cat", "input x : 2; proc main() { assert x < 4; }\n");
    ASSERT_CONTAINS(expect_exit(1, "catcheck q.cat").err, "the input is empty");
}

Test(catcheck_rare, only_the_whole_can_tell_that_everything_is_excluded) {
    write_text("q.cat", "param X; input x : 2; cat t : 4;\n"
                        "proc main() { assume x == X; t += x; t -= x; accept; }\n");
    write_text("none.cat", "inout y : 2; cat t : 2; proc main() { assume y > 3; accept; }\n");
    const char *coverages[] = {"--exhaustive", "--prove", "--samples 5"};
    for (size_t i = 0; i < CV_COUNT(coverages); i++) {
        const char *options = cv_format(ctx, "%s --all-inputs q.cat -D X=", coverages[i]);
        const char *one = merged_like_the_whole(0, cv_format(ctx, "%s2", options));
        cr_assert_str_eq(json_member(one, "/excluded_inputs"), "3");
        const char *none = merged_like_the_whole(7, cv_format(ctx, "%s4", options));
        ASSERT_CONTAINS(json_member(none, "/undecided"), "excludes everything");
        none = merged_like_the_whole(7, cv_format(ctx, "%s none.cat", coverages[i]));
        ASSERT_CONTAINS(json_member(none, "/undecided"), "excludes everything");
    }
}

Test(catcheck_rare, a_claim_a_cause_and_what_was_not_reached_survive_merging) {
    write_text("claim.cat", "cat t : 16;\nproc main() {\n  assert t != 777;\n  accept;\n}\n");
    const char *report = merged_like_the_whole(1, "--exhaustive claim.cat");
    cr_assert_str_eq(json_member(report, "/counterexample/claim/line"), "3");

    write_text("cause.cat", "cat a[2] : 8;\nproc main() {\n  var i : 1;\n"
                            "  within { a[i] += 1; } do { i += 1; }\n  accept;\n}\n");
    report = merged_like_the_whole(1, "--exhaustive cause.cat");
    cr_assert_str_eq(json_member(report, "/counterexample/cause/line"), "4");

    write_text("reach.cat",
               "cat t : 16;\nproc main() {\n  var x : 2;\n"
               "  if (t == 5) { x = 1; } if (t == 6) { x = 2; } if (t == 7) { x = 3; }\n"
               "  if (t == 5 && x == 2) {\n    x = 0;\n  }\n  accept;\n}\n");
    report = merged_like_the_whole(0, "--exhaustive reach.cat");
    cr_assert_str_eq(json_member(report, "/unreached/0/line"), "6");
}
