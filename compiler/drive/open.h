// Opens a program, whatever form it is in.
#ifndef CV_DRIVE_OPEN_H
#define CV_DRIVE_OPEN_H

#include "asm/assemble.h"

// A verified program, or NULL.
CvProgram *cv_open_program(CvContext *ctx, const char *path, CvFolders folders);

#endif
