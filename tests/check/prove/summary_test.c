// Proofs by summaries, against every tape.
#include "tests/support/checking.h"
#include "tests/support/random_program.h"

TestSuite(prove_summaries, .timeout = 600);

typedef struct {
    unsigned holding, summarised, violating;
} Shares;

static bool figures_agree(const CvFindings *proof, const CvTally *exact) {
    const CvTally *found = &proof->tally;
    bool has_range = found->least_result <= found->most_result;
    return (proof->proof.errors_are_bound ? found->errors >= exact->errors
                                          : found->errors == exact->errors) &&
           (proof->proof.peak_is_bound ? found->peak >= exact->peak : found->peak == exact->peak) &&
           (!has_range || (found->least_result == exact->least_result &&
                           found->most_result == exact->most_result));
}

// No trial tape stands between a wrong summary and a wrong verdict, unless the program draws.
static void compare(CvCheck check, const char *text, uint64_t seed, Shares *shares) {
    CvFindings truth = run_check(check);
    check.coverage = CV_COVER_PROVED;
    check.proof_work = 300000;
    check.always_summarises = true;
    check.collects_eagerly = seed % 3 == 0;
    CvFindings proof = run_check(check);
    bool holds = !proof.tally.doubts && !proof.counterexample.violation;
    if (holds || proof.counterexample.violation)
        cr_assert_str_eq(verdict_of(&proof), verdict_of(&truth), "seed %lu\n%s", seed, text);
    cr_assert(!holds || figures_agree(&proof, &truth.tally), "seed %lu\n%s", seed, text);
    shares->violating += truth.counterexample.violation != CV_NO_VIOLATION;
    shares->holding += holds;
    shares->summarised += holds && proof.proof.summaries_used;
}

// Each program is allowed just the errors, clean bits and steps that it needs, or fewer.
Test(prove_summaries, never_contradict_every_tape) {
    Shares shares = {0};
    uint64_t count = seeds(1200);
    for (uint64_t seed = 0; seed < count; seed++) {
        Dice dice = {seed};
        Recipe recipe = {.tape_bits = 6 + seed % 2,
                         .widest = seed % 4 ? 2 + seed % 7 : 64,
                         .statements = 6 + seed % 11,
                         .procs = 2 + seed % 3,
                         .recursion = roll(&dice, 2),
                         .wild = seed % 7 == 0,
                         .inout_bits = roll(&dice, 3) ? 0 : (unsigned)roll(&dice, 5),
                         .assumes = !roll(&dice, 6),
                         .claims = !roll(&dice, 3)};
        const char *text = random_program(seed, recipe);
        CvProgram *program = assemble_with_claims(text);
        CvLoadRequest request = random_request(seed, recipe);
        request.allowed_errors = (CvGiven){true, recipe.tape_bits};
        program->varies = seed % 5;
        CvCheck check = check_of(load_with(program, request));
        check.max_steps = 2000;
        CvTally needed = run_check(check).tally;
        request.allowed_errors.value = needed.errors - (needed.errors && !roll(&dice, 5));
        request.clean_limit = (CvGiven){true, needed.peak - (needed.peak && !roll(&dice, 8))};
        check = check_of(load_with(program, request));
        check.max_steps = roll(&dice, 6) ? 2000 : 1 + roll(&dice, 80);
        compare(check, text, seed, &shares);
        fresh_context();
    }
    cr_log_info("proved %u, %u of them with summaries; %u are wrong", shares.holding,
                shares.summarised, shares.violating);
    cr_assert(shares.summarised > count / 10 && shares.violating > count / 8);
}
