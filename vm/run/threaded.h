// The interpreter's code. An instruction becomes a few operations on words: loads into
// temporaries, the work itself, and a store. Every check comes before the first effect, so on
// anything unusual the interpreter can just stop, and the reference engine does that instruction.
//
// Each operation holds the address of its handler, which ends by jumping to the next one's. With
// 8-bit registers `sum` and `i` in the words 6 and 7, and a tape array T of ten 8-bit fields:
//
//     next: add sum, T[i]       LOAD_FIELD  w[8] = T[w[7]], or stop unless w[7] < 10
//                               ADD         w[6] = (w[6] + w[8]) & 255
//           loop i, 10, next    LOOP_FIXED  if w[7] < 9, raise it and go to the LOAD_FIELD
//
// The ADD reads what the load has just written, so the two are fused into LOAD_FIELD_THEN_ADD.
// Only the jump counts steps: it charges 2, for the two instructions that it is about to repeat.
#ifndef CV_RUN_THREADED_H
#define CV_RUN_THREADED_H

#include "vm/run/layout.h"

// w is the words. "The element" is w[a] + offset, which must be below `limit`; in an array it is
// the word c + element, and in the memory b (tape or input) the c bits at place + element * c.
// clang-format off
#define CV_HANDLERS(X) \
    X(STOP)                         /* first, so that a gap in a table is never a computation */ \
    X(MOV) X(ADD) X(SUB) X(MUL) X(DIV) X(MOD) X(AND) X(OR) X(XOR) X(SHL) X(SHR) /* w[d] = w[a] op w[b] */ \
    X(MAC) X(MSUB) X(MODMAC) X(MODMSUB) X(FLIP) /* w[d] changes by w[a], w[b] and w[c] */ \
    X(GF) X(GF_VARYING) X(GF_FIXED) /* w[d] = w[offset] ^ w[a] * w[b] mod w[c]; place = 1/w[c] */ \
    X(GF_TABLED)                    /* the same, for w[a] and w[b] in a field with `logarithms` */ \
    X(GF_TIMES_X) X(GF_OVER_X)      /* the same, for w[a] below the modulus `limit` of degree b */ \
    X(INDEX)                        /* w[d] = w[a] * place + w[b] * limit + offset */ \
    X(EXACT_INDEX)                  /* w[d] = an index that might not fit a word */ \
    X(CHECK) X(WATCH)               /* only locate the element */ \
    X(LOAD_WORD) X(LOAD_BIT) X(LOAD_FIELD) X(LOAD_WIDE)  /* w[d] = the element */ \
    X(STORE_WORD) X(STORE_FIELD) X(STORE_WIDE)           /* the element = w[d] */ \
    X(ADD_FIELD) X(SUB_FIELD) X(XOR_FIELD) X(XOR_WORD)   /* the element op= w[d] */ \
    X(JMP) X(JEQ) X(JNE) X(JLT) X(JLE) X(JBIT) X(LOOP) \
    X(LOOP_FIXED)                   /* a loop whose counter can reach its last value, `limit` */ \
    X(JEQ_BIT) X(JNE_BIT) X(JEQ_WORD) X(JNE_WORD)        /* compare the element with w[d] */ \
    X(CHARGE)                       /* run on into the next superblock */ \
    X(COUNT)                        /* a visit to the instruction; a STOP takes it back */ \
    X(NOTE)                         /* for the recorder: the frame has `limit` bits */ \
    X(STORE_AND_NOTE)               /* as STORE_WIDE; `charge` is 1 if the step has another to come */ \
    X(ALLOC_TWO)                    /* this ALLOC and the next */ \
    X(ALLOC) X(ALLOC_ARRAY)         /* clear c words at d; the frame grows to `limit` bits */ \
    X(CALL_0) X(CALL_1) X(CALL_2) X(CALL_3) X(CALL_4) X(CALL)   /* by the words that they save */ \
    X(RESUME_0) X(RESUME_1) X(RESUME_2) X(RESUME_3) X(RESUME_4) X(RESUME) /* where a RET leads */ \
    X(RET) X(HALT) X(OUT) X(DRAW)

// A fused handler does its own operation and the next. The next keeps its own handler too, so a
// jump may land on it and a run may stop between the two.

// X(first, second, field): the second reads the first's result as w[field]. Fused, the result is
// passed in a machine register, which is quicker than reading back a word just written.
#define CV_FEEDING_PAIRS(X) \
    X(LOAD_WORD, ADD, b) X(LOAD_WORD, SUB, b) X(LOAD_WORD, XOR, b) \
    X(LOAD_FIELD, ADD, b) X(LOAD_FIELD, SUB, b) X(LOAD_FIELD, XOR, b) \
    X(LOAD_FIELD, ADD_FIELD, d) X(LOAD_FIELD, SUB_FIELD, d) X(LOAD_FIELD, XOR_FIELD, d) \
    X(LOAD_WORD, STORE_WORD, d) X(LOAD_FIELD, STORE_WORD, d) \
    X(LOAD_WORD, STORE_FIELD, d) X(LOAD_FIELD, STORE_FIELD, d) \
    X(LOAD_FIELD, LOAD_FIELD, a) X(LOAD_FIELD, LOAD_WORD, a) \
    X(INDEX, LOAD_WORD, a) X(INDEX, LOAD_FIELD, a)

// X(name, operator): updates w[d] op= w[b] that a `jz` or `jnz` on one bit often skips. A borrowed
// bit is as good as random, so the fused handler masks the update rather than branch on it.
#define CV_GUARDED_UPDATES(X) X(ADD, +) X(SUB, -) X(OR, |) X(XOR, ^)
// clang-format on

// clang-format off
typedef enum {
#define X(name) CV_DO_##name,
    CV_HANDLERS(X)
#undef X
#define X(first, second, field) CV_DO_##first##_THEN_##second,
    CV_FEEDING_PAIRS(X)
#undef X
#define X(name, operator) CV_DO_GUARDED_##name,
    CV_GUARDED_UPDATES(X)
#undef X
} CvHandler;
// clang-format on

enum { CV_ON_TAPE, CV_ON_INPUT };

enum { CV_MOST_WORDS_UNROLLED = CV_DO_CALL - CV_DO_CALL_0 - 1 };

// A field this wide lies within 8 bytes, wherever it starts.
enum { CV_WIDEST_SHORT_FIELD = 57 };

// A CALL is followed by its arguments (w[d] = w[a] & mask), which have no handler, and a RESUME.
// Both save b words from a, and put the callee's frame `offset` bits up. The result goes to the
// RESUME's w[d], or if its c is set wherever the instruction says. Most frames are a few words, for
// which a loop would cost more than the copying, so those have handlers of their own.
typedef struct CvOp {
    const void *handler;
    uint32_t d, a, b, c;
    union {
        uint64_t mask;
        const struct CvOp *target;
        const CvIndex *index;
    };
    uint64_t offset, limit;
    union {
        uint64_t place;
        const struct CvLogarithms *logarithms;
    };
    int32_t charge; // the change in the steps charged ahead, if the jump is taken
    uint32_t pc;
} CvOp;

typedef struct {
    const CvLayout *layout;
    const CvOp **entries; // by instruction
} CvThreaded;

// `watched` code serves states that have a CvWatch. NULL if the host has no room for the code, so
// that only the reference engine can run the image.
const CvThreaded *cv_thread(CvContext *ctx, const CvLayout *layout, bool watched);

// Runs an unpacked state for at most `budget` steps. It stops sooner at the end of the run, at a
// pause, and at an instruction that only the reference engine can do.
void cv_interpret(const CvThreaded *code, CvState *state, uint64_t budget);

// The addresses of the handlers, by CvHandler.
const void *const *cv_handler_addresses(void);

#endif
