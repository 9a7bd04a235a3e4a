// Moves of a paused run to a moment that has to be looked for. Each says if it found one, and
// leaves the report to be brought up to date, as those of step.h do. `ctx` is only for the search.
#ifndef CV_API_SEARCH_H
#define CV_API_SEARCH_H

#include "api/step.h"

typedef struct {
    const char *file;
    const uint32_t *lines;
    size_t count;
    bool backwards;
} CvLineGoal;

// catvm.h says where these go.
bool cv_seek_line(CvContext *ctx, CvStepper *stepper, const CvLineGoal *goal);
bool cv_seek_change(CvContext *ctx, CvStepper *stepper, CvTapeSpan bits);
bool cv_seek_cause(CvContext *ctx, CvStepper *stepper);

#endif
