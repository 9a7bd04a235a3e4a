// Comparing a program with what a pass or a wrapper has made of it.
#ifndef TESTS_WRAPPING_H
#define TESTS_WRAPPING_H

#include "tests/support/machine.h"

// Fails the test if it is NULL. Otherwise it goes through a listing, as a user's would.
const CvProgram *made(const CvProgram *program);

// The same result, output and stream bits.
void expect_same_answer(Outcome found, Outcome expected, uint64_t seed, const char *text);

// For most seeds, the request with its input cut short or padded; and the image with an input of
// yet another length, as a wrapper may have been given it.
CvLoadRequest with_other_input(CvLoadRequest request, uint64_t seed);
const CvImage *image_to_wrap(Loaded loaded, uint64_t seed);

// A program that was wrapped for one input, loaded for another.
const CvImage *reloaded(const CvProgram *program, CvBits input);

// Runs one program on many tapes of at most 64 bits, with the same streams each time.
typedef struct {
    CvEngine *engine;
    CvState state;
} Runner;

Runner runner_new(const CvImage *image, CvBits input, uint64_t seed);
void runner_free(Runner *runner);

// Gives the tape bits that the run has changed.
uint64_t run_on(Runner *runner, uint64_t tape, uint64_t max_steps);

// Both have halted, with the same result, output and stream bits.
bool answers_agree(const Runner *a, const Runner *b);

#endif
