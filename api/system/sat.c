// The library's only use of CaDiCaL. A build that does not find it has no SAT solver.
#include "api/system/members.h"

#ifdef CV_HAS_CADICAL

#include <ccadical.h>
#include <limits.h>

#include "vm/base/sat.h"

enum { SATISFIABLE = 10, UNSATISFIABLE = 20 };
enum { WORK_OF_A_DECISION = 100 }; // roughly, in steps of the machine

static CvSat *open_solver(void) {
    CCaDiCaL *solver = ccadical_init();
    ccadical_set_option(solver, "quiet", 1);
    ccadical_set_option(solver, "terminateint", 0); // or it would call `should_stop` less often
    ccadical_set_option(solver, "elim", 0);         // later questions would undo it
    ccadical_set_option(solver, "profile", 0);      // it reads the clock at every question
    return (CvSat *)solver;
}

static void close_solver(CvSat *sat) {
    ccadical_release((CCaDiCaL *)sat);
}

static void add_clause(CvSat *sat, const int *literals) {
    for (; *literals; literals++)
        ccadical_add((CCaDiCaL *)sat, *literals);
    ccadical_add((CCaDiCaL *)sat, 0);
}

// The C interface keeps its counts to itself. But it shows the clause that it learns from each
// conflict, and asks before each decision whether to stop.
static void count_conflict(void *data, int *clause) { // NOLINT(readability-non-const-parameter)
    (void)clause;
    ((CvSatQuestion *)data)->conflicts++;
}

static int should_stop(void *data) {
    CvSatQuestion *question = data;
    question->decisions++;
    return question->conflicts > question->most_conflicts ||
           cv_is_cancelled(question->cancel, WORK_OF_A_DECISION);
}

static CvSatAnswer solve(CvSat *sat, CvSatQuestion *question) {
    CCaDiCaL *solver = (CCaDiCaL *)sat;
    ccadical_set_terminate(solver, question, should_stop);
    ccadical_set_learn(solver, question, INT_MAX, count_conflict);
    ccadical_assume(solver, question->assumed[0]);
    ccadical_assume(solver, question->assumed[1]);
    int answer = ccadical_solve(solver);
    ccadical_set_terminate(solver, NULL, NULL);
    ccadical_set_learn(solver, NULL, 0, NULL);
    return answer == SATISFIABLE     ? CV_SATISFIABLE
           : answer == UNSATISFIABLE ? CV_UNSATISFIABLE
                                     : CV_SAT_GAVE_UP;
}

static bool value(CvSat *sat, int variable) {
    return ccadical_val((CCaDiCaL *)sat, variable) > 0;
}

const CvSatLibrary cv_system_sat = {open_solver, close_solver, add_clause, solve, value};

#endif
