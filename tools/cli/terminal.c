#include "tools/cli/terminal.h"

#include <math.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define PROGRESS_DELAY 0.5
#define PROGRESS_INTERVAL 0.2
#define ECHO_SECONDS 0.1

static atomic_bool interrupted;

static bool is_capable_terminal(FILE *stream) {
    const char *terminal = getenv("TERM");
    return isatty(fileno(stream)) && !(terminal && strcmp(terminal, "dumb") == 0);
}

bool wants_colour(FILE *stream) {
    const char *refusal = getenv("NO_COLOR");
    return !(refusal && *refusal) && is_capable_terminal(stream);
}

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

// A signal often comes twice at once, to the process and to its group. Only a later Ctrl-C is a
// person who will not wait for the report.
static void note_interrupt(int signal_number) {
    static _Atomic double first_at = HUGE_VAL;
    if (!atomic_exchange(&interrupted, true)) {
        first_at = seconds_now();
    } else if (signal_number == SIGINT && seconds_now() > first_at + ECHO_SECONDS) {
        signal(SIGINT, SIG_DFL);
        raise(SIGINT);
    }
}

static void catch_signal(int signal_number) {
    struct sigaction action = {.sa_handler = note_interrupt, .sa_flags = SA_RESTART};
    sigfillset(&action.sa_mask);
    sigaction(signal_number, &action, NULL);
}

// An MPI library may have a use for one.
static void catch_if_unused(int signal_number) {
    struct sigaction old;
    if (sigaction(signal_number, NULL, &old) == 0 && old.sa_handler == SIG_DFL)
        catch_signal(signal_number);
}

static void catch_unless_ignored(int signal_number) {
    struct sigaction old;
    if (sigaction(signal_number, NULL, &old) == 0 && old.sa_handler != SIG_IGN)
        catch_signal(signal_number);
}

void catch_interrupt(void) {
    catch_signal(SIGINT);
    catch_unless_ignored(SIGTERM);
    catch_unless_ignored(SIGHUP); // as by nohup
}

void catch_batch_warnings(void) {
    catch_if_unused(SIGUSR1);
    catch_if_unused(SIGUSR2);
    catch_if_unused(SIGXCPU);
}

bool was_interrupted(void) {
    return interrupted;
}

Progress progress_start(void) {
    return (Progress){.started = seconds_now(), .enabled = is_capable_terminal(stderr)};
}

bool progress_is_due(Progress *progress) {
    double now = progress->enabled ? seconds_now() : 0;
    return now > progress->started + PROGRESS_DELAY &&
           now > progress->last_shown + PROGRESS_INTERVAL;
}

void progress_show(Progress *progress, const char *text) {
    fprintf(stderr, "\r%s\033[K", text);
    progress->last_shown = seconds_now();
    progress->visible = true;
}

void progress_end(Progress *progress) {
    if (progress->visible)
        fputs("\r\033[K", stderr);
    progress->visible = false;
}
