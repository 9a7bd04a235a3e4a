#include "check/prove/solver.h"

#include <assert.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define EFFORT_SPENT ":rlimit-count"

enum {
    WORK_PER_EFFORT = 30,
    WORK_PER_SECOND = 50000000,
    HARDEST_RUNS = 4, // as many as the effort of a whole proof pays for
    LEAST_SECONDS = 3,
};

CvSolver cv_solver_for(const CvHost *host, const char *program, uint64_t proof_work) {
    uint64_t effort = 1 + cv_min(proof_work / WORK_PER_EFFORT, INT32_MAX);
    return (CvSolver){.host = host,
                      .program = program,
                      .effort_of_a_run = effort,
                      .effort_left = HARDEST_RUNS * effort,
                      .seconds_left = fmax(LEAST_SECONDS, (double)proof_work / WORK_PER_SECOND)};
}

bool cv_solver_is_ready(const CvSolver *solver) {
    return solver->program && !solver->error && solver->effort_left && solver->seconds_left > 0;
}

const char *cv_run_solver(CvContext *ctx, CvSolver *solver, CvText problem, CvCancel *cancel) {
    assert(cv_solver_is_ready(solver));
    CvSolverRun run = {.program = solver->program,
                       .problem = problem,
                       .answer = {.ctx = ctx},
                       .effort = cv_min(solver->effort_of_a_run, solver->effort_left),
                       .seconds_left = solver->seconds_left,
                       .cancel = cancel};
    solver->error = CV_HOST_HAS(solver->host, run_solver) ? solver->host->run_solver(&run) : ENOSYS;
    solver->seconds_left = run.seconds_left;
    const char *answer = cv_string(&run.answer), *spent = strstr(answer, EFFORT_SPENT);
    if (spent)
        solver->effort_left -=
            cv_min(solver->effort_left, strtoull(spent + strlen(EFFORT_SPENT), NULL, 10));
    return answer;
}
