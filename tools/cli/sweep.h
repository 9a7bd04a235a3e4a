// One run for each value of a size, as CSV and as a page of curves.
#ifndef CV_CLI_SWEEP_H
#define CV_CLI_SWEEP_H

#include "tools/cli/one_run.h"

typedef struct {
    const char *text;   // like "P=4,8,16" or "P=1..8"
    const char *report; // a page to write, or NULL
    bool bounds_only;   // nothing runs
} Sweep;

// Gives the exit code: that of the first run that is not ok.
int run_sweep(Command *command, const Sweep *sweep, const CvProgram *program, CvLoadRequest request,
              const RunOptions *options);

#endif
