// Checking many tapes at once, side by side in the lanes of the processor's vectors.
//
// Lanes only save time. They add to the tally exactly what the engines would have, and leave any
// unit of which they are not sure to be run tape by tape. A worker starts with strict lanes
// (model.h), so that its first counterexample comes from an engine, and then turns to lenient ones.
#ifndef CV_CHECK_LANES_LANES_H
#define CV_CHECK_LANES_LANES_H

#include "check/tapes.h"
#include "vm/run/lanes/abi.h"
#include "vm/run/native/native.h"

// Threads may share one. All zeros is one that has not been prepared.
typedef struct {
    atomic_bool is_begun, is_ready;
    CvContext ctx;
    const struct CvLaneModel *model; // NULL if the plan is better off without lanes
    double work; // with a model: in steps, what the plan costs if lanes take all of it
    unsigned vector_bytes;
    CvNative *code; // of the kernel, or NULL
} CvLanes;

typedef struct {
    const CvHost *host;
    const CvShared *shared;
    const CvPlan *plan;
    CvEstimate estimate;
    bool is_lenient;
} CvLaneRequest;

// Only the first call does anything, and the others are false until that one has ended. Strict
// lanes are for the check's own thread to prepare: with the engine `native`, it waits for the
// compiler.
bool cv_prepare_lanes(CvLanes *lanes, CvLaneRequest request);

// The compiled kernel, or NULL if it is not ready. It never waits.
CvKernelEntry *cv_lanes_entry(const CvLanes *lanes);

void cv_free_lanes(CvLanes *lanes);

#endif
