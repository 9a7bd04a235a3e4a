// Whether a bit that normal forms have left open is 1 on any tape that the assumptions admit.
#ifndef CV_PROVE_DECIDE_H
#define CV_PROVE_DECIDE_H

#include "check/prove/evaluate.h"
#include "check/prove/solver.h"

typedef enum { CV_NEVER, CV_SOMETIMES, CV_UNDECIDED } CvFinding;

typedef struct {
    CvCone cone; // after CV_SOMETIMES, its unknowns have values that make the bit 1
    CvSolver solver;
    unsigned solver_runs; // how many are left
    bool solver_trusted, sat_trusted, diagrams_used, enumerated;
    bool solver_wanted; // a question was left for it, whether or not there is one
    bool solver_erred;  // it did not understand, or its model was none
} CvDecider;

// By trying every value of the bits that matter, if those are few.
CvFinding cv_enumerate(CvDecider *decider, CvTerms *terms, CvSym bit);

// That, then a search for a tape, then the solver.
CvFinding cv_decide(CvDecider *decider, CvTerms *terms, CvSym bit);

// With little work.
bool cv_is_plainly_never(CvTerms *terms, CvSym bit);

// search.c and smt.c work on the open cone.
bool cv_search(CvCone *cone);
CvFinding cv_ask_solver(CvDecider *decider);

// sat/decide.c opens the cone itself. The terms must keep their bits as gates.
CvFinding cv_ask_sat(CvDecider *decider, CvTerms *terms, CvSym bit);

#endif
