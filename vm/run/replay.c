#include "vm/run/replay.h"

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
