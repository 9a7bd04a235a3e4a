// Pinning: a program for one choice of sizes, which refuses every other choice by name.
#ifndef CV_PASS_PIN_H
#define CV_PASS_PIN_H

#include "vm/ir/builder.h"
#include "vm/load/image.h"

// Every size becomes a number, and every tape view gets a placement. Parameters keep their names
// and take their values as defaults. Those that the program needs are required to have these
// values, and so is N if it is needed. C always is.
// Constants go, so the ids of symbols change.
//
// N stays free if all that names it are sizes, made of N and numbers, which a branch compares with
// a field. So no later pass may rely on the value of such a size, nor on the input's length.
CvProgram *cv_pin(CvContext *ctx, const CvImage *image);

// Whether a pinned program requires one value of N.
bool cv_pins_input_length(const CvProgram *pinned);

// Pins another tape length, in a builder that is like a pinned program.
void cv_pin_tape_length(CvBuilder *builder, uint64_t length);

#endif
