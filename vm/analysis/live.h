// Live ranges: where in the text each register is live.
#ifndef CV_ANALYSIS_LIVE_H
#define CV_ANALYSIS_LIVE_H

#include "vm/ir/program.h"

typedef struct {
    uint32_t from, to; // live just before these instructions, `to` excluded
} CvLiveSpan;

typedef CV_VEC(CvLiveSpan) CvLiveRange; // in the order of the text

const CvLiveRange *cv_live_ranges(CvContext *ctx, const CvProgram *program); // by register

#endif
