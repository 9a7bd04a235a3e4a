// Which lines of the user's text the runs of a check have reached. A line is reached once any copy
// of it is: inlined, inverted, or from any use of its macro.
#ifndef CV_CHECK_LINES_H
#define CV_CHECK_LINES_H

#include "check/remark.h"
#include "vm/ir/program.h"

typedef struct CvLines CvLines;

const CvLines *cv_lines_of(CvContext *ctx, const CvProgram *program);

// In these two, `visits` is by instruction, and is not 0 where a run has been.

// By instruction: those whose visits are enough to tell which further lines a run reaches.
const bool *cv_telling_instructions(CvContext *ctx, const CvLines *lines, const uint64_t *visits);

// One remark for each such line that has a statement other than `fail`.
CvRemarks cv_unreached_lines(CvContext *ctx, const CvLines *lines, const uint64_t *visits);

#endif
