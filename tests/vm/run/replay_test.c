// Blame and profiles, against one plain pass that compares the whole tape at every step.
#include "tests/support/random_program.h"
#include "vm/run/reference.h"
#include "vm/run/replay.h"

TestSuite(replay, .timeout = 200);

typedef struct {
    uint32_t changers[64];
    uint64_t flips, most_wrong;
} Truth;

static Truth run_plainly(CvState *state, const CvFill *tape) {
    Truth truth = {0};
    cv_fill_into(tape, state->tape);
    uint64_t initial = state->tape.words[0];
    state->coins = (CvStream){.bits = random_tape(7), .length = UINT64_MAX};
    while (state->end == CV_RUNNING && state->steps < 400000) {
        uint64_t before = state->tape.words[0];
        uint32_t pc = state->pc;
        cv_reference_step(state);
        for (uint64_t changed = before ^ state->tape.words[0]; changed; changed &= changed - 1)
            truth.changers[__builtin_ctzll(changed)] = pc;
        truth.flips += cv_popcount(before ^ state->tape.words[0]);
        truth.most_wrong = cv_max(truth.most_wrong, cv_popcount(initial ^ state->tape.words[0]));
    }
    return truth;
}

static void check_profile(const CvProfile *profile, const CvState *state, Truth truth,
                          uint64_t errors) {
    uint64_t steps = 0, peak = 0, most_wrong = 0, flips = 0, wrong = 0;
    for (uint32_t pc = 0; pc < state->image->program->code.count; pc++)
        steps += profile->steps[pc];
    for (uint64_t i = 0; i < profile->moment_count; i++) {
        peak = cv_max(peak, profile->moments[i].most_clean);
        most_wrong = cv_max(most_wrong, profile->moments[i].most_wrong);
    }
    for (uint64_t i = 0; i < profile->region_count; i++) {
        flips += profile->regions[i].changes;
        wrong += profile->regions[i].wrong;
    }
    cr_assert(steps == state->steps && peak == state->peak && most_wrong == truth.most_wrong &&
              wrong == errors);
    // A swap of fields that overlap can flip a bit twice in one step.
    cr_assert(cv_first_use(state->image->program, CV_SWAP) ? flips >= truth.flips
                                                           : flips == truth.flips);
}

// Every figure, from the states before and after each step.
static void check_course(const CvProfile *profile, const CvReplay *replay) {
    CvState state;
    cv_start_replay(replay, &state);
    uint64_t *steps = CV_NEW(ctx, uint64_t, state.image->program->code.count);
    uint64_t initial = state.tape.words[0];
    for (uint64_t i = 0; i < profile->moment_count; i++) {
        CvMoment seen = {.least_clean = UINT64_MAX, .least_wrong = UINT64_MAX};
        uint64_t end = cv_min((i + 1) * profile->steps_per_moment, replay->run->steps);
        for (;; cv_reference_step(&state)) {
            uint64_t wrong = cv_popcount(initial ^ state.tape.words[0]);
            seen = (CvMoment){cv_min(seen.least_clean, state.clean.length),
                              cv_max(seen.most_clean, state.clean.length),
                              cv_min(seen.least_wrong, wrong), cv_max(seen.most_wrong, wrong)};
            if (state.steps == end)
                break;
            steps[state.pc]++;
        }
        if (memcmp(&seen, &profile->moments[i], sizeof seen) != 0)
            cr_assert_fail("moment %lu", i);
    }
    cr_assert_arr_eq(profile->steps, steps, state.image->program->code.count * sizeof *steps);
    const CvProfile *by_reference =
        cv_profile(ctx, &(CvReplay){replay->run, replay->initial_tape, CV_ENGINE_REFERENCE});
    cr_assert_arr_eq(profile->regions, by_reference->regions, sizeof profile->regions);
    cv_state_free(&state);
}

// Gives the number of wrong bits.
static uint64_t compare(Loaded loaded, uint64_t seed) {
    CvFill tape = random_tape(seed);
    CvState state;
    cv_state_init(&state, loaded.image, loaded.input);
    Truth truth = run_plainly(&state, &tape);
    CvReplay replay = {&state, &tape, CV_ENGINE_INTERP};
    CvBlame blame = cv_blame(ctx, &replay);
    cr_assert_eq(blame.count, cv_fill_distance(&tape, state.tape));
    CV_EACH (wrong, blame)
        if (wrong->changer != &loaded.image->program->code.items[truth.changers[wrong->bit]])
            cr_assert_fail("seed %lu, bit %lu", seed, wrong->bit);
    const CvProfile *profile = cv_profile(ctx, &replay);
    check_profile(profile, &state, truth, blame.count);
    check_course(profile, &replay);
    cv_state_free(&state);
    return blame.count;
}

Test(replay, random_programs) {
    uint64_t wrong = 0;
    for (uint64_t seed = 0; seed < seeds(600); seed++) {
        Recipe recipe = {.tape_bits = 64,
                         .widest = 20,
                         .statements = 20,
                         .procs = seed % 3,
                         .rand = true,
                         .wild = seed % 5 == 0};
        CvLoadRequest request = random_request(seed, recipe);
        request.tape_length.value = seed % 2 || recipe.wild ? 64 : 30000;
        wrong += compare(load_with(assemble(random_program(seed, recipe)), request), seed);
        fresh_context();
    }
    cr_assert_gt(wrong, seeds(600));
}

// In a short run the reference engine takes nearly every step, since each moment ends exactly.
Test(replay, random_programs_that_go_round_many_times) {
    uint64_t long_runs = 0;
    for (uint64_t seed = 0; seed < seeds(40); seed++) {
        Recipe recipe = {.tape_bits = 64,
                         .widest = 20,
                         .statements = 12,
                         .procs = 1 + seed % 3,
                         .recursion = seed % 2,
                         .repeats = true};
        const char *text = random_program(seed, recipe);
        CvLoadRequest request = random_request(seed, recipe);
        request.tape_length.value = seed % 2 ? 64 : 30000;
        Loaded loaded = load_with(assemble(text), request);
        long_runs +=
            run_loaded(loaded, (RunSetup){CV_ENGINE_INTERP, random_tape(seed), .max_steps = 400000})
                .steps == 400000;
        compare(loaded, seed);
        fresh_context();
    }
    cr_assert_gt(long_runs, seeds(40) / 2);
}

// `early` is changed in two slices and then only read, `idle` is left alone, and `busy` never is.
Test(replay, long_runs_are_observed_where_it_matters) {
    Loaded loaded =
        load(assemble(case_text("replay/long_runs_are_observed_where_it_matters.cas")), "", NULL);
    for (uint64_t seed = 0; seed < 4; seed++)
        cr_assert_geq(compare(loaded, seed), 10);
}
