// The promise as claims about a symbolic run's endings, and the figures of one that keeps it.
#ifndef CV_PROVE_CLAIMS_H
#define CV_PROVE_CLAIMS_H

#include "check/judge.h"
#include "check/prove/decide.h"
#include "check/prove/path.h"

// Adds goals that no ending has too many errors, and that each gives the answer, if there is one.
// Gives each ending's errors.
const CvGuarded *cv_claim_promise(CvSymRun *run, const CvAnswer *answer);

// The first ending whose chances or result may depend on the tape, or NULL.
const CvEnding *cv_odds_may_vary(const CvSymRun *run);

// Raises `*reached`, which some tape does reach, to the greatest of the values. False if that
// cannot be decided, and then it is an upper bound.
bool cv_maximize(CvDecider *decider, CvTerms *terms, const CvGuarded *values, uint32_t count,
                 uint64_t *reached);

#endif
