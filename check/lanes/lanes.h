// Checking many tapes at once, side by side in the lanes of the processor's vectors.
//
// Lanes only save time. They take a unit if all its tapes keep the promise, and add to the tally
// exactly what the engines would have. Every other unit is run tape by tape.
#ifndef CV_CHECK_LANES_LANES_H
#define CV_CHECK_LANES_LANES_H

#include "check/tapes.h"
#include "vm/run/lanes/abi.h"
#include "vm/run/native/native.h"

// Threads may share one. All zeros is one that has not been prepared.
typedef struct {
    CvContext ctx;
    CvCoverage coverage;             // of the plan that it was prepared for
    const struct CvLaneModel *model; // NULL if that plan is better off without lanes
    unsigned vector_bytes;
    CvNative *code; // of the kernel, or NULL
} CvLanes;

// It does nothing if they are prepared for that plan already. Only the engine `native` waits for
// the compiler.
void cv_prepare_lanes(CvLanes *lanes, const CvHost *host, const CvShared *shared,
                      const CvPlan *plan, CvEstimate estimate);

// The compiled kernel, or NULL if it is not ready. It never waits.
CvKernelEntry *cv_lanes_entry(const CvLanes *lanes);

void cv_free_lanes(CvLanes *lanes);

#endif
