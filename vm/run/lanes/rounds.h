// How far to follow a loop that the tape steers. Nothing in the text need say when it ends, so a
// few random tapes are run to see.
#ifndef CV_LANES_ROUNDS_H
#define CV_LANES_ROUNDS_H

#include "vm/analysis/flow.h"

// By instruction: how often in a row a run should be allowed to jump back to it. `input` may be
// NULL, for any input.
const uint64_t *cv_likely_rounds(CvContext *ctx, const CvImage *image, const uint64_t *input,
                                 CvLoops loops, uint64_t max_steps);

#endif
