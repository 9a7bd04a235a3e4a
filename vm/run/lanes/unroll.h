// Runs a program once for all tapes, and so turns it into a graph. Counters and other values that
// are the same on all tapes are worked out on the way, so loops and calls leave no trace.
//
// At a branch that the tape steers, the lanes split into two *paths*, which join again when they
// come to the same instruction. In
//
//         jz   c, skip
//         add  x, y
//     skip:
//
// x becomes `c ? x + y : x`, and the lanes where c is not 0 are charged one more step.
//
// Nothing here handles a fault, a draw or a limit. The lanes that may meet one are named as *lost*,
// and so are those that stay long in a loop. All else that is said of them is meaningless.
#ifndef CV_LANES_UNROLL_H
#define CV_LANES_UNROLL_H

#include "vm/ir/claims.h"
#include "vm/run/lanes/memory.h"

typedef struct {
    const CvImage *image;
    CvNodeId lanes;
    uint64_t max_steps;
    uint64_t patience;          // a path is lost once all its lanes have taken so many steps
    const CvClaimBuild *claims; // if the image is this build, lanes may end at a claim's `fail`
} CvUnrolling;

// All that one set of lanes does together, at any time. A lane belongs to several.
typedef struct {
    CvNodeId lanes;
    uint64_t steps, peak;
} CvLaneShare;

typedef struct {
    CvNodeId lanes;
    uint32_t pc;
} CvLaneVisit;

typedef struct {
    CvNodeId lost, broken; // the second end at such a `fail`; all other lanes halt
    CvContents contents;   // when they halt
    uint64_t most_outputs;
    CV_VEC(CvLaneShare) shares;
    CV_VEC(CvLaneVisit) visits;
} CvUnrolled;

// It means nothing if the graph's effort runs out.
CvUnrolled cv_unroll(CvLaneMemory *memory, CvUnrolling unrolling);

#endif
