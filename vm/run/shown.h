// What a message shows for an element that a step reads or writes. For a word of a wide view or
// variable, that is the whole value.
#ifndef CV_RUN_SHOWN_H
#define CV_RUN_SHOWN_H

#include "vm/load/values.h"
#include "vm/run/state.h"

enum { CV_WIDEST_IN_A_STEP = 512 }; // a trace has several values on each of many lines

typedef struct {
    const char *part; // to go before the value's name: "", or "word 3 of " if only that is shown
    const char *digits;
} CvShown;

// `content` is what the element holds, or is about to. Of a value past `widest` bits, or past the
// end of its tape or input, it shows just that word.
CvShown cv_show_element(CvContext *ctx, const CvState *state, CvOperand operand, CvWide element,
                        uint64_t content, uint64_t widest);

// One value of a variable whose registers start at these bits of clean memory.
CvBits cv_gather_wide(CvContext *ctx, const CvState *state, const CvWideVariable *variable,
                      uint64_t full_start, uint64_t top_start, uint64_t value);

#endif
