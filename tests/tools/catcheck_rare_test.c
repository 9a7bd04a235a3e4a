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
    expect_exit(0, "catcheck -D K=4 --exhaustive --shard 2/2 p.cat >2.json");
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
