// Errors into space: sketch the tape, run the program, and mend the tape from the sketch.
#ifndef CV_WRAP_BCH_H
#define CV_WRAP_BCH_H

#include "vm/load/sizes.h"

typedef enum { CV_CODE_BCH, CV_CODE_RS } CvCode;

// `errors` defaults to the program's own expression. No size is pinned. NULL after a report.
CvProgram *cv_wrap_bch(CvContext *ctx, const CvProgram *program, CvCode code, CvGiven errors);

#endif
