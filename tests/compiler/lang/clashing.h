// Random .cat programs that take no care to keep their reads and writes apart.
#ifndef TESTS_LANG_CLASHING_H
#define TESTS_LANG_CLASHING_H

#include "tests/support/machine.h"

// The program undoes all that it does, and halts with 1 if its variables are as they began. It
// relies on nothing that the manual lists as trusted, and cannot fault.
const char *clashing_program(uint64_t seed);

#endif
