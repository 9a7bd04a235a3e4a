#include "tests/support/checking.h"
#include "tests/support/random_program.h"

TestSuite(check, .timeout = 200);

static CvCheck check_text(const char *text) {
    return check_of(load(assemble(text), "", NULL));
}

Test(check, untouched_bits_cost_nothing_even_where_the_tape_picks_them) {
    CvFindings found = expect_holds(check_text(
        case_text("check/untouched_bits_cost_nothing_even_where_the_tape_picks_them.cas")));
    cr_assert_eq(found.tally.tapes, 1 << 13);
    cr_assert(cv_mean_errors(ctx, &found.tally) == 0.5);
    cr_assert_str_eq(cv_dyadic_text(ctx, cv_tally_weight(ctx, &found.tally)), "1");
}

Test(check, the_one_bad_tape_in_2_to_the_1000_is_found_at_the_end_of_a_scan) {
    CvFindings found = run_check(check_text(
        case_text("check/the_one_bad_tape_in_2_to_the_1000_is_found_at_the_end_of_a_scan.cas")));
    cr_assert_eq(found.tally.tapes, 1001);
    cr_assert_eq(found.counterexample.violation, CV_VIOLATES_BY_FAULT);
    cr_assert_eq(strspn(cv_bits_text(ctx, found.counterexample.tape), "1"), 1000);
}

// Units fix the first bits that a run touches, and here those differ from run to run.
Test(check, split_trees_still_count_every_tape_once) {
    for (uint64_t seed = 0; seed < 60; seed++) {
        Recipe recipe = {.tape_bits = 9, .widest = 3, .statements = 8, .guess = seed % 4 == 0};
        const char *text = random_program(seed, recipe),
                   *body = strstr(text, ".proc main\n") + strlen(".proc main\n");
        const char *delay = "alloc wait : 12\nwaiting: loop wait, 3000, waiting\nfree wait\n";
        CvCheck quick = check_of(load_with(assemble(text), random_request(seed, recipe)));
        CvCheck slow = check_of(
            load_with(assemble(cv_format(ctx, "%.*s%s%s", (int)(body - text), text, delay, body)),
                      random_request(seed, recipe)));
        slow.jobs = 3;
        CvFindings expected = run_check(quick), found = run_check(slow);
        cr_assert_str_eq(verdict_of(&found), verdict_of(&expected));
        cr_assert_str_eq(cv_dyadic_text(ctx, cv_tally_weight(ctx, &found.tally)), "1");
        cr_assert(cv_mean_errors(ctx, &found.tally) == cv_mean_errors(ctx, &expected.tally),
                  "seed %lu", seed);
    }
}

// Accepts if the coins, read as a binary fraction, are below 0.1010...10, or with UP not above it.
static const char near_two_thirds[] = "check/near_two_thirds.cas";

Test(check, two_thirds_is_compared_exactly) {
    CvFindings above =
        expect_holds(check_of(load(assemble(case_text(near_two_thirds)), "UP=1", NULL)));
    cr_assert_eq(above.tally.least_answer, 1);
    cr_assert_str_eq(cv_dyadic_text(ctx, above.tally.least_accepting),
                     "0xAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAB/2^200");
    cr_assert_eq(run_check(check_of(load(assemble(case_text(near_two_thirds)), "UP=0", NULL)))
                     .counterexample.violation,
                 CV_HAS_NO_ANSWER);
}

Test(check, errors_are_averaged_over_coins_too) {
    CvFindings found =
        expect_holds(check_text(case_text("check/errors_are_averaged_over_coins_too.cas")));
    cr_assert(cv_mean_errors(ctx, &found.tally) == 4);
    cr_assert(cv_dyadic_ratio(found.tally.expected_errors, found.tally.odds_weight) == 2);
}

Test(check, what_cannot_be_finished_is_unknown) {
    static const struct {
        const char *body;
        uint64_t max_steps;
        CvDoubt doubt;
    } cases[] = {
        {"alloc c : 1\nl: rand c\njz c, l", 1000, CV_DOUBT_CYCLE},
        {"l: jeq t, 5, l", CV_DEFAULT_MAX_STEPS, CV_DOUBT_CYCLE},
        {"alloc i : 40\nl: loop i, t, l", 9, CV_DOUBT_STEPS},
        {"alloc i : 4\nalloc c : 1\nl: guess c\nloop i, 10, l", 22, CV_DOUBT_STEPS},
        {"alloc c : 64\nrand c", 1000, CV_DOUBT_PATHS},
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        CvCheck check =
            check_text(cv_format(ctx, ".cat t : 4\n.proc main\n%s\naccept\n.end\n", cases[i].body));
        check.max_steps = cases[i].max_steps;
        CvFindings found = run_check(check);
        cr_assert_str_eq(verdict_of(&found), "unknown", "case %zu", i);
        cr_assert_eq(found.tally.doubts, cases[i].doubt, "case %zu", i);
    }
}

Test(check, a_violation_is_found_past_a_cycle_or_a_draw_too_wide_to_cover) {
    cr_assert_eq(
        run_check(check_text(case_text(
                      "check/a_violation_is_found_past_a_cycle_or_a_draw_too_wide_to_cover.cas")))
            .counterexample.violation,
        CV_VIOLATES_RESTORING);
    CvFindings found = run_check(check_text(
        case_text("check/a_violation_is_found_past_a_cycle_or_a_draw_too_wide_to_cover_2.cas")));
    cr_assert_eq(strspn(cv_bits_text(ctx, found.counterexample.path), "1"), 64);
}

Test(check, samples_reach_each_field_s_extremes_and_shrink_to_that_field) {
    static const char *const extremes[] = {"0", "1", "-1", "-2", "1 << 63", "(1 << 63) - 1"};
    for (size_t i = 0; i < CV_COUNT(extremes); i++) {
        CvCheck check =
            check_text(cv_format(ctx,
                                 ".cat R[300] : 64\n.proc main\njne R[207], %s, fine\njeq R[207], "
                                 "R[3], fine\nfail \"\"\nfine: accept\n.end\n",
                                 extremes[i]));
        check.coverage = CV_COVER_SAMPLED;
        check.samples = 5;
        CvFindings found = run_check(check);
        cr_assert_eq(found.counterexample.violation, CV_VIOLATES_BY_FAULT, "%s", extremes[i]);
        cr_assert_leq(cv_fill_distance(&(CvFill){.kind = CV_FILL_ZEROS}, found.counterexample.tape),
                      64);
    }
}
