// A line for each step of a run, in the source's names.
#ifndef CV_REPORT_TRACE_H
#define CV_REPORT_TRACE_H

#include "vm/run/state.h"

// Whether a variable, ref or view of the tape has this name. False after a report.
bool cv_can_watch(CvContext *ctx, const CvProgram *program, const char *name);

// Whether the step that a settled state is about to take writes something of this name.
bool cv_step_writes(const CvState *state, const char *name);

// The line for that step.
const char *cv_trace_line(CvContext *ctx, const CvState *state);

#endif
