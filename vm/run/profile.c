// A run's course in a fixed amount of memory, however long it is.
#include "vm/analysis/flow.h"
#include "vm/load/inout.h"
#include "vm/run/recorder.h"

// A starting tape of up to this length is laid out, since that is quicker to read than to generate.
enum { LONGEST_TAPE_LAID_OUT = 1 << 27 };

// Unless it may use a processor's instruction, the compiler would call a library for each count.
static inline uint64_t count_ones(uint64_t x) {
    x -= x >> 1 & 0x5555555555555555;
    x = (x & 0x3333333333333333) + (x >> 2 & 0x3333333333333333);
    return ((x + (x >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56;
}

static inline uint64_t initial_field(const CvRecorder *recorder, uint64_t first, unsigned width) {
    const CvFill *fill = &recorder->initial_tape;
    return first + width <= fill->given.length ? cv_field_get(fill->given.words, first, width)
                                               : cv_fill_read(fill, first, width);
}

// `now` has the new value of the field.
static inline void note_flips(CvState const *state, uint64_t first, unsigned width, uint64_t now,
                              uint64_t flipped) {
    CvRecorder *recorder = state->recorder;
    uint64_t counted = flipped & cv_borrowed_mask(state->image, first, width);
    uint64_t spoilt = counted & (now ^ initial_field(recorder, first, width));
    CvRegion *region = &recorder->profile->regions[first >> recorder->region_shift];
    if (width == 1) {
        recorder->wrong += 2 * spoilt - counted;
        region->changes += flipped;
        return;
    }
    recorder->wrong += 2 * count_ones(spoilt) - count_ones(counted);
    uint64_t size = recorder->profile->bits_per_region;
    for (uint64_t piece = size - (first & (size - 1)); piece < width; piece = size) {
        region++->changes += count_ones(flipped & cv_mask((unsigned)piece));
        flipped >>= piece;
        width -= (unsigned)piece;
    }
    region->changes += count_ones(flipped);
}

void cv_store_and_note(CvState *state, uint64_t first, unsigned width, uint64_t value) {
    uint64_t flipped = (cv_field_get(state->tape.words, first, width) ^ value) & cv_mask(width);
    cv_field_set(state->tape.words, first, width, value);
    note_flips(state, first, width, value, flipped);
}

static void observe_change(void *data, const CvState *state, uint64_t first, uint64_t flipped) {
    (void)data;
    unsigned width = cv_bit_length(flipped);
    note_flips(state, first, width, cv_field_get(state->tape.words, first, width), flipped);
}

static void observe_step(void *data, const CvState *state) {
    cv_note_clean(data, state->clean.length);
    cv_note_wrong(data);
}

static CvFill quick_to_read(CvContext *ctx, const CvFill *fill, uint64_t length) {
    if (fill->kind == CV_FILL_GIVEN)
        return *fill;
    if (length > LONGEST_TAPE_LAID_OUT)
        return (CvFill){.kind = fill->kind, .seed = fill->seed};
    CvBits bits = cv_bits_new(ctx, length);
    cv_fill_into(fill, bits);
    return (CvFill){.kind = CV_FILL_GIVEN, .given = bits};
}

// The first instruction of each basic block. Here a call ends one, since a run may end within it.
static const bool *block_starts(CvContext *ctx, const CvProgram *program) {
    bool *starts = cv_copy(ctx, cv_jump_targets(ctx, program), program->code.count, sizeof(bool));
    starts[0] = true;
    for (uint32_t pc = 1; pc < program->code.count; pc++) {
        CvOpcode before = program->code.items[pc - 1].op;
        starts[pc] |= cv_is_jump(before) || before == CV_CALL || !cv_falls_through(before);
    }
    return starts;
}

// Only the starts were counted. The rest of a block ran as often, but for where the run stopped.
static void count_whole_blocks(uint64_t *steps, const bool *starts, const CvState *state) {
    for (uint32_t pc = 0; pc < state->image->program->code.count; pc++)
        if (!starts[pc])
            steps[pc] = steps[pc - 1] - (pc == state->pc && state->end == CV_RUNNING);
}

static void count_wrong_bits(CvProfile *profile, const CvReplay *replay) {
    uint64_t size = profile->bits_per_region, length = replay->run->tape.length;
    for (uint64_t i = 0; i < profile->region_count; i++) {
        CvRegion *region = &profile->regions[i];
        for (uint64_t bit = i * size; region->changes && bit < cv_min((i + 1) * size, length);
             bit += 64)
            region->wrong += count_ones(cv_wrong_in_word(replay, bit / 64) >> bit % 64 &
                                        cv_mask((unsigned)cv_min(size, 64)));
    }
}

static CvProfile *empty_profile(CvContext *ctx, const CvState *run) {
    const CvImage *image = run->image;
    CvProfile *profile = CV_NEW(ctx, CvProfile, 1);
    profile->steps = CV_NEW(ctx, uint64_t, image->program->code.count);
    profile->steps_per_moment =
        cv_max(1, run->steps / CV_MOST_MOMENTS + (run->steps % CV_MOST_MOMENTS != 0));
    profile->bits_per_region =
        (uint64_t)1 << cv_clog2((image->tape_length + CV_MOST_REGIONS - 1) / CV_MOST_REGIONS);
    profile->region_count =
        (image->tape_length + profile->bits_per_region - 1) / profile->bits_per_region;
    return profile;
}

const CvProfile *cv_profile(CvContext *ctx, const CvReplay *replay) {
    const CvImage *image = replay->run->image;
    uint64_t steps = replay->run->steps;
    CvProfile *profile = empty_profile(ctx, replay->run);
    const bool *starts = block_starts(ctx, image->program);
    CvEngine *engine = cv_recording_engine_new(ctx, image, replay->engine, starts);
    CvRecorder recorder = {.profile = profile,
                           .initial_tape =
                               quick_to_read(ctx, replay->initial_tape, image->tape_length),
                           .region_shift = cv_clog2(profile->bits_per_region)};
    CvObserver observer = {observe_step, observe_change, &recorder};
    CvState state;
    cv_start_replay(replay, &state);
    state.observer = &observer;
    state.recorder = &recorder;
    state.visits = profile->steps;
    bool fine = true;
    while (fine && state.steps < steps) {
        recorder.moment = (CvMoment){.least_clean = UINT64_MAX, .least_wrong = UINT64_MAX};
        observe_step(&recorder, &state);
        fine =
            cv_replay_until(replay, engine, &state,
                            state.steps + cv_min(profile->steps_per_moment, steps - state.steps));
        observe_step(&recorder, &state);
        profile->moments[profile->moment_count++] = recorder.moment;
    }
    count_whole_blocks(profile->steps, starts, &state);
    count_wrong_bits(profile, replay);
    cv_state_free(&state);
    return fine ? profile : NULL;
}
