// The one way to run a state. Every engine gives the same audit, bit for bit.
#ifndef CV_RUN_ENGINE_H
#define CV_RUN_ENGINE_H

#include "vm/run/state.h"

typedef enum {
    CV_ENGINE_AUTO,
    CV_ENGINE_REFERENCE,
    CV_ENGINE_INTERP,
    CV_ENGINE_NATIVE
} CvEngineKind;

// Threads may share one.
typedef struct CvEngine CvEngine;

// One for `checking` expects many short runs, and serves states with a CvWatch too. NULL, after a
// report, if the native engine is asked for and cannot be had.
CvEngine *cv_engine_new(CvContext *ctx, const CvImage *image, CvEngineKind kind, bool checking);

// By instruction, which of them an engine must enter in a state's `visits`. It may enter others.
typedef struct {
    const bool *usually; // each costs a little time, whenever it is run
    const bool *exactly; // for a state that `counts_exactly` and has no watch; NULL if none will
} CvCounted;

// One for checking, which also counts.
CvEngine *cv_counting_engine_new(CvContext *ctx, const CvImage *image, CvEngineKind kind,
                                 CvCounted counted);

// One for states that have a recorder. It counts exactly, compiles nothing, and need not be freed.
CvEngine *cv_recording_engine_new(CvContext *ctx, const CvImage *image, CvEngineKind kind,
                                  const bool *counted);

// One that is `auto` or native may hold a compiler's process and a loaded library. It may be NULL.
void cv_engine_free(CvEngine *engine);

// Runs until the state ends, pauses at a draw, or has done `until` steps in all. It can be resumed.
void cv_run(CvEngine *engine, CvState *state, uint64_t until);

// The same, as one slice of a run that may take `limit` steps in all. It may stop a little after
// `until`, since stopping at an exact step takes time in proportion to the depth of the calls.
void cv_run_slice(CvEngine *engine, CvState *state, uint64_t until, uint64_t limit);

// Brings `state->clean` up to date, as the audit, a snapshot or another engine needs it.
void cv_settle(const CvEngine *engine, CvState *state);

#endif
