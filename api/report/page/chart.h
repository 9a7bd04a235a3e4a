// Plots, as inline SVG.
#ifndef CV_PAGE_CHART_H
#define CV_PAGE_CHART_H

#include "vm/base/text.h"

// For a curve, `low` and `high` are equal. In a band, a point lasts until the next, or until the
// end.
typedef struct {
    double x, low, high;
} CvPoint;

typedef struct {
    const char *title, *x_label; // as HTML
    const char *colour;          // a variable of the page's style
    CV_VEC(CvPoint) points;
    double band_end; // 0 for a curve
    bool logarithmic, has_limit;
    uint64_t limit;
} CvChart;

void cv_draw_chart(CvText *page, const CvChart *chart);

#endif
