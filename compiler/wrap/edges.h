// A program as the tour needs it: every instruction is an edge that can be walked backwards.
#ifndef CV_WRAP_EDGES_H
#define CV_WRAP_EDGES_H

#include "vm/load/image.h"

// Arrays up to this length are zeroed and tested element by element, which needs no counter.
enum { CV_LONGEST_UNROLLED = 32 };

// From one procedure with numeric sizes, an equivalent one in which there is no `loop`, no jump
// frees a register, a `free` ends one register that holds 0, and a `swap` is its own inverse.
// NULL after a report.
const CvImage *cv_lower_to_edges(CvContext *ctx, const CvImage *image);

// How the old value of an instruction's destination can be found.
typedef enum {
    CV_INVERTIBLE, // there is one, and an instruction gives it
    CV_ERASING,    // every value will do, or none
    CV_SEARCHED,   // each has to be tried
} CvWayBack;

static inline bool cv_is_assignment(CvOpcode op) {
    return cv_class_of(op) == CV_CLASS_COMPUTE || op == CV_SWAP;
}

// For an assignment. `inverse` is set if it is invertible.
CvWayBack cv_way_back(const CvImage *image, const CvInstr *instr, CvOpcode *inverse);

#endif
