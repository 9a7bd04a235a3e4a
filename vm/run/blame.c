// Only the reference engine can say which instruction changes a bit, and it is slow. So a fast pass
// first finds the slices of the run that touch each wrong bit, and then only those are observed:
// each bit's last, and if that only reads it, the others too.
#include <stdlib.h>
#include <string.h>

#include "vm/run/replay.h"

enum { SLICES = 1024, SHORTEST_SLICE = 1 << 14 };

typedef struct {
    const CvReplay *replay;
    CvEngine *engine;
    CvBlame blame;
    uint64_t slice_steps, slices;
    bool touched[CV_MOST_BLAMED][SLICES];
    bool open[CV_MOST_BLAMED]; // its changer is being looked for
} Search;

static uint64_t slice_end(const Search *search, uint64_t slice) {
    return slice + 1 == search->slices ? search->replay->run->steps
                                       : (slice + 1) * search->slice_steps;
}

static bool find_touches(Search *search) {
    CvState state;
    uint64_t order[CV_MOST_BLAMED];
    cv_start_replay(search->replay, &state);
    size_t bytes = cv_words_for(state.image->tape_length) * sizeof(uint64_t);
    CvWatch watch = {.seen = malloc(bytes), .order = order, .capacity = CV_MOST_BLAMED};
    bool fine = watch.seen != NULL;
    if (fine) {
        memset(watch.seen, 0xFF, bytes);
        CV_EACH (wrong, search->blame)
            cv_field_set(watch.seen, wrong->bit, 1, 0);
    }
    state.watch = &watch;
    for (uint64_t slice = 0; fine && slice < search->slices; slice++) {
        fine = cv_replay_until(search->replay, search->engine, &state, slice_end(search, slice));
        for (uint32_t i = 0; i < search->blame.count; i++)
            search->touched[i][slice] = cv_field_get(watch.seen, search->blame.items[i].bit, 1);
        cv_watch_forget(&watch, 0);
    }
    free(watch.seen);
    cv_state_free(&state);
    return fine;
}

typedef struct {
    Search *search;
    const bool *counts; // by wrong bit, in the slice that is being observed

    // A swap of fields that overlap can change a bit and change it back, which is no change.
    uint64_t changed_in[CV_MOST_BLAMED]; // the step, from 1
    const CvInstr *before[CV_MOST_BLAMED];
} Witness;

static void note_change(void *data, const CvState *state, uint64_t first, uint64_t flipped) {
    Witness *witness = data;
    CvBlame blame = witness->search->blame;
    for (uint32_t i = 0; i < blame.count && blame.items[i].bit < first + 64; i++) {
        CvWrongBit *wrong = &blame.items[i];
        if (!witness->counts[i] || wrong->bit < first || !(flipped >> (wrong->bit - first) & 1))
            continue;
        if (witness->changed_in[i] == state->steps + 1) {
            wrong->changer = witness->before[i];
            continue;
        }
        witness->changed_in[i] = state->steps + 1;
        witness->before[i] = wrong->changer;
        wrong->changer = &state->image->program->code.items[state->pc];
    }
}

static uint64_t last_touch(const Search *search, uint32_t wrong) {
    uint64_t slice = search->slices - 1;
    while (slice && !search->touched[wrong][slice])
        slice--;
    return slice;
}

// Looks for the changers that are not known yet. Those found by a pass that is cut short may not be
// the last, so they are forgotten.
static bool observe(Search *search, bool last_only) {
    bool counts[CV_MOST_BLAMED], fine = true;
    uint64_t last[CV_MOST_BLAMED], end = 0;
    Witness witness = {.search = search, .counts = counts};
    CvObserver observer = {.tape_change = note_change, .data = &witness};
    for (uint32_t i = 0; i < search->blame.count; i++) {
        search->open[i] = !search->blame.items[i].changer;
        last[i] = last_touch(search, i);
        end = cv_max(end, search->open[i] ? last[i] + 1 : 0);
    }
    if (end == 0)
        return true;
    CvState state;
    cv_start_replay(search->replay, &state);
    for (uint64_t slice = 0; fine && slice < end; slice++) {
        state.observer = NULL;
        for (uint32_t i = 0; i < search->blame.count; i++) {
            counts[i] =
                search->open[i] && (last_only ? slice == last[i] : search->touched[i][slice]);
            state.observer = counts[i] ? &observer : state.observer;
        }
        fine = cv_replay_until(search->replay, search->engine, &state, slice_end(search, slice));
    }
    cv_state_free(&state);
    for (uint32_t i = 0; !fine && i < search->blame.count; i++)
        if (search->open[i])
            search->blame.items[i].changer = NULL;
    return fine;
}

CvBlame cv_blame(CvContext *ctx, const CvReplay *replay) {
    const CvState *run = replay->run;
    Search *search = CV_NEW(ctx, Search, 1);
    for (uint64_t first = 0; first < run->tape.length && search->blame.count < CV_MOST_BLAMED;
         first += 64) {
        uint64_t wrong = cv_wrong_in_word(replay, first / 64);
        for (; wrong && search->blame.count < CV_MOST_BLAMED; wrong &= wrong - 1)
            CV_PUSH(ctx, search->blame, {first + (unsigned)__builtin_ctzll(wrong), NULL});
    }
    if (!search->blame.count)
        return search->blame;
    search->replay = replay;
    // Stopping at the end of a slice takes time in proportion to the depth of the calls.
    search->slice_steps = cv_max(SHORTEST_SLICE + run->peak_depth, run->steps / SLICES + 1);
    search->slices = (run->steps - 1) / search->slice_steps + 1;
    search->engine =
        cv_engine_new(ctx, run->image,
                      replay->engine == CV_ENGINE_NATIVE ? CV_ENGINE_AUTO : replay->engine, true);
    if ((search->slices == 1 || find_touches(search)) && observe(search, true))
        observe(search, false);
    cv_engine_free(search->engine);
    return search->blame;
}
