// The structured language: .cat text to a Program.
#ifndef CV_LANG_COMPILE_H
#define CV_LANG_COMPILE_H

#include "asm/assemble.h"

// A verified program, or NULL. `folders` are searched for includes.
CvProgram *cv_compile(CvContext *ctx, const CvSource *source, CvFolders folders);

#endif
