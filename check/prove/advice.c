// What `unknown` says after the place where the proof lost track: what else held it back, and which
// option would help. An option is named only if what it sets was in the way.
#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "check/prove/prover.h"

static const char *solver_trouble(CvContext *ctx, const CvDecider *decider) {
    const CvSolver *solver = &decider->solver;
    if (solver->error == ENOSYS && !CV_HOST_HAS(solver->host, sat))
        return "; no SAT or SMT solver can be run here, and CaDiCaL or z3 might settle it";
    if (solver->error == ENOSYS)
        return "; no SMT solver can be run here, and one might settle it";
    if (solver->error == ENOENT && strcmp(solver->program, "z3") == 0)
        return "; z3, which is not installed, might settle it";
    if (solver->error)
        return cv_format(ctx, "; the solver '%s' cannot be started: %s", solver->program,
                         strerror(solver->error));
    if (!solver->program && decider->solver_wanted)
        return "; an SMT solver might settle it (--solver)";
    return decider->solver_erred ? "; the solver's answer made no sense" : "";
}

// The obstacle is that of the last attempt. A budget may also have stopped an earlier one, or have
// been too small for a way of deciding that was therefore not tried.
const char *cv_obstacle_with_advice(const CvProver *prover, uint64_t work) {
    CvContext *ctx = prover->explorer->ctx;
    CvText text = {.ctx = ctx};
    if (prover->explorer->shared->cancel.requested)
        return prover->obstacle;
    unsigned spent = prover->budgets_spent;
    const char *trouble = solver_trouble(ctx, &prover->decider);
    cv_printf(&text, "%s%s", prover->obstacle, trouble);
    if (spent & CV_BUDGET_OF_WORK && !strstr(prover->obstacle, CV_OUT_OF_WORK))
        cv_puts(&text, "; the work did not suffice for every way of proving it");
    if (spent & CV_BUDGET_OF_MEMORY && !strstr(prover->obstacle, CV_OUT_OF_MEMORY))
        cv_puts(&text, "; another way of proving it ran out of memory");
    if (spent & CV_BUDGET_OF_SOLVER)
        cv_puts(&text, "; the solver gave up within its budget");
    bool more_work = spent & (CV_BUDGET_OF_WORK | CV_BUDGET_OF_SOLVER);
    if (more_work)
        cv_printf(&text, "; try --proof-work above %" PRIu64, work);
    if (spent & CV_BUDGET_OF_MEMORY)
        cv_printf(&text, "%s --proof-memory above %" PRIu64, more_work ? " and" : "; try",
                  cv_proof_memory(prover->check) >> 20);
    if (spent)
        cv_puts(&text, ", or smaller sizes");
    else if (!*trouble)
        cv_puts(&text, "; try smaller sizes");
    return cv_string(&text);
}
