// The proof by cases, with no other tactic, against every tape of small random programs.
#include "check/prove/cases.h"
#include "tests/support/checking.h"
#include "tests/support/random_program.h"

TestSuite(prove_cases, .timeout = 3000);

enum { TAPE_BITS = 9 };

typedef struct {
    CvByCases used;
    unsigned holding, proved, violating, refuted;
} Counts;

static bool figures_agree(const CvFindings *proof, const CvTally *exact) {
    const CvTally *found = &proof->tally;
    return (proof->proof.errors_are_bound ? found->errors >= exact->errors
                                          : found->errors == exact->errors) &&
           (proof->proof.peak_is_bound ? found->peak >= exact->peak : found->peak == exact->peak) &&
           (found->least_result > found->most_result ||
            (found->least_result == exact->least_result &&
             found->most_result == exact->most_result));
}

static CvCheck bounded_check(CvProgram *program, CvLoadRequest request) {
    CvCheck check = check_of(load_with(program, request));
    check.max_steps = check.max_branches = 2000;
    return check;
}

// The program is allowed just the errors that it needs, or one fewer.
static void compare(const char *text, uint64_t seed, CvLoadRequest request, Counts *counts) {
    CvProgram *program = assemble_with_claims(text);
    program->varies = seed % 3;
    request.allowed_errors = (CvGiven){true, TAPE_BITS};
    uint64_t needed = run_check(bounded_check(program, request)).tally.errors;
    request.allowed_errors.value = needed - (needed && seed % 5 < 2);
    CvCheck check = bounded_check(program, request);
    CvFindings truth = run_check(check);
    check.coverage = CV_COVER_PROVED;
    check.proof_work = 600000;
    check.only_by_cases = &counts->used;
    check.collects_eagerly = seed % 8 == 1;
    counts->used.shares_every_test = seed % 7 < 3;
    counts->used.longest_unnamed = seed % 4;
    CvFindings proof = run_check(check);
    bool violated = truth.counterexample.violation;
    bool decided = !proof.tally.doubts || proof.counterexample.violation;
    cr_assert(!decided || strcmp(verdict_of(&proof), verdict_of(&truth)) == 0,
              "seed %lu: %s, but it is %s\n%s", seed, verdict_of(&proof), verdict_of(&truth), text);
    cr_assert(!decided || violated || figures_agree(&proof, &truth.tally),
              "seed %lu: the figures differ\n%s", seed, text);
    *(violated ? &counts->violating : &counts->holding) += violated || !truth.tally.doubts;
    *(violated ? &counts->refuted : &counts->proved) += decided;
}

static void expect_use(const Counts *counts, uint64_t least) {
    const CvByCases *used = &counts->used;
    cr_log_info("proved %u of %u, refuted %u of %u; %lu names, %lu splits, %lu shared bits, %lu "
                "wide updates, "
                "%lu goals, %lu in groups",
                counts->proved, counts->holding, counts->refuted, counts->violating, used->names,
                used->splits, used->shared_bits_fixed, used->wide_updates, used->goals, used->sums);
    cr_assert(counts->proved > counts->holding * 0.9 && counts->refuted > counts->violating * 0.9);
    cr_assert(used->names > least && used->splits > least && used->goals > least &&
              used->sums > least);
}

Test(prove_cases, agrees_with_every_tape_on_any_program) {
    Counts counts = {0};
    uint64_t count = seeds(400);
    for (uint64_t seed = 0; seed < count; seed++) {
        Recipe recipe = {.tape_bits = 6 + seed % 4,
                         .widest = seed % 4 ? 2 + seed % 7 : 64,
                         .statements = 3 + seed % 14,
                         .procs = seed % 5 % 3,
                         .recursion = seed % 3 == 0,
                         .wild = seed % 7 < 2,
                         .inout_bits = seed % 11 < 2 ? 3 : 0,
                         .assumes = seed % 13 < 2,
                         .claims = seed % 17 < 3};
        compare(random_program(seed, recipe), seed, random_request(seed, recipe), &counts);
        fresh_context();
    }
    expect_use(&counts, count / 50);
}

static const char *random_statement(Dice *dice, unsigned label) {
    uint64_t p = roll(dice, TAPE_BITS), q = roll(dice, TAPE_BITS), k = roll(dice, 8);
    char r = "ab"[roll(dice, 2)], s = "ab"[roll(dice, 2)];
    switch (roll(dice, 13)) {
    case 0: return cv_format(ctx, "mov t[%lu], %lu", p, k & 1);
    case 1: return cv_format(ctx, "mac %c, t[%lu], %lu", r, p, k);
    case 2: return cv_format(ctx, "gfmac %c, w[%lu], %lu, 11", r, p % 3, k);
    case 3: return cv_format(ctx, "gfmac %c, %c, w[%lu], 11", r, s, p % 3);
    case 4: return cv_format(ctx, "flip t[%c + %lu], 0", r, k % 2 + (k == 7));
    case 5: return cv_format(ctx, "xor t[8 - %c], t[%lu]", r, p);
    case 11:
        return cv_format(ctx, "jlt w[%lu], %lu, l%u\nxor %c, %lu\nl%u:", p % 3, k, label, r, q % 8,
                         label);
    case 6: return cv_format(ctx, "jeq %c, %lu, l%u\nflip t[%lu], 0\nl%u:", r, k, label, p, label);
    case 7: return cv_format(ctx, "shr t[%lu], %c, %lu", p, r, k % 3);
    case 8:
    case 9: return cv_format(ctx, "xor t[%lu], t[%lu]", p, q);
    default: return cv_format(ctx, "jz t[%lu], l%u\nxor %c, %lu\nl%u:", p, label, r, k, label);
    }
}

// These are made of what the tactic is for: xors, sketches of the tape, and flips at an index.
Test(prove_cases, agrees_with_every_tape_on_programs_of_xors) {
    Counts counts = {0};
    uint64_t count = 700; // in every build, since few programs fix a shared bit
    for (uint64_t seed = 0; seed < count; seed++) {
        Dice dice = {seed};
        const char *text = ".cat t[9] : 1 @ 0\n.cat w[3] : 3 @ 0\n.proc main\nalloc a : 3\n"
                           "alloc b : 3\n";
        for (unsigned i = 0; i < 3 + seed % 13; i++)
            text = cv_format(ctx, "%s%s\n", text, random_statement(&dice, i));
        compare(cv_format(ctx, "%shalt %s\n.end\n", text, seed % 3 ? "a" : "1"), seed,
                (CvLoadRequest){0}, &counts);
        fresh_context();
    }
    expect_use(&counts, count / 10);
    cr_assert(counts.used.wide_updates > count / 10 && counts.used.shared_bits_fixed > count / 50);
}
