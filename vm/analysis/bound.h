// What the text alone says about clean bits.
#ifndef CV_ANALYSIS_BOUND_H
#define CV_ANALYSIS_BOUND_H

#include "vm/analysis/flow.h"

// The most clean bits that any reachable instruction holds. Unknown if it can recurse.
CvGiven cv_clean_bound(CvContext *ctx, const CvImage *image, bool by_sizes);

// The width of the widest result.
unsigned cv_result_bits(const CvImage *image);

#endif
