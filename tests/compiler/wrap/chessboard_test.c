#include "compiler/pass/simplify.h"
#include "compiler/wrap/bch.h"
#include "compiler/wrap/chessboard.h"
#include "tests/support/random_program.h"
#include "tests/support/wrapping.h"

TestSuite(chessboard, .timeout = 200);

static const CvImage *wrapped(const CvImage *image, CvBoard board, CvGiven clean, CvMoves *moves) {
    const CvImage *simple = cv_simplify(ctx, image, clean);
    if (!simple)
        cr_assert_fail("%s", diagnostics());
    *moves = cv_choose_moves(ctx, simple, &board);
    return cv_reload(ctx, made(cv_wrap_chessboard(ctx, simple, &board, *moves)),
                     image->input_length);
}

// False if the wrapped program differs from the original on this tape.
static bool agrees(Runner *original, Runner *new, CvBoard board, uint64_t tape) {
    unsigned size = 1U << board.block_bits, room = board.blocks * size;
    uint64_t own_errors = run_on(original, tape >> room, 20000);
    if (original->state.end == CV_RUNNING)
        return true;
    uint64_t errors = run_on(new, tape, 100000000);
    if (original->state.end != CV_HALTED)
        return new->state.end != CV_HALTED &&new->state.end != CV_RUNNING;
    for (unsigned first = 0; first < room; first += size)
        if (cv_popcount(errors >> first & cv_mask(size)) > 1)
            return false;
    return answers_agree(original, new) && errors >> room == own_errors;
}

// Gives how many registers moved. With no `samples` it tries every tape.
static unsigned compare(uint64_t seed, Recipe recipe, CvBoard board, unsigned samples) {
    const char *text = random_program(seed, recipe);
    Loaded loaded = load_with(assemble(text), with_other_input(random_request(seed, recipe), seed));
    Runner original = runner_new(loaded.image, loaded.input, seed);
    CvGiven clean = {true, 0};
    for (uint64_t tape = 0; tape >> recipe.tape_bits == 0; tape++) {
        run_on(&original, tape, 20000);
        clean.value = cv_max(clean.value, original.state.peak);
    }
    CvMoves moves;
    const CvImage *image =
        reloaded(wrapped(image_to_wrap(loaded, seed), board, clean, &moves)->program, loaded.input);
    Runner new = runner_new(image, loaded.input, seed);
    for (uint64_t i = 0; samples ? i < samples : i >> image->tape_length == 0; i++)
        if (!agrees(&original, &new, board, samples ? cv_splitmix(seed, i) : i))
            cr_assert_fail("seed %lu, tape %lu\n%s", seed, i, text);
    runner_free(&original);
    runner_free(&new);
    fresh_context();
    return moves.count;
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
    unsigned moved = 0;
    for (uint64_t seed = 0; seed < seeds(2000); seed++) {
        CvBoard board = {.blocks = 1 + seed / 2 % 2, .block_bits = 2 - seed / 2 % 2, .fill = true};
        moved += compare(seed, recipe_for(seed, 3), board, 0);
    }
    cr_assert_gt(moved, seeds(2000));
}

Test(chessboard, wide_registers_and_many_blocks) {
    unsigned moved = 0;
    for (uint64_t seed = 0; seed < seeds(1200); seed++) {
        Dice dice = {~seed};
        CvBoard board = {.block_bits = 1 + roll(&dice, 4)};
        board.fill = roll(&dice, 3);
        board.blocks = 1 + roll(&dice, 60 >> board.block_bits);
        moved += compare(seed, recipe_for(seed, roll(&dice, 2) ? 6 : 64), board, 4);
    }
    cr_assert_gt(moved, seeds(2000));
}

// Fills an array of 96 bits, sums it into a register of the same width, and prints the sum.
static const char summer[] = "chessboard/summer.cas";

Test(chessboard, an_array_of_96_bits_costs_one_element_and_its_place) {
    static const uint64_t overheads[][2] = {{1, 12}, {2, 11},  {3, 10},  {4, 11}, {6, 11},
                                            {8, 14}, {12, 15}, {16, 21}, {32, 34}};
    for (size_t i = 0; i < CV_COUNT(overheads); i++) {
        uint64_t width = overheads[i][0];
        Loaded loaded =
            load(assemble(case_text(summer)), cv_format(ctx, "C=4096 W=%lu", width), NULL);
        RunSetup setup = {.tape = random_tape(i)};
        Outcome before = run_loaded(loaded, setup);
        loaded.image = wrapped(loaded.image, (CvBoard){8, 12}, (CvGiven){0}, &(CvMoves){0});
        Outcome after = run_loaded(loaded, setup);
        expect_same_answer(after, before, i, case_text(summer));
        cr_expect_eq(after.peak - (before.peak - 96), overheads[i][1], "W = %lu: %lu", width,
                     after.peak - (before.peak - 96));
        cr_expect_leq(after.peak, before.peak - 96 + 17 + width + 8);
    }
}

// Runs both, and holds the peak to the paper's figure, plus `copies` for the moved operands,
// plus 8.
static void expect_near_the_paper(const char *text, const char *defines, CvBoard board,
                                  uint64_t copies) {
    Loaded loaded = load(assemble(text), defines, NULL);
    RunSetup setup = {.tape = random_tape(board.blocks)};
    Outcome before = run_loaded(loaded, setup);
    loaded.image = wrapped(loaded.image, board, (CvGiven){0}, &(CvMoves){0});
    Outcome after = run_loaded(loaded, setup);
    expect_same_answer(after, before, board.blocks, text);
    uint64_t paper = before.peak - cv_min(before.peak, board.blocks * board.block_bits) +
                     cv_clog2(board.blocks) + board.block_bits + 2;
    cr_expect_leq(after.peak, paper + copies + 8, "%s: %lu, against %lu", defines, after.peak,
                  paper);
}

Test(chessboard, worked_out_indices_share_their_bits) {
    const char *text = case_text("chessboard/worked_out_indices_share_their_bits.cas");
    expect_near_the_paper(text, "L=1000 W=1", (CvBoard){334, 3}, 3);
    expect_near_the_paper(text, "L=1000 W=3", (CvBoard){200, 7}, 9);
    expect_near_the_paper(text, "L=60000 W=1", (CvBoard){8, 3}, 3);
}

Test(chessboard, a_program_too_long_for_the_search_still_moves) {
    CvText text = {.ctx = ctx};
    cv_puts(&text, ".proc main\nalloc sum : 5\n");
    for (int i = 0; i < 2500; i++)
        cv_printf(&text, "alloc a%d[20] : 5\nadd a%d[3], sum, %d\nxor sum, a%d[3]\nfree a%d\n", i,
                  i, i, i, i);
    cv_puts(&text, "halt sum\n.end\n");
    expect_near_the_paper(text.data, "", (CvBoard){21, 5}, 10);
}

// Position 0 adds nothing to a block's value, so a block whose value is 0 needs no flip.
Test(chessboard, lemma_correction) {
    Loaded loaded = load(assemble(case_text("chessboard/lemma_correction.cas")), "", NULL);
    CvBoard board = {.blocks = 1, .block_bits = 3, .fill = true};
    Runner runner =
        runner_new(wrapped(loaded.image, board, (CvGiven){0}, &(CvMoves){0}), loaded.input, 0);
    for (uint64_t tape = 0; tape < 256; tape++) {
        unsigned value = 0;
        for (unsigned position = 0; position < 8; position++)
            value ^= tape >> position & 1 ? position : 0;
        cr_assert_eq(run_on(&runner, tape, 1000), value ? 1U << value : 0);
        cr_assert_eq(runner.state.result, 5);
    }
    runner_free(&runner);
}

Test(chessboard, the_call_stack_moves_too) {
    const char *text = case_text("chessboard/the_call_stack_moves_too.cas");
    Loaded loaded = load(assemble(text), "C=256", NULL);
    Outcome before = run_loaded(loaded, (RunSetup){0});
    loaded.image =
        wrapped(loaded.image, (CvBoard){50, 8}, (CvGiven){true, before.peak}, &(CvMoves){0});
    Outcome after = run_loaded(loaded, (RunSetup){.tape = random_tape(1)});
    cr_assert(after.status == CV_OK && after.result == 210 && before.peak > 350);
    cr_assert_leq(after.peak, 64, "%lu", after.peak);
}

Test(chessboard, then_bch_leaves_no_errors) {
    Loaded loaded = load(open_file("programs/examples/sieve.cas"), "C=64", NULL);
    const CvImage *lossy = wrapped(loaded.image, (CvBoard){4, 6}, (CvGiven){0}, &(CvMoves){0});
    loaded = load(made(cv_wrap_bch(ctx, lossy->program, CV_CODE_BCH, (CvGiven){0})), "", NULL);
    for (uint64_t seed = 0; seed < 20; seed++) {
        Outcome outcome = run_loaded(loaded, (RunSetup){.tape = random_tape(seed)});
        cr_assert(outcome.status == CV_OK && outcome.result == 24 && outcome.errors == 0);
    }
}
