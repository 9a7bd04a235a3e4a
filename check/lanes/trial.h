// For tests. In a check that has one of these, the engine `auto` uses lanes wherever it can,
// however little they save.
#ifndef CV_CHECK_LANES_TRIAL_H
#define CV_CHECK_LANES_TRIAL_H

#include <stdatomic.h>

#include "vm/run/lanes/kernel.h"

typedef struct CvLaneTrial {
    CvSlicing slicing;
    uint64_t effort; // for the graph; 0 for as much as any check gets
    bool narrow_vectors;
    bool compiles;               // else kernels are interpreted
    uint64_t rounds;             // all that were covered, in any way
    uint64_t work;               // where it was limited, and so could change the plan
    atomic_uint_least64_t taken; // the units that lanes took
} CvLaneTrial;

#endif
