// Whether any of some wires can be 1, by simulation and a SAT solver.
#ifndef CV_PROVE_SAT_SWEEP_H
#define CV_PROVE_SAT_SWEEP_H

#include "check/prove/sat/session.h"

typedef struct {
    CvGateGraph graph;
    CvWire assumed; // only the inputs that make this 1 count
    CV_VEC(CvWire) goals;
    bool *model; // by node; after CV_SATISFIABLE, inputs that make a goal 1
} CvGateProblem;

// It rewrites the problem as it goes. The inputs keep their numbers.
CvSatAnswer cv_solve_gates(CvSatSession *session, CvGateProblem *problem);

#endif
