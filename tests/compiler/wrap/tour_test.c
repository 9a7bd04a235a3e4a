#include "compiler/pass/simplify.h"
#include "compiler/wrap/chessboard.h"
#include "compiler/wrap/tour.h"
#include "tests/support/random_program.h"
#include "tests/support/wrapping.h"
#include "vm/analysis/bound.h"

TestSuite(tour, .timeout = 300);

enum { TAPE_BITS = 3, STEP_BUDGET = 3000000 };

static CvTour toured(const CvImage *image, CvGiven clean, bool retraced) {
    const CvImage *simple = cv_simplify(ctx, image, clean);
    CvTour tour = simple ? cv_wrap_tour(ctx, simple, retraced) : (CvTour){0};
    if (!tour.image)
        cr_assert_fail("%s", diagnostics());
    return tour;
}

static const CvProgram *reversed(CvTour tour, CvBoard board, unsigned *moved) {
    board.first_fixed_instance = tour.first_own_instance;
    CvPlacement placement = cv_choose_moves(ctx, tour.image, &board, (CvGiven){0});
    for (uint32_t reg = 0; reg < tour.image->program->registers.count; reg++)
        *moved += placement.moves[reg].bits > 0;
    return cv_wrap_chessboard(ctx, &board, &placement);
}

typedef struct {
    unsigned finished, moved;
    bool seen[CV_OPCODE_COUNT];
} Tally;

// With the errors that the program does make where it halts, and `.varies` if it does.
static Loaded load_lossy(const char *text, uint64_t seed, Recipe recipe, CvGiven *peak) {
    CvLoadRequest request = with_other_input(random_request(seed, recipe), seed);
    CvProgram *program = assemble(text);
    Loaded loaded = load_with(program, request);
    Runner runner = runner_new(loaded.image, loaded.input, 0),
           first = runner_new(loaded.image, loaded.input, 0);
    run_on(&first, 0, 5000);
    request.allowed_errors.known = peak->known = true;
    for (uint64_t tape = 0; tape >> TAPE_BITS == 0; tape++) {
        uint64_t errors = cv_popcount(run_on(&runner, tape, 5000));
        if (runner.state.end == CV_HALTED)
            request.allowed_errors.value = cv_max(request.allowed_errors.value, errors);
        peak->value = cv_max(peak->value, runner.state.peak);
        program->varies |= !answers_agree(&runner, &first);
    }
    runner_free(&runner);
    runner_free(&first);
    return load_with(loaded.image->program, request);
}

// A tour that outlasts the budget says nothing, and is not counted.
static void compare(uint64_t seed, CvBoard board, Tally *tally) {
    Recipe recipe = {.tape_bits = TAPE_BITS,
                     .widest = 2 + seed % 2,
                     .statements = 4 + seed % 5,
                     .clean_bits = 5,
                     .procs = seed % 4 == 0,
                     .recursion = seed % 32 == 0,
                     .wild = seed % 3 == 0};
    const char *text = random_program(seed, recipe);
    CvGiven peak = {0};
    Loaded loaded = load_lossy(text, seed, recipe, &peak);
    CvTour tour = toured(image_to_wrap(loaded, seed), peak, board.retraced);
    const CvImage *image =
        reloaded(made(board.retraced ? reversed(tour, board, &tally->moved) : tour.image->program),
                 loaded.input);
    Runner original = runner_new(loaded.image, loaded.input, 0);
    Runner new = runner_new(image, loaded.input, 0);
    unsigned room = board.blocks << board.block_bits, halted = 0;
    for (uint64_t tape = 0; tape >> TAPE_BITS == 0; tape++) {
        run_on(&original, tape, 5000);
        if (original.state.end != CV_HALTED)
            continue;
        uint64_t blocks = cv_splitmix(seed, tape) & cv_mask(room);
        uint64_t errors = run_on(&new, tape << room | blocks, STEP_BUDGET);
        if (new.state.end == CV_RUNNING)
            break;
        for (unsigned first = 0; first < room; first += 1U << board.block_bits) {
            uint64_t block = errors & cv_mask(1U << board.block_bits) << first;
            errors ^= block & -block;
        }
        if (errors || !answers_agree(&original, &new))
            cr_assert_fail("seed %lu, tape %lu, end %d\n%s", seed, tape, new.state.end, text);
        halted++;
    }
    tally->finished += halted == 1U << TAPE_BITS;
    CV_EACH (instr, loaded.image->program->code)
        tally->seen[instr->op] |= halted;
    runner_free(&original);
    runner_free(&new);
    fresh_context();
}

Test(tour, random_lossy_programs_end_with_no_errors_and_their_own_answers) {
    Tally tally = {0};
    unsigned count = seeds(3000);
    for (uint64_t seed = 0; seed < count; seed++)
        compare(seed, (CvBoard){0}, &tally);
    cr_assert_gt(tally.finished, count * 3 / 5, "%u", tally.finished);
    for (CvOpcode op = 0; is_thorough() && op < CV_OPCODE_COUNT; op++)
        cr_assert(tally.seen[op] || op == CV_RAND || op == CV_GUESS || op == CV_JMP, "%s",
                  cv_opcodes[op].mnemonic);
}

Test(tour, the_reversed_chessboard_leaves_one_error_in_each_block) {
    Tally tally = {0};
    unsigned count = seeds(800);
    for (uint64_t seed = 0; seed < count; seed++)
        compare(seed, (CvBoard){1 + seed / 2 % 2, 2 + seed / 4 % 2, .fill = true, .retraced = true},
                &tally);
    cr_assert(tally.finished > count / 2 && tally.moved > count, "%u", tally.finished);
}

static void expect_toured(const char *text, const char *defines, const char *json) {
    Loaded loaded = load(assemble(text), defines, json), new = loaded;
    new.image = toured(loaded.image, (CvGiven){0}, false).image;
    for (uint64_t seed = 0; seed < 8; seed++) {
        RunSetup setup = {.tape = random_tape(seed), .max_steps = 100000000};
        Outcome outcome = run_loaded(new, setup);
        expect_same_answer(outcome, run_loaded(loaded, setup), seed, text);
        cr_assert_eq(outcome.errors, 0);
    }
}

Test(tour, instructions_that_move_their_own_operands) {
    expect_toured(case_text("tour/instructions_that_move_their_own_operands.cas"), "", NULL);
    expect_toured(case_text("tour/instructions_that_move_their_own_operands_2.cas"), "",
                  "{\"n\": [3, 3, 1, 0]}");
}

Test(tour, long_arrays_wide_indices_and_wide_counters) {
    expect_toured(case_text("tour/long_arrays_wide_indices_and_wide_counters.cas"), "", NULL);
    expect_toured(case_text("tour/long_arrays_wide_indices_and_wide_counters_2.cas"), "C=4096",
                  "{\"x\": 18446744073709551615, \"y\": 18446744073709551614}");
}

// The way back tries every value of the index, whose element may lie past the end of the input.
static void expect_every_length_served(const char *element) {
    const char *text = cv_format(ctx,
                                 ".errors 1\n.input pad : 3\n.input x[8] : 2\n.input y : 1\n"
                                 ".cat t : 1\n.proc main\nalloc i : 2\nalloc j : 1\nalloc r : 2\n"
                                 "mov t, 0\nmov i, pad\njz j, read\nxor r, y\nread: xor r, %s\n"
                                 "mov i, 0\nmov j, 0\nmov r, 1\nhalt r\n.end\n",
                                 element);
    const CvProgram *program = assemble(text);
    CvBits input = cv_bits_new(ctx, 24);
    CvLoadRequest request = {.raw_input = &input};
    input.length = 7;
    CvTour tour = toured(load_with(program, request).image, (CvGiven){0}, false);
    const CvProgram *again = made(cv_simplify(ctx, tour.image, (CvGiven){0})->program);
    unsigned halted = 0;
    for (input.length = 0; input.length <= 24; input.length++) {
        for (uint64_t run = 0; run < 8; run++) {
            RunSetup setup = {.engine = CV_ENGINE_INTERP, .tape = tape_of(run % 2)};
            input.words[0] = (cv_splitmix(run, 0) << 2 | run / 2) & cv_mask(input.length);
            Outcome expected = run_loaded(load_with(program, request), setup);
            Outcome found = run_loaded(load_with(again, request), setup);
            cr_assert_eq(found.status, expected.status, "%s, N = %lu", element, input.length);
            halted += found.status == CV_OK;
        }
    }
    cr_assert_gt(halted, 0, "%s", element);
}

Test(tour, one_tour_serves_inputs_of_every_length_even_if_it_is_pinned_again) {
    static const char *const elements[] = {"x[i]",       "x[2]",         "x[2*i + 1]",
                                           "x[3*i - 2]", "x[6 - i]",     "x[7 - 3*i]",
                                           "x[i + 4*j]", "x[5 + j - i]", "x[x[i] + 2]"};
    for (size_t i = 0; i < CV_COUNT(elements); i++)
        expect_every_length_served(elements[i]);
}

// Two tapes lead to each end. So one bit counts the other start, and zeroed registers mark none.
Test(tour, appendix_a_correction) {
    const char *text = case_text("tour/appendix_a_correction.cas");
    CvTour tour = toured(load(assemble(text), "", NULL).image, (CvGiven){0}, false);
    cr_assert_eq(tour.counter_bits, 1);
    expect_toured(text, "", NULL);
}

Test(tour, too_many_errors_are_a_fault_and_never_ok_on_a_wrong_tape) {
    Loaded loaded = load(
        assemble(case_text("tour/too_many_errors_are_a_fault_and_never_ok_on_a_wrong_tape.cas")),
        "", NULL);
    loaded.image = toured(loaded.image, (CvGiven){0}, false).image;
    for (uint64_t tape = 0; tape < 4; tape++)
        cr_assert_eq(run_loaded(loaded, (RunSetup){.tape = tape_of(tape)}).status,
                     tape == 3 ? CV_OK : CV_FAULT);
}

Test(tour, the_peak_is_within_the_formula) {
    for (uint64_t seed = 0; seed < seeds(1000); seed++) {
        Recipe recipe = {
            .tape_bits = 12, .widest = 4 + seed % 9, .statements = 14, .procs = seed % 3};
        const char *text = cv_format(ctx, ".errors 2\n%s", random_program(seed, recipe));
        const CvImage *image = load_with(assemble(text), random_request(seed, recipe)).image;
        CvTour tour = toured(image, (CvGiven){0}, false);
        uint64_t formula = cv_clean_bound(ctx, image, true).value + tour.counter_bits +
                           cv_result_bits(image) + 2UL * recipe.widest + 1;
        cr_assert_eq(tour.counter_bits, 7); // 1 + 12 + 66 starts
        cr_assert_leq(cv_clean_bound(ctx, tour.image, true).value, formula, "seed %lu", seed);
        fresh_context();
    }
}
