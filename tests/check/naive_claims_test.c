// The checker against a plain loop, on programs with inout views, assumptions and claims. The loop
// runs every tape on every whole string of coins, and knows nothing of cases or merged paths.
#include "tests/support/checking.h"
#include "tests/support/random_program.h"

TestSuite(naive_claims, .timeout = 200);

enum { MAX_STEPS = 300, MOST_DRAWN = 4, MOST_TAPE_BITS = 7, IDLE_BITS = 14, IDLE_STEPS = 1 << 14 };

typedef struct {
    CvEngine *engine;
    CvState state;
} Machine;

typedef struct {
    Machine audited, checked, assumed;
    uint64_t inout;   // a mask of the tape
    unsigned strings; // of draws
    bool random, too_deep, undecided;
    unsigned reasons; // a bit for each CvViolation that some tape shows
    uint64_t excluded, halting, error_sum, errors, peak;
} Loop;

static Machine machine_for(const CvProgram *program, CvLoadRequest request) {
    Machine machine = {0};
    if (!program)
        return machine;
    Loaded loaded = load_with(program, request);
    machine.engine = cv_engine_new(ctx, loaded.image, CV_ENGINE_REFERENCE, false);
    cv_state_init(&machine.state, loaded.image, loaded.input);
    return machine;
}

static const CvState *run(Machine *machine, uint64_t tape, uint64_t draws) {
    CvState *state = &machine->state;
    uint64_t words[] = {draws, 0};
    cv_state_reset(state);
    state->tape.words[0] = tape;
    state->coins = state->witness =
        (CvStream){.bits.given = {words, MOST_DRAWN}, .length = MOST_DRAWN};
    cv_run(machine->engine, state, MAX_STEPS);
    return state;
}

static bool is_excluded(Loop *loop, uint64_t tape) {
    return loop->assumed.engine && run(&loop->assumed, tape, 0)->end != CV_HALTED;
}

// It stopped at the `fail` of an assertion, or at the test before that.
static bool broke_claim(const CvState *state) {
    const CvProgram *program = state->image->program;
    if (state->end == CV_HALTED || state->end == CV_RUNNING || state->end == CV_STREAM_USED_UP)
        return false;
    const CvInstr *instr = &program->code.items[state->pc];
    instr += instr->op != CV_FAIL && state->pc + 1 < program->code.count;
    return instr->op == CV_FAIL && strcmp(instr->text, "assert") == 0;
}

// All that may not depend on the borrowed bits.
static const char *seen_of(const Loop *loop, const CvState *state) {
    if (state->end != CV_HALTED)
        return "stopped";
    CvText text = {.ctx = ctx};
    cv_printf(&text, "%lu %lx", state->result, state->tape.words[0] & loop->inout);
    for (uint64_t i = 0; i < state->output_count; i++)
        cv_printf(&text, " %lu", state->output[i]);
    return text.data;
}

static CvViolation violation_of(const Loop *loop, const CvState *state, uint64_t tape) {
    uint64_t errors = cv_popcount((state->tape.words[0] ^ tape) & ~loop->inout);
    switch (cv_status(state, errors)) {
    case CV_NOT_RESTORED: return CV_VIOLATES_RESTORING;
    case CV_CLEAN_OVERFLOW: return CV_VIOLATES_CLEAN_BOUND;
    case CV_CAT_BOUNDS: return CV_VIOLATES_TAPE_BOUND;
    case CV_FAULT: return CV_VIOLATES_BY_FAULT;
    default: return CV_NO_VIOLATION;
    }
}

static void try_tape(Loop *loop, uint64_t tape, const char *first_seen[]) {
    uint64_t results[1 << MOST_DRAWN], halts = 0, errors = 0;
    bool varies = loop->audited.state.image->program->varies, has_answer = false;
    for (uint64_t draws = 0; draws < loop->strings; draws++) {
        const CvState *state = run(&loop->audited, tape, draws);
        loop->too_deep |= state->end == CV_STREAM_USED_UP;
        loop->undecided |= state->end == CV_RUNNING;
        loop->peak = cv_max(loop->peak, state->peak);
        loop->reasons |= 1U << violation_of(loop, state, tape);
        const char *seen = seen_of(loop, state);
        first_seen[draws] = first_seen[draws] ? first_seen[draws] : seen;
        if (!varies && strcmp(seen, first_seen[draws]) != 0)
            loop->reasons |= 1U << CV_DEPENDS_ON_BORROWED;
        if (state->end == CV_HALTED) {
            results[halts++] = state->result;
            errors = cv_max(errors, cv_popcount((state->tape.words[0] ^ tape) & ~loop->inout));
        }
        if (!loop->checked.engine)
            continue;
        state = run(&loop->checked, tape, draws);
        loop->too_deep |= state->end == CV_STREAM_USED_UP;
        loop->undecided |= state->end == CV_RUNNING;
        loop->reasons |= broke_claim(state) ? 1U << CV_BREAKS_CLAIM : 0;
    }
    for (uint64_t i = 0; i < halts; i++) {
        unsigned alike = 0;
        for (uint64_t k = 0; k < halts; k++)
            alike += results[k] == results[i];
        has_answer |= alike * 3 >= loop->strings * 2;
    }
    loop->reasons |= loop->random && !has_answer && !varies ? 1U << CV_HAS_NO_ANSWER : 0;
    loop->halting += halts > 0;
    loop->error_sum += errors;
    loop->errors = cv_max(loop->errors, errors);
}

static void loop_over_everything(Loop *loop) {
    const char *first_seen[1 << MOST_TAPE_BITS][1 << MOST_DRAWN] = {0}; // by inout bits and draws
    for (uint64_t tape = 0; tape >> loop->audited.state.tape.length == 0 && !loop->too_deep; tape++)
        if (is_excluded(loop, tape))
            loop->excluded++;
        else
            try_tape(loop, tape, first_seen[tape & loop->inout]);
    loop->reasons &= ~(1U << CV_NO_VIOLATION);
}

static Loop loop_for(const CvProgram *program, CvLoadRequest request) {
    Loop loop = {.audited = machine_for(program, request),
                 .strings = cv_first_draw(program) ? 1 << MOST_DRAWN : 1,
                 .random = cv_first_use(program, CV_RAND) != NULL};
    request.clean_limit.known = false;
    if (program->claims) {
        loop.checked = machine_for(program->claims->checked.program, request);
        loop.assumed = machine_for(program->claims->assumed.program, request);
    }
    for (uint32_t id = 0; id < program->symbols.count; id++) {
        const CvExtent *view = &loop.audited.state.image->views[id];
        if (program->symbols.items[id].is_inout)
            loop.inout |= cv_mask(view->width * (unsigned)view->length) << view->place;
    }
    return loop;
}

static void expect_counterexample(Loop *loop, const CvCounterexample *found) {
    uint64_t tape = found->tape.words[0], draws = found->has_path ? found->path.words[0] : 0;
    cr_assert(loop->reasons >> found->violation & 1);
    cr_assert(!is_excluded(loop, tape));
    if (loop->reasons >> CV_BREAKS_CLAIM & 1) {
        cr_assert_eq(found->violation, CV_BREAKS_CLAIM);
        const CvState *state = run(&loop->checked, tape, draws);
        cr_assert(broke_claim(state));
        cr_assert_eq(state->coins.used + state->witness.used, found->path.length);
        cr_assert(found->claim.line > 0);
    } else if (found->violation == CV_DEPENDS_ON_BORROWED) {
        const char *seen[2];
        uint64_t used = 0;
        cr_assert_eq(found->other_tape.words[0], tape & loop->inout);
        for (int twin = 0; twin < 2; twin++) {
            const CvState *state = run(&loop->audited, twin ? tape & loop->inout : tape, draws);
            seen[twin] = seen_of(loop, state);
            used = cv_max(used, state->coins.used + state->witness.used);
        }
        cr_assert_str_neq(seen[0], seen[1]);
        cr_assert_leq(used, found->path.length);
    } else if (found->violation <= CV_VIOLATES_BY_FAULT) {
        cr_assert_eq(violation_of(loop, run(&loop->audited, tape, draws), tape), found->violation);
    }
}

// Runs so long that the checker cuts their tapes into many units.
static const char *slowed(const char *text) {
    const char *body = strstr(text, "    alloc");
    return cv_format(ctx, "%.*salloc idle : %d\nidling: loop idle, %d, idling\nfree idle\n%s",
                     (int)(body - text), text, IDLE_BITS, IDLE_STEPS, body);
}

static CvFindings check_in_parts(CvCheck check, uint64_t parts) {
    CvFindings whole = {.tally = cv_empty_tally()};
    for (check.parts = parts; check.part < parts; check.part++) {
        CvFindings part = run_check(check);
        cv_tally_merge(ctx, &whole.tally, &part.tally);
        if (cv_comes_first(&part.counterexample, &whole.counterexample))
            whole.counterexample = part.counterexample;
        whole.plan = part.plan;
    }
    return whole;
}

static const char *figures(bool violated, unsigned doubts, uint64_t peak, uint64_t errors,
                           double mean, double share, bool some_excluded, bool some_admitted) {
    return cv_format(ctx,
                     "violated %d, doubts %u, peak %lu, errors %lu, mean %.12f, share %a, excluded "
                     "%d, admitted %d",
                     violated, doubts, peak, errors, mean, share, some_excluded, some_admitted);
}

typedef struct {
    unsigned by_reason[CV_DEPENDS_ON_BORROWED + 1];
    unsigned partly_excluded, wholly_excluded, depends_with_draws, in_many_units;
} Census;

static void compare(Loop *loop, CvCheck check, const char *text, bool slow, Census *census) {
    CvFindings found = check_in_parts(check, slow ? 2 : 1);
    const CvTally *tally = &found.tally;
    uint64_t tapes = (uint64_t)1 << check.image->tape_length;
    if (loop->undecided) {
        cr_assert(found.counterexample.violation || tally->doubts, "%s", text);
        return;
    }
    const char *expected =
        figures(loop->reasons, 0,
                slow && loop->excluded < tapes ? cv_max(loop->peak, IDLE_BITS) : loop->peak,
                loop->errors, loop->halting ? (double)loop->error_sum / (double)loop->halting : 0,
                (double)loop->halting / (double)tapes, loop->excluded, loop->excluded < tapes);
    const char *got =
        figures(found.counterexample.violation, (unsigned)tally->doubts, tally->peak, tally->errors,
                cv_mean_errors(ctx, tally), cv_dyadic_value(cv_tally_weight(ctx, tally)),
                tally->excluded_inputs + tally->excluded_cases, tally->admitted);
    cr_assert_str_eq(got, expected, "\nchecker: %s\nloop:    %s\n%s", got, expected, text);
    CvViolation violation = found.counterexample.violation;
    if (violation)
        expect_counterexample(loop, &found.counterexample);
    census->by_reason[violation]++;
    census->partly_excluded += loop->excluded > 0 && loop->excluded < tapes;
    census->wholly_excluded += loop->excluded == tapes;
    census->depends_with_draws +=
        violation == CV_DEPENDS_ON_BORROWED && found.counterexample.path.length;
    census->in_many_units += found.plan.split_bits > 1;
}

static void compare_on(uint64_t seed, Census *census) {
    Recipe recipe = {.tape_bits = 4 + seed % 4,
                     .inout_bits = 2 + seed / 4 % 2,
                     .widest = 2,
                     .statements = 1 + seed % 7,
                     .procs = seed % 5 / 3,
                     .rand = seed % 3 == 1,
                     .guess = seed % 3 == 2,
                     .wild = seed % 13 < 2};
    Dice dice = {~seed};
    recipe.assumes = roll(&dice, 2);
    recipe.claims = roll(&dice, 2);
    bool slow = roll(&dice, 8) == 0;
    const char *varies = roll(&dice, 5) ? "" : ".varies\n";
    const char *text = cv_format(ctx, "%s.errors %d\n%s", varies, roll(&dice, 4) ? 7 : 0,
                                 random_program(seed, recipe));
    CvLoadRequest request = random_request(seed, recipe);
    request.clean_limit = (CvGiven){true, slow || roll(&dice, 12) ? 1000 : 5};
    Loop loop = loop_for(assemble_with_claims(text), request);
    // With no inout bits, the promise is the one that naive_test.c tries.
    if (loop.inout) {
        loop_over_everything(&loop);
        CvCheck check =
            check_of(load_with(assemble_with_claims(slow ? slowed(text) : text), request));
        check.max_steps = MAX_STEPS + (slow ? IDLE_STEPS + 2 : 0);
        check.engine = slow || seed % 8 ? CV_ENGINE_INTERP : CV_ENGINE_REFERENCE;
        check.jobs = slow ? 2 : 1;
        if (!loop.too_deep)
            compare(&loop, check, text, slow, census);
    }
    cv_state_free(&loop.audited.state);
    cv_state_free(&loop.checked.state);
    cv_state_free(&loop.assumed.state);
}

Test(naive_claims, agrees_on_random_programs) {
    Census census = {0};
    uint64_t count = seeds(3000);
    for (uint64_t seed = 0; seed < count; seed++) {
        compare_on(seed, &census);
        fresh_context();
    }
    unsigned met[] = {census.by_reason[CV_NO_VIOLATION],
                      census.by_reason[CV_VIOLATES_RESTORING],
                      census.by_reason[CV_BREAKS_CLAIM],
                      census.by_reason[CV_DEPENDS_ON_BORROWED],
                      census.depends_with_draws,
                      census.partly_excluded,
                      census.wholly_excluded,
                      census.in_many_units};
    for (size_t i = 0; i < CV_COUNT(met); i++)
        cr_expect_geq(met[i], count / 300, "only %u programs of kind %zu", met[i], i);
}
