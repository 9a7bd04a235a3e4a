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
    CvEngine *engine;    // that of `loaded`, unless a search has put its own in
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

// The parts of those, for searches.

// Goes forwards, and takes every step on the way though there may be a snapshot further on.
void cv_run_on(CvStepper *stepper, uint64_t steps);

// One step on the reference engine. False at the end of the run.
bool cv_take_step(CvStepper *stepper);

// Asks the monitor now and then, in a loop of single steps. False if that interrupts it.
bool cv_may_step_on(CvStepper *stepper);

// The number of moments before this one, at each of which a step was about to be tried.
static inline uint64_t cv_moments_before(const CvState *state) {
    return state->steps + (cv_has_faulted(state) ? 1 : 0);
}

#endif
