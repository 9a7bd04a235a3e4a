// What the next step of a settled state is going to write.
#ifndef CV_RUN_FORESEE_H
#define CV_RUN_FORESEE_H

#include "vm/run/state.h"

typedef struct {
    CvOperand operand;
    CvWide element;
    uint64_t value;
} CvWrite;

typedef struct {
    CvWrite items[2]; // a swap has two
    uint32_t count;   // 0 if the step will fault
} CvWrites;

// The state in whose top frame the step writes: this one, or for a `ret` the caller's, which is
// made in `room`. That shares this one's memory, and is only for reading.
const CvState *cv_writing_frame(const CvState *state, CvState *room);

// Fields that `alloc` and `call` bring into being are left out.
CvWrites cv_foresee_writes(const CvState *state);

#endif
