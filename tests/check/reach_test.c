// The statements that no run reached, against a plain loop with an observer.
#include "tests/support/checking.h"
#include "tests/support/random_program.h"

TestSuite(reach, .timeout = 200);

enum { MAX_STEPS = 400, TAPE_BITS = 7, MOST_DRAWN = 6 };

static void note_step(void *reached, const CvState *state) {
    ((bool *)reached)[cv_line_number(state->image->program->code.items[state->pc].origin)] = true;
}

// False if some path draws too much, or runs too long.
static bool follow(CvEngine *engine, CvState *state, uint64_t tape, uint64_t draws,
                   unsigned length) {
    uint64_t words[] = {draws, 0};
    cv_state_reset(state);
    state->tape.words[0] = tape;
    state->coins = state->witness = (CvStream){.bits.given = {words, length}, .length = length};
    cv_run(engine, state, MAX_STEPS);
    if (state->end != CV_STREAM_USED_UP)
        return state->end != CV_RUNNING ||
               length == 0; // the checker's budget starts anew at a draw
    return length < MOST_DRAWN && follow(engine, state, tape, draws, length + 1) &&
           follow(engine, state, tape, draws | (uint64_t)1 << length, length + 1);
}

// As in "4 5 9 ", or NULL. Random programs have one instruction on a line, and use no macro.
static const char *naively_unreached(Loaded loaded) {
    const CvProgram *program = loaded.image->program;
    bool *reached = CV_NEW(ctx, bool, program->code.items[0].origin.source->length), settled = true;
    CvEngine *engine = cv_engine_new(ctx, loaded.image, CV_ENGINE_REFERENCE, false);
    CvObserver observer = {.step = note_step, .data = reached};
    CvState state;
    cv_state_init(&state, loaded.image, loaded.input);
    state.observer = &observer;
    for (uint64_t tape = 0; settled && tape < 1 << TAPE_BITS; tape++)
        settled = follow(engine, &state, tape, 0, 0);
    cv_state_free(&state);
    CvText list = {.ctx = ctx};
    CV_EACH (instr, program->code) {
        uint32_t line = cv_line_number(instr->origin);
        if (instr->op != CV_FAIL && !reached[line])
            cv_printf(&list, "%u ", line);
        reached[line] |= instr->op != CV_FAIL;
    }
    return settled ? cv_string(&list) : NULL;
}

static const char *lines_of(const CvTally *tally) {
    CvText list = {.ctx = ctx};
    cr_assert(tally->knows_unreached);
    CV_EACH (remark, tally->unreached)
        cv_printf(&list, "%lu ", remark->line);
    return cv_string(&list);
}

static const char *unreached_in(CvCheck check, uint64_t parts) {
    CvTally whole = cv_empty_tally();
    for (check.parts = parts; check.part < parts; check.part++) {
        CvFindings findings = run_check(check);
        cv_tally_merge(ctx, &whole, &findings.tally);
    }
    return lines_of(&whole);
}

Test(reach, agrees_with_a_naive_loop_on_any_engine_threads_and_shards) {
    uint64_t with_some = 0;
    for (uint64_t seed = 0; seed < seeds(600); seed++, fresh_context()) {
        Recipe recipe = {.tape_bits = TAPE_BITS,
                         .widest = 3,
                         .statements = 12,
                         .procs = seed % 3,
                         .recursion = seed % 2,
                         .guess = seed % 5 == 0,
                         .wild = seed % 7 < 3};
        const char *text = random_program(seed, recipe);
        Loaded loaded = load_with(assemble(text), random_request(seed, recipe));
        const char *expected = naively_unreached(loaded);
        if (!expected)
            continue;
        with_some += *expected != '\0';
        CvCheck check = check_of(loaded);
        check.max_steps = MAX_STEPS;
        cr_assert_str_eq(unreached_in(check, 1), expected, "seed %lu:\n%s", seed, text);
        check.engine = seed % 2 ? CV_ENGINE_REFERENCE : CV_ENGINE_INTERP;
        check.jobs = 3;
        cr_assert_str_eq(unreached_in(check, 3), expected, "seed %lu:\n%s", seed, text);
    }
    cr_assert_gt(with_some, seeds(600) / 4);
}

// The trial runs take none of its rare branches, so each engine has to note those itself.
Test(reach, every_engine_notes_a_line_that_one_tape_reaches) {
    CvCheck check = check_of(load(assemble(case_text("reach/one_tape.cas")), "", NULL));
    for (check.engine = CV_ENGINE_AUTO; check.engine <= CV_ENGINE_NATIVE; check.engine++) {
        cr_assert_str_eq(unreached_in(check, 1), "12 23 28 29 ");
        cr_assert_str_eq(unreached_in(check, 4), "12 23 28 29 ");
    }
}

Test(reach, a_line_is_reached_if_any_copy_is) {
    CvCheck check = check_of(load(open_file("tests/cases/reach/copies.cat"), "", NULL));
    cr_assert_str_eq(unreached_in(check, 1), "9 15 27 ");
}

// One random tape and the extreme ones miss this line, though some trial runs reach it.
Test(reach, a_trial_run_outside_the_sample_reaches_nothing) {
    const char *text = ".cat T : 16\n.proc main\nalloc low : 3\nmov low, T\njne low, 3, end\n"
                       "mov low, 0\nend: halt 0\n.end\n";
    CvCheck check = check_of(load(assemble(text), "", NULL));
    check.coverage = CV_COVER_SAMPLED;
    uint64_t missed = 0;
    for (check.seed = 0; check.seed < 20; check.seed++) {
        check.samples = 1;
        CvFindings findings = run_check(check);
        // Each tape takes 4 steps, and one more if it reaches the line.
        bool reached = findings.tally.steps > 4 * findings.tally.tapes;
        cr_assert_str_eq(lines_of(&findings.tally), reached ? "" : "6 ");
        missed += !reached;
    }
    cr_assert_gt(missed, 0);
}
