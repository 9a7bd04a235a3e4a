// The promise, as goals about a symbolic run's endings.
#ifndef CV_PROVE_PROMISE_H
#define CV_PROVE_PROMISE_H

#include "check/judge.h"
#include "check/prove/path.h"

// Adds goals that no ending has too many errors, and that each gives the answer, if there is one.
// Gives each ending's errors.
const CvGuarded *cv_demand_promise(CvSymRun *run, const CvAnswer *answer);

// What an ending's chances and answer may depend on, as a set of CvUnknownSource.
unsigned cv_sources_of_answer(const CvSymRun *run, const CvEnding *ending);

// Whether there are several endings, as for the shifts of registers mod P, and all have one result
// and no output. The answer then depends on that result's unknowns alone, whichever is reached.
// All must have drawn, since an empty output is part of the answer of one that has not.
bool cv_endings_are_alike(const CvSymRun *run);

// False if no answer and no final `inout` value so much as mentions a borrowed bit.
bool cv_may_depend_on_borrowed(CvSymRun *run);

// Adds goals that these are the same as in the twin: a run on the same `inout` values and draws
// that borrows zeros.
void cv_demand_independence(CvSymRun *run, const CvSymRun *twin);

#endif
