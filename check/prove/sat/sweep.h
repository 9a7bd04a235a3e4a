// Whether any of some wires can be 1, by simulation and a SAT solver.
#ifndef CV_PROVE_SAT_SWEEP_H
#define CV_PROVE_SAT_SWEEP_H

#include "check/prove/sat/session.h"

// It rewrites the problem as it goes. The inputs keep their numbers.
CvSatAnswer cv_solve_gates(CvSatSession *session, CvGateProblem *problem);

#endif
