// One run of an Image on one input: its configuration, and the record that the audit is made from.
#ifndef CV_RUN_STATE_H
#define CV_RUN_STATE_H

#include "vm/load/image.h"

// The values are the exit codes of catvm.
typedef enum {
    CV_OK = 0,
    CV_NOT_RESTORED = 1,
    CV_CLEAN_OVERFLOW = 3,
    CV_CAT_BOUNDS = 4,
    CV_FAULT = 5,
    CV_STEP_LIMIT = 6,
    CV_CLAIM_FAILED = 8, // no engine gives this; see claims.h
} CvStatus;

typedef enum {
    CV_RUNNING,
    CV_HALTED,
    CV_OUT_OF_CLEAN,
    CV_PAST_TAPE,
    CV_PAST_INPUT,
    CV_BAD_INDEX,
    CV_ZERO_DIVISOR,
    CV_NARROW_COUNTER,
    CV_STREAM_USED_UP,
    CV_FAILED,
    CV_HOST_MEMORY,
} CvEnd;

typedef struct {
    CvFill bits;
    uint64_t length, used;
} CvStream;

// Notes each tape bit when it is first touched.
typedef struct {
    uint64_t *seen;  // a bit for each tape bit
    uint64_t *order; // the positions, as far as `capacity` allows
    uint64_t count, capacity;
    uint64_t preset;    // if its bit i is 1, the i-th bit to be touched is flipped first
    uint64_t *tapes[2]; // in both of these: the state's tape, and a copy of its start
} CvWatch;

struct CvState;

// Sees each step that is about to be tried, and each change of the tape. Either may be NULL.
typedef struct {
    void (*step)(void *data, const struct CvState *state);
    void (*tape_change)(void *data, const struct CvState *state, uint64_t first, uint64_t flipped);
    void *data;
} CvObserver;

// The fast engines' form of the clean bits: a word for each field. See layout.h.
typedef struct {
    bool current;    // these, and not the packed bits, are up to date
    bool too_large;  // the run has outgrown this form
    uint64_t *words; // NULL until they are first needed
    uint64_t *saved; // the registers of suspended recursive frames
    uint64_t saved_count, saved_capacity;

    // For the native engine: its working memory and whose that is, the steps that it has taken, and
    // those that it has not yet been told of.
    uint64_t *native_room;
    const void *native_plan;
    uint64_t native_steps, unnoted_steps;
    uint64_t next_native,
        native_pause; // in steps: it waits longer after each activation that did not pay
} CvUnpacked;

typedef struct CvState {
    const CvImage *image;
    const uint64_t *input;

    // The configuration. Each frame of `clean` is its return site, then its live registers by id.
    uint32_t pc;
    CvBits clean;
    CvBits tape;
    CvStream coins, witness;
    CvUnpacked unpacked;

    // The record. It holds nothing that a program can use and the configuration lacks.
    CvEnd end;
    CvOperand culprit; // the operand that ended the run, and its index
    CvWide culprit_index;
    uint64_t steps, result;
    uint64_t *output;
    uint64_t output_count, output_capacity;
    uint32_t *calls; // the open calls, outermost first: what the return sites spell
    uint64_t depth, calls_capacity;
    uint64_t peak, peak_depth;
    uint32_t peak_pc, *peak_calls;
    uint64_t calls_as_at_peak; // how many of `calls` need no copying at the next peak

    // With `pause_at_draw`, a stream that runs dry sets `wanted_bits` and pauses the run.
    bool pause_at_draw;
    unsigned wanted_bits;
    CvWatch *watch;
    const CvObserver *observer;
    struct CvRecorder
        *recorder; // with it, the observer misses the steps that the interpreter takes

    // By instruction, or NULL. It is not 0 once a run has come to an instruction that the engine
    // counts. With `counts_exactly` it rises by 1 each time, and native code is not used.
    uint64_t *visits;
    bool counts_exactly;
} CvState;

// At the start, with a zero tape and empty streams. If the host lacks the memory, the state has
// already ended and has no tape. Either way it must be freed.
void cv_state_init(CvState *state, const CvImage *image, CvBits input);
void cv_state_free(CvState *state);

// Back to the start, without allocating. The tape stays as it is.
static inline void cv_state_reset(CvState *state) {
    state->pc = state->peak_pc =
        state->image->program->procs.items[state->image->program->main].first;
    state->clean.length = state->coins.used = state->witness.used = 0;
    state->end = CV_RUNNING;
    state->steps = state->output_count = state->wanted_bits = 0;
    state->depth = state->peak = state->peak_depth = state->calls_as_at_peak = 0;
    state->unpacked.saved_count = state->unpacked.next_native = 0;
    state->unpacked.too_large = false;
}

// Takes up a configuration that was read from `pc` and the packed `clean`. False if memory ran out.
bool cv_state_restore(CvState *state, uint32_t pc, CvBits clean);

// Each is false if the host cannot give room for one more.
bool cv_grow_output(CvState *state);
bool cv_grow_calls(CvState *state);
bool cv_grow_words(uint64_t **words, uint64_t *capacity, uint64_t needed, uint64_t most);

static inline void cv_record_call(CvState *state, uint32_t pc) {
    state->calls_as_at_peak = cv_min(state->calls_as_at_peak, state->depth);
    state->calls[state->depth++] = pc;
}

// `bits` are live just before the instruction `pc`, and that is more than ever before.
static inline void cv_record_peak(CvState *state, uint64_t bits, uint32_t pc) {
    for (uint64_t i = state->calls_as_at_peak; i < state->depth; i++)
        state->peak_calls[i] = state->calls[i];
    state->peak_depth = state->calls_as_at_peak = state->depth;
    state->peak = bits;
    state->peak_pc = pc;
}

void cv_watch_field(CvWatch *watch, uint64_t first, unsigned width);
void cv_watch_forget(CvWatch *watch, uint64_t count); // all but the first so many

static inline void cv_watch_flip(CvWatch *watch, uint64_t position) {
    watch->tapes[0][position / 64] ^= (uint64_t)1 << position % 64;
    watch->tapes[1][position / 64] ^= (uint64_t)1 << position % 64;
}

// The tape's errors decide between the first two statuses.
CvStatus cv_status(const CvState *state, uint64_t errors);
const char *cv_status_name(CvStatus status);

#endif
