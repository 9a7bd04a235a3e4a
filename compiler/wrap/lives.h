// Where registers are live and used, seen across calls, as the chessboard needs to know.
#ifndef CV_WRAP_LIVES_H
#define CV_WRAP_LIVES_H

#include "vm/analysis/live.h"
#include "vm/load/image.h"

typedef CV_VEC(uint32_t) CvIds;

typedef struct {
    CvLiveRange spans; // its live range, and the procedures that never run without it
    CvIds uses;        // the instructions that name it
    bool outlasts_call;
    bool is_in_call;      // as an operand. It cannot move in part: that would add a return site
    const char *obstacle; // why no one place on the tape can stand for it, or NULL
} CvLife;

typedef struct {
    CvLife *of;     // by register
    CvIds *beneath; // by procedure: its callers' registers that are live whenever it runs
} CvLives;

CvLives cv_trace_lives(CvContext *ctx, const CvProgram *program);

// By instruction: the most clean bits that a run holds there. Recursion needs the limit.
int64_t *cv_most_clean_bits(CvContext *ctx, const CvImage *image, CvGiven clean_limit);

#endif
