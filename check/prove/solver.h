// The budget that all the solver's runs for one proof share. The host runs it.
#ifndef CV_PROVE_SOLVER_H
#define CV_PROVE_SOLVER_H

#include "vm/base/host.h"

// Effort is counted in the solver's own units, so that every machine gets the same answer. The
// time limit is only a backstop.
typedef struct {
    const CvHost *host;
    const char *program; // NULL for none
    uint64_t effort_of_a_run, effort_left;
    double seconds_left;
    int error; // the errno with which it failed to start, ENOSYS if the host runs none, or 0
} CvSolver;

CvSolver cv_solver_for(const CvHost *host, const char *program, uint64_t proof_work);
bool cv_solver_is_ready(const CvSolver *solver);

// All that it prints for a problem in SMT-LIB, or "".
const char *cv_run_solver(CvContext *ctx, CvSolver *solver, CvText problem, CvCancel *cancel);

#endif
