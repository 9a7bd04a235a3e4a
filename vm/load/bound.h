// What the text alone says about clean bits.
#ifndef CV_LOAD_BOUND_H
#define CV_LOAD_BOUND_H

#include "vm/load/image.h"

// By instruction: whether some path through the text leads there. With `by_sizes`, a jump that
// compares only sizes goes only the way that they decide.
const bool *cv_reachable(CvContext *ctx, const CvImage *image, bool by_sizes);

// The most clean bits that any such path holds. Unknown if it can recurse.
CvGiven cv_clean_bound(CvContext *ctx, const CvImage *image, bool by_sizes);

// The width of the widest result.
unsigned cv_result_bits(const CvImage *image);

#endif
