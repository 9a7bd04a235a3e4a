#include "compiler/pass/simplify.h"
#include "compiler/wrap/bch.h"
#include "compiler/wrap/chessboard.h"
#include "tests/support/random_program.h"
#include "tests/support/wrapping.h"
#include "vm/analysis/bound.h"

TestSuite(chessboard, .timeout = 200);

static const CvImage *built(CvBoard board, CvPlacement placement) {
    if (!placement.image)
        cr_assert_fail("%s", diagnostics());
    return cv_reload(ctx, made(cv_wrap_chessboard(ctx, &board, &placement)),
                     placement.image->input_length);
}

static const CvImage *wrapped(const CvImage *image, CvBoard board, CvGiven clean) {
    return built(board, cv_place_registers(ctx, image, &board, clean));
}

// The paper's: in each block that is used, the position that its value names. Position 0 adds
// nothing to a value, so a block whose value is 0 needs no flip.
static uint64_t block_errors(uint64_t tape, uint64_t blocks, unsigned block_bits) {
    uint64_t errors = 0, size = 1U << block_bits;
    for (uint64_t first = 0; first < blocks * size; first += size) {
        uint64_t value = 0;
        for (uint64_t position = 0; position < size; position++)
            value ^= tape >> (first + position) & 1 ? position : 0;
        errors |= value ? (uint64_t)1 << (first + value) : 0;
    }
    return errors;
}

typedef struct {
    Runner original, new;
    CvBoard board;
    CvPlacement placement;
    CvGiven clean;
} Pair;

// False if the wrapped program differs from the original on this tape. Only a run that needs more
// than the limit may fail where the original halts, or pass the peak that was promised.
static bool agrees(Pair *pair, uint64_t tape) {
    const CvState *original = &pair->original.state, *new = &pair->new.state;
    uint64_t room = pair->board.blocks << pair->board.block_bits;
    uint64_t own_errors = run_on(&pair->original, tape >> room, 20000);
    if (original->end == CV_RUNNING)
        return true;
    uint64_t errors = run_on(&pair->new, tape, 100000000);
    bool too_deep = original->peak > pair->clean.value;
    if (original->end != CV_HALTED || (too_deep && new->end != CV_HALTED))
        return new->end != CV_HALTED &&new->end != CV_RUNNING;
    uint64_t flips = block_errors(tape, pair->placement.blocks_used, pair->board.block_bits);
    return answers_agree(&pair->original, &pair->new) && errors == (own_errors << room | flips) &&
           (too_deep || new->peak <= pair->placement.peak);
}

typedef struct {
    unsigned moved, in_part, counters, terms, among_calls;
} Tally;

static void tally_moves(CvPlacement placement, Tally *tally) {
    const CvProgram *program = placement.image->program;
    for (uint32_t reg = 0; reg < program->registers.count; reg++) {
        bool moved = placement.moves[reg].bits;
        tally->moved += moved;
        tally->in_part += moved && placement.reasons[reg];
        tally->among_calls += moved && program->procs.count > 1;
    }
    CV_EACH (instr, program->code) {
        const CvIndex *index = instr->operand_count ? instr->operands[0].index : NULL;
        tally->counters += instr->op == CV_LOOP && placement.moves[instr->operands[0].id].bits;
        if (index && index->term_count && index->terms[0].operand.kind == CV_REGISTER)
            tally->terms += placement.moves[index->terms[0].operand.id].bits > 0;
    }
}

static void expect_every_kind(Tally tally, uint64_t count) {
    cr_assert(tally.moved > count && tally.in_part > count / 100 && tally.counters > count / 100 &&
                  tally.terms > count / 100 && tally.among_calls > count / 10,
              "%u moved: %u in part, %u counters, %u terms, %u among calls", tally.moved,
              tally.in_part, tally.counters, tally.terms, tally.among_calls);
}

// Each way of treating calls is tried, even where catwrap would take the other.
static CvPlacement place(uint64_t seed, const CvImage *image, CvBoard board, CvGiven clean) {
    switch (seed / 3 % 3) {
    case 0: return cv_choose_moves(ctx, cv_prune(ctx, image), &board, clean);
    case 1: return cv_choose_moves(ctx, cv_simplify(ctx, image, clean), &board, (CvGiven){0});
    default: return cv_place_registers(ctx, image, &board, clean);
    }
}

// With no `samples` it tries every tape.
static void compare(uint64_t seed, Recipe recipe, CvBoard board, unsigned samples, Tally *tally) {
    const char *text = random_program(seed, recipe);
    Loaded loaded = load_with(assemble(text), with_other_input(random_request(seed, recipe), seed));
    Pair pair = {runner_new(loaded.image, loaded.input, seed), .board = board, .clean = {true, 0}};
    for (uint64_t tape = 0; tape >> recipe.tape_bits == 0; tape++) {
        run_on(&pair.original, tape, 20000);
        pair.clean.value = cv_max(pair.clean.value, pair.original.state.peak);
    }
    if (seed % 11 == 0)
        pair.clean.value /= 2;
    const CvImage *original = image_to_wrap(loaded, seed);
    pair.placement = place(seed, original, board, pair.clean);
    const CvImage *image = reloaded(built(board, pair.placement)->program, loaded.input);
    pair.new = runner_new(image, loaded.input, seed);
    for (uint64_t i = 0; samples ? i < samples : i >> image->tape_length == 0; i++)
        if (!agrees(&pair, samples ? cv_splitmix(seed, i) : i))
            cr_assert_fail("seed %lu, tape %lu\n%s", seed, i, text);
    CvGiven before = cv_clean_bound(ctx, original, true);
    if (!board.fill && seed / 3 % 3 == 2)
        cr_assert_leq(pair.placement.peak, before.known ? before.value : pair.clean.value,
                      "seed %lu\n%s", seed, text);
    tally_moves(pair.placement, tally);
    runner_free(&pair.original);
    runner_free(&pair.new);
    fresh_context();
}

static Recipe recipe_for(uint64_t seed, unsigned widest) {
    return (Recipe){.tape_bits = 3,
                    .widest = widest,
                    .statements = 12,
                    .procs = seed % 3,
                    .recursion = seed % 2 && seed % 7,
                    .rand = seed % 5 == 1,
                    .guess = seed % 5 == 2,
                    .wild = seed % 7 == 0};
}

Test(chessboard, random_programs_keep_their_answers_on_every_tape) {
    Tally tally = {0};
    for (uint64_t seed = 0; seed < seeds(2000); seed++) {
        CvBoard board = {.blocks = 1 + seed / 2 % 2, .block_bits = 2 - seed / 2 % 2, .fill = true};
        compare(seed, recipe_for(seed, 3), board, 0, &tally);
    }
    expect_every_kind(tally, seeds(2000));
}

Test(chessboard, wide_registers_and_many_blocks) {
    Tally tally = {0};
    for (uint64_t seed = 0; seed < seeds(1200); seed++) {
        Dice dice = {~seed};
        CvBoard board = {.block_bits = 1 + roll(&dice, 4)};
        board.fill = roll(&dice, 2);
        board.blocks = 1 + roll(&dice, 60 >> board.block_bits);
        compare(seed, recipe_for(seed, roll(&dice, 2) ? 6 : 64), board, 4, &tally);
    }
    expect_every_kind(tally, seeds(1200));
}

// What a wrapped program with no calls of its own takes between opening and closing the blocks.
typedef struct {
    uint64_t steps, peak;
    bool is_open;
} Body;

static void watch_body(void *data, const CvState *state) {
    Body *body = data;
    const CvProgram *program = state->image->program;
    const CvInstr *instr = &program->code.items[state->pc];
    if (instr->proc != program->main)
        return;
    if (body->is_open) {
        body->steps++;
        body->peak = cv_max(body->peak, state->image->live_bits[state->pc]);
    }
    body->is_open |= instr->op == CV_FREE && // of the opening loop's counter
                     strstr(cv_name_of(program, instr->operands[0]), "block");
}

static void expect_at_the_floor(const CvProgram *program, const char *defines, CvBoard board) {
    Loaded loaded = load(program, defines, NULL);
    RunSetup setup = {.tape = random_tape(board.blocks)};
    Outcome before = run_loaded(loaded, setup);
    loaded.image = wrapped(loaded.image, board, (CvGiven){0});
    Outcome after = run_loaded(loaded, setup);
    expect_same_answer(after, before, 0, defines);
    uint64_t floor = before.peak - board.blocks * board.block_bits;
    cr_expect_leq(after.peak, floor + cv_clog2(board.blocks) + board.block_bits + 2, "%s", defines);

    Body body = {0};
    CvState state;
    cv_state_init(&state, loaded.image, loaded.input);
    state.observer = &(CvObserver){.step = watch_body, .data = &body};
    cv_run(cv_engine_new(ctx, loaded.image, CV_ENGINE_REFERENCE, false), &state, after.steps);
    cv_state_free(&state);
    cr_expect(body.peak >= floor && body.peak <= floor + 2, "%s: %lu bits, and the floor is %lu",
              defines, body.peak, floor);
    cr_expect(body.steps >= before.steps && 2 * body.steps <= 3 * before.steps,
              "%s: %lu steps for %lu", defines, body.steps, before.steps);
}

Test(chessboard, an_array_of_96_bits_runs_at_the_floor_and_at_full_speed) {
    static const unsigned widths[] = {1, 2, 3, 4, 6, 8, 12, 16, 32};
    for (size_t i = 0; i < CV_COUNT(widths); i++)
        expect_at_the_floor(assemble(case_text("chessboard/summer.cas")),
                            cv_format(ctx, "C=4096 W=%u", widths[i]), (CvBoard){8, 12});
}

Test(chessboard, so_does_the_sieve_whole_or_in_part) {
    const CvProgram *sieve = open_file("programs/examples/sieve.cas");
    expect_at_the_floor(sieve, "C=4096", (CvBoard){8, 12});
    expect_at_the_floor(sieve, "C=4096 LIMIT=192", (CvBoard){16, 12});
    expect_at_the_floor(sieve, "C=4096 LIMIT=192", (CvBoard){12, 12});
}

static void expect_within_the_paper(const char *text, const char *defines, CvBoard board) {
    Loaded loaded = load(assemble(text), defines, NULL);
    RunSetup setup = {.tape = random_tape(board.blocks)};
    Outcome before = run_loaded(loaded, setup);
    loaded.image = wrapped(loaded.image, board, (CvGiven){0});
    Outcome after = run_loaded(loaded, setup);
    expect_same_answer(after, before, board.blocks, text);
    uint64_t floor = before.peak - cv_min(before.peak, board.blocks * board.block_bits);
    floor = cv_max(floor, cv_result_bits(loaded.image)); // which is held while the blocks close
    uint64_t paper = floor + cv_clog2(board.blocks) + board.block_bits + 2;
    cr_expect_leq(after.peak, paper, "%s: %lu, against %lu", defines, after.peak, paper);
}

Test(chessboard, worked_out_indices_share_their_bits) {
    const char *text = case_text("chessboard/worked_out_indices_share_their_bits.cas");
    expect_within_the_paper(text, "L=1000 W=1", (CvBoard){334, 3});
    expect_within_the_paper(text, "L=1000 W=3", (CvBoard){200, 7});
    expect_within_the_paper(text, "L=60000 W=1", (CvBoard){8, 3});
}

Test(chessboard, a_program_too_long_for_the_search_still_moves) {
    CvText text = {.ctx = ctx};
    cv_puts(&text, ".proc main\nalloc sum : 5\n");
    for (int i = 0; i < 2500; i++)
        cv_printf(&text, "alloc a%d[20] : 5\nadd a%d[3], sum, %d\nxor sum, a%d[3]\nfree a%d\n", i,
                  i, i, i, i);
    cv_puts(&text, "halt sum\n.end\n");
    expect_within_the_paper(text.data, "", (CvBoard){21, 5});
}

Test(chessboard, lemma_correction) {
    Loaded loaded = load(assemble(case_text("chessboard/lemma_correction.cas")), "", NULL);
    CvBoard board = {.blocks = 1, .block_bits = 3, .fill = true};
    Runner runner = runner_new(wrapped(loaded.image, board, (CvGiven){0}), loaded.input, 0);
    for (uint64_t tape = 0; tape < 256; tape++) {
        cr_assert_eq(run_on(&runner, tape, 1000), block_errors(tape, 1, 3));
        cr_assert_eq(runner.state.result, 5);
    }
    runner_free(&runner);
}

Test(chessboard, a_file_of_the_first_release_runs_and_has_the_same_errors) {
    Loaded old = load(open_file("tests/samples/version1-chessboard.cbc"), "", NULL);
    Loaded loaded =
        load(assemble(case_text("chessboard/wrapped_by_the_first_release.cas")), "", NULL);
    CvBoard board = {.blocks = 2, .block_bits = 3, .fill = true};
    Runner first = runner_new(old.image, old.input, 0);
    Runner now = runner_new(wrapped(loaded.image, board, (CvGiven){0}), loaded.input, 0);
    for (uint64_t tape = 0; tape >> 16 == 0; tape++)
        if (run_on(&first, tape, 10000) != run_on(&now, tape, 10000) ||
            !answers_agree(&first, &now) || first.state.result != 3)
            cr_assert_fail("tape %lu", tape);
    runner_free(&first);
    runner_free(&now);
}

Test(chessboard, the_call_stack_moves_too) {
    const char *text = case_text("chessboard/the_call_stack_moves_too.cas");
    Loaded loaded = load(assemble(text), "C=256", NULL);
    Outcome before = run_loaded(loaded, (RunSetup){0});
    loaded.image = wrapped(loaded.image, (CvBoard){50, 8}, (CvGiven){true, before.peak});
    Outcome after = run_loaded(loaded, (RunSetup){.tape = random_tape(1)});
    cr_assert(after.status == CV_OK && after.result == 210 && before.peak > 350);
    cr_assert_leq(after.peak, 64, "%lu", after.peak);
}

Test(chessboard, then_bch_leaves_no_errors) {
    Loaded loaded = load(open_file("programs/examples/sieve.cas"), "C=64", NULL);
    const CvImage *lossy = wrapped(loaded.image, (CvBoard){4, 6}, (CvGiven){0});
    loaded = load(made(cv_wrap_bch(ctx, lossy->program, CV_CODE_BCH, (CvGiven){0})), "", NULL);
    for (uint64_t seed = 0; seed < 20; seed++) {
        Outcome outcome = run_loaded(loaded, (RunSetup){.tape = random_tape(seed)});
        cr_assert(outcome.status == CV_OK && outcome.result == 24 && outcome.errors == 0);
    }
}
