// Every engine against the reference engine.
#include "tests/support/random_program.h"

TestSuite(engines, .timeout = 200);

static void compare(const char *text, Loaded loaded, RunSetup setup, Outcome expected) {
    setup.engine = CV_ENGINE_INTERP;
    const char *found = run_loaded(loaded, setup).summary;
    if (strcmp(found, expected.summary) != 0)
        cr_assert_fail("seed %lu\nreference: %s\ninterp:    %s\n%s", setup.seed, expected.summary,
                       found, text);
}

static Outcome compare_engines(const char *text, Loaded loaded, RunSetup setup, uint64_t slice) {
    setup.engine = CV_ENGINE_REFERENCE;
    Outcome expected = run_loaded(loaded, setup);
    compare(text, loaded, setup, expected);
    setup.slice = slice;
    compare(text, loaded, setup, expected);
    return expected;
}

static void agree_on_random_programs(uint64_t first_seed, uint64_t count) {
    unsigned seen[CV_STEP_LIMIT + 1] = {0};
    for (uint64_t seed = first_seed; seed < first_seed + count; seed++) {
        Dice dice = {~seed};
        Recipe recipe = {.tape_bits = seed % 2 ? 200 : 12,
                         .widest = seed % 2 ? 64 : 4,
                         .statements = 4 + seed % 25,
                         .procs = seed % 5 % 4,
                         .recursion = seed % 3 == 0,
                         .rand = true,
                         .guess = true,
                         .wild = seed % 7 > 1};
        const char *text = random_program(seed, recipe);
        CvLoadRequest request = random_request(seed, recipe);
        request.clean_limit.known = roll(&dice, 6) == 0;
        request.clean_limit.value = roll(&dice, recipe.widest * 6);
        Loaded loaded = load_with(assemble(text), request);
        RunSetup setup = {.tape = random_tape(seed),
                          .seed = seed,
                          .max_steps = 3000,
                          .witness = seed % 11 ? NULL : "0110101"};
        Outcome whole = compare_engines(text, loaded, setup, 1 + roll(&dice, 60));
        seen[whole.status]++;
        setup.max_steps = 1 + roll(&dice, whole.steps + 1);
        seen[compare_engines(text, loaded, setup, 1 + roll(&dice, 300)).status]++;
        fresh_context();
    }
    for (int status = CV_OK; status <= CV_STEP_LIMIT; status++)
        cr_assert(status == 2 || seen[status] >= count / 200, "only %u runs ended with status %d",
                  seen[status], status);
}

Test(engines, agree_on_random_programs) {
    agree_on_random_programs(0, seeds(3000));
}

Test(engines, agree_on_more_random_programs) {
    agree_on_random_programs(3000, seeds(3000));
}

Test(engines, agree_at_every_step_limit_of_a_long_straight_run) {
    CvText text = {.ctx = ctx};
    cv_puts(&text, ".cat t : 9\n.proc main\nalloc i : 1\ntop:\n");
    for (int i = 0; i < 200; i++)
        cv_printf(&text, "alloc x : %d\nadd t, %d\nfree x\n", i % 60, i);
    cv_puts(&text, "loop i, 2, top\nhalt t\n.end\n");
    Loaded loaded = load(assemble(text.data), "", NULL);
    for (uint64_t limit = 1; limit <= 1204; limit += 1 + limit % 2)
        cr_assert_eq(compare_engines(text.data, loaded, (RunSetup){.max_steps = limit}, 300).steps,
                     limit);
}

Test(engines, charge_every_frame_of_a_deep_recursion) {
    const char *text = case_text("engines/charge_every_frame_of_a_deep_recursion.cas");
    Outcome outcome = compare_engines(text, load(assemble(text), "", NULL), (RunSetup){0}, 123457);
    cr_assert_eq(outcome.result, 100000ULL * 100001 / 2);
    cr_assert_eq(outcome.peak, 40 + 100001 * (17 + 1));
}

Test(engines, agree_when_the_registers_are_too_many_to_unpack) {
    CvText text = {.ctx = ctx};
    cv_puts(&text, ".proc main\ncall f0\naccept\n.end\n.proc f5\nret\n.end\n");
    for (int i = 0; i < 5; i++)
        cv_printf(&text,
                  ".proc f%d\nalloc a[1 << 24] : 1\nmov a[77], 1\nout a[77]\nfree a\ncall "
                  "f%d\nret\n.end\n",
                  i, i + 1);
    Outcome outcome =
        compare_engines(text.data, load(assemble(text.data), "", NULL), (RunSetup){0}, 7);
    cr_assert_str_eq(outcome.output, "1 1 1 1 1");
    cr_assert_eq(outcome.peak, 1 << 24);
}

// Clean memory starts uncleared, and the whole of a word is read to get at a few of its bits.
Test(engines, clear_each_word_of_clean_memory_that_they_read) {
    Loaded loaded = load(assemble(".proc main\nalloc a[5] : 30\naccept\n.end\n"), "", NULL);
    const uint64_t zeros[4] = {0};
    const CvEngineKind kinds[] = {CV_ENGINE_REFERENCE, CV_ENGINE_INTERP};
    for (size_t i = 0; i < CV_COUNT(kinds); i++) {
        CvEngine *engine = cv_engine_new(ctx, loaded.image, kinds[i], false);
        CvState state;
        cv_state_init(&state, loaded.image, loaded.input);
        state.clean.words[2] = state.clean.words[3] = UINT64_MAX;
        cv_run(engine, &state, UINT64_MAX);
        cv_settle(engine, &state);
        cr_assert_eq(cv_words_for(state.clean.length), CV_COUNT(zeros));
        cr_assert_arr_eq(state.clean.words, zeros, sizeof zeros);
        cv_state_free(&state);
    }
}

// Nothing but the configuration may carry a run on: here a new state gets only that, at every step.
Test(engines, need_nothing_but_the_configuration) {
    for (uint64_t seed = 0; seed < 500; seed++) {
        Recipe recipe = {
            .tape_bits = 100, .widest = 64, .statements = 12, .procs = 3, .recursion = true};
        Loaded loaded =
            load_with(assemble(random_program(seed, recipe)), random_request(seed, recipe));
        Outcome expected = run_loaded(loaded, (RunSetup){.max_steps = 300});
        CvEngine *engine = cv_engine_new(ctx, loaded.image, CV_ENGINE_REFERENCE, false);
        CvState state;
        cv_state_init(&state, loaded.image, loaded.input);
        for (uint64_t step = 0; step < expected.steps; step++) {
            CvBits clean = cv_bits_new(ctx, state.clean.length);
            cv_bits_copy(clean.words, 0, state.clean.words, 0, clean.length);
            memset(state.clean.words, 0xA5, clean.length / 8 + 100);
            for (uint64_t i = 0; i < state.calls_capacity; i++)
                state.calls[i] = CV_NONE;
            if (clean.length > expected.peak || !cv_state_restore(&state, state.pc, clean))
                cr_assert_fail("seed %lu", seed);
            cv_run(engine, &state, 1);
        }
        cr_assert_eq(state.result, expected.result, "seed %lu", seed);
        cr_assert_arr_eq(state.tape.words, expected.tape.words, 16, "seed %lu", seed);
        cv_state_free(&state);
        fresh_context();
    }
}
