// A run, frozen between two steps, so that it can go on from there again.
#ifndef CV_RUN_SNAPSHOT_H
#define CV_RUN_SNAPSHOT_H

#include "vm/run/state.h"

typedef struct CvSnapshot CvSnapshot;

// Of a running, settled state. It comes from malloc, and is NULL if memory is lacking.
CvSnapshot *cv_take_snapshot(const CvState *state);

uint64_t cv_snapshot_size(const CvSnapshot *snapshot); // in bytes; 0 for NULL

// The state must be the one that was frozen: the snapshot keeps only the length of the output,
// which a run only ever adds to.
void cv_resume_snapshot(CvState *state, const CvSnapshot *snapshot);

#endif
