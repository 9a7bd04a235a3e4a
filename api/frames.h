// What a debugger shows of clean memory.
#ifndef CV_API_FRAMES_H
#define CV_API_FRAMES_H

#include "vm/run/state.h"

enum { CV_MOST_FRAMES_SHOWN = 64, CV_MOST_ELEMENTS_SHOWN = 256 };

typedef struct {
    CvName name;
    bool is_array;
    uint64_t bits, length;
    CV_VEC(uint64_t) values;          // the first ones
    CV_VEC(const char *) wide_values; // in their place, if they are past 64 bits
} CvVariableView;

typedef struct {
    CvName procedure;
    CvOrigin origin; // of the next instruction, or of the call that the frame waits for
    CV_VEC(CvVariableView) variables;
} CvFrameView;

typedef CV_VEC(CvFrameView) CvFrameViews;

// Of a settled state, innermost first. Of very many, it gives the innermost ones and main's.
CvFrameViews cv_open_frames(CvContext *ctx, const CvState *state);

#endif
