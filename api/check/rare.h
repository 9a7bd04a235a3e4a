// The figures on rare errors of a whole check, and the bounds on them.
#ifndef CV_API_CHECK_RARE_H
#define CV_API_CHECK_RARE_H

#include "api/check.h"

extern const char *const cv_rare_options[CV_RARE_FIGURES]; // as in "--max-mean-errors"

bool cv_read_rare_bounds(CvContext *ctx, const CvOptions *options, CvCheck *check);

// Over the tapes that were covered; none if it is not known.
CvFraction cv_rare_figure(CvContext *ctx, const CvCheckReport *report, CvRareFigure figure);

// Gives the report a counterexample or a doubt, unless it shows that every bound is kept.
void cv_judge_rare_bounds(CvContext *ctx, CvCheckReport *report);

#define CV_CONFIDENCE 0.95

typedef struct {
    double least, most;
} CvInterval;

// Where the mean over all tapes lies, if a sample has this one. False for other coverage.
bool cv_interval_of_mean(CvContext *ctx, const CvCheckReport *report, double mean,
                         CvInterval *interval);

#endif
