// The cause of a tape that has not come back: the first undo that failed to undo.
#ifndef CV_RUN_CAUSE_H
#define CV_RUN_CAUSE_H

#include "vm/run/replay.h"

typedef struct {
    CvOrigin origin;     // the `within` or the `inverse`
    const char *message; // NULL if no cause was found
} CvCause;

// For a run that has halted with too many wrong bits. Its time and memory are bounded, so it may
// find nothing in a long run.
CvCause cv_find_cause(CvContext *ctx, const CvReplay *replay);

#endif
