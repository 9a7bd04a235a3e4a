// What generated code and the engine share. It is carried in that code as text, after arith.h.
#ifndef CV_NATIVE_ABI_H
#define CV_NATIVE_ABI_H

#include <stdint.h>

#define CV_NATIVE_ENTRY "cv_enter"

// A quick function's `room` is two numbers in 32 bits, so that one subtraction serves both: how
// many clean bits its frame may have with no new peak, and below that how many calls may be open
// within it. Above each is a bit that a subtraction sets if it takes too much.
enum { CV_ROOM_CALLS_WIDTH = 9, CV_ROOM_BITS_WIDTH = 21 };

// One activation of the generated code. It starts in the top frame, at `pc`, and makes its own
// calls on the C stack. It stops before anything that is unusual, and each open call then writes
// out its frame.
typedef struct CvActivation {
    uint64_t *words, *tape;
    const uint64_t *input, *seen;
    uint64_t *visits;   // the state's, or NULL
    void *const *views; // those that have been spread out, an element to each item
    uint64_t *output, *output_end;
    uint64_t *spill; // grows down, with the words that suspended recursive frames save
    uint32_t *calls, *calls_end;
    uintptr_t stack_end; // no call is made from a C frame below this
    uint64_t base;       // the clean bits below the top frame's registers
    uint64_t room_top;   // the clean bits, and the call stack, where `room` would be used up
    uint32_t *room_calls;
    uint32_t *unwound; // after a stop: the quick frames below this have yet to enter their calls
    uint64_t peak, result;
    int64_t steps_left;
    uint32_t pc;
    uint32_t peak_pc;      // of a new peak in main, which the engine has yet to record
    int halted, returning; // with `result`; the second is at a `ret` of the top frame

    // The first two return 0, with no effect, where the instruction cannot complete.
    int (*raise_peak)(struct CvActivation *active, uint64_t bits, uint32_t pc,
                      const uint32_t *calls);
    int (*draw)(struct CvActivation *active, int from_witness, unsigned width);
    void (*watch)(struct CvActivation *active, uint64_t first, unsigned width);
    uint64_t drawn;
    void *state;
} CvActivation;

typedef void CvNativeEntry(CvActivation *active);

typedef struct {
    uint64_t value;
    int64_t budget; // negative if the activation is ending
} CvReturned;

#endif
