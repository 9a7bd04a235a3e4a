#include "check/prove/solver.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>

#include "vm/base/arith.h"
#include "vm/base/file.h"
#include "vm/base/process.h"
#include "vm/base/workshop.h"

#define EFFORT_SPENT ":rlimit-count"

enum {
    WORK_PER_EFFORT = 30,
    WORK_PER_SECOND = 50000000,
    HARDEST_RUNS = 4, // as many as the effort of a whole proof pays for
    LEAST_SECONDS = 3,
    MOST_SLOWDOWN = 8,
    LONGEST_LIMIT = 1000000, // seconds; z3 counts milliseconds in 32 bits
    LONGEST_ANSWER = 4 << 20,
    NAP_NANOSECONDS = 1000000,
};

CvSolver cv_solver_for(const char *program, uint64_t proof_work) {
    uint64_t effort = 1 + cv_min(proof_work / WORK_PER_EFFORT, INT32_MAX);
    return (CvSolver){.program = program,
                      .effort_of_a_run = effort,
                      .effort_left = HARDEST_RUNS * effort,
                      .seconds_left = fmax(LEAST_SECONDS, (double)proof_work / WORK_PER_SECOND)};
}

bool cv_solver_is_ready(const CvSolver *solver) {
    return solver->program && !solver->error && solver->effort_left && solver->seconds_left > 0;
}

// 0 if the clock is gone.
static double seconds_on(clockid_t clock) {
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

// It is charged its processor time, so that a busy machine gives the same verdict. One that only
// waits, as a script does for its child, is charged a share of the time that passes.
// False if it had to be ended.
static bool await_answer(CvSolver *solver, pid_t process, const atomic_bool *cancelled) {
    double allowed = solver->seconds_left, start = seconds_on(CLOCK_MONOTONIC);
    clockid_t own_clock;
    bool has_clock = clock_getcpuclockid(process, &own_clock) == 0;
    while (waitpid(process, NULL, WNOHANG) == 0) {
        double least = (seconds_on(CLOCK_MONOTONIC) - start) / MOST_SLOWDOWN;
        solver->seconds_left = allowed - fmax(least, has_clock ? seconds_on(own_clock) : 0);
        if (*cancelled || solver->seconds_left <= 0) {
            cv_end_process(process);
            return false;
        }
        nanosleep(&(struct timespec){.tv_nsec = NAP_NANOSECONDS}, NULL);
    }
    return true;
}

typedef struct {
    CvContext *ctx;
    CvSolver *solver;
    CvText problem, answer;
    const char *folder;
    const atomic_bool *cancelled;
} Run;

// It runs apart, so that a script around the solver is ended together with it. Its own time limit
// is for when this process is killed outright.
static void run_in_folder(void *data) {
    Run *run = data;
    CvContext *ctx = run->ctx;
    CvSolver *solver = run->solver;
    const char *input = cv_format(ctx, "%s/problem.smt2", run->folder),
               *output = cv_format(ctx, "%s/answer", run->folder);
    const char *command[] = {
        solver->program,
        "-smt2",
        "-in",
        "-st",
        cv_format(ctx, "-T:%.0f", fmin(MOST_SLOWDOWN * solver->seconds_left + 1, LONGEST_LIMIT)),
        "-memory:800",
        cv_format(ctx, "rlimit=%" PRIu64, cv_min(solver->effort_of_a_run, solver->effort_left)),
        NULL};
    pid_t process;
    if (!cv_write_file(ctx, input, run->problem.data, run->problem.length))
        return;
    solver->error = cv_spawn(&process, command, input, output, true);
    CvText answer;
    if (!solver->error && await_answer(solver, process, run->cancelled) &&
        cv_read_file(ctx, output, (CvFileLimit){LONGEST_ANSWER, "a model"}, CV_NOWHERE, &answer))
        run->answer = answer;
}

const char *cv_run_solver(CvContext *ctx, CvSolver *solver, CvText problem,
                          const atomic_bool *cancelled) {
    Run run = {ctx, solver, problem, {.ctx = ctx}, cv_make_workshop(ctx, NULL), cancelled};
    if (!run.folder)
        return "";
    bool survived = cv_guard(ctx, run_in_folder, &run);
    cv_remove_workshop(run.folder);
    if (!survived)
        cv_out_of_memory(ctx);
    const char *answer = cv_string(&run.answer), *spent = strstr(answer, EFFORT_SPENT);
    if (spent)
        solver->effort_left -=
            cv_min(solver->effort_left, strtoull(spent + strlen(EFFORT_SPENT), NULL, 10));
    return answer;
}
