// A figure for one column of a paper, as a file of SVG. It reads in black and white, and uses
// nothing that a converter to PDF might lack: no style sheet, no script and no references.
#ifndef CV_FIGURE_PLOT_H
#define CV_FIGURE_PLOT_H

#include "vm/base/text.h"

typedef struct {
    double x, y;
} CvXY;

typedef enum { CV_NO_LINE, CV_SOLID, CV_DASHED, CV_DOTTED } CvLineStyle;
typedef enum { CV_NO_MARK, CV_DISC, CV_RING, CV_TRIANGLE, CV_CROSS } CvMark;
typedef enum { CV_BLUE, CV_ORANGE, CV_GREY } CvInk;

typedef struct {
    const char *label; // NULL to leave it out of the legend
    CvLineStyle line;
    CvMark mark;
    CvInk ink;
    CV_VEC(CvXY) points; // by rising x. A series with none is not shown
} CvSeries;

typedef struct {
    const char *label; // of its axis
    bool may_be_logarithmic;
    CV_VEC(CvSeries) series;
} CvPanel;

// The panels stand one above the other, and share the x axis. All texts are plain.
typedef struct {
    const char *title; // is not drawn, since a paper has its own caption
    const char *x_label;
    CV_VEC(const char *) footnotes; // a line each
    bool x_is_variable;             // so it is set in italics
    bool x_is_logarithmic;          // to base 2; every x is then at least 1
    CV_VEC(CvPanel) panels;
} CvPlot;

CvText cv_draw_plot(CvContext *ctx, const CvPlot *plot);

#endif
