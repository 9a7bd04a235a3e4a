// Comparing a program with what a pass or a wrapper has made of it.
#ifndef TESTS_WRAPPING_H
#define TESTS_WRAPPING_H

#include "tests/support/machine.h"

// Fails the test if it is NULL. Otherwise it goes through a listing, as a user's would.
const CvProgram *made(const CvProgram *program);

// The same result, output and stream bits.
void expect_same_answer(Outcome found, Outcome expected, uint64_t seed, const char *text);

#endif
