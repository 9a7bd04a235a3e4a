// For tests. In a check that has one of these, the engine `auto` uses lanes wherever it can,
// however little they save.
#ifndef CV_CHECK_LANES_TRIAL_H
#define CV_CHECK_LANES_TRIAL_H

#include <stdatomic.h>

#include "vm/run/lanes/kernel.h"

typedef struct CvLaneTrial {
    CvSlicing slicing;
    bool narrow_vectors;
    bool compiles;               // else kernels are interpreted
    uint64_t rounds, work;       // of all that was covered, in any way
    atomic_uint_least64_t taken; // the units that lanes took
} CvLaneTrial;

#endif
