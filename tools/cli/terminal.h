// Colour, progress lines and Ctrl-C.
#ifndef CV_CLI_TERMINAL_H
#define CV_CLI_TERMINAL_H

#include <stdio.h>

#include "vm/base/context.h"

bool wants_colour(FILE *stream);
double seconds_now(void);

// From then on, SIGTERM, SIGHUP and the first Ctrl-C set a flag. A second Ctrl-C ends the process.
void catch_interrupt(void);
// So do the signals with which a batch system says that time is short, unless they have a use.
void catch_batch_warnings(void);
bool was_interrupted(void);

// A line that rewrites itself on standard error, if that is a terminal and the work has lasted.
typedef struct {
    double started, last_shown;
    bool enabled, visible;
} Progress;

Progress progress_start(void);
bool progress_is_due(Progress *progress);
void progress_show(Progress *progress, const char *text);
void progress_end(Progress *progress);

#endif
