// Proofs against every tape, on small random programs.
#include "tests/support/checking.h"
#include "tests/support/random_program.h"

TestSuite(prove_random, .timeout = 3000);

typedef struct {
    unsigned holding, proved, violating, refuted;
} Shares;

// Every figure of a proof is the true one, or a bound that says so, or absent.
static bool figures_agree(const CvCheck *check, const CvFindings *proof, const CvTally *exact) {
    const CvTally *found = &proof->tally;
    bool has_range = found->least_result <= found->most_result;
    bool has_answers = !check->image->inout_bits || found->least_answer <= found->most_answer;
    return (proof->proof.errors_are_bound ? found->errors >= exact->errors
                                          : found->errors == exact->errors) &&
           (proof->proof.peak_is_bound ? found->peak >= exact->peak : found->peak == exact->peak) &&
           (!has_range || (found->least_result == exact->least_result &&
                           found->most_result == exact->most_result)) &&
           found->admitted == exact->admitted &&
           (check->image->program->varies || !has_answers ||
            (found->least_answer == exact->least_answer &&
             found->most_answer == exact->most_answer)) &&
           !found->histogram.count && !found->odds_weight.count;
}

static bool odds_agree(const CvTally *found, const CvTally *exact) {
    return !found->has_odds ||
           (exact->has_odds &&
            cv_dyadic_compare(found->least_accepting, exact->least_accepting) == 0 &&
            cv_dyadic_compare(found->most_accepting, exact->most_accepting) == 0);
}

static void compare(CvCheck check, const char *text, uint64_t seed, Shares *shares) {
    CvFindings truth = run_check(check);
    check.coverage = CV_COVER_PROVED;
    check.proof_work = 300000;
    CvFindings proof = run_check(check);
    const CvTally *found = &proof.tally, *exact = &truth.tally;
    bool decided = !found->doubts || proof.counterexample.violation, same = true;
    if (decided)
        same = strcmp(verdict_of(&proof), verdict_of(&truth)) == 0;
    if (proof.counterexample.violation == CV_BREAKS_CLAIM) // which comes before other reasons
        same = truth.counterexample.violation == CV_BREAKS_CLAIM;
    if (same && decided && !proof.counterexample.violation)
        same = figures_agree(&check, &proof, exact);
    cr_assert(odds_agree(found, exact), "seed %lu: the odds are not from %s to %s\n%s", seed,
              cv_dyadic_text(ctx, found->least_accepting),
              cv_dyadic_text(ctx, found->most_accepting), text);
    if (!same)
        cr_assert_fail("seed %lu: %s with %lu errors, peak %lu, results %lu to %lu; but it is %s, "
                       "%lu, %lu, %lu to %lu\n%s",
                       seed, verdict_of(&proof), found->errors, found->peak, found->least_result,
                       found->most_result, verdict_of(&truth), exact->errors, exact->peak,
                       exact->least_result, exact->most_result, text);
    bool violated = truth.counterexample.violation;
    *(violated ? &shares->violating : &shares->holding) += violated || !exact->doubts;
    *(violated ? &shares->refuted : &shares->proved) += decided;
}

// Each program is also tried with just the errors and clean bits that it needs, and with one fewer,
// so that verdicts hang on a few tapes.
static void agree(uint64_t first_seed, uint64_t count, bool with_claims) {
    Shares shares = {0};
    for (uint64_t seed = first_seed; seed < first_seed + count; seed++) {
        Recipe recipe = {.tape_bits = 6 + seed % 4,
                         .widest = seed % 4 ? 2 + seed % 7 : 64,
                         .statements = 3 + seed % 14,
                         .procs = seed % 5 % 3,
                         .recursion = seed % 3 == 0,
                         .rand = seed % 16 == 1 || seed % 8 == 4,
                         .guess = seed % 16 == 2 || seed % 32 == 3,
                         .skips_draws = seed % 8 == 4 || seed % 32 == 3,
                         .short_input = seed % 13 < 2,
                         .wild = seed % 7 < 2};
        recipe.widest = recipe.rand || recipe.guess ? 2 : recipe.widest;
        if (with_claims) {
            Dice dice = {seed};
            recipe.inout_bits = (unsigned)roll(&dice, 5);
            recipe.assumes = roll(&dice, 2);
            recipe.claims = roll(&dice, 2);
        }
        const char *text = random_program(seed, recipe);
        CvProgram *program = assemble_with_claims(text);
        CvLoadRequest request = random_request(seed, recipe);
        request.allowed_errors = (CvGiven){true, recipe.tape_bits};
        program->varies = seed % 3;
        CvCheck check = check_of(load_with(program, request));
        check.max_steps = check.max_branches = 2000;
        CvTally needed = run_check(check).tally;
        request.allowed_errors.value = needed.errors - (needed.errors && seed % 5 == 1);
        request.clean_limit = (CvGiven){true, needed.peak - (needed.peak && seed % 11 == 1)};
        check = check_of(load_with(program, request));
        check.max_steps = check.max_branches = 2000;
        compare(check, text, seed, &shares);
        fresh_context();
    }
    cr_log_info("proved %u of %u that hold, and refuted %u of %u", shares.proved, shares.holding,
                shares.refuted, shares.violating);
    cr_assert(shares.holding > count / 4 && shares.violating > count / 8);
    cr_assert(shares.proved > shares.holding * 0.9 && shares.refuted > shares.violating * 0.9);
}

Test(prove_random, never_contradicts_every_tape) {
    agree(0, seeds(1500), false);
}

Test(prove_random, never_contradicts_every_tape_again) {
    agree(1000000, seeds(1500), false);
}

Test(prove_random, never_contradicts_every_tape_with_claims_and_inout_views) {
    agree(2000000, seeds(1500), true);
}
