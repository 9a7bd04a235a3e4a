// What must hold of any program that a reader accepts.
#ifndef CV_FUZZ_EXERCISE_H
#define CV_FUZZ_EXERCISE_H

#include "tools/dev/fuzz/targets.h"
#include "vm/load/image.h"

// Notes the fault, unless there is one already. Always false.
bool fuzz_fault(FuzzTrial *trial, const char *format, ...) CV_PRINTF(2, 3);

// Gives `accepted`, after checking that there are errors just if it is false. Renders them too.
bool fuzz_accepted(FuzzTrial *trial, bool accepted);

// A source that can include only the built-in library.
const CvSource *fuzz_source(CvContext *ctx, const char *name, const char *bytes, size_t count);

// The program survives a .cbc and a listing, and at small sizes its forms and the engines agree.
void fuzz_exercise(FuzzTrial *trial, const CvProgram *program);

#endif
