// Reports as figures for a paper, in SVG.
#ifndef CV_FIGURE_FIGURES_H
#define CV_FIGURE_FIGURES_H

#include "api/sweep.h"

// Clean bits and wrong tape bits over time. The report must have its profile.
CvText cv_run_figure(CvContext *ctx, const char *program_name, const CvRunReport *report);

// Clean bits by the value, measured and as they are bounded; and the steps of runs.
CvText cv_sweep_figure(CvContext *ctx, const char *program_name, const CvSweep *sweep);

#endif
