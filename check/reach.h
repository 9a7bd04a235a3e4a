// Recording what the runs of a check reach, at almost no cost. The trial runs that estimate the
// work note every line. The engine is then made again, to note only the lines that they missed.
#ifndef CV_CHECK_REACH_H
#define CV_CHECK_REACH_H

#include "check/lines.h"
#include "check/tapes.h"

typedef struct {
    const CvImage *image;
    const CvLines *lines;
    // By instruction, and not 0 where a run has been: in the trials, and in the cover in hand.
    uint64_t *tried, *covered;
} CvReach;

CvReach cv_reach_new(CvContext *ctx, const CvImage *image);

// One that notes the lines that are not `tried`. NULL after a report.
CvEngine *cv_reach_engine(CvContext *ctx, const CvReach *reach, CvEngineKind kind, bool guides);

// Nothing is judged in a trial, so what the trials reached counts only if the plan repeats them.
void cv_settle_trials(CvReach *reach, const CvPlan *plan, CvEstimate estimate);

void cv_start_cover(CvReach *reach);
void cv_add_visits(const CvReach *reach, uint64_t *into, const uint64_t *visits); // or NULL
void cv_tally_unreached(CvContext *ctx, const CvReach *reach, CvTally *tally);

#endif
