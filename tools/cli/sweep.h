// --sweep, as catvm and catcheck have it.
#ifndef CV_CLI_SWEEP_H
#define CV_CLI_SWEEP_H

#include "api/sweep.h"
#include "tools/cli/command.h"

// How a command watches each row. `begin` gives the row's monitor, and `end` clears its line.
typedef struct {
    CvMonitor (*begin)(void *data);
    void (*end)(void *data);
    void *data;
    const CvObserver *observer; // or NULL
} RowWatcher;

bool names_a_figure(const char *path); // of --report, where anything else is a page

// Prints each row as it comes, then writes the request's `output`, if any. Gives the exit code.
int run_sweep(Command *command, CvSweepRequest request, RowWatcher watcher);

#endif
