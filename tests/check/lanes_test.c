// Lanes against the reference engine, which runs one tape at a time.
#include <stdlib.h>

#include "api/system/system.h"
#include "check/lanes/trial.h"
#include "tests/support/checking.h"
#include "tests/support/random_program.h"
#include "vm/base/host.h"
#include "vm/run/native/abi.h"
#include "vm/run/native/native.h"

TestSuite(lanes, .timeout = 800);

// All that a report is made from.
static const char *text_of(const CvFindings *findings, const CvLaneTrial *trial) {
    const CvTally *tally = &findings->tally;
    CvText text = {.ctx = ctx};
#define X(name, combine) cv_printf(&text, #name " %lu\n", tally->name);
    CV_FIGURES(X)
    CV_DETAIL_FIGURES(X)
#undef X
    CV_EACH (bin, tally->histogram)
        cv_printf(&text, "%lu errors: %s\n", bin->errors, cv_dyadic_text(ctx, bin->weight));
    CV_EACH (line, tally->unreached)
        cv_printf(&text, "unreached %lu\n", line->line);
    cv_printf(&text, "unchecked %u\n", tally->unchecked.count);
    const CvCounterexample *found = &findings->counterexample;
    if (found->violation)
        cv_printf(&text, "%s in unit %lu: %s %s %s\n%s\n", cv_violation_names[found->violation],
                  found->unit, cv_bits_text(ctx, found->tape), cv_bits_text(ctx, found->other_tape),
                  cv_bits_text(ctx, found->input), found->explanation);
    if (trial) // with no set coverage, the work decides whether a plan is given up
        cv_printf(&text, "work %lu\n", trial->work);
    return text.data;
}

typedef struct {
    bool took_some, took_all, is_violated;
} Use;

static Use compare(CvCheck check, CvLaneTrial *trial, const char *about) {
    CvLaneTrial of_reference = {0};
    bool has_work = check.coverage == CV_COVER_BEST;
    CvCheck reference = check;
    reference.engine = CV_ENGINE_REFERENCE;
    reference.jobs = 1;
    reference.lane_trial = &of_reference;
    CvFindings expected = run_check(reference);
    cr_assert_eq(of_reference.taken, 0);
    check.engine = CV_ENGINE_AUTO;
    check.lane_trial = trial;
    CvFindings found = run_check(check);
    const char *own = text_of(&found, has_work ? trial : NULL);
    const char *right = text_of(&expected, has_work ? &of_reference : NULL);
    cr_assert(strcmp(own, right) == 0, "%s\nlanes:\n%s\nreference:\n%s", about, own, right);
    return (Use){trial->taken > 0, trial->taken == trial->rounds, found.counterexample.violation};
}

static bool one_in(Dice *dice, uint64_t sides) {
    return roll(dice, sides) == 0;
}

static Recipe some_recipe(Dice *dice) {
    Recipe recipe = {.tape_bits = 3 + roll(dice, 7)};
    recipe.widest = one_in(dice, 5) ? 64 : one_in(dice, 4) ? 1 : 2 + roll(dice, 12);
    recipe.statements = 4 + roll(dice, 14);
    recipe.procs = roll(dice, 3);
    recipe.recursion = recipe.procs && one_in(dice, 3);
    recipe.wild = one_in(dice, 5);
    recipe.inout_bits = one_in(dice, 3) ? 1 + roll(dice, recipe.tape_bits - 1) : 0;
    recipe.assumes = one_in(dice, recipe.inout_bits ? 2 : 12);
    recipe.claims = one_in(dice, 5);
    recipe.input_bits = one_in(dice, 5) ? 3 : 0;
    recipe.rand = one_in(dice, 100);
    recipe.guess = !recipe.rand && one_in(dice, 100);
    return recipe;
}

typedef struct {
    const char *text;
    CvCheck check;
} Case;

static void choose_coverage(Dice *dice, CvCheck *check, bool samples) {
    check->coverage = samples           ? CV_COVER_SAMPLED
                      : one_in(dice, 3) ? CV_COVER_BEST
                                        : check->coverage;
    check->samples = samples ? 1 + roll(dice, 300) : 0;
    check->work_of_a_unit = one_in(dice, 4) ? 0 : 50 << roll(dice, 8);
    check->jobs = one_in(dice, 10) ? 3 : 1;
    check->parts = one_in(dice, 6) ? 2 + roll(dice, 2) : 0;
    check->part = check->parts ? roll(dice, check->parts) : 0;
}

// Random code restores nothing and answers anyhow. So most cases allow that, and the others have
// counterexamples.
static Case random_case(uint64_t seed) {
    Dice dice = {.seed = ~seed};
    Recipe recipe = some_recipe(&dice);
    bool samples = one_in(&dice, 6);
    recipe.tape_bits += samples && !recipe.input_bits ? roll(&dice, 150) : 0;
    const char *text = random_program(seed, recipe);
    if (!one_in(&dice, recipe.inout_bits ? 3 : 5))
        text = cv_format(ctx, ".varies\n%s", text);
    CvLoadRequest request = random_request(seed, recipe);
    request.allowed_errors = (CvGiven){true, one_in(&dice, 8) ? roll(&dice, 3) : recipe.tape_bits};
    if (one_in(&dice, 8))
        request.clean_limit = (CvGiven){true, 10 + roll(&dice, 200)};
    CvProgram *program = assemble_with_claims(text);
    CvCheck check = check_of(load_with(program, request));
    check.max_steps = one_in(&dice, 8) ? 10 + roll(&dice, 60) : 400;
    check.max_branches = 64;
    check.all_inputs = recipe.input_bits;
    check.seed = seed;
    choose_coverage(&dice, &check, samples);
    if (one_in(&dice, 6) && !recipe.inout_bits && !recipe.rand && !recipe.guess) {
        request.clean_limit.known = false;
        check.plain = load_with(assemble(text), request).image; // itself, on a tape of zeros
        check.plain_input = check.input;
    }
    if (one_in(&dice, 20))
        check.rare_bounds[roll(&dice, CV_RARE_FIGURES)] = cv_whole_fraction(ctx, 1);
    return (Case){cv_format(ctx, "seed %lu\n%s", seed, text), check};
}

static CvLaneTrial trial_for(uint64_t seed) {
    return (CvLaneTrial){.slicing = (CvSlicing)(seed % 3), .narrow_vectors = seed / 3 % 4 == 0};
}

static uint64_t programs_to_try(uint64_t usual) {
    const char *wanted = getenv("LANE_PROGRAMS");
    return wanted ? strtoull(wanted, NULL, 10) : seeds(usual);
}

Test(lanes, agree_with_the_reference_engine_on_random_programs) {
    uint64_t count = programs_to_try(3000), some = 0, all = 0, violated = 0, violated_in_lanes = 0;
    for (uint64_t seed = 0; seed < count; seed++) {
        fresh_context();
        Case drawn = random_case(seed);
        CvLaneTrial trial = trial_for(seed);
        Use use = compare(drawn.check, &trial, drawn.text);
        some += use.took_some;
        all += use.took_all;
        violated += use.is_violated;
        violated_in_lanes += use.is_violated && use.took_some;
    }
    cr_log_info("%lu programs: %lu in lanes, %lu wholly; %lu violated, %lu of them in lanes", count,
                some, all, violated, violated_in_lanes);
    cr_assert_gt(some, count * 3 / 5);
    cr_assert_gt(violated_in_lanes, count / 25);
}
