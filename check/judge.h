// The rules on answers. Enumeration, sampling, proof and shrinking all go by them.
#ifndef CV_CHECK_JUDGE_H
#define CV_CHECK_JUDGE_H

#include "check/tapes.h"

typedef struct {
    bool known, has_output;
    uint64_t result;
    CV_VEC(uint64_t) output;
    CvBits tape; // on which the program gave it; no words if the plain program did
} CvAnswer;

// Keeps the explorer's present answer and tape.
void cv_keep_answer(CvExplorer *explorer, CvAnswer *answer);

// Outputs count only if both have one.
bool cv_answer_matches(const CvExplorer *explorer, const CvAnswer *answer);

// How the tape that has just been explored breaks the promise, if it does. `plain` is the plain
// program's answer, or NULL if there is no such program. `other` is the answer on another tape of
// the same input. An answer that is not `known` convicts no tape.
CvViolation cv_judge(const CvExplorer *explorer, const CvAnswer *plain, const CvAnswer *other);

// The explorer's tape and input, once its result has a violation.
CvCounterexample cv_counterexample(const CvExplorer *explorer, const CvAnswer *other);

// Runs the plain program on the explorer's input. False if it does not halt.
bool cv_plain_answer(CvExplorer *explorer, CvState *plain, CvAnswer *answer);
void cv_plain_init(CvExplorer *explorer, CvState *plain);

// Shrinks a counterexample, and gives it its path and its explanation.
void cv_refine(CvExplorer *explorer, CvState *plain, CvCounterexample *found);

#endif
