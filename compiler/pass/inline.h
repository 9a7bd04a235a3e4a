// Inlining: every call becomes a copy of its procedure.
#ifndef CV_PASS_INLINE_H
#define CV_PASS_INLINE_H

#include "vm/ir/program.h"

// A program with only `main`. Each copy has registers of its own, and return sites cost nothing,
// so the peak never rises. NULL, after a report, if the program is recursive or would grow past
// the limit on instructions. A `ret` becomes a `mov`, so if its value and its destination would
// both fault, it is now the destination that does.
CvProgram *cv_inline(CvContext *ctx, const CvProgram *program);

#endif
