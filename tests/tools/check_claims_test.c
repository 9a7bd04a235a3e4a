// catcheck on a program with claims, assumptions and inout views, as a user runs it.
#include "tests/support/shell.h"

#define PROGRAM "\"$ROOT/tests/cases/check/every_new_reason_in_many_units.cat\" --all-inputs"

TestSuite(check_claims, .init = enter_sandbox, .fini = leave_sandbox, .timeout = 120);

Test(check_claims, threads_and_shards_give_one_report) {
    static const char *const coverages[] = {"--exhaustive", "--samples 3000"};
    for (int slip = is_thorough() ? 0 : 2; slip < 3; slip++) {
        for (size_t i = 0; i < CV_COUNT(coverages); i++) {
            const char *check =
                cv_format(ctx, "catcheck " PROGRAM " -D SLIP=%d %s", slip, coverages[i]);
            Shell whole = shell("%s --json --jobs 1", check);
            cr_assert_str_neq(json_member(whole.out, "/excluded_cases"), "0");
            Shell merged = shell("for k in 1 2 3; do %s --jobs 2 --shard $k/3 >part$k.json; done; "
                                 "catcheck --json --merge part?.json",
                                 check);
            cr_assert_str_eq(merged.out, whole.out, "%s\n%s", merged.out, whole.out);
        }
    }
}

Test(check_claims, shards_with_and_without_the_claims_do_not_merge) {
    shell("catcheck " PROGRAM " --samples 5 --shard 1/2 >1.json");
    shell("catcheck " PROGRAM " --samples 5 --shard 2/2 --no-claims >2.json");
    ASSERT_CONTAINS(expect_exit(2, "catcheck --merge 1.json 2.json").err, "different checks");
}

Test(check_claims, a_replay_breaks_the_same_claim) {
    Shell check = expect_exit(1, "catcheck " PROGRAM " -D SLIP=1 --json");
    Shell replay = expect_exit(8, "%s --json", json_member(check.out, "/counterexample/replay"));
    cr_assert_str_eq(json_member(replay.out, "/claim/message"),
                     json_member(check.out, "/counterexample/claim/message"));
}

Test(check_claims, the_replays_of_a_tape_and_its_twin_differ) {
    Shell check = expect_exit(1, "catcheck " PROGRAM " -D SLIP=2 --json");
    Shell tape = expect_exit(0, "%s --json", json_member(check.out, "/counterexample/replay"));
    Shell twin =
        expect_exit(0, "%s --json", json_member(check.out, "/counterexample/other_replay"));
    cr_assert_str_neq(json_member(tape.out, "/output"), json_member(twin.out, "/output"));
    cr_assert_str_eq(json_member(tape.out, "/inout/y"), json_member(twin.out, "/inout/y"));
}
