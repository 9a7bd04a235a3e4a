// What a debugger shows of clean memory.
#ifndef CV_API_FRAMES_H
#define CV_API_FRAMES_H

#include "vm/run/state.h"

enum { CV_MOST_FRAMES_SHOWN = 64, CV_MOST_ELEMENTS_SHOWN = 256 };

typedef struct {
    CvName name;
    uint32_t reg;          // of a wide variable, the top one; CV_NONE if it is no register
    const char *refers_to; // what a ref stands for, or NULL
    bool is_array;
    uint64_t bits, length;
    CV_VEC(uint64_t) values;          // the first ones
    CV_VEC(const char *) wide_values; // in their place, if they are past 64 bits
} CvVariableView;

typedef struct {
    CvName procedure;
    CvOrigin origin; // of the next instruction, or of the call that the frame waits for
    bool backwards;  // only the source's frames know that
    CV_VEC(CvVariableView) variables;

    // The state had these when this was its top frame.
    uint32_t pc;
    uint64_t depth, clean_length;
} CvFrameView;

typedef CV_VEC(CvFrameView) CvFrameViews;

// Of a settled state, innermost first. Of very many, it gives the innermost ones and main's.
CvFrameViews cv_open_frames(CvContext *ctx, const CvState *state);

// The same as the source has them: an inlined call is a frame, refs and parameters that hold no
// bits are variables, and so are return sites.
CvFrameViews cv_source_frames(CvContext *ctx, const CvState *state);

#endif
