// Freeing terms, and adding sums whole, against every tape of small random programs.
#include "check/prove/cases.h"
#include "tests/support/checking.h"
#include "tests/support/random_program.h"

TestSuite(prove_collect, .timeout = 3000);

typedef struct {
    uint64_t holding, proved, refuted, terms_freed, sums_added_whole, bits_settled;
} Counts;

static void compare(CvCheck check, const char *text, Counts *counts) {
    check.max_steps = check.max_branches = 2000;
    CvFindings truth = run_check(check);
    check.coverage = CV_COVER_PROVED;
    check.proof_work = 300000;
    CvFindings found = run_check(check);
    counts->holding += !truth.counterexample.violation && !truth.tally.doubts;
    if (found.tally.doubts && !found.counterexample.violation)
        return;
    cr_assert_str_eq(verdict_of(&found), verdict_of(&truth), "%s", text);
    if (found.counterexample.violation) {
        counts->refuted++;
        return;
    }
    const CvTally *figures = &found.tally, *exact = &truth.tally;
    cr_assert(found.proof.errors_are_bound || figures->errors == exact->errors, "%s", text);
    cr_assert(found.proof.peak_is_bound || figures->peak == exact->peak, "%s", text);
    cr_assert(found.proof.range_unknown || (figures->least_result == exact->least_result &&
                                            figures->most_result == exact->most_result),
              "%s", text);
    counts->proved++;
    counts->terms_freed += found.proof.terms_freed;
    counts->sums_added_whole += found.proof.sums_added_whole;
    counts->bits_settled += found.proof.bits_settled;
}

// Each way of proving has its own holders of terms.
static void choose_way(CvCheck *check, uint64_t seed, CvByCases *by_cases) {
    switch (roll(&(Dice){seed}, 6)) {
    case 0: check->always_summarises = true; break;
    case 1: check->only_by_cases = by_cases; break;
    case 2: check->sat_use = CV_SAT_FIRST; break;
    case 3: check->all_inputs = check->input_is_unknown = true; break;
    default: break;
    }
}

static Counts try_random_programs(uint64_t first_seed, uint64_t count, uint32_t long_sum) {
    Counts counts = {0};
    for (uint64_t seed = first_seed; seed < first_seed + count; seed++) {
        Recipe recipe = {.tape_bits = 6 + seed % 3,
                         .widest = seed % 4 ? 2 + seed % 7 : 64,
                         .statements = 3 + seed % 14,
                         .procs = seed % 5 % 3,
                         .recursion = seed % 3 == 0,
                         .input_bits = long_sum ? 0 : 3,
                         .wild = seed % 7 < 2,
                         .inout_bits = seed % 9 < 2 ? 3 : 0,
                         .assumes = seed % 8 == 1,
                         .claims = seed % 4 == 1};
        const char *text = random_program(seed, recipe);
        CvProgram *program = assemble_with_claims(text);
        CvLoadRequest request = random_request(seed, recipe);
        request.allowed_errors = (CvGiven){true, recipe.tape_bits - (seed % 5 ? 0 : 3)};
        program->varies = seed % 3;
        CvCheck check = check_of(load_with(program, request));
        check.collects_eagerly = true;
        check.long_sum = long_sum;
        CvByCases by_cases = {.longest_unnamed = 1};
        if (!long_sum)
            choose_way(&check, seed, &by_cases);
        compare(check, text, &counts);
        fresh_context();
    }
    cr_log_info("proved %lu of %lu, refuted %lu, freed %lu terms, added %lu sums whole",
                counts.proved, counts.holding, counts.refuted, counts.terms_freed,
                counts.sums_added_whole);
    cr_assert(counts.holding > count / 4 && counts.proved > counts.holding * 0.9);
    return counts;
}

Test(prove_collect, a_collection_after_every_instruction_changes_no_verdict) {
    uint64_t count = seeds(800);
    cr_assert_gt(try_random_programs(3000000, count, 0).terms_freed, count);
}

Test(prove_collect, sums_that_are_added_whole_change_no_verdict) {
    uint64_t count = seeds(800);
    cr_assert_gt(try_random_programs(4000000, count, 1).sums_added_whole, count / 80);
}

// Random programs seldom compare a sum under a bit that is one of its summands. These do little
// else.
static const char *program_with_carries(uint64_t seed) {
    static const char *const fields[] = {"x", "y", "z"}, *const jumps[] = {"jlt", "jle", "jeq"};
    Dice dice = {seed};
    CvText text = {.ctx = ctx};
    cv_puts(&text, ".varies\n.cat x : 3\n.cat y : 3\n.cat z : 3\n.proc main\n"
                   "alloc c : 1\nalloc total : 4\nalloc start : 9\n"
                   "mac start, x, 64\nmac start, y, 8\nadd start, z\nadd x, y\nadd z, x\n");
    for (unsigned round = 0; round < 3; round++) {
        uint64_t which = roll(&dice, 3);
        const char *a = fields[which], *b = fields[(which + 1 + roll(&dice, 2)) % 3];
        const char *update = roll(&dice, 2) ? "add" : "sub", *jump = jumps[roll(&dice, 3)];
        uint64_t amount = 1 + roll(&dice, 7), side = roll(&dice, 2);
        cv_printf(&text, "%s %s, %s\n", update, b, fields[(which + 3 - roll(&dice, 2)) % 3]);
        cv_printf(&text, "mov c, 0\n%s %s, %s, set%u\nmov c, 1\nset%u:\n", jump, a, b, round,
                  round);
        cv_printf(&text, "jeq c, 0, kept%u\n%s %s, %lu\nkept%u:\n", round, update, a, amount,
                  round);
        cv_printf(&text, "jeq c, %lu, next%u\n%s %s, %s, next%u\nadd total, %u\nnext%u:\n", side,
                  round, jumps[roll(&dice, 3)], a, b, round, 1U << round, round);
    }
    // The greatest result is the outcome of the comparisons on one tape, so a wrong one shows.
    cv_printf(&text, "jeq start, %lu, chosen\nreject\nchosen: halt total\n.end\n",
              roll(&dice, 512));
    return cv_string(&text);
}

Test(prove_collect, a_bit_that_the_path_settles_is_compared_as_its_value) {
    Counts counts = {0};
    uint64_t count = seeds(300);
    for (uint64_t seed = 0; seed < count; seed++) {
        const char *text = program_with_carries(seed);
        CvCheck check = check_of(
            load_with(assemble_with_claims(text), (CvLoadRequest){.allowed_errors = {true, 9}}));
        check.collects_eagerly = true;
        check.long_sum = 1;
        compare(check, text, &counts);
        fresh_context();
    }
    cr_log_info("proved %lu of %lu, with %lu bits settled", counts.proved, count,
                counts.bits_settled);
    cr_assert(counts.proved > count / 2 && counts.bits_settled > count / 2);
    cr_assert_gt(counts.sums_added_whole, count / 2);
}
