// The promises on rare errors, as far as one worker can see them broken. The mean of a whole check
// is judged in api/check/rare.c, once every shard is in.
#ifndef CV_CHECK_RARE_H
#define CV_CHECK_RARE_H

#include "check/explore.h"

// Of the tape that has just been explored.
CvViolation cv_judge_rare_errors(const CvExplorer *explorer);
const char *cv_explain_rare_errors(const CvExplorer *explorer); // NULL if it is within the bounds

// With several inputs, the bound on the mean holds for each. No tally keeps inputs apart, so all
// the tapes of an input are then one unit, whose worker judges it.
bool cv_bounds_each_inputs_mean(const CvCheck *check, const CvPlan *plan);

typedef struct {
    CvDyadic errors, weight; // a weighted sum, and the sum of its weights
    bool unsettled;          // some tape was
} CvMean;

// Adds the tape that has just been explored, with the weight 2^-depth.
void cv_add_to_mean(const CvExplorer *explorer, CvMean *mean, uint64_t depth);
// For the explorer's input. It has no tape, and no violation if the mean is within its bound.
CvCounterexample cv_judge_mean(const CvExplorer *explorer, const CvMean *mean);

// Whether a proof that has gone through decides the verdict on the user's bounds too.
bool cv_proof_settles_bounds(CvContext *ctx, const CvShared *shared, const CvFindings *proof);

// What the figure would be if the worst run were the only one. So it bounds the figure.
CvFraction cv_figure_of_worst_run(CvContext *ctx, const CvTally *tally, CvRareFigure figure);

CvViolation cv_rare_violation(CvRareFigure figure);

// "the chance that any bit is left wrong is 1/4, with 1/8 allowed"
const char *cv_rare_excess_text(CvContext *ctx, CvRareFigure figure, CvFraction value,
                                CvFraction bound);

#endif
