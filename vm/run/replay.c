#include "vm/run/replay.h"

#include "vm/load/inout.h"

enum { STEPS_PER_REPORT = 1 << 21 };

void cv_start_replay(const CvReplay *replay, CvState *state) {
    const CvState *run = replay->run;
    cv_state_init(state, run->image, (CvBits){(uint64_t *)run->input, run->image->input_length});
    cv_fill_into(replay->initial_tape, state->tape);
    state->coins = run->coins;
    state->witness = run->witness;
    state->coins.used = state->witness.used = 0;
}

bool cv_replay_until(const CvReplay *replay, CvEngine *engine, CvState *state, uint64_t steps) {
    while (state->end == CV_RUNNING && state->steps < steps) {
        if (replay->progress &&
            !replay->progress(replay->data, (double)state->steps / (double)replay->run->steps))
            return false;
        cv_run_slice(engine, state, state->steps + STEPS_PER_REPORT, steps);
    }
    return state->steps == steps;
}

uint64_t cv_wrong_in_word(const CvReplay *replay, uint64_t word) {
    const CvState *run = replay->run;
    unsigned width = (unsigned)cv_min(64, run->tape.length - word * 64);
    return (run->tape.words[word] ^ cv_fill_read(replay->initial_tape, word * 64, width)) &
           cv_borrowed_mask(run->image, word * 64, width);
}
