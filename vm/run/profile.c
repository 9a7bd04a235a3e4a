// A run's course in a fixed amount of memory, however long it is.
#include "vm/load/inout.h"
#include "vm/run/replay.h"

typedef struct {
    CvProfile *profile;
    const CvFill *initial_tape;
    CvMoment *moment;
    uint64_t wrong;
} Recorder;

static void note_state(Recorder *recorder, const CvState *state) {
    CvMoment *moment = recorder->moment;
    moment->least_clean = cv_min(moment->least_clean, state->clean.length);
    moment->most_clean = cv_max(moment->most_clean, state->clean.length);
    moment->least_wrong = cv_min(moment->least_wrong, recorder->wrong);
    moment->most_wrong = cv_max(moment->most_wrong, recorder->wrong);
}

static void note_step(void *data, const CvState *state) {
    Recorder *recorder = data;
    recorder->profile->steps[state->pc]++;
    note_state(recorder, state);
}

// A field is taken a region at a time.
static void note_change(void *data, const CvState *state, uint64_t first, uint64_t flipped) {
    Recorder *recorder = data;
    uint64_t size = recorder->profile->bits_per_region;
    unsigned width = cv_bit_length(flipped);
    uint64_t wrong = cv_field_get(state->tape.words, first, width) ^
                     cv_fill_read(recorder->initial_tape, first, width);
    uint64_t borrowed = cv_borrowed_mask(state->image, first, width);
    for (unsigned at = 0, piece; at < width; at += piece) {
        CvRegion *region = &recorder->profile->regions[(first + at) >> cv_clog2(size)];
        piece = (unsigned)cv_min(width - at, size - ((first + at) & (size - 1)));
        uint64_t here = flipped >> at & cv_mask(piece), counted = here & borrowed >> at;
        uint64_t gain = 2 * (uint64_t)cv_popcount(counted & wrong >> at) - cv_popcount(counted);
        region->changes += cv_popcount(here);
        region->wrong += gain;
        recorder->wrong += gain;
    }
}

const CvProfile *cv_profile(CvContext *ctx, const CvReplay *replay) {
    const CvImage *image = replay->run->image;
    uint64_t steps = replay->run->steps;
    CvProfile *profile = CV_NEW(ctx, CvProfile, 1);
    profile->steps = CV_NEW(ctx, uint64_t, image->program->code.count);
    profile->steps_per_moment = cv_max(1, steps / CV_MOST_MOMENTS + (steps % CV_MOST_MOMENTS != 0));
    profile->bits_per_region =
        (uint64_t)1 << cv_clog2((image->tape_length + CV_MOST_REGIONS - 1) / CV_MOST_REGIONS);
    profile->region_count =
        (image->tape_length + profile->bits_per_region - 1) / profile->bits_per_region;
    CvEngine *engine = cv_engine_new(ctx, image, CV_ENGINE_REFERENCE, false);
    Recorder recorder = {profile, replay->initial_tape, NULL, 0};
    CvObserver observer = {note_step, note_change, &recorder};
    CvState state;
    cv_start_replay(replay, &state);
    state.observer = &observer;
    bool fine = true;
    while (fine && state.steps < steps) {
        recorder.moment = &profile->moments[profile->moment_count++];
        *recorder.moment = (CvMoment){.least_clean = UINT64_MAX, .least_wrong = UINT64_MAX};
        fine =
            cv_replay_until(replay, engine, &state,
                            state.steps + cv_min(profile->steps_per_moment, steps - state.steps));
        note_state(&recorder, &state);
    }
    cv_state_free(&state);
    return fine ? profile : NULL;
}
