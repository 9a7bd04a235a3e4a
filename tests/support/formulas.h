// Bounds as formulas, worked out by the assembler and the loader, which share no algebra with them.
#ifndef TESTS_FORMULAS_H
#define TESTS_FORMULAS_H

#include "api/bound.h"
#include "tests/support/machine.h"

CvBoundReport bound_of(const CvProgram *program, CvLoadRequest request);

// The member "formula" or "tape_formula" of the report's JSON. The test fails if it is null.
const char *json_formula(const CvBoundReport *report, const char *member);

// A size expression's value at the parameters of an image. The test fails if it has none.
int64_t value_at(const char *expression, const CvImage *image);

#endif
