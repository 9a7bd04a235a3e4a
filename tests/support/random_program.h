// Seeded random programs, as assembly text.
#ifndef TESTS_RANDOM_PROGRAM_H
#define TESTS_RANDOM_PROGRAM_H

#include "tests/support/machine.h"

typedef struct {
    unsigned tape_bits;  // the views lie within these, and overlap
    unsigned widest;     // register or field
    unsigned statements; // in main, roughly
    unsigned clean_bits; // if not 0, what one procedure may have live
    unsigned procs;      // besides main
    bool repeats;        // main does its statements again and again, until one halts
    bool recursion;      // bounded
    bool rand, guess;
    bool skips_draws;     // it has a `rand` or `guess`, as above, but no run reaches one
    bool short_input;     // the input ends before the array `y` does, so reading on is a fault
    bool wild;            // it may fault, or never halt
    unsigned inout_bits;  // so many of the tape's first bits are for inout views; fewer than all
    unsigned input_bits;  // if not 0, the input has so many, and not RANDOM_INPUT_BITS
    bool assumes, claims; // these stand in comments, for assemble_with_claims
} Recipe;

enum { RANDOM_INPUT_BITS = 80 };

const char *random_program(uint64_t seed, Recipe recipe);

// Gives the program the `claims` that its comments spell, as a compiler would. Each is a test and
// a `fail`, whose text is "assume" or "assert".
CvProgram *assemble_with_claims(const char *text);

// With a random input, and a tape of `tape_bits`.
CvLoadRequest random_request(uint64_t seed, Recipe recipe);

#endif
