// Random recursions that hand their parameters on in many ways, and what each must print.
#ifndef TESTS_LANG_RECURSING_H
#define TESTS_LANG_RECURSING_H

#include "tests/support/machine.h"

typedef struct {
    const char *text;   // it has the parameter W, and needs no input
    const char *output; // with W = 5, worked out with no code of the compiler's
} Recursion;

Recursion random_recursion(uint64_t seed);

#endif
