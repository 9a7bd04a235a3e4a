// catcheck --prove on registers mod P and wide integers, at real sizes.
#include "tests/support/shell.h"

TestSuite(prove_rings_at_size, .init = enter_sandbox, .fini = leave_sandbox, .timeout = 300);

#define PROVE "catcheck --prove --solver none "
#define THRESHOLD "programs/gallery/threshold.cat"
#define VOTES " --data programs/gallery/samples/votes.json"

static void expect_normal_forms(const char *arguments) {
    const char *report = expect_exit(0, PROVE "--json %s", arguments).out;
    cr_assert_str_eq(json_member(report, "/coverage"), "proved", "%s", report);
    cr_assert_str_eq(json_member(report, "/scope/proof_enumerated"), "false", "%s", report);
}

Test(prove_rings_at_size, the_threshold_gate_and_its_claims) {
    expect_normal_forms(THRESHOLD VOTES);
    ASSERT_CONTAINS(expect_exit(0, PROVE THRESHOLD VOTES).out, "claims       proved");
    expect_exit(1, "sed 's/R\\[P - 1 - i\\]/R[i]/' " THRESHOLD " >slip.cat && " PROVE
                   "--no-claims slip.cat" VOTES);
}

// One tape in 11^8 shows it.
Test(prove_rings_at_size, a_needle_in_the_threshold_gate_is_not_proved) {
    expect_exit(0, "sed 's/halt answer;/if (R[0] == 1 \\&\\& R[1] == 2 \\&\\& R[2] * R[3] * R[4] * "
                   "R[5] * R[6] * R[7] == 1000000) "
                   "{ answer += 1; } &/' " THRESHOLD " >slip.cat");
    const char *report = shell(PROVE "--proof-work 20000000 --json slip.cat" VOTES).out;
    cr_assert_str_neq(json_member(report, "/verdict"), "holds");
}

static void write_wide_program(const char *body) {
    expect_exit(0,
                "echo 'param L; cat x : wide L, y : wide L, R[3] : wide L, s : 64; proc main() { "
                "%s }' >wide.cat",
                body);
}

Test(prove_rings_at_size, wide_updates_and_their_opposites_cancel) {
    static const char *const updates[] = {
        "x += y;",
        "x -= y;",
        "x += 1;",
        "x -= s;",
        "x += y; x += y; y -= x; x ^= y;",
        "for i in 0 .. 3 { for j in 0 .. 3 { if (i != j) { R[i] += R[j]; } } }"};
    for (size_t i = 0; i < CV_COUNT(updates); i++) {
        write_wide_program(cv_format(ctx, "within { %s } do { }", updates[i]));
        expect_normal_forms("wide.cat -D L=300");
        expect_normal_forms("wide.cat -D L=1024");
    }
}

// It shows only if a carry passes through three words into a fourth that has one value.
Test(prove_rings_at_size, a_needle_behind_a_long_carry_is_not_proved) {
    write_wide_program("x += 1; if (x == 12345 << 192) { y += 1; } x -= 1;");
    const char *report = shell(PROVE "--proof-work 20000000 --json wide.cat -D L=300").out;
    cr_assert_str_neq(json_member(report, "/verdict"), "holds");
}
