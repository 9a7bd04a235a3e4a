// What a run does as a function of its coins or witness, under a number. Equal functions get equal
// numbers, however their runs cut the stream into draws.
//
// An outcome is an ending, which is a list of words, or a fork on the stream's next bit.
#ifndef CV_CHECK_OUTCOMES_H
#define CV_CHECK_OUTCOMES_H

#include "vm/base/context.h"

typedef uint32_t CvOutcome;

#define CV_EMPTY_LIST ((CvOutcome)0)

// A list and the word after it; or of a fork, the outcomes after a 0 and after a 1.
typedef struct {
    CvOutcome first;
    bool is_fork;
    uint64_t second;
} CvOutcomePair;

// All zeros is empty. It is no CvMap, because it is emptied for every tape and keeps its memory.
typedef struct {
    CV_VEC(CvOutcomePair) pairs; // by number, from 1
    CV_VEC(CvOutcome) slots;     // a hash table of them
} CvOutcomes;

static inline void cv_forget_outcomes(CvOutcomes *outcomes) {
    outcomes->pairs.count = outcomes->slots.count = 0;
}

CvOutcome cv_list_with(CvContext *ctx, CvOutcomes *outcomes, CvOutcome list, const uint64_t *words,
                       uint64_t count);

// Of a draw, from the outcome after each of its 2^width values. It overwrites those.
CvOutcome cv_draw_outcome(CvContext *ctx, CvOutcomes *outcomes, CvOutcome *by_value,
                          unsigned width);

bool cv_is_fork(const CvOutcomes *outcomes, CvOutcome outcome);
CvOutcome cv_after_bit(const CvOutcomes *outcomes, CvOutcome outcome, bool bit);

#endif
