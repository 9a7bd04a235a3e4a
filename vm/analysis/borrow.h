// Subtractions that cannot go below zero, such as `sub n, 1` after a test that n is not 0.
#ifndef CV_ANALYSIS_BORROW_H
#define CV_ANALYSIS_BORROW_H

#include "vm/load/image.h"

// By instruction: whether it is a `sub` of a size from a register that is never less than that.
const bool *cv_never_borrows(CvContext *ctx, const CvImage *image);

#endif
