// What the tests of the gallery's programs share.
#ifndef TESTS_GALLERY_H
#define TESTS_GALLERY_H

#include "tests/support/checking.h"

typedef struct {
    const char *json;
    uint64_t answer;
} Problem;

const CvProgram *gallery(const char *name);

uint64_t *random_values(Dice *dice, uint64_t count, uint64_t sides);
const char *json_list(const uint64_t *values, uint64_t count);

// By turns random, all 1s, random and all 0s.
CvFill tape_for_trial(uint64_t trial);

// Fails the test unless the run restores the tape and gives `result`.
Outcome expect_result(const CvProgram *program, const char *json, CvFill tape, uint64_t result);

// Fails the test unless the promise holds with the answer `result`: on every tape if `samples` is
// 0, and otherwise on so many random tapes and the extreme ones.
CvFindings expect_answer(const CvProgram *program, const char *json, uint64_t samples,
                         uint64_t result);

#endif
