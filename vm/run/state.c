#include "vm/run/state.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_CALL_DEPTH = 1 << 28 };

// With a size_t of 32 bits, as in a browser, the largest of each must still have its true size.
_Static_assert(CV_MAX_TAPE_BITS / 8 + 16 <= SIZE_MAX, "a tape");
_Static_assert(CV_MAX_OUTPUT_VALUES <= SIZE_MAX / sizeof(uint64_t), "the output");
_Static_assert(MAX_CALL_DEPTH <= SIZE_MAX / sizeof(uint32_t), "the open calls");

void cv_state_init(CvState *state, const CvImage *image, CvBits input) {
    *state = (CvState){.image = image, .input = input.words};
    cv_state_reset(state);
    // Clearing all 2^24 clean bits would take longer than a small run, so words are cleared as they
    // come into use. No result needs that, but Valgrind cannot see it, and would report each step.
    state->clean.words = malloc(cv_words_for(image->clean_limit) * sizeof(uint64_t));
    if (state->clean.words) {
        memset(state->clean.words, 0, cv_words_for(0) * sizeof(uint64_t));
        state->tape.words = calloc(cv_words_for(image->tape_length), sizeof(uint64_t));
    }
    if (state->tape.words)
        state->tape.length = image->tape_length;
    else
        state->end = CV_HOST_MEMORY;
}

void cv_state_free(CvState *state) {
    free(state->clean.words);
    free(state->tape.words);
    free(state->unpacked.words);
    free(state->unpacked.saved);
    free(state->unpacked.native_room);
    free(state->output);
    free(state->calls);
    free(state->peak_calls);
    *state = (CvState){0};
}

bool cv_grow_words(uint64_t **words, uint64_t *capacity, uint64_t needed, uint64_t most) {
    uint64_t larger = cv_min(most, cv_max(needed, cv_max(64, *capacity * 2)));
    uint64_t *moved = needed <= most ? realloc(*words, (size_t)larger * sizeof **words) : NULL;
    if (moved) {
        *words = moved;
        *capacity = larger;
    }
    return moved != NULL;
}

bool cv_grow_output(CvState *state) {
    return cv_grow_words(&state->output, &state->output_capacity, state->output_count + 1,
                         CV_MAX_OUTPUT_VALUES);
}

bool cv_grow_calls(CvState *state) {
    uint64_t larger = cv_max(64, state->calls_capacity * 2);
    uint32_t **stacks[] = {&state->calls, &state->peak_calls};
    for (size_t i = 0; i < CV_COUNT(stacks); i++) {
        uint32_t *moved =
            larger <= MAX_CALL_DEPTH ? realloc(*stacks[i], (size_t)larger * sizeof *moved) : NULL;
        if (!moved)
            return false;
        *stacks[i] = moved;
    }
    state->calls_capacity = larger;
    return true;
}

bool cv_state_restore(CvState *state, uint32_t pc, CvBits clean) {
    const CvProgram *program = state->image->program;
    cv_state_reset(state);
    state->pc = pc;
    state->unpacked.current = false;
    state->clean.length = clean.length;
    memset(state->clean.words, 0, cv_words_for(clean.length) * sizeof(uint64_t));
    cv_bits_copy(state->clean.words, 0, clean.words, 0, clean.length);
    // Return sites can only be read from the innermost frame outwards.
    for (uint64_t top = clean.length; program->code.items[pc].proc != program->main;) {
        const CvProc *proc = &program->procs.items[program->code.items[pc].proc];
        top -= state->image->live_bits[pc] + cv_site_bits(proc);
        pc = proc->sites.items[cv_field_get(clean.words, top, cv_site_bits(proc))];
        if (state->depth == state->calls_capacity && !cv_grow_calls(state))
            return false;
        cv_record_call(state, pc);
    }
    for (uint64_t low = 0, high = state->depth; low + 1 < high; low++) {
        uint32_t call = state->calls[low];
        state->calls[low] = state->calls[--high];
        state->calls[high] = call;
    }
    cv_record_peak(state, clean.length, state->pc);
    return true;
}

void cv_watch_field(CvWatch *watch, uint64_t first, unsigned width) {
    uint64_t fresh = ~cv_field_get(watch->seen, first, width) & cv_mask(width);
    for (; fresh && watch->count < watch->capacity; fresh &= fresh - 1) {
        uint64_t position = first + (unsigned)__builtin_ctzll(fresh);
        watch->seen[position / 64] |= (uint64_t)1 << position % 64;
        if (cv_shr(watch->preset, watch->count) & 1)
            cv_watch_flip(watch, position);
        watch->order[watch->count++] = position;
    }
}

void cv_watch_forget(CvWatch *watch, uint64_t count) {
    while (watch->count > count) {
        uint64_t position = watch->order[--watch->count];
        watch->seen[position / 64] ^= (uint64_t)1 << position % 64;
    }
}

CvStatus cv_status(const CvState *state, uint64_t errors) {
    switch (state->end) {
    case CV_RUNNING: return CV_STEP_LIMIT;
    case CV_HALTED: return errors <= state->image->allowed_errors ? CV_OK : CV_NOT_RESTORED;
    case CV_OUT_OF_CLEAN: return CV_CLEAN_OVERFLOW;
    case CV_PAST_TAPE: return CV_CAT_BOUNDS;
    default: return CV_FAULT;
    }
}

const char *cv_status_name(CvStatus status) {
    static const char *const names[] = {[CV_OK] = "ok",
                                        [CV_NOT_RESTORED] = "not-restored",
                                        [CV_CLEAN_OVERFLOW] = "clean-overflow",
                                        [CV_CAT_BOUNDS] = "cat-bounds",
                                        [CV_FAULT] = "fault",
                                        [CV_STEP_LIMIT] = "step-limit",
                                        [CV_CLAIM_FAILED] = "claim-failed"};
    return names[status];
}
