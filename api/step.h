// The operation `step`: a run that can be paused, and moved forwards and backwards.
//
// A run is deterministic, so going back is going forwards again from an earlier snapshot. With an
// interval of 1,000 steps, going from step 5,400 to 5,399 resumes the snapshot of step 5,000 and
// takes 399 steps. When the snapshots outgrow their room, every other one is dropped and the
// interval doubles. So a step back costs at most a five-hundredth of the run, for a short tape.
#ifndef CV_API_STEP_H
#define CV_API_STEP_H

#include "api/run.h"
#include "vm/run/snapshot.h"

enum { CV_MOST_SNAPSHOTS = 1024 };

typedef struct {
    const CvLoaded *loaded;
    CvRunReport *report; // its state is the one that moves
    CvMonitor monitor;
    bool interrupted; // the last move stopped short

    uint64_t interval, bytes;
    uint32_t count;
    CvSnapshot *snapshots[CV_MOST_SNAPSHOTS]; // number k is of step (k + 1) * interval, or NULL
} CvStepper;

typedef enum {
    CV_NEXT_INSTRUCTION,
    CV_PREVIOUS_INSTRUCTION,
    CV_NEXT_STATEMENT,
    CV_PREVIOUS_STATEMENT,
} CvMoveKind;

// Pauses before the first step. The caller frees the stepper and the report's state.
void cv_begin_stepping(CvStepper *stepper, const CvLoaded *loaded, const CvStart *start,
                       CvMonitor monitor, CvRunReport *report);
void cv_stepper_free(CvStepper *stepper);

// Each stops at the ends of the run, and leaves the report to be brought up to date by
// cv_audit_run.
void cv_seek(CvStepper *stepper, uint64_t steps);
void cv_move(CvStepper *stepper, CvMoveKind move);

#endif
