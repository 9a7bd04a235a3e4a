// The cause of a tape that has not come back: the first undo that failed to undo.
#ifndef CV_RUN_CAUSE_H
#define CV_RUN_CAUSE_H

#include "vm/run/replay.h"

typedef struct {
    CvOrigin origin;     // the `within` or the `inverse`
    const char *message; // NULL if no cause was found
    uint64_t step;       // at which that undo ended
} CvCause;

// For a run that has halted with too many wrong bits. It takes seconds and a few more runs at
// most, so it does not see a failure late in a long run.
CvCause cv_find_cause(CvContext *ctx, const CvReplay *replay);

#endif
