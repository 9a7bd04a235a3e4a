// Guided sampling. The bugs that it must find are in tests/cases/guided.
#include "tests/support/checking.h"
#include "tests/support/random_program.h"

TestSuite(guide, .timeout = 200);

// No coverage is named, and no proof is tried.
static CvCheck default_check(const char *name) {
    const char *path = cv_format(ctx, "tests/cases/guided/%s.cat", name);
    CvLoadRequest request = request_of("", NULL);
    request.any_input = true;
    CvCheck check = check_of(load_with(open_file(path), request));
    check.coverage = CV_COVER_BEST;
    check.proof_work = 1;
    return check;
}

Test(guide, finds_the_narrow_inverse_from_any_seed) {
    CvCheck check = default_check("narrow_inverse");
    for (check.seed = 1; check.seed <= seeds(4); check.seed++)
        cr_assert_eq(run_check(check).counterexample.violation, CV_VIOLATES_RESTORING);
}

static const char *summary(CvCheck check, uint64_t parts) {
    CvTally whole = cv_empty_tally();
    CvCounterexample first = {0};
    for (check.parts = parts; check.part < parts; check.part++) {
        CvFindings findings = run_check(check);
        cv_tally_merge(ctx, &whole, &findings.tally);
        if (cv_comes_first(&findings.counterexample, &first))
            first = findings.counterexample;
    }
    cr_assert(whole.guided_tapes > 0 && first.violation);
    return cv_format(ctx, "%lu %lu %lu %s", whole.tapes, whole.guided_tapes, whole.steps,
                     cv_bits_text(ctx, first.tape));
}

Test(guide, tries_the_same_tapes_on_any_engine_threads_and_shards) {
    CvCheck check = default_check("common_prefix");
    const char *expected = summary(check, 1);
    check.jobs = 3;
    for (check.engine = CV_ENGINE_AUTO; check.engine <= CV_ENGINE_NATIVE; check.engine++)
        cr_assert_str_eq(summary(check, check.engine == CV_ENGINE_INTERP ? 3 : 1), expected);
}

Test(guide, leaves_the_mean_and_a_named_sample_alone) {
    CvCheck check = default_check("too_many_losses");
    CvFindings guided = run_check(check);
    check.coverage = CV_COVER_SAMPLED;
    check.samples = guided.plan.random_tapes;
    CvFindings named = run_check(check);
    cr_assert_eq(named.tally.guided_tapes, 0);
    cr_assert_eq(named.tally.tapes + guided.tally.guided_tapes, guided.tally.tapes);
    cr_assert_gt(guided.tally.errors, named.tally.errors);
    cr_assert(cv_mean_errors(ctx, &guided.tally) == cv_mean_errors(ctx, &named.tally));
}

static const uint64_t *visits_of(Loaded loaded, CvEngineKind kind, const bool *counted,
                                 uint64_t slice) {
    CvEngine *engine =
        cv_counting_engine_new(ctx, loaded.image, kind, (CvCounted){.exactly = counted});
    uint64_t *visits = CV_NEW(ctx, uint64_t, loaded.image->program->code.count);
    CvState state;
    cv_state_init(&state, loaded.image, loaded.input);
    cv_fill_into(&(CvFill){.kind = CV_FILL_RANDOM}, state.tape);
    state.visits = visits;
    state.counts_exactly = state.pause_at_draw = true;
    while (state.end == CV_RUNNING && !state.wanted_bits && state.steps < 5000)
        cv_run(engine, &state, cv_min(5000, state.steps + slice));
    cv_state_free(&state);
    return visits;
}

// The search would differ between engines if a stop, a fault or a pause were counted twice.
Test(guide, the_interpreter_counts_as_the_reference_engine_does) {
    for (uint64_t seed = 0; seed < seeds(600); seed++, fresh_context()) {
        Recipe recipe = {.tape_bits = 200,
                         .widest = 12,
                         .statements = seed % 10 ? 30 : 300,
                         .procs = seed % 4,
                         .recursion = true,
                         .rand = seed % 5 == 1,
                         .wild = seed % 3 == 0};
        Loaded loaded =
            load_with(assemble(random_program(seed, recipe)), random_request(seed, recipe));
        uint32_t count = loaded.image->program->code.count;
        bool *counted = CV_NEW(ctx, bool, count);
        Dice dice = {.seed = seed};
        for (uint32_t pc = 0; pc < count; pc++)
            counted[pc] = roll(&dice, 3) != 0;
        const uint64_t *expected = visits_of(loaded, CV_ENGINE_REFERENCE, counted, 5000);
        const uint64_t *found = visits_of(loaded, CV_ENGINE_INTERP, counted, 1 + roll(&dice, 900));
        for (uint32_t pc = 0; pc < count; pc++)
            cr_assert(!counted[pc] || found[pc] == expected[pc], "seed %lu, at %u", seed, pc);
    }
}
