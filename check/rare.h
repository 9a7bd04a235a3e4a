// The promises on rare errors, as far as one tape can break them. A mean over tapes is judged in
// api/check/rare.c, once every shard is in.
#ifndef CV_CHECK_RARE_H
#define CV_CHECK_RARE_H

#include "check/explore.h"

// Of the tape that has just been explored.
CvViolation cv_judge_rare_errors(const CvExplorer *explorer);
const char *cv_explain_rare_errors(const CvExplorer *explorer); // NULL if it is within the bounds

CvViolation cv_rare_violation(CvRareFigure figure);

// "the chance that any bit is left wrong is 1/4, with 1/8 allowed"
const char *cv_rare_excess_text(CvContext *ctx, CvRareFigure figure, CvFraction value,
                                CvFraction bound);

#endif
