#include "vm/run/lanes/rounds.h"

#include "vm/run/reference.h"

enum { MOST_TRIALS = 32, MOST_BITS_FILLED = 1 << 26 };

static void note_rounds(CvState *state, CvLoops loops, uint64_t max_steps, uint64_t *rounds,
                        uint64_t *most) {
    const CvInstr *code = state->image->program->code.items;
    while (state->end == CV_RUNNING && state->steps < max_steps) {
        uint32_t from = state->pc;
        cv_reference_step(state);
        uint32_t to = state->pc;
        bool jumps_back = code[from].op != CV_CALL && code[from].op != CV_RET &&
                          loops.number[to] <= loops.number[from];
        rounds[to] = jumps_back ? rounds[to] + 1 : 0;
        most[to] = cv_max(most[to], rounds[to]);
    }
}

const uint64_t *cv_likely_rounds(CvContext *ctx, const CvImage *image, const uint64_t *input,
                                 CvLoops loops, uint64_t max_steps) {
    uint32_t count = image->program->code.count;
    uint64_t *rounds = CV_NEW(ctx, uint64_t, count), *most = CV_NEW(ctx, uint64_t, count);
    CvBits any_input = cv_bits_new(ctx, input ? 0 : image->input_length);
    uint64_t trials = MOST_BITS_FILLED / (1 + image->tape_length + any_input.length);
    CvState state;
    cv_state_init(&state, image, any_input);
    state.input = input ? input : any_input.words;
    for (uint64_t trial = 0; trial < cv_min(trials, MOST_TRIALS) && state.tape.words; trial++) {
        cv_state_reset(&state);
        cv_fill_into(&(CvFill){.kind = CV_FILL_RANDOM, .seed = trial}, state.tape);
        cv_fill_into(&(CvFill){.kind = CV_FILL_RANDOM, .seed = ~trial}, any_input);
        note_rounds(&state, loops, max_steps, rounds, most);
    }
    cv_state_free(&state);
    for (uint32_t pc = 0; pc < count; pc++)
        most[pc] += most[pc] / 2 + 1; // for the tapes that were not tried
    return most;
}
