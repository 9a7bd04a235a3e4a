// Proving the promise for all tapes at once, by one run on a symbolic tape.
#ifndef CV_PROVE_PROVE_H
#define CV_PROVE_PROVE_H

#include "check/judge.h"

// Fills `findings` in the explorer's context. It gives up after `work`.
// A counterexample has been replayed on the reference engine, and is yet to be refined.
void cv_prove(CvExplorer *explorer, CvState *plain, uint64_t work, CvFindings *findings);

#endif
