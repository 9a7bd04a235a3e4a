#include "vm/run/native/activation.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

// Deeper calls end the activation, and the next one starts with an empty C stack. That stack may be
// a small one, of a thread that the library did not start.
enum {
    MOST_STACK_BYTES = 32 << 10,
    DEEPEST_ACTIVATION = 500,
    SPILL_WORDS = DEEPEST_ACTIVATION * CV_MOST_LOCALS
};
enum { FREE_RETURNS = 32, STEPS_PER_RETURN = 64 };

static void record_main_peak(CvActivation *active) {
    CvState *state = active->state;
    if (active->peak_pc == CV_NONE)
        return;
    state->depth = 0;
    cv_record_peak(state, active->peak, active->peak_pc);
}

// Generated code does not say how far down the call stack has been since the last peak. It cannot
// have been below where the activation started, which is still the state's depth.
static int raise_peak(CvActivation *active, uint64_t bits, uint32_t pc, const uint32_t *calls) {
    CvState *state = active->state;
    uint64_t start = state->depth;
    if (bits > state->image->clean_limit)
        return 0;
    state->depth = (uint64_t)(calls - state->calls);
    cv_record_peak(state, active->peak = bits, pc);
    state->calls_as_at_peak = state->depth = start;
    active->peak_pc = CV_NONE;
    return 1;
}

static int draw(CvActivation *active, int from_witness, unsigned width) {
    CvState *state = active->state;
    CvStream *stream = from_witness ? &state->witness : &state->coins;
    if (stream->length - stream->used < width) {
        state->wanted_bits = state->pause_at_draw ? width : 0;
        return 0;
    }
    active->drawn = cv_fill_read(&stream->bits, stream->used, width);
    stream->used += width;
    return 1;
}

static void watch(CvActivation *active, uint64_t first, unsigned width) {
    cv_watch_field(((CvState *)active->state)->watch, first, width);
}

static size_t item_words(const CvSpreadView *view) {
    return (size_t)(view->length * view->item_bytes / sizeof(uint64_t)) + 2;
}

// One block: the spill area, the table of spread views, and their items.
static bool make_room(const CvNativePlan *plan, CvState *state) {
    CvUnpacked *unpacked = &state->unpacked;
    if (unpacked->native_plan == plan)
        return true;
    size_t words = SPILL_WORDS + plan->spread.count;
    CV_EACH (view, plan->spread)
        words += item_words(view);
    free(unpacked->native_room);
    uint64_t *room = unpacked->native_room = malloc(words * sizeof *room);
    unpacked->native_plan = room ? plan : NULL;
    if (!room)
        return false;
    void **table = (void **)(room + SPILL_WORDS);
    uint64_t *items = room + SPILL_WORDS + plan->spread.count;
    CV_EACH (view, plan->spread) {
        *table++ = items;
        items += item_words(view);
    }
    return true;
}

// An item is written as a whole word, in rising order, which its spare word at the end allows.
static void spread_views(const CvNativePlan *plan, const CvState *state, void *const *table) {
    const CvImage *image = state->image;
    CV_EACH (view, plan->spread) {
        CvExtent extent = image->views[view->symbol];
        bool on_tape = image->program->symbols.items[view->symbol].kind == CV_CAT;
        const uint64_t *bits = on_tape ? state->tape.words : state->input;
        char *item = *table++;
        for (uint64_t i = 0; i < view->length; i++, item += view->item_bytes) {
            uint64_t value = cv_field_get(bits, extent.place + i * extent.width, extent.width);
            memcpy(item, &value, sizeof value);
        }
    }
}

static void gather_views(const CvNativePlan *plan, CvState *state, void *const *table) {
    CV_EACH (view, plan->spread) {
        CvExtent extent = state->image->views[view->symbol];
        const char *item = *table++;
        for (uint64_t i = 0, value; view->written && i < view->length;
             i++, item += view->item_bytes) {
            memcpy(&value, item, sizeof value);
            cv_field_set(state->tape.words, extent.place + i * extent.width, extent.width, value);
        }
    }
}

static bool prepare(const CvNativePlan *plan, CvState *state) {
    const CvProgram *program = state->image->program;
    bool calls = program->procs.count > 1;
    return make_room(plan, state) && (!plan->recurses || cv_reserve_saved(state, SPILL_WORDS)) &&
           (!calls || state->depth < state->calls_capacity || cv_grow_calls(state));
}

static const CvInstr *instr_at(const CvState *state, uint32_t pc) {
    return &state->image->program->code.items[pc];
}

static bool can_enter(const CvNativePlan *plan, CvState *state, uint64_t budget) {
    const CvProc *proc = &state->image->program->procs.items[instr_at(state, state->pc)->proc];
    return plan->is_entry[state->pc] && budget >= proc->end - state->pc && prepare(plan, state);
}

// Runs the top frame, and the calls that it makes, and brings the state up to date.
static void enter(CvNativeEntry *entry, CvActivation *active, uint64_t budget) {
    CvState *state = active->state;
    CvUnpacked *unpacked = &state->unpacked;
    const uint64_t *live_bits = state->image->live_bits;
    uint64_t *spill_end = active->spill = unpacked->native_room + SPILL_WORDS;
    active->base = state->clean.length - live_bits[state->pc];
    active->steps_left = (int64_t)budget;
    active->pc = state->pc;
    active->peak_pc = CV_NONE;
    active->returning = 0;
    if (state->calls) {
        active->calls = state->calls + state->depth;
        active->calls_end =
            state->calls + cv_min(state->calls_capacity, state->depth + DEEPEST_ACTIVATION);
    }
    state->calls_as_at_peak = cv_min(state->calls_as_at_peak, state->depth);
    entry(active);
    assert(active->steps_left >= 0 && active->spill >= unpacked->native_room);
    record_main_peak(active);
    for (const uint64_t *word = active->spill; word < spill_end; word++)
        unpacked->saved[unpacked->saved_count++] = *word;
    state->depth = state->calls ? (uint64_t)(active->calls - state->calls) : 0;
    state->pc = active->pc;
    state->clean.length = active->base + live_bits[active->pc];
    state->steps += budget - (uint64_t)active->steps_left;
}

// The `ret` of a frame that was entered in its middle, and so has no caller on the C stack. False,
// with no effect, if it faults.
static bool give_back(const CvLayout *layout, CvState *state, const CvActivation *active) {
    CvUnpacked *unpacked = &state->unpacked;
    uint32_t pc = state->calls[state->depth - 1];
    const CvInstr *call = instr_at(state, pc);
    if (call->has_result && !cv_unpacked_result(layout, state, pc, active->result))
        return false;
    CvWordRange saved = layout->saved[pc];
    unpacked->saved_count -= saved.count;
    for (uint32_t i = 0; i < saved.count; i++)
        unpacked->words[saved.first + i] = unpacked->saved[unpacked->saved_count + i];
    state->clean.length =
        active->base - cv_site_bits(&state->image->program->procs.items[call->target]);
    state->depth--;
    state->pc = pc + 1;
    state->steps++;
    return true;
}

bool cv_activate(const CvNativePlan *plan, CvNativeEntry *entry, CvState *state, uint64_t budget) {
    CvUnpacked *unpacked = &state->unpacked;
    if (budget < plan->spread_items || !can_enter(plan, state, budget))
        return false;
    uint64_t start = state->steps, until = start + cv_min(budget, INT64_MAX / 2);
    CvActivation active = {.words = unpacked->words,
                           .tape = state->tape.words,
                           .input = state->input,
                           .seen = state->watch ? state->watch->seen : NULL,
                           .visits = state->visits,
                           .views = (void *const *)(unpacked->native_room + SPILL_WORDS),
                           .stack_end = (uintptr_t)__builtin_frame_address(0) - MOST_STACK_BYTES,
                           .peak = state->peak,
                           .raise_peak = raise_peak,
                           .draw = draw,
                           .watch = watch,
                           .state = state};
    if (state->output) {
        active.output = state->output + state->output_count;
        active.output_end = state->output + state->output_capacity;
    }
    spread_views(plan, state, active.views);
    // The interpreter is the quicker at a long chain of returns with little between them.
    uint64_t returns = 0;
    do
        enter(entry, &active, until - state->steps);
    while (active.returning && give_back(plan->layout, state, &active) &&
           ++returns < FREE_RETURNS + (state->steps - start) / STEPS_PER_RETURN &&
           can_enter(plan, state, until - state->steps));
    gather_views(plan, state, active.views);
    state->output_count = state->output ? (uint64_t)(active.output - state->output) : 0;
    unpacked->native_steps += state->steps - start;
    if (active.halted) {
        state->end = CV_HALTED;
        state->result = active.result;
    }
    return true;
}
