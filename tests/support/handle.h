// Tests of the C interface: each has a sandbox, and a handle that is freed for it.
#ifndef TESTS_HANDLE_H
#define TESTS_HANDLE_H

#include "api/catvm.h"
#include "tests/support/random_program.h"
#include "tests/support/shell.h"

extern Catvm *vm;

// For a suite's .init and .fini.
void start_handle(void);
void start_isolated_handle(void);
void finish_handle(void);

#define MUST(call) cr_assert(call, "%s", catvm_message(vm))
#define REFUSED(call, why)                       \
    do {                                         \
        cr_assert(!(call));                      \
        ASSERT_CONTAINS(catvm_message(vm), why); \
    } while (0)

void open_in_memory(const char *name, const char *text);
void add_in_memory(const char *path, const char *text);

// Opens "p.cas", a random program of the dice's seed, with a random input and a tape of 40 bits.
// It may recurse, toss coins and fault.
void open_random_run(Dice *dice, uint64_t max_steps);

// Copies of the last report and of a figure. The test fails if there is none.
const char *report_as(CatvmFormat format);
uint64_t figure_of(CatvmFigure figure);

#endif
