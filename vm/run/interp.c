// The interpreter: one handler for each operation of threaded.h, joined by computed gotos.
#include <assert.h>
#include <string.h>

#include "vm/run/logarithms.h"
#include "vm/run/recorder.h"
#include "vm/run/threaded.h"

#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

// The ways in which a handler passes control on.
#define NEXT goto *(++op)->handler
#define STOP_IF(condition)   \
    if (UNLIKELY(condition)) \
    goto do_STOP
#define JUMP                              \
    do {                                  \
        STOP_IF(steps_left < op->charge); \
        steps_left -= op->charge;         \
        op = op->target;                  \
        goto * op->handler;               \
    } while (0)
#define LOCATE_AT(index) STOP_IF((element = (index) + op->offset) >= op->limit)
#define LOCATE LOCATE_AT(w[op->a])

// The operations that can begin a feeding pair. Each leaves its result in `value` too.
#define RUN_INDEX w[op->d] = value = w[op->a] * op->place + w[op->b] * op->limit + op->offset
#define RUN_LOAD_WORD FEED_LOAD_WORD(w[op->a])
#define RUN_LOAD_FIELD FEED_LOAD_FIELD(w[op->a])

// The operations that can end one, given the operand that is fed to them.
#define FEED_ADD(fed) w[op->d] = (w[op->a] + (fed)) & op->mask
#define FEED_SUB(fed) w[op->d] = (w[op->a] - (fed)) & op->mask
#define FEED_XOR(fed) w[op->d] = (w[op->a] ^ (fed)) & op->mask
#define FEED_LOAD_WORD(fed) \
    LOCATE_AT(fed);         \
    w[op->d] = value = w[op->c + element]
#define FEED_LOAD_FIELD(fed) \
    LOCATE_AT(fed);          \
    w[op->d] = value = load_field(memories[op->b], first_bit(op, element), op->mask)
#define FEED_STORE_WORD(fed) \
    LOCATE;                  \
    w[op->c + element] = op->mask & (fed)
#define FEED_STORE_FIELD(fed) CHANGE_FIELD((fed) << bit % 8)
#define FEED_ADD_FIELD(fed) CHANGE_FIELD(bytes + ((fed) << bit % 8))
#define FEED_SUB_FIELD(fed) CHANGE_FIELD(bytes - ((fed) << bit % 8))
#define FEED_XOR_FIELD(fed) CHANGE_FIELD(bytes ^ ((fed) << bit % 8))
#define CHANGE_FIELD(changed)      \
    LOCATE;                        \
    bit = first_bit(op, element);  \
    bytes = load_bytes(tape, bit); \
    store_bytes(tape, bit, op->mask, bytes, changed)

// A call that saves so many words, and the return to it. `site` is the RESUME of the innermost
// call.
#define CALL(words)                                                                               \
    if (UNLIKELY(                                                                                 \
            steps_left < op->charge || op->limit > room ||                                        \
            state->depth == state->calls_capacity ||                                              \
            ((words) && state->unpacked.saved_count + (words) > state->unpacked.saved_capacity))) \
        goto unusual_call;                                                                        \
    if (words) {                                                                                  \
        state->unpacked.saved_count += (words);                                                   \
        copy_words(state->unpacked.saved + state->unpacked.saved_count - (words), w + op->a,      \
                   words);                                                                        \
    }                                                                                             \
    state->calls[state->depth++] = op->pc;                                                        \
    for (site = op + 1; !site->handler; site++)                                                   \
        w[site->d] = w[site->a] & site->mask;                                                     \
    room -= op->offset;                                                                           \
    steps_left -= op->charge;                                                                     \
    op = op->target;                                                                              \
    goto * op->handler
#define RESUME(words)                                                                      \
    value = w[op->a];                                                                      \
    op = site;                                                                             \
    if (UNLIKELY(--state->depth < state->calls_as_at_peak))                                \
        state->calls_as_at_peak = state->depth;                                            \
    site = open_site(code, state);                                                         \
    if (words) {                                                                           \
        state->unpacked.saved_count -= (words);                                            \
        copy_words(w + op->a, state->unpacked.saved + state->unpacked.saved_count, words); \
    }                                                                                      \
    w[op->d] = value & op->mask;                                                           \
    room += op->offset;                                                                    \
    steps_left -= op->charge;                                                              \
    NEXT

static inline uint64_t load_bytes(const uint8_t *memory, uint64_t bit) {
    uint64_t bytes;
    memcpy(&bytes, memory + bit / 8, sizeof bytes);
    return bytes;
}

static inline uint64_t load_field(const uint8_t *memory, uint64_t bit, uint64_t mask) {
    return load_bytes(memory, bit) >> bit % 8 & mask;
}

// Makes the bits under `mask`, from `bit` on, those of `changed`: the bytes there with a new value.
static inline void store_bytes(uint8_t *memory, uint64_t bit, uint64_t mask, uint64_t old,
                               uint64_t changed) {
    uint64_t bytes = old ^ ((old ^ changed) & mask << bit % 8);
    memcpy(memory + bit / 8, &bytes, sizeof bytes);
}

static inline uint64_t load_bit(const uint8_t *memory, uint64_t bit) {
    return (uint64_t)memory[bit / 8] >> bit % 8 & 1;
}

static inline uint64_t first_bit(const CvOp *op, uint64_t element) {
    return op->place + element * op->c;
}

// Word by word, since a wider load would have to wait for the stores that have just been made.
static inline void copy_words(volatile uint64_t *to, const uint64_t *from, uint64_t count) {
#pragma GCC unroll 4
    for (uint64_t i = 0; i < count; i++)
        to[i] = from[i];
}

// The RESUME of the innermost call.
static inline const CvOp *open_site(const CvThreaded *code, const CvState *state) {
    return state->depth ? code->entries[state->calls[state->depth - 1] + 1] - 1 : NULL;
}

static bool make_room_for_call(CvState *state, uint64_t words) {
    state->unpacked.too_large = !cv_reserve_saved(state, words);
    return !state->unpacked.too_large &&
           (state->depth < state->calls_capacity || cv_grow_calls(state));
}

// With no state, it only returns the handlers' addresses, which no other function can name.
static const void *const *run(const CvThreaded *code, CvState *state, int64_t budget) {
    // clang-format off
    static const void *const handlers[] = {
#define X(name) &&do_##name,
        CV_HANDLERS(X)
#undef X
#define X(first, second, field) &&do_##first##_THEN_##second,
        CV_FEEDING_PAIRS(X)
#undef X
#define X(name, operator) &&do_GUARDED_##name,
        CV_GUARDED_UPDATES(X)
#undef X
    };
    // clang-format on
    if (!state)
        return handlers;

    const CvImage *image = state->image;
    const uint32_t *superblock_left = code->layout->superblock_left;
    const uint8_t *const memories[] = {
        [CV_ON_TAPE] = (uint8_t *)state->tape.words, [CV_ON_INPUT] = (const uint8_t *)state->input};
    uint8_t *const tape = (uint8_t *)state->tape.words;
    uint64_t *const w = state->unpacked.words;
    int64_t steps_left = budget - superblock_left[state->pc];
    // How large the top frame can grow without setting a new peak.
    uint64_t room = state->peak - (state->clean.length - image->live_bits[state->pc]);
    uint64_t element, bit, bytes, value, skipped;
    if (steps_left < 0)
        return NULL;
    // RESUME keeps this at most the depth, so that CALL need not.
    state->calls_as_at_peak = cv_min(state->calls_as_at_peak, state->depth);
    const CvOp *op = code->entries[state->pc];
    const CvOp *site = open_site(code, state); // found ahead, since it takes three loads in a row
    goto * op->handler;

    // clang-format off
do_MOV:  w[op->d] = w[op->a] & op->mask;                                NEXT;
do_MUL:  w[op->d] = (w[op->a] * w[op->b]) & op->mask;                   NEXT;
do_AND:  w[op->d] = (w[op->a] & w[op->b]) & op->mask;                   NEXT;
do_OR:   w[op->d] = (w[op->a] | w[op->b]) & op->mask;                   NEXT;
do_SHL:  w[op->d] = cv_shl(w[op->a], w[op->b]) & op->mask;              NEXT;
do_SHR:  w[op->d] = cv_shr(w[op->a], w[op->b]) & op->mask;              NEXT;
do_MAC:  w[op->d] = (w[op->d] + w[op->a] * w[op->b]) & op->mask;        NEXT;
do_MSUB: w[op->d] = (w[op->d] - w[op->a] * w[op->b]) & op->mask;        NEXT;
do_FLIP: w[op->d] = (w[op->d] ^ cv_shl(1, w[op->a])) & op->mask;        NEXT;
do_DIV:  STOP_IF(!w[op->b]); w[op->d] = w[op->a] / w[op->b] & op->mask; NEXT;
do_MOD:  STOP_IF(!w[op->b]); w[op->d] = w[op->a] % w[op->b] & op->mask; NEXT;

do_ADD:  FEED_ADD(w[op->b]); NEXT;
do_SUB:  FEED_SUB(w[op->b]); NEXT;
do_XOR:  FEED_XOR(w[op->b]); NEXT;

do_LOAD_WORD:   RUN_LOAD_WORD;              NEXT;
do_LOAD_FIELD:  RUN_LOAD_FIELD;             NEXT;
do_STORE_WORD:  FEED_STORE_WORD(w[op->d]);  NEXT;
do_STORE_FIELD: FEED_STORE_FIELD(w[op->d]); NEXT;
do_ADD_FIELD:   FEED_ADD_FIELD(w[op->d]);   NEXT;
do_SUB_FIELD:   FEED_SUB_FIELD(w[op->d]);   NEXT;
do_XOR_FIELD:   FEED_XOR_FIELD(w[op->d]);   NEXT;

do_INDEX:       RUN_INDEX;                                                    NEXT;
do_EXACT_INDEX: w[op->d] = cv_unpacked_index(code->layout, state, op->index); NEXT;

do_CHECK:      LOCATE;                                                                 NEXT;
do_XOR_WORD:   LOCATE; w[op->c + element] ^= w[op->d] & op->mask;                      NEXT;
do_LOAD_BIT:   LOCATE; w[op->d] = load_bit(memories[op->b], op->place + element);      NEXT;

do_JMP:  JUMP;
do_JEQ:  if (w[op->a] == w[op->b]) JUMP;          NEXT;
do_JNE:  if (w[op->a] != w[op->b]) JUMP;          NEXT;
do_JLT:  if (w[op->a] < w[op->b]) JUMP;           NEXT;
do_JLE:  if (w[op->a] <= w[op->b]) JUMP;          NEXT;
do_JBIT: if (cv_shr(w[op->a], w[op->b]) & 1) JUMP; NEXT;

do_JEQ_WORD: LOCATE; if (w[op->c + element] == w[op->d]) JUMP;                              NEXT;
do_JNE_WORD: LOCATE; if (w[op->c + element] != w[op->d]) JUMP;                              NEXT;
do_JEQ_BIT:  LOCATE; if (load_bit(memories[op->b], op->place + element) == w[op->d]) JUMP;  NEXT;
do_JNE_BIT:  LOCATE; if (load_bit(memories[op->b], op->place + element) != w[op->d]) JUMP;  NEXT;

#define X(first, second, field) \
do_##first##_THEN_##second: RUN_##first; op++; FEED_##second(value); NEXT;
    CV_FEEDING_PAIRS(X)
#undef X

// The jump is taken if the bit differs from c. It can only refund steps, so it needs no check.
#define X(name, operator)                                                               \
do_GUARDED_##name:                                                                      \
    LOCATE;                                                                             \
    skipped = -(load_bit(memories[op->b], op->place + element) ^ op->c);                 \
    steps_left -= op->charge & (int64_t)skipped;                                        \
    op++;                                                                               \
    w[op->d] = (w[op->d] operator (w[op->b] & ~skipped)) & op->mask;                    \
    NEXT;
    CV_GUARDED_UPDATES(X)
#undef X
    // clang-format on

do_LOOP_FIXED:
    value = w[op->a];
    if (UNLIKELY(value >= op->limit)) {
        w[op->a] = 0;
        NEXT;
    }
    STOP_IF(steps_left < op->charge);
    w[op->a] = value + 1;
    JUMP;

do_LOOP:
    value = w[op->a] + 1;
    if (UNLIKELY(value >= w[op->b] || value == 0)) {
        w[op->a] = 0;
        NEXT;
    }
    STOP_IF(value > op->limit || steps_left < op->charge);
    w[op->a] = value;
    steps_left -= op->charge;
    op = op->target;
    goto * op->handler;

do_CHARGE:
    steps_left -= op->charge;
    STOP_IF(steps_left < 0);
    NEXT;

do_COUNT:
    if (state->visits)
        state->visits[op->pc]++;
    NEXT;

do_LOAD_WIDE:
    LOCATE;
    w[op->d] = cv_field_get(op->b == CV_ON_TAPE ? state->tape.words : state->input,
                            first_bit(op, element), op->c);
    NEXT;
do_STORE_WIDE:
    LOCATE;
    cv_field_set(state->tape.words, first_bit(op, element), op->c, w[op->d]);
    NEXT;
do_WATCH:
    LOCATE;
    bit = first_bit(op, element);
    if (UNLIKELY(cv_field_get(state->watch->seen, bit, op->c) != op->mask))
        cv_watch_field(state->watch, bit, op->c);
    NEXT;

do_MODMAC:
    STOP_IF(!w[op->c]);
    w[op->d] = cv_modmac(w[op->d], w[op->a], w[op->b], w[op->c], op->mask);
    NEXT;
do_MODMSUB:
    STOP_IF(!w[op->c]);
    w[op->d] = cv_modmsub(w[op->d], w[op->a], w[op->b], w[op->c], op->mask);
    NEXT;

do_GF:
    STOP_IF(!w[op->c]);
    w[op->d] = (w[op->offset] ^ cv_gfmul(w[op->a], w[op->b], w[op->c])) & op->mask;
    NEXT;
do_GF_VARYING:
    if (UNLIKELY(w[op->c] <= 1))
        goto do_GF;
    if (UNLIKELY(w[op->c] != w[CV_GF_MODULUS_WORD]))
        w[CV_GF_RECIPROCAL_WORD] = cv_gf_reciprocal(w[CV_GF_MODULUS_WORD] = w[op->c]);
    value = cv_gfmul_short(w[op->a], w[op->b], w[op->c], w[CV_GF_RECIPROCAL_WORD]);
    w[op->d] = (w[op->offset] ^ value) & op->mask;
    NEXT;
do_GF_FIXED:
    value = cv_gfmul_short(w[op->a], w[op->b], op->limit, op->place);
    w[op->d] = (w[op->offset] ^ value) & op->mask;
    NEXT;
do_GF_TABLED:
    w[op->d] = (w[op->offset] ^ cv_tabled_product(op->logarithms, w[op->a], w[op->b])) & op->mask;
    NEXT;
do_GF_TIMES_X:
    value = w[op->a] << 1;
    w[op->d] = (w[op->offset] ^ value ^ (op->limit & -(value >> op->b))) & op->mask;
    NEXT;
do_GF_OVER_X:
    value = w[op->a];
    w[op->d] = (w[op->offset] ^ (value ^ (op->limit & -(value & 1))) >> 1) & op->mask;
    NEXT;

do_ALLOC_TWO:
    if (UNLIKELY(op[1].limit > room))
        goto do_ALLOC;
    w[op[0].d] = w[op[1].d] = 0;
    op++;
    NEXT;
do_ALLOC:
    if (UNLIKELY(op->limit > room))
        goto new_peak;
    w[op->d] = 0;
    NEXT;
do_ALLOC_ARRAY:
    if (UNLIKELY(op->limit > room))
        goto new_peak;
    memset(&w[op->d], 0, op->c * sizeof *w);
    NEXT;
new_peak:
    STOP_IF(state->peak - room + op->limit > image->clean_limit);
    cv_record_peak(state, state->peak - room + op->limit, op->pc + 1);
    room = op->limit;
    goto * op->handler;

    // clang-format off
do_CALL_0: CALL(0);
do_CALL_1: CALL(1);
do_CALL_2: CALL(2);
do_CALL_3: CALL(3);
do_CALL_4: CALL(4);
do_CALL:   CALL(op->b);
    // clang-format on

// Whatever made the call unusual is put right, so that it is usual when it is tried again.
unusual_call:
    STOP_IF(steps_left < op->charge ||
            (op->limit > room && state->peak - room + op->limit > image->clean_limit) ||
            !make_room_for_call(state, op->b));
    if (op->limit > room) {
        const CvProgram *program = image->program;
        cv_record_call(state, op->pc);
        cv_record_peak(state, state->peak - room + op->limit,
                       program->procs.items[program->code.items[op->pc].target].first);
        state->depth--;
        room = op->limit;
    }
    goto * op->handler;

do_RET:
    STOP_IF(steps_left < site->charge);
    goto * site->handler;

    // clang-format off
do_RESUME_0: RESUME(0);
do_RESUME_1: RESUME(1);
do_RESUME_2: RESUME(2);
do_RESUME_3: RESUME(3);
do_RESUME_4: RESUME(4);
    // clang-format on
do_RESUME:
    STOP_IF(site->c && !cv_unpacked_result(code->layout, state, site->pc, w[op->a]));
    RESUME(op->b);

do_NOTE:
    cv_note_clean(state->recorder, state->peak - room + op->limit);
    cv_note_wrong(state->recorder);
    NEXT;
do_STORE_AND_NOTE:
    LOCATE;
    cv_store_and_note(state, first_bit(op, element), op->c, w[op->d]);
    if (!op->charge)
        cv_note_wrong(state->recorder);
    NEXT;

do_OUT:
    STOP_IF(state->output_count == state->output_capacity && !cv_grow_output(state));
    state->output[state->output_count++] = w[op->a];
    NEXT;

do_DRAW : {
    CvStream *stream = op->b ? &state->witness : &state->coins;
    if (UNLIKELY(stream->length - stream->used < op->c)) {
        state->wanted_bits = state->pause_at_draw ? op->c : 0;
        goto do_STOP;
    }
    w[op->d] = cv_fill_read(&stream->bits, stream->used, op->c);
    stream->used += op->c;
    NEXT;
}

do_HALT:
    state->result = w[op->a];
    state->end = CV_HALTED;
    steps_left--;
    // Falls through.

do_STOP: // before the instruction of `op`, so its superblock is refunded
    // The instruction will be tried again, and counted then. A CHARGE comes before its COUNT.
    if (cv_is_counted(code->layout, op->pc) && state->visits && state->end == CV_RUNNING &&
        op->handler != handlers[CV_DO_CHARGE])
        state->visits[op->pc]--;
    state->pc = op->pc;
    state->steps += (uint64_t)(budget - steps_left - superblock_left[op->pc]);
    state->clean.length = state->peak - room + image->live_bits[op->pc];
    return NULL;
}

void cv_interpret(const CvThreaded *code, CvState *state, uint64_t budget) {
    assert(state->unpacked.current && state->end == CV_RUNNING);
    run(code, state, (int64_t)cv_min(budget, INT64_MAX / 2));
}

const void *const *cv_handler_addresses(void) {
    return run(NULL, NULL, 0);
}
