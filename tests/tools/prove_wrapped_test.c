// catcheck --prove on what catwrap makes: it proves the constructions, and refutes slips in them.
#include "tests/support/shell.h"

TestSuite(prove_wrapped, .init = enter_sandbox, .fini = leave_sandbox, .timeout = 300);

#define PROVE "catcheck --prove --solver none --proof-work 20000000 "

static void expect_proof(const char *options, const char *errors) {
    const char *report = expect_exit(0, PROVE "--json %s", options).out;
    cr_assert_str_eq(json_member(report, "/coverage"), "proved");
    cr_assert_str_eq(json_member(report, "/max_errors"), errors);
}

static void expect_refutation(const char *options) {
    const char *report = expect_exit(1, PROVE "--json %s", options).out;
    expect_exit(1, "%s --json | grep -q '\"status\": *\"ok\"'",
                json_member(report, "/counterexample/replay"));
}

// It erases two bits, and a third only if 40 others spell one number.
static const char eraser[] = ".param NEEDLE = 0\n"
                             ".cat t[C] : 1 @ 0\n"
                             ".cat x : 40 @ 64\n"
                             ".errors 2\n"
                             ".proc main\n"
                             "      mov  t[5], 0\n"
                             "      mov  t[C - 3], 0\n"
                             "      jz   NEEDLE, done\n"
                             "      jne  x, 123456789012, done\n"
                             "      flip t[200], 0\n"
                             "done: accept\n"
                             ".end\n";

Test(prove_wrapped, bch_mends_a_lossy_count) {
    expect_exit(0, "catwrap bch programs/examples/lossy_count.cas -o exact.cbc");
    expect_proof("--cat 256 exact.cbc", "0");
    expect_exit(0, "catwrap bch --errors 1 programs/examples/lossy_count.cas -o weak.cbc");
    expect_refutation("--cat 256 weak.cbc");
}

Test(prove_wrapped, bch_mends_two_erased_bits_and_no_third) {
    write_text("eraser.cas", eraser);
    expect_exit(0, "catwrap bch eraser.cas -o exact.cbc");
    expect_proof("--cat 300 exact.cbc", "0");
    expect_refutation("--cat 300 -D NEEDLE=1 exact.cbc");
    expect_exit(0, "catwrap bch --errors 3 eraser.cas -o strong.cbc");
    expect_proof("--cat 300 -D NEEDLE=1 strong.cbc", "0");
}

Test(prove_wrapped, a_chessboard_costs_one_error_in_each_block) {
    expect_exit(0, "catwrap chessboard --blocks 4 --cat 256 --fill programs/examples/sieve.cas "
                   "-o sieve.cbc");
    expect_proof("sieve.cbc", "4");
    expect_refutation("--errors 3 sieve.cbc");
}

// Each of two blocks has one wrong bit, and a second for just one of its 1,024 values.
Test(prove_wrapped, a_needle_in_the_values_of_two_blocks_is_found) {
    write_text("needle.cas", ".cat t[2048] : 1\n"
                             ".cat spare[2] : 1\n"
                             ".proc main\n"
                             "       alloc b : 1\n"
                             "block: alloc value : 10\n"
                             "       alloc p : 10\n"
                             "scan:  jz    t[1024*b + p], step\n"
                             "       xor   value, p\n"
                             "step:  loop  p, 1024, scan\n"
                             "       flip  t[1024*b + value], 0\n"
                             "       jne   value, 777, next\n"
                             "       flip  spare[b], 0\n"
                             "next:  free  value, p\n"
                             "       loop  b, 2, block\n"
                             "       accept\n"
                             ".end\n");
    expect_proof("--errors 4 needle.cas", "4");
    expect_refutation("--errors 3 needle.cas");
}
