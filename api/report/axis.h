// An axis of a plot, for pages and figures alike.
#ifndef CV_REPORT_AXIS_H
#define CV_REPORT_AXIS_H

#include "vm/base/text.h"

// The values from `least` to `most` lie between the coordinates `from` and `to`.
typedef struct {
    double least, most, tick, from, to;
} CvAxis;

// With about so many ticks. They are whole numbers: 1, 2 or 5 times a power of 10.
CvAxis cv_axis(double least, double most, double ticks, double from, double to);

double cv_along(CvAxis axis, double value);
const char *cv_tick_text(CvContext *ctx, double value, double tick); // as in "40", "2.5M"

#endif
