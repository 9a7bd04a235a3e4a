#include "check/explore.h"

#include <stdlib.h>
#include <string.h>

#include "check/claims.h"
#include "check/twin.h"
#include "vm/load/inout.h"
#include "vm/run/reference.h"

enum {
    FIRST_CHECKPOINT = 1 << 16,
    LONGEST_SLICE = 1 << 26,
    STEPS_BETWEEN_INTERRUPTS = 1 << 22, // a fraction of a second on the reference engine too
    STEPS_PER_PROBED_STEP = 1024,       // so that looking for cycles slows a run by a few percent
    MOST_WATCHED_BITS = 1 << 20,
};

static void start_state(CvExplorer *explorer, CvState *state, const CvImage *image) {
    cv_state_init(state, image, explorer->input);
    if (state->end != CV_RUNNING)
        cv_out_of_memory(explorer->ctx);
}

void cv_explorer_init(CvExplorer *explorer, CvContext *ctx, CvShared *shared) {
    const CvCheck *check = shared->check;
    *explorer = (CvExplorer){
        .ctx = ctx, .shared = shared, .input = check->input, .max_steps = check->max_steps};
    if (check->all_inputs)
        explorer->input = cv_bits_new(ctx, check->input.length);
    explorer->tape = cv_bits_new(ctx, check->image->tape_length);
    start_state(explorer, &explorer->state, check->image);
    if (shared->assumed_engine)
        start_state(explorer, &explorer->assumed, check->assumed);
    if (shared->audited_engine)
        start_state(explorer, &explorer->audited, check->audited->image);
    if (shared->has_twins)
        cv_twin_init(explorer);
    explorer->state.pause_at_draw = true;
    explorer->state.visits = CV_NEW(ctx, uint64_t, check->image->program->code.count);
    uint64_t capacity = cv_min(shared->reachable_bits + 1, MOST_WATCHED_BITS);
    explorer->watch = (CvWatch){.seen = cv_bits_new(ctx, explorer->tape.length).words,
                                .order = CV_NEW(ctx, uint64_t, (size_t)capacity),
                                .capacity = capacity,
                                .tapes = {explorer->tape.words, explorer->state.tape.words}};
}

void cv_explorer_free(CvExplorer *explorer) {
    cv_state_free(&explorer->state);
    cv_state_free(&explorer->assumed);
    cv_state_free(&explorer->audited);
}

void cv_explorer_set_tape(CvExplorer *explorer, CvBits tape) {
    uint64_t first = explorer->shared->first_word;
    size_t size = (size_t)(explorer->shared->end_word - first) * sizeof *tape.words;
    memmove(explorer->tape.words + first, tape.words + first, size);
    memcpy(explorer->state.tape.words + first, tape.words + first, size);
}

static bool goes_on(const CvState *state) {
    return state->end == CV_RUNNING && !state->wanted_bits;
}

static void hash_change(void *data, const CvState *state, uint64_t first, uint64_t flipped) {
    (void)state;
    for (; flipped; flipped &= flipped - 1)
        *(uint64_t *)data ^= cv_splitmix(0, first + (unsigned)__builtin_ctzll(flipped));
}

static uint64_t hash_clean(const CvState *state) {
    uint64_t hash = state->clean.length;
    for (uint64_t at = 0; at < state->clean.length; at += 64)
        hash = cv_splitmix(hash ^ cv_field_get(state->clean.words, at,
                                               (unsigned)cv_min(64, state->clean.length - at)),
                           0);
    return hash;
}

// Whether the configuration comes back before step `until`. It goes by hashes, which is safe:
// a cycle can only make the verdict `unknown`.
static bool comes_back(CvEngine *engine, CvState *state, uint64_t until) {
    uint64_t tape_hash = 0;
    CvObserver observer = {.tape_change = hash_change, .data = &tape_hash};
    cv_settle(engine, state);
    uint32_t pc = state->pc;
    uint64_t length = state->clean.length, clean_hash = hash_clean(state),
             drawn = state->coins.used + state->witness.used;
    until = cv_min(until, state->steps + state->steps / (STEPS_PER_PROBED_STEP + length / 8));
    bool found = false;
    state->observer = &observer;
    while (!found && goes_on(state) && state->steps < until) {
        cv_reference_step(state);
        found = goes_on(state) && state->pc == pc && tape_hash == 0 &&
                state->clean.length == length && state->coins.used + state->witness.used == drawn &&
                hash_clean(state) == clean_hash;
    }
    state->observer = NULL;
    return found;
}

unsigned cv_advance(CvShared *shared, CvEngine *engine, CvState *state, uint64_t limit) {
    for (uint64_t until = FIRST_CHECKPOINT;;
         until = state->steps + cv_min(state->steps, LONGEST_SLICE)) {
        uint64_t end = cv_min(until, limit);
        do
            cv_run_slice(engine, state, state->steps + STEPS_BETWEEN_INTERRUPTS, end);
        while (goes_on(state) && state->steps < end &&
               !cv_is_cancelled(&shared->cancel, STEPS_BETWEEN_INTERRUPTS));
        if (goes_on(state) && comes_back(engine, state, limit))
            return CV_DOUBT_CYCLE;
        if (state->end == CV_HOST_MEMORY) {
            shared->starved = true;
            return CV_DOUBT_MEMORY;
        }
        if (!goes_on(state))
            return 0;
        if (state->steps >= limit)
            return CV_DOUBT_STEPS;
        if (shared->cancel.requested)
            return CV_DOUBT_INTERRUPTED;
    }
}

static uint64_t take_word(CvExplorer *explorer, uint64_t word) {
    uint64_t flipped = explorer->state.tape.words[word] ^ explorer->tape.words[word];
    if (!flipped)
        return 0;
    explorer->state.tape.words[word] ^= flipped;
    CV_PUSH(explorer->ctx, explorer->changes, {word, flipped});
    return cv_popcount(flipped & cv_borrowed_mask(explorer->state.image, word * 64, 64));
}

static int by_word(const void *a, const void *b) {
    uint64_t left = ((const CvChange *)a)->word, right = ((const CvChange *)b)->word;
    return (left > right) - (left < right);
}

void cv_sort_changes(CvExplorer *explorer) {
    if (explorer->changes.count > 1)
        qsort(explorer->changes.items, explorer->changes.count, sizeof(CvChange), by_word);
}

uint64_t cv_take_changes(CvExplorer *explorer) {
    const CvShared *shared = explorer->shared;
    const CvWatch *watch = explorer->state.watch;
    uint64_t errors = 0, words = shared->end_word - shared->first_word;
    explorer->changes.count = 0;
    if (watch && watch->count < words && watch->count < watch->capacity &&
        !explorer->twin.is_running) {
        for (uint64_t i = 0; i < watch->count; i++)
            errors += take_word(explorer, watch->order[i] / 64);
        words = watch->count;
    } else {
        for (uint64_t word = shared->first_word; word < shared->end_word; word++)
            errors += take_word(explorer, word);
    }
    uint64_t work = CV_COST_OF_A_RUN + words + explorer->state.steps;
    cv_is_cancelled(&explorer->shared->cancel, work); // every run ends here, so this polls for all
    explorer->result.work += work;
    explorer->result.steps += explorer->state.steps;
    explorer->result.peak = cv_max(explorer->result.peak, explorer->state.peak);
    return errors;
}

static CvViolation violation_of_claims(CvExplorer *explorer) {
    const CvClaims *claims = explorer->shared->check->claims;
    if (cv_claims_lack_memory(&explorer->state))
        explorer->result.doubts |= CV_DOUBT_MEMORY;
    return cv_broken_claim(claims, &claims->checked, &explorer->state) ? CV_BREAKS_CLAIM
                                                                       : CV_NO_VIOLATION;
}

bool cv_note_ending(CvExplorer *explorer, uint64_t errors) {
    static const CvViolation violations[] = {[CV_NOT_RESTORED] = CV_VIOLATES_RESTORING,
                                             [CV_CLEAN_OVERFLOW] = CV_VIOLATES_CLEAN_BOUND,
                                             [CV_CAT_BOUNDS] = CV_VIOLATES_TAPE_BOUND,
                                             [CV_FAULT] = CV_VIOLATES_BY_FAULT,
                                             [CV_STEP_LIMIT] = CV_NO_VIOLATION};
    const CvState *state = &explorer->state;
    CvTapeResult *result = &explorer->result;
    if (state->end == CV_HALTED) {
        result->halted = true;
        result->errors = cv_max(result->errors, errors);
        result->least_result = cv_min(result->least_result, state->result);
        result->most_result = cv_max(result->most_result, state->result);
    }
    if (result->violation)
        return false;
    result->violation = explorer->shared->check->audited ? violation_of_claims(explorer)
                                                         : violations[cv_status(state, errors)];
    return result->violation != CV_NO_VIOLATION;
}

static void explore_the_only_path(CvExplorer *explorer, uint64_t errors) {
    CvTapeResult *result = &explorer->result;
    cv_note_ending(explorer, errors);
    result->has_answer = result->halted;
    result->answer = explorer->state.result;
    result->has_odds = explorer->shared->random;
    if (result->has_odds && result->halted) {
        cv_dyadic_add(explorer->ctx, &result->accepting, result->answer == 1, 0);
        cv_dyadic_add(explorer->ctx, &result->expected_errors, errors, 0);
    }
}

void cv_clear_result(CvTapeResult *result) {
    // Field by field, since this is done for every tape and the two sums keep their memory.
    result->violation = CV_NO_VIOLATION;
    result->halted = result->has_answer = result->has_odds = false;
    result->accepting.count = result->expected_errors.count = 0;
    result->errors = result->most_result = result->peak = result->steps = result->work = 0;
    result->least_result = UINT64_MAX;
    result->doubts = 0;
    result->drew = false;
}

void cv_run_tape(CvExplorer *explorer) {
    CvState *state = &explorer->state;
    CvTapeResult *result = &explorer->result;
    cv_state_reset(state);
    result->doubts =
        cv_advance(explorer->shared, explorer->shared->engine, state, explorer->max_steps);
    uint64_t errors = cv_take_changes(explorer);
    result->drew = state->wanted_bits > 0;
    if (result->drew)
        cv_explore_paths(explorer);
    else if (!result->doubts)
        explore_the_only_path(explorer, errors);
}

static void run_claims(CvExplorer *explorer) {
    cv_budget_claims(explorer);
    cv_run_tape(explorer);
    explorer->result.has_answer = explorer->result.has_odds = false;
    if (explorer->result.violation != CV_BREAKS_CLAIM)
        explorer->result.violation = CV_NO_VIOLATION;
}

void cv_explore(CvExplorer *explorer) {
    const CvShared *shared = explorer->shared;
    CvTapeResult *result = &explorer->result;
    cv_clear_result(result);
    CvAdmission admission = shared->check->claims ? cv_admission(explorer) : CV_ADMITTED;
    explorer->excluded = admission == CV_EXCLUDED;
    if (admission == CV_UNSETTLED)
        result->doubts = shared->cancel.requested ? CV_DOUBT_INTERRUPTED : CV_DOUBT_CLAIMS;
    else if (admission == CV_EXCLUDED)
        result->work += CV_COST_OF_A_RUN;
    else if (shared->check->audited)
        run_claims(explorer);
    else if (shared->has_twins)
        cv_explore_with_twin(explorer);
    else
        cv_run_tape(explorer);
    const CvWatch *watch = explorer->state.watch;
    if (watch && watch->count == watch->capacity)
        result->doubts |= CV_DOUBT_MEMORY;
}
