// A temporary folder for the files of one run of a compiler or a solver.
#ifndef CV_SYSTEM_WORKSHOP_H
#define CV_SYSTEM_WORKSHOP_H

#include "vm/base/context.h"

#define CV_WORKSHOP_PREFIX "catvm-work-"

// Made in `preferred`, which may be NULL, or else in TMPDIR or /tmp. NULL if none will have it.
const char *cv_make_workshop(CvContext *ctx, const char *preferred);

// With its files. It must hold no folder.
void cv_remove_workshop(const char *path);

#endif
