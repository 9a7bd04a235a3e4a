#include <stdlib.h>

#include "tests/support/shell.h"

TestSuite(catcheck, .init = enter_sandbox, .fini = leave_sandbox, .timeout = 200);

// An example with one slip, in a file whose name needs quoting.
static const char *check_with_slip(const char *example, const char *edit, const char *options) {
    expect_exit(1,
                "sed '%s' programs/examples/%s >\"it's a; slip.cas\" && cmp -s "
                "programs/examples/%s it*.cas",
                edit, example, example);
    return expect_exit(1, "catcheck --json %s it*.cas", options).out;
}

Test(catcheck, a_missed_undo_is_caught_and_replays) {
    const char *report = check_with_slip("reach.cas", "/^ *flip /d; s/mov *undo, 1/mov undo, 0/",
                                         "--samples 20 --cat 4096");
    cr_assert_str_eq(json_member(report, "/counterexample/reason"), "not-restored");
    cr_assert_eq(strlen(json_member(report, "/counterexample/tape")), 4096);
    expect_exit(1, "%s", json_member(report, "/counterexample/replay"));
}

Test(catcheck, a_result_that_depends_on_the_tape_is_caught_and_replays) {
    const char *report = check_with_slip("product.cas", "/^ *sub /d", "-D A=5");
    cr_assert_str_eq(json_member(report, "/counterexample/reason"), "answers-differ");
    cr_assert_str_eq(json_member(report, "/result"), "null");
    cr_assert_str_eq(
        json_member(
            expect_exit(0, "%s --json", json_member(report, "/counterexample/other_replay")).out,
            "/result"),
        "35");
    cr_assert_str_neq(
        json_member(expect_exit(0, "%s --json", json_member(report, "/counterexample/replay")).out,
                    "/result"),
        "35");
}

Test(catcheck, a_fault_on_one_tape_in_65536_is_caught_and_replays) {
    const char *report = check_with_slip(
        "product.cas", "s/^ *mac /xor product, field, 0xBEEF\\ndiv product, product\\n&/",
        "--exhaustive --cat 4096 --tape-out bad");
    cr_assert_str_eq(json_member(report, "/coverage"), "exhaustive");
    ASSERT_CONTAINS(json_member(report, "/counterexample/explanation"), "field = 48879");
    expect_exit(5, "%s", json_member(report, "/counterexample/replay"));
    expect_exit(5, "catvm --tape bad it*.cas");
}

static const char coin_flips[] = "catcheck/coin_flips.cas";

Test(catcheck, the_report_is_the_same_for_any_jobs_and_for_merged_shards) {
    static const char *const checks[] = {"--exhaustive --all-inputs p.cas",
                                         "--input 11 --errors 2 p.cas",
                                         "--samples 300 --seed 7 --input 10 p.cas",
                                         "--exhaustive -D W=13 programs/examples/forgetful.cas",
                                         "--exhaustive --max-steps 3 --input 00 p.cas"};
    write_text("p.cas", case_text(coin_flips));
    for (size_t i = 0; i < CV_COUNT(checks); i++) {
        Shell one = shell("catcheck --json --jobs 1 %s", checks[i]);
        cr_assert_neq(one.status, 2, "%s", one.err);
        cr_assert_str_eq(expect_exit(one.status, "catcheck --json --jobs 5 %s", checks[i]).out,
                         one.out);
        shell("for k in 1 2 3; do catcheck --shard $k/3 -j $k %s >$k.json; done", checks[i]);
        cr_assert_str_eq(
            expect_exit(one.status, "catcheck --merge --json 3.json 1.json 2.json").out, one.out);
        cr_assert_str_eq(shell("catcheck --merge ?.json").out, shell("catcheck %s", checks[i]).out);
    }
}

Test(catcheck, merging_refuses_what_is_not_one_whole_check) {
    write_text("p.cas", case_text(coin_flips));
    expect_exit(0, "for k in 1 2 3; do catcheck --shard $k/3 --input 11 p.cas >$k.json; done; "
                   "catcheck --shard 3/3 --input 10 p.cas >other.json;"
                   "catcheck --json --input 11 p.cas >whole.json; head -c 200 3.json >cut.json;"
                   "sed 's/\"peak\": 10/\"peak\": 9/' 3.json >edited.json; sed 's/\"version\": "
                   "1/\"version\": 4/' 3.json >later.json;"
                   "(printf '\\357\\273\\277'; sed 's/{/{\\r\\n/g' 3.json) >dos.json");
    static const char *const cases[][2] = {{"", "missing: 3"},
                                           {"2.json", "part 2 is repeated"},
                                           {"other.json", "different checks"},
                                           {"whole.json", "not a part"},
                                           {"cut.json", "not whole JSON"},
                                           {"edited.json", "damaged"},
                                           {"later.json", "version 4"}};
    for (size_t i = 0; i < CV_COUNT(cases); i++)
        ASSERT_CONTAINS(expect_exit(2, "catcheck --merge 1.json 2.json %s", cases[i][0]).err,
                        cases[i][1]);
    expect_exit(0, "catcheck --merge 1.json 2.json dos.json");
}

Test(catcheck, the_sample_shards_of_version_1_merge) {
    const char *report =
        expect_exit(1, "catcheck --merge --json \"$ROOT\"/tests/samples/version1-shard?.json").out;
    cr_assert_str_eq(json_member(report, "/mean_errors"), "6");
    cr_assert_str_eq(json_member(report, "/accept_probability_exact/min"), "3/4");
    cr_assert_str_eq(json_member(report, "/counterexample/reason"), "not-restored");
}

Test(catcheck, all_inputs_against_a_plain_program) {
    const char *declarations = ".param W = 3\n.input a : W\n.input b : W\n";
    write_text(
        "plain.cas",
        cv_format(ctx,
                  "%s.param K = 0\n.proc main\nalloc r : W\nmul r, a, b\nout K\nhalt r\n.end\n",
                  declarations));
    write_text("p.cas", cv_format(ctx,
                                  "%s.cat t : W\n.proc main\nalloc r : W\nsub r, t\nmac t, a, "
                                  "b\nadd r, t\nmsub t, a, b\nout 0\nhalt r\n.end\n",
                                  declarations));
    const char *report =
        expect_exit(0, "catcheck --json --all-inputs -D W=4 --against plain.cas p.cas").out;
    cr_assert_str_eq(json_member(report, "/result"), "null");
    cr_assert_str_eq(json_member(report, "/tapes_run"), "4096");
    ASSERT_CONTAINS(expect_exit(1, "catcheck --all-inputs -D K=1 --against plain.cas p.cas").out,
                    "the output 1");
    report = expect_exit(1, "sed -i 's/^out 0/jne a, 5, l\\njne b, 6, l\\nflip r, 0\\nl: out 0/' "
                            "p.cas; catcheck --json --all-inputs --against plain.cas p.cas")
                 .out;
    cr_assert_str_eq(json_member(report, "/counterexample/input"), "101011");
    cr_assert_str_eq(
        json_member(expect_exit(0, "%s --json", json_member(report, "/counterexample/replay")).out,
                    "/result"),
        "7");
}

Test(catcheck, a_witness_that_breaks_the_promise_replays) {
    write_text("p.cas", case_text("catcheck/a_witness_that_breaks_the_promise_replays.cas"));
    const char *report = expect_exit(1, "catcheck --json p.cas").out;
    cr_assert_str_eq(json_member(report, "/counterexample/witness"), "01110");
    expect_exit(1, "%s", json_member(report, "/counterexample/replay"));
    cr_assert_str_eq(json_member(expect_exit(0, "catcheck --json --errors 2 p.cas").out, "/result"),
                     "7");
    ASSERT_CONTAINS(expect_exit(2, "sed -i 's/guess t/rand t/' p.cas; catcheck p.cas").err,
                    "both 'rand' and 'guess'");
}

Test(catcheck, years_of_work_are_refused_and_never_hold) {
    const char *report =
        expect_exit(7, "catcheck --json --exhaustive -D W=60 programs/examples/product.cas").out;
    ASSERT_CONTAINS(json_member(report, "/undecided"), "years");
    cr_assert_str_eq(json_member(report, "/coverage"), "sampled");
}

Test(catcheck, force_is_advised_only_where_it_helps) {
    write_text("p.cas", case_text("catcheck/force_is_advised_only_where_it_helps.cas"));
    static const char *const checks[] = {"--exhaustive", "--exhaustive --force",
                                         "--samples 2^40 --force -D W=40"};
    for (size_t i = 0; i < CV_COUNT(checks); i++) {
        const char *why = json_member(
            expect_exit(7, "catcheck --json --all-inputs %s p.cas", checks[i]).out, "/undecided");
        ASSERT_CONTAINS(why, "limit of 2^40 inputs");
        cr_assert_null(strstr(why, "--force"));
    }
    ASSERT_CONTAINS(
        expect_exit(7, "catcheck --json --exhaustive -D W=60 programs/examples/product.cas").out,
        "--force");
}

Test(catcheck, a_sample_does_not_read_as_a_proof) {
    const char *check = "catcheck --samples 5 programs/examples/product.cas";
    const char *report = expect_exit(0, "%s", check).out;
    ASSERT_CONTAINS(report, "verdict      only sampled: ");
    cr_assert_null(strstr(report, "holds"));
    cr_assert_str_eq(json_member(expect_exit(0, "%s --json", check).out, "/verdict"), "holds");
}

Test(catcheck, a_terminal_sees_progress_and_ctrl_c_gives_unknown) {
    Shell done = shell("TERM=xterm script -qc 'timeout --foreground -s INT 2 catcheck --exhaustive "
                       "--engine interp -D W=40 programs/examples/product.cas' /dev/null");
    ASSERT_CONTAINS(done.out, "this may take");
    ASSERT_CONTAINS(done.out, "left (Ctrl-C reports)");
    ASSERT_CONTAINS(done.out, "interrupted");
    ASSERT_CONTAINS(done.out, "unknown");
}

// Sanitizers reserve more addresses than these limits allow, and make 10^9 steps take minutes.
#ifndef __SANITIZE_ADDRESS__
TestSuite(catcheck_limits, .init = enter_sandbox, .fini = leave_sandbox, .timeout = 200);

Test(catcheck_limits, threads_that_exhaust_the_memory_do_not_change_the_report) {
    const char *check = "catcheck --json --samples 600 programs/examples/reach.cas";
    cr_assert_str_eq(expect_exit(0, "ulimit -v 1048576; %s -j 500", check).out,
                     expect_exit(0, "%s -j 1", check).out);
}

Test(catcheck_limits, a_check_cut_short_by_memory_does_not_claim_every_tape) {
    // There is room for the copies of the tape that estimating needs, but not for comparing
    // answers.
    const char *report = expect_exit(7, "ulimit -v 655360; catcheck --json --exhaustive --cat 2^30 "
                                        "programs/examples/product.cas")
                             .out;
    cr_assert_str_eq(json_member(report, "/coverage"), "sampled");
    ASSERT_CONTAINS(json_member(report, "/undecided"), "before every tape");
}

Test(catcheck_limits, a_huge_tape_is_replayed_but_not_spelled_out) {
    const char *report =
        expect_exit(1, "ulimit -v 1048576; catcheck --json -D W=4 --cat 0x18000000 "
                       "programs/examples/forgetful.cas")
            .out;
    cr_assert_str_eq(json_member(report, "/counterexample/tape"), "null");
    expect_exit(1, "%s", json_member(report, "/counterexample/replay"));
}

Test(catcheck_limits, rare_endless_tapes_cut_the_default_sample_short) {
    write_text("p.cas", case_text("catcheck/rare_endless_tapes_cut_the_default_sample_short.cas"));
    const char *report = expect_exit(7, "catcheck --json p.cas").out;
    cr_assert_lt(strtoull(json_member(report, "/steps"), NULL, 10), 2000000000);
    cr_assert_eq(strtoull(json_member(report, "/tapes_run"), NULL, 10),
                 strtoull(json_member(report, "/scope/random_tapes"), NULL, 10) +
                     strtoull(json_member(report, "/scope/odd_tapes"), NULL, 10));
}

Test(catcheck_limits, endless_paths_share_one_step_budget) {
    write_text("p.cas", case_text("catcheck/endless_paths_share_one_step_budget.cas"));
    const char *report = expect_exit(7, "catcheck --json p.cas").out;
    cr_assert_lt(strtoull(json_member(report, "/steps"), NULL, 10), 2000000000);
}
#endif

Test(catcheck, a_sampled_path_that_draws_for_ever_is_left_early) {
    write_text("p.cas", case_text("catcheck/a_sampled_path_that_draws_for_ever_is_left_early.cas"));
    const char *report = expect_exit(7, "catcheck --json p.cas").out;
    cr_assert_lt(strtoull(json_member(report, "/steps"), NULL, 10), 2000000);
}
