#include "tests/support/wrapping.h"

const CvProgram *made(const CvProgram *program) {
    if (!program)
        cr_assert_fail("%s", diagnostics());
    return assemble(cv_disassemble(ctx, program, false));
}

void expect_same_answer(Outcome found, Outcome expected, uint64_t seed, const char *text) {
    if (found.status != CV_OK || found.result != expected.result ||
        strcmp(found.output, expected.output) != 0 || found.coins_used != expected.coins_used ||
        found.witness_used != expected.witness_used)
        cr_assert_fail("seed %lu\noriginal: %s\nnew:      %s\n%s", seed, expected.summary,
                       found.summary, text);
}

static CvBits of_other_length(CvBits input, uint64_t seed) {
    Dice dice = {seed ^ 0x5eed};
    if (roll(&dice, 3) == 0)
        return input;
    CvBits other = cv_bits_new(ctx, roll(&dice, input.length + input.length / 4 + 1));
    for (uint64_t bit = 0; bit < other.length; bit++)
        cv_field_set(other.words, bit, 1,
                     bit < input.length ? cv_field_get(input.words, bit, 1) : 1);
    return other;
}

CvLoadRequest with_other_input(CvLoadRequest request, uint64_t seed) {
    CvBits input = of_other_length(*request.raw_input, seed);
    request.raw_input = cv_copy(ctx, &input, 1, sizeof input);
    return request;
}

const CvImage *image_to_wrap(Loaded loaded, uint64_t seed) {
    CvLoadRequest request = {.raw_input = &loaded.input,
                             .tape_length = {true, loaded.image->tape_length},
                             .allowed_errors = {true, loaded.image->allowed_errors}};
    return load_with(loaded.image->program, with_other_input(request, ~seed)).image;
}

const CvImage *reloaded(const CvProgram *program, CvBits input) {
    return load_with(program, (CvLoadRequest){.raw_input = &input}).image;
}

Runner runner_new(const CvImage *image, CvBits input, uint64_t seed) {
    if (!image)
        cr_assert_fail("%s", diagnostics());
    Runner runner = {.engine = cv_engine_new(ctx, image, CV_ENGINE_INTERP, false)};
    cv_state_init(&runner.state, image, input);
    runner.state.coins = (CvStream){.bits = random_tape(~seed), .length = UINT64_MAX};
    runner.state.witness = (CvStream){.bits = random_tape(seed), .length = UINT64_MAX};
    return runner;
}

void runner_free(Runner *runner) {
    cv_state_free(&runner->state);
}

uint64_t run_on(Runner *runner, uint64_t tape, uint64_t max_steps) {
    CvState *state = &runner->state;
    tape &= cv_mask(state->tape.length);
    cv_state_reset(state);
    state->tape.words[0] = tape;
    cv_run(runner->engine, state, max_steps);
    return state->tape.words[0] ^ tape;
}

bool answers_agree(const Runner *a, const Runner *b) {
    const CvState *x = &a->state, *y = &b->state;
    return x->end == CV_HALTED && y->end == CV_HALTED && x->result == y->result &&
           x->coins.used == y->coins.used && x->witness.used == y->witness.used &&
           x->output_count == y->output_count &&
           (!x->output_count ||
            memcmp(x->output, y->output, x->output_count * sizeof *x->output) == 0);
}
