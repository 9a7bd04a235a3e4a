#include "compiler/wrap/bch.h"
#include "tests/support/checking.h"
#include "tests/support/random_program.h"
#include "tests/support/wrapping.h"
#include "vm/analysis/bound.h"
#include "vm/base/binomial.h"

TestSuite(bch, .timeout = 200);

// Flips the bits that its input lists.
static const char flipper[] = "bch/flipper.cas";

// Flips any E bits or fewer, as its witness says.
static const char chooser[] = "bch/chooser.cas";

static const CvProgram *wrapped(const char *text, CvCode code) {
    return made(cv_wrap_bch(ctx, assemble(text), code, (CvGiven){0}));
}

static Outcome with_errors(const CvProgram *program, uint64_t c, uint64_t e, uint64_t count,
                           uint64_t seed, CvFill tape) {
    Dice dice = {seed};
    CvBits input = cv_bits_new(ctx, count * 20), used = cv_bits_new(ctx, c);
    for (uint64_t i = 0; i < count;) {
        uint64_t p = roll(&dice, 8) ? roll(&dice, c) : roll(&dice, 2) * (c - 1);
        if (!cv_field_get(used.words, p, 1))
            cv_field_set(input.words, 20 * i++, 20, p);
        cv_field_set(used.words, p, 1, 1);
    }
    CvLoadRequest request = request_of(cv_format(ctx, "C=%lu E=%lu K=%lu", c, e, count), NULL);
    request.raw_input = &input;
    return run_loaded(load_with(program, request),
                      (RunSetup){.tape = tape, .max_steps = 2000000000});
}

static void mends_every_pattern(CvCode code, uint64_t c, uint64_t e) {
    CvCheck check = check_of(
        load(wrapped(case_text(chooser), code), cv_format(ctx, "C=%lu E=%lu", c, e), NULL));

    cr_assert_eq(expect_holds(check).tally.errors, 0);
}

Test(bch, mends_every_pattern_on_every_small_tape) {
    for (uint64_t c = 1; c <= 9; c++)
        for (uint64_t e = 0; e <= 3; e++)
            mends_every_pattern(CV_CODE_BCH, c, e);
}

static uint64_t patterns_mended(const CvProgram *program, uint64_t c, unsigned e) {
    Loaded loaded = load(program, cv_format(ctx, "C=%lu E=%u", c, e), NULL);
    CvEngine *engine = cv_engine_new(ctx, loaded.image, CV_ENGINE_INTERP, false);
    CvState state;
    cv_state_init(&state, loaded.image, loaded.input);
    uint64_t mended = 0;
    for (uint64_t pattern = 0; pattern >> c == 0;
         pattern += cv_popcount(pattern) < e ? 1 : pattern & -pattern) {
        uint64_t words[] = {pattern, 0}, tape = cv_splitmix(c, pattern) & cv_mask(c);
        cv_state_reset(&state);
        state.tape.words[0] = tape;
        state.witness = (CvStream){.bits.given = {words, c}, .length = c};
        cv_run(engine, &state, UINT64_MAX);
        mended += state.end == CV_HALTED && state.tape.words[0] == tape;
    }
    cv_state_free(&state);
    return mended;
}

// Decoding sees only the errors, so each pattern needs only one tape.
Test(bch, mends_every_pattern_of_more_errors) {
    const CvProgram *program = wrapped(case_text(chooser), CV_CODE_BCH);
    cr_assert_eq(patterns_mended(program, 15, 3), 1 + 15 + 105 + 455);
    cr_assert_eq(patterns_mended(program, 16, 3), 1 + 16 + 120 + 560);
    if (!is_thorough())
        return;
    cr_assert_eq(patterns_mended(program, 32, 4), 1 + 32 + 496 + 4960 + 35960);
    cr_assert_eq(patterns_mended(program, 26, 5), 1 + 26 + 325 + 2600 + 14950 + 65780);
}

// In small fields, the continued fraction often has terms of more than one cell.
Test(bch, mends_random_patterns_in_small_fields) {
    const CvProgram *program = wrapped(case_text(flipper), CV_CODE_BCH);
    for (uint64_t seed = 0; seed < seeds(1500); seed++) {
        Dice dice = {~seed};
        uint64_t c = 40 + roll(&dice, 90), e = 1 + roll(&dice, c / 7),
                 count = seed % 2 ? e : roll(&dice, e + 1);
        cr_assert_eq(with_errors(program, c, e, count, seed, random_tape(seed)).status, CV_OK,
                     "seed %lu", seed);
    }
}

Test(bch, mends_random_patterns_on_long_tapes_within_30_steps_a_bit_and_error) {
    const CvProgram *program = wrapped(case_text(flipper), CV_CODE_BCH);
    for (uint64_t e = 1; e <= 16; e++) {
        Outcome dense = with_errors(program, 4096, e, e, e, (CvFill){.kind = CV_FILL_ONES});
        cr_assert_eq(dense.status, CV_OK, "e = %lu", e);
        cr_assert_leq(dense.steps, 30 * (e + 1) * 4096);
        cr_assert_eq(with_errors(program, 4096, e, e / 2, ~e, random_tape(e)).status, CV_OK);
        if (cv_popcount(e) == 1)
            cr_assert_eq(with_errors(program, 65536, e, e, e, random_tape(e)).status, CV_OK);
    }
}

Test(bch, the_peak_is_the_sketch_and_a_position_and_a_cell_number) {
    static const uint64_t rows[][3] = {
        {1, 25, 13}, {2, 38, 24}, {4, 63, 44}, {8, 112, 81}, {16, 209, 148}};
    const CvProgram *program = wrapped(case_text(flipper), CV_CODE_BCH);
    for (size_t i = 0; i < CV_COUNT(rows); i++) {
        uint64_t e = rows[i][0];
        CvGiven bound = cv_clean_bound(
            ctx, load(program, cv_format(ctx, "C=4096 E=%lu K=1", e), NULL).image, true);
        cr_expect_leq(bound.value, rows[i][1], "e = %lu: %lu", e, (uint64_t)bound.value);
        cr_expect_eq(with_errors(program, 4096, e, e, 1, random_tape(1)).peak, bound.value);
        cr_expect_eq(cv_error_pattern_bits(ctx, 4096, e), rows[i][2], "%lu",
                     cv_error_pattern_bits(ctx, 4096, e));
    }
}

Test(bch, one_error_too_many_ends_and_is_ok_only_on_the_right_tape) {
    const CvProgram *program = wrapped(case_text(flipper), CV_CODE_BCH);
    unsigned caught = 0;
    for (uint64_t seed = 0; seed < 600; seed++) {
        uint64_t c = 30 + seed % 100, e = seed % 6;
        Outcome outcome = with_errors(program, c, e, e + 1, seed, random_tape(seed));
        caught += outcome.status == CV_FAULT || outcome.status == CV_NOT_RESTORED;
        cr_assert(outcome.status == CV_FAULT || outcome.status == CV_NOT_RESTORED ||
                  (outcome.status == CV_OK && outcome.errors == 0 && cv_popcount(c) == 1));
    }
    cr_assert_gt(caught, 590);
}

static void serves_every_size(CvCode code) {
    const CvProgram *program = wrapped(case_text(flipper), code);
    static const uint64_t errors[] = {0, 1, 2, 5, 1000, UINT64_MAX};
    for (uint64_t c = 0; c <= 34; c++)
        for (size_t i = 0; i < CV_COUNT(errors); i++)
            cr_assert_eq(
                with_errors(program, c, errors[i], cv_min(c, errors[i]), c, random_tape(c)).status,
                CV_OK, "c = %lu, e = %lu", c, errors[i]);
}

static void keeps_answers(CvCode code, uint64_t count) {
    for (uint64_t seed = 0; seed < seeds(count); seed++) {
        Recipe recipe = {.tape_bits = 6,
                         .widest = 3 + seed % 2 * 61,
                         .statements = 10,
                         .procs = seed % 3,
                         .recursion = seed % 2,
                         .rand = seed % 3 == 1,
                         .guess = seed % 3 == 2};
        const char *text = cv_format(ctx, ".errors 6\n%s", random_program(seed, recipe));
        CvLoadRequest request = with_other_input(random_request(seed, recipe), seed);
        request.tape_length.value = 6 + seed % 90;
        RunSetup setup = {.tape = random_tape(seed), .seed = seed};
        const CvProgram *program = wrapped(text, code);
        if (seed % 4 == 0)
            program = made(cv_wrap_bch(ctx, program, CV_CODE_BCH, (CvGiven){true, 1}));
        Outcome outcome = run_loaded(load_with(program, request), setup);
        Outcome expected = run_loaded(load_with(assemble(text), request), setup);
        if (expected.status == CV_FAULT && request.raw_input->length < RANDOM_INPUT_BITS) {
            cr_assert_eq(outcome.status, CV_FAULT, "seed %lu", seed);
        } else {
            expect_same_answer(outcome, expected, seed, text);
            cr_assert_eq(outcome.errors, 0);
        }
        fresh_context();
    }
}

Test(bch, one_file_serves_every_size) {
    serves_every_size(CV_CODE_BCH);
}

Test(bch, random_programs_keep_their_answers_and_streams) {
    keeps_answers(CV_CODE_BCH, 300);
}

Test(bch, the_default_tape_stays_and_no_name_collides) {
    const CvProgram *program =
        wrapped(case_text("bch/the_default_tape_stays_and_no_name_collides.cas"), CV_CODE_BCH);
    cr_assert_eq(load(program, "", NULL).image->tape_length, 16);
    cr_assert_eq(load(program, "W=9", NULL).image->tape_length, 27);
    Outcome outcome = run_loaded(load(program, "", NULL), (RunSetup){0});
    cr_assert(outcome.status == CV_OK && outcome.errors == 0 && outcome.result == (uint64_t)-5 &&
              program->varies);
}

Test(bch, the_paper_s_code_is_wrapped_round_programs_in_the_same_way) {
    serves_every_size(CV_CODE_RS);
    keeps_answers(CV_CODE_RS, 40);
    mends_every_pattern(CV_CODE_RS, 12, 1);
    Outcome outcome =
        with_errors(wrapped(case_text(flipper), CV_CODE_RS), 65536, 8, 8, 1, random_tape(1));
    cr_assert(outcome.status == CV_OK && outcome.peak <= (6 * 8 + 7) * 17);
}
