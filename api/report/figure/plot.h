// A figure for one column of a paper, as a file of SVG. It reads in black and white, and uses
// nothing that a converter to PDF might lack: no style sheet, no script and no references.
#ifndef CV_FIGURE_PLOT_H
#define CV_FIGURE_PLOT_H

#include "vm/base/text.h"

typedef struct {
    double x, y;
    bool follows_gap; // so no line joins it to the point before
} CvPlotPoint;

typedef enum { CV_NO_LINE, CV_SOLID, CV_DASHED, CV_DOTTED } CvLineStyle;
typedef enum { CV_NO_MARK, CV_DISC, CV_RING, CV_TRIANGLE, CV_CROSS } CvMark;
typedef enum { CV_BLUE, CV_ORANGE, CV_GREY } CvInk;

typedef struct {
    const char *label; // NULL to leave it out of the legend
    CvLineStyle line;
    CvMark mark;
    CvInk ink;
    CV_VEC(CvPlotPoint) points; // by rising x. A series with none is not shown
} CvSeries;

typedef struct {
    const char *label;    // of its axis
    double widest_spread; // of most over least, past which its axis is logarithmic; 0 for no limit
    CV_VEC(CvSeries) series;
} CvPanel;

// The panels stand one above the other, and share the x axis. All texts are plain.
typedef struct {
    const char *title; // is not drawn, since a paper has its own caption
    const char *x_label;
    CV_VEC(const char *) footnotes; // a line each
    bool x_is_variable;             // so it is set in italics
    double x_base;                  // of a logarithmic axis, on which every x is at least 1; or 0
    CV_VEC(CvPanel) panels;
} CvPlot;

CvText cv_draw_plot(CvContext *ctx, const CvPlot *plot);

#endif
