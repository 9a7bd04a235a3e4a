// One --ensure: from its text to what the wires must hold at the end.
#ifndef CV_ENSURE_ENSURE_H
#define CV_ENSURE_ENSURE_H

#include "compiler/circuit/ensure/logic.h"
#include "compiler/circuit/wires.h"

typedef struct {
    uint32_t wire;
    CvBit value; // that it must end with
} CvWantedEnd;

typedef CV_VEC(CvWantedEnd) CvWantedEnds;

typedef struct {
    CvOrigin origin;
    const char *message; // for when it does not hold
    CvBit undefined;     // it divides by 0, say
    CvBit condition;     // 1 for an update
    CvWantedEnds ends;   // of an update
    const char *target;  // the register that those wires make up, or NULL
} CvEnsured;

// It adds to `updated`, which is by wire. After an error the logic's builder gives up.
CvEnsured cv_compile_ensure(CvLogic *logic, const CvWiring *wiring, const char *text,
                            bool *updated);

#endif
