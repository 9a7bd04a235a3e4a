// What the chessboard and the tour start from: one procedure, with every size a number.
#ifndef CV_PASS_SIMPLIFY_H
#define CV_PASS_SIMPLIFY_H

#include "vm/load/image.h"

// Pins, flattens and inlines. `clean_limit` is needed only if a run at these sizes can recurse.
// The new image has the same lengths and allowed errors, and the default clean limit.
// NULL after a report.
const CvImage *cv_simplify(CvContext *ctx, const CvImage *image, CvGiven clean_limit);

// Its two halves. The first pins, and drops the calls that no run at these sizes reaches.
const CvImage *cv_prune(CvContext *ctx, const CvImage *image);
const CvImage *cv_remove_calls(CvContext *ctx, const CvImage *pruned, CvGiven clean_limit);

// Loads a pinned program at its defaults. NULL after a report, and if `pinned` is NULL.
const CvImage *cv_reload(CvContext *ctx, const CvProgram *pinned, uint64_t input_length);

#endif
