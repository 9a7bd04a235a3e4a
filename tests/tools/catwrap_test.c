#include <stdlib.h>
#include <string.h>

#include "tests/support/shell.h"

TestSuite(catwrap, .init = enter_sandbox, .fini = leave_sandbox, .timeout = 200);

Test(catwrap, bch_needs_no_sizes_and_pins_none) {
    write_text("p.cas", case_text("catwrap/bch_needs_no_sizes_and_pins_none.cas"));
    ASSERT_CONTAINS(expect_exit(0, "catwrap bch p.cas -o w.cbc").out, "give the sizes");
    ASSERT_CONTAINS(expect_exit(0, "catwrap bch --lean --cat 64 -D K=1 p.cas -o w.cas").out,
                    "the paper");
    expect_exit(0, "for f in w.cbc w.cas; do catvm --errors 0 --cat 999 -D K=3 $f || exit; done");
    ASSERT_CONTAINS(expect_exit(2, "catvm -D K=3 w.cbc").err, "--cat");
    expect_exit(1, "catwrap bch --errors 0 p.cas -o w.cbc && catvm --cat 99 -D K=1 w.cbc");
}

Test(catwrap, wrong_usage_is_explained_and_writes_nothing) {
    static const char *const cases[][2] = {
        {"", "the first argument is the construction"},
        {"bhc p.cas -o w.cbc", "did you mean 'bch'?"},
        {"bch p.cas", "with -o"},
        {"bch p.cas -o p.cas", "would destroy"},
        {"bch --code hamming p.cas -o w.cbc", "bch or rs"},
        {"bch -D X=1 p.cas -o w.cbc", "no parameter 'X'"},
        {"chessboard p.cas -o w.cbc", "--blocks B"},
        {"tour programs/examples/lossy_random.cas -o w.cbc", "can be read only once"},
        {"chessboard --reverse --blocks 1 programs/examples/lossy_guess.cas -o w.cbc",
         "'guess' cannot be toured"},
        {"chessboard --blocks 1 --block-bits 0 p.cas -o w.cbc", "from 1 to 34"},
        {"chessboard --blocks 1 --block-bits 2 --epsilon 1 p.cas -o w.cbc", "give one"},
        {"chessboard --blocks 1 --epsilon -1 p.cas -o w.cbc", "decimal number"},
        {"chessboard --blocks 2^60 p.cas -o w.cbc", "past the limit of 2^34"},
        {"chessboard --blocks 1 programs/examples/recursive.cas -o w.cbc", "--clean"},
    };
    expect_exit(0, "cp programs/examples/lossy.cas p.cas");
    for (size_t i = 0; i < CV_COUNT(cases); i++)
        ASSERT_CONTAINS(expect_exit(2, "catwrap %s", cases[i][0]).err, cases[i][1]);
    expect_exit(0, "test ! -e w.cbc && cmp p.cas programs/examples/lossy.cas");
}

Test(catwrap, chessboard_pins_sizes_but_not_the_input) {
    write_text("p.cas", case_text("catwrap/chessboard_pins_sizes_but_not_the_input.cas"));
    expect_exit(0, "echo '{\"x\": [1, 2]}' > a.json; echo '{\"x\": [1, 9]}' > b.json;"
                   "echo '{\"x\": [1, 2, 3]}' > c.json");
    expect_exit(0, "catwrap chessboard --blocks 9 --cat 256 --data a.json p.cas -o w.cbc");
    ASSERT_CONTAINS(expect_exit(0, "catvm --clean 15 --data b.json w.cbc").out, "result       9");
    ASSERT_CONTAINS(expect_exit(2, "catvm --data c.json w.cbc").err, "'x' has 3 values");
    ASSERT_CONTAINS(expect_exit(2, "catvm -D K=3 w.cbc").err, "K = 3");
    ASSERT_CONTAINS(expect_exit(2, "catvm --cat 9999 --data b.json w.cbc").err, "C = 9999");
}

Test(catwrap, a_tour_reads_an_input_that_is_shorter_than_its_view) {
    write_text("p.cas",
               case_text("catwrap/a_tour_reads_an_input_that_is_shorter_than_its_view.cas"));
    static const char *const wraps[] = {"tour", "tour --input 0",
                                        "chessboard --reverse --fill --blocks 1 --block-bits 2"};
    for (size_t i = 0; i < CV_COUNT(wraps); i++) {
        expect_exit(0, "catwrap %s p.cas -o w.cbc", wraps[i]);
        ASSERT_CONTAINS(expect_exit(0, "catvm --input 110 w.cbc").out, "result       2");
        ASSERT_CONTAINS(expect_exit(0, "catvm --input 1111101111 w.cbc").out, "result       5");
        expect_exit(0, "catcheck --exhaustive --input 10 w.cbc");
        ASSERT_CONTAINS(expect_exit(5, "catvm --input 11 w.cbc").err, "needs 3 bits of input");
    }
}

Test(catwrap, chessboard_warns_if_the_peak_cannot_fall) {
    write_text("p.cas", case_text("catwrap/chessboard_warns_if_the_peak_cannot_fall.cas"));
    Shell run = expect_exit(0, "catwrap chessboard --blocks 2 --cat 4096 p.cas -o w.cbc");
    ASSERT_CONTAINS(run.err, "warning: wrapping does not lower the peak");
    ASSERT_CONTAINS(expect_exit(0, "catvm --clean 3 w.cbc").out, "of 12,288, with 2 allowed");
    ASSERT_CONTAINS(expect_exit(0, "catwrap chessboard --reverse --blocks 1 p.cas -o w.cbc").err,
                    "the tour's own bits stay clean");
}

Test(catwrap, chessboard_keeps_calls_and_says_what_stayed) {
    write_text("p.cas", case_text("chessboard/calls_stay_calls.cas"));
    const char *wrap = "catwrap chessboard --blocks 2 --block-bits 6 --clean 36";
    const char *report = expect_exit(0, "%s p.cas -o w.cbc", wrap).out;
    ASSERT_CONTAINS(report, "total: 12 bits, in blocks 0 to 1");
    ASSERT_CONTAINS(report, "left: 5 bits, as there is no room left");
    ASSERT_CONTAINS(report, "term: 5 bits, as each frame of the recursion has its own");
    report = expect_exit(0, "%s --json p.cas -o w.cbc", wrap).out;
    cr_assert_str_eq(json_member(report, "/before/bound"), "null");
    cr_assert_str_eq(json_member(report, "/after/bound"), "24");
    ASSERT_CONTAINS(expect_exit(0, "catvm --clean 24 --input 11000 w.cbc").out, "result       6");

    // A deeper run is still right, also when it is wrapped again.
    expect_exit(0, "%s --fill w.cbc -o again.cbc", wrap);
    ASSERT_CONTAINS(expect_exit(0, "catvm --input 11111 w.cbc").out, "result       496");
    ASSERT_CONTAINS(expect_exit(0, "catvm --input 11111 again.cbc").out, "result       496");
}

static double number_after(const char *text, const char *label) {
    const char *at = strstr(text, label);
    cr_assert_not_null(at, "no '%s' in: %s", label, text);
    return strtod(at + strlen(label), NULL);
}

Test(catwrap, a_tours_estimate_covers_a_field_that_only_the_way_back_overwrites) {
    write_text("p.cat", "cat t : 14; proc main() { var x : 1; if (x) { t = 0; } accept; }\n");
    double estimate = number_after(expect_exit(0, "catwrap tour p.cat -o w.cbc").out, "about ");
    double steps = number_after(expect_exit(0, "catvm --json --tape zeros w.cbc").out, "steps\":");
    cr_assert(steps <= estimate && estimate <= 100 * steps, "%g for %g steps", estimate, steps);
}

Test(catwrap, a_tours_costs_add_up_to_its_peak) {
    write_text("p.cas", case_text("catwrap/a_tours_costs_add_up_to_its_peak.cas"));
    const char *costs = expect_exit(0, "catwrap tour p.cas -o w.cbc").out;
    double peak = number_after(expect_exit(0, "catvm --json w.cbc").out, "peak\":");
    cr_assert_eq(number_after(costs, "clean bits") + number_after(costs, "counter") +
                     number_after(costs, ", and ") + number_after(costs, "scratch"),
                 peak, "%s", costs);
}

// As the paper has it, 4 blocks would grow to 4.4 of ceil(48 / 4.4) = 11 bits. Four of those
// hold 44.
Test(catwrap, small_blocks_correction) {
    const char *wrap = "catwrap chessboard --cat 4096 programs/examples/sieve.cas -o w.cbc";
    ASSERT_CONTAINS(expect_exit(0, "%s --blocks 4 --epsilon 0.1", wrap).out,
                    "4 of 4,096 bits, each holding 12");
    ASSERT_CONTAINS(expect_exit(0, "%s --blocks 100 --epsilon 0.13", wrap).out,
                    "113 of 2,048 bits, each holding 11");
}
