// Checking a program within a test.
#ifndef TESTS_CHECKING_H
#define TESTS_CHECKING_H

#include "check/check.h"
#include "tests/support/machine.h"

// Exhaustive, on one thread, with the default budgets.
CvCheck check_of(Loaded loaded);
CvFindings run_check(CvCheck check);

const char *verdict_of(const CvFindings *findings);

// Fails the test, with the explanation, unless the promise holds.
CvFindings expect_holds(CvCheck check);

#endif
