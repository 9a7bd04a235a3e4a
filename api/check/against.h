// Loading the plain program of --against with the same input and parameters as the checked one.
#ifndef CV_API_CHECK_AGAINST_H
#define CV_API_CHECK_AGAINST_H

#include "check/check.h"

// The request, less the defines and data that only `plain` has a use for.
CvLoadRequest cv_without_plain_names(CvContext *ctx, CvLoadRequest request,
                                     const CvProgram *program, const CvProgram *plain);

// Sets `plain` and `plain_input` of a check whose image is loaded. False after a report.
bool cv_load_plain(CvContext *ctx, CvLoadRequest request, const CvProgram *plain, CvCheck *check);

#endif
