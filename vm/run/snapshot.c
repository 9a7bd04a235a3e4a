#include "vm/run/snapshot.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

struct CvSnapshot {
    size_t size;
    uint32_t pc, peak_pc;
    uint64_t steps, output_count, coins_used, witness_used, peak, peak_depth;
    CvBits clean, tape;
    uint32_t *peak_calls;
    uint64_t storage[]; // of the three above
};

static size_t bytes_of(CvBits bits) {
    return cv_words_for(bits.length) * sizeof *bits.words;
}

uint64_t cv_snapshot_size(const CvSnapshot *snapshot) {
    return snapshot ? snapshot->size : 0;
}

CvSnapshot *cv_take_snapshot(const CvState *state) {
    assert(state->end == CV_RUNNING && !state->unpacked.current);
    size_t size = sizeof(CvSnapshot) + bytes_of(state->clean) + bytes_of(state->tape) +
                  (size_t)state->peak_depth * sizeof *state->peak_calls;
    CvSnapshot *snapshot = malloc(size);
    if (!snapshot)
        return NULL;
    uint64_t *clean = snapshot->storage;
    uint64_t *tape = clean + cv_words_for(state->clean.length);
    *snapshot = (CvSnapshot){.size = size,
                             .pc = state->pc,
                             .peak_pc = state->peak_pc,
                             .steps = state->steps,
                             .output_count = state->output_count,
                             .coins_used = state->coins.used,
                             .witness_used = state->witness.used,
                             .peak = state->peak,
                             .peak_depth = state->peak_depth,
                             .clean = {clean, state->clean.length},
                             .tape = {tape, state->tape.length},
                             .peak_calls = (uint32_t *)(tape + cv_words_for(state->tape.length))};
    memcpy(clean, state->clean.words, bytes_of(state->clean));
    memcpy(tape, state->tape.words, bytes_of(state->tape));
    for (uint64_t i = 0; i < state->peak_depth; i++)
        snapshot->peak_calls[i] = state->peak_calls[i];
    return snapshot;
}

void cv_resume_snapshot(CvState *state, const CvSnapshot *snapshot) {
    // The run has been here before, so its arrays are long enough already.
    assert(snapshot->output_count <= state->output_capacity);
    assert(snapshot->peak_depth <= state->calls_capacity);
    cv_state_restore(state, snapshot->pc, snapshot->clean);
    memcpy(state->tape.words, snapshot->tape.words, bytes_of(snapshot->tape));
    state->steps = snapshot->steps;
    state->output_count = snapshot->output_count;
    state->coins.used = snapshot->coins_used;
    state->witness.used = snapshot->witness_used;
    state->peak = snapshot->peak;
    state->peak_pc = snapshot->peak_pc;
    state->peak_depth = snapshot->peak_depth;
    state->calls_as_at_peak = 0;
    for (uint64_t i = 0; i < snapshot->peak_depth; i++)
        state->peak_calls[i] = snapshot->peak_calls[i];
}
