// Running z3, or a program that takes its flags.
#include <inttypes.h>
#include <math.h>
#include <sys/wait.h>
#include <time.h>

#include "api/system/members.h"
#include "api/system/process.h"
#include "api/system/workshop.h"
#include "api/system/write.h"

enum {
    MOST_SLOWDOWN = 8,
    LONGEST_LIMIT = 1000000, // seconds; z3 counts milliseconds in 32 bits
    LONGEST_ANSWER = 4 << 20,
    NAP_NANOSECONDS = 1000000,
};

// 0 if the clock is gone.
static double seconds_on(clockid_t clock) {
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

// It is charged its processor time, so that a busy machine gives the same verdict. One that only
// waits, as a script does for its child, is charged a share of the time that passes.
// False if it had to be ended.
static bool await_answer(CvSolverRun *run, pid_t process) {
    double allowed = run->seconds_left, start = seconds_on(CLOCK_MONOTONIC);
    clockid_t own_clock;
    bool has_clock = clock_getcpuclockid(process, &own_clock) == 0;
    while (waitpid(process, NULL, WNOHANG) == 0) {
        double least = (seconds_on(CLOCK_MONOTONIC) - start) / MOST_SLOWDOWN;
        run->seconds_left = allowed - fmax(least, has_clock ? seconds_on(own_clock) : 0);
        if (cv_is_cancelled(run->cancel, CV_WORK_BETWEEN_POLLS) || run->seconds_left <= 0) {
            cv_end_process(process);
            return false;
        }
        nanosleep(&(struct timespec){.tv_nsec = NAP_NANOSECONDS}, NULL);
    }
    return true;
}

typedef struct {
    CvSolverRun *run;
    const char *folder;
    int error;
} Attempt;

// The solver's own time limit is for when this process is killed outright.
static void run_in_folder(void *data) {
    Attempt *attempt = data;
    CvSolverRun *run = attempt->run;
    CvContext *ctx = run->answer.ctx;
    const char *input = cv_format(ctx, "%s/problem.smt2", attempt->folder),
               *output = cv_format(ctx, "%s/answer", attempt->folder),
               *time_limit = cv_format(ctx, "-T:%.0f",
                                       fmin(MOST_SLOWDOWN * run->seconds_left + 1, LONGEST_LIMIT)),
               *effort_limit = cv_format(ctx, "rlimit=%" PRIu64, run->effort);
    const char *command[] = {run->program, "-smt2",       "-in",        "-st",
                             time_limit,   "-memory:800", effort_limit, NULL};
    pid_t process;
    if (!cv_write_file(ctx, input, run->problem.data, run->problem.length))
        return;
    attempt->error = cv_spawn(&process, command, NULL, input, output);
    CvText answer = {.ctx = ctx};
    if (!attempt->error && await_answer(run, process) &&
        cv_system_read_file(output, LONGEST_ANSWER + 1, &answer) == 0 &&
        answer.length <= LONGEST_ANSWER)
        run->answer = answer;
}

int cv_system_run_solver(CvSolverRun *run) {
    CvContext *ctx = run->answer.ctx;
    Attempt attempt = {.run = run, .folder = cv_make_workshop(ctx, NULL)};
    if (!attempt.folder)
        return 0;
    bool survived = cv_guard(ctx, run_in_folder, &attempt);
    cv_remove_workshop(attempt.folder);
    if (!survived)
        cv_out_of_memory(ctx);
    return attempt.error;
}
