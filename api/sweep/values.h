// The values of a sweep, and the options that each of them makes.
#ifndef CV_API_SWEEP_VALUES_H
#define CV_API_SWEEP_VALUES_H

#include "api/sweep.h"

// Sets the sweep's name and rows, and `names_files`. False after a report.
bool cv_read_sweep_values(CvContext *ctx, CvSweep *sweep);

// For a sweep that opens everything afresh. False, after a report, if something cannot be.
bool cv_can_reopen(CvContext *ctx, const CvSweep *sweep);

// The text, or the options, with the row's value in place of each "{P}".
const char *cv_text_of_row(CvContext *ctx, const CvSweep *sweep, const CvSweepRow *row,
                           const char *text);
CvOptions cv_options_of_row(CvContext *ctx, const CvSweep *sweep, const CvSweepRow *row);

#endif
