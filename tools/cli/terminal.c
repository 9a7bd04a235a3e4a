#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier): for sched_getaffinity
#include "tools/cli/terminal.h"

#include <ctype.h>
#include <math.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define PROGRESS_DELAY 0.5
#define PROGRESS_INTERVAL 0.2
#define ECHO_SECONDS 0.1
enum { ROW_WIDTH = 66 };

static atomic_bool interrupted;

static bool is_capable_terminal(FILE *stream) {
    const char *terminal = getenv("TERM");
    return isatty(fileno(stream)) && !(terminal && strcmp(terminal, "dumb") == 0);
}

bool wants_colour(FILE *stream) {
    const char *refusal = getenv("NO_COLOR");
    return !(refusal && *refusal) && is_capable_terminal(stream);
}

const char *styled(CvContext *ctx, Style style, const char *text) {
    static const char *const codes[] = {"1;32", "1;31", "1;33", "2"};
    return wants_colour(stdout) ? cv_format(ctx, "\033[%sm%s\033[0m", codes[style], text) : text;
}

void print_row(const char *label, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    printf("%-13s", label);
    vprintf(format, arguments);
    putchar('\n');
    va_end(arguments);
}

void print_paragraph(const char *label, const char *text) {
    for (; *text; label = "") {
        size_t length = strlen(text) > ROW_WIDTH ? ROW_WIDTH : strlen(text);
        while (length > 0 && text[length] && text[length] != ' ')
            length--;
        length = length ? length : strcspn(text, " ");
        print_row(label, "%.*s", (int)length, text);
        text += length + strspn(text + length, " ");
    }
}

// Printable ASCII for any bytes, since not every shell knows $'...'. A substitution drops the
// newlines that end it, so those come from IFS, which starts as a space, a tab and a newline.
static const char *printf_word(CvContext *ctx, const char *text) {
    size_t length = strlen(text), end = length;
    while (end > 0 && text[end - 1] == '\n')
        end--;
    CvText word = {.ctx = ctx};
    cv_puts(&word, "\"$(printf '");
    for (size_t i = 0; i < end; i++) {
        if (isalnum((uint8_t)text[i]) || strchr("./_ ", text[i]))
            cv_append(&word, &text[i], 1);
        else
            cv_printf(&word, "\\%03o", (uint8_t)text[i]);
    }
    cv_puts(&word, "')");
    for (size_t i = end; i < length; i++)
        cv_puts(&word, "${IFS#??}");
    cv_puts(&word, "\"");
    return word.data;
}

const char *shell_word(CvContext *ctx, const char *text) {
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=/.,:@";
    if (*text && !text[strspn(text, plain)])
        return text;
    if (strcmp(text, cv_printable(ctx, text, strlen(text))) != 0)
        return printf_word(ctx, text);
    CvText word = {.ctx = ctx};
    cv_puts(&word, "'");
    for (; *text; text++)
        cv_append(&word, *text == '\'' ? "'\\''" : text, *text == '\'' ? 4 : 1);
    cv_puts(&word, "'");
    return word.data;
}

const char *grouped(CvContext *ctx, uint64_t number) {
    return number < 1000
               ? cv_decimal(ctx, number)
               : cv_format(ctx, "%s,%03u", grouped(ctx, number / 1000), (unsigned)(number % 1000));
}

const char *counted(CvContext *ctx, uint64_t number, const char *thing) {
    return cv_format(ctx, "%s %s%s", grouped(ctx, number), thing, cv_plural(number));
}

const char *duration(CvContext *ctx, double seconds) {
    static const struct {
        double seconds;
        const char *name;
    } units[] = {{31557600, "year"}, {86400, "day"}, {3600, "hour"}, {60, "minute"}, {1, "second"}};
    if (seconds > 1e6 * units[0].seconds)
        return "millions of years or more";
    for (size_t i = 0; i < CV_COUNT(units); i++)
        if (seconds >= 2 * units[i].seconds)
            return counted(ctx, (uint64_t)(seconds / units[i].seconds), units[i].name);
    return "a second or so";
}

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

unsigned usable_cores(void) {
#ifdef __linux__
    cpu_set_t allowed; // a batch system may give a job only some of the machine's cores
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return (unsigned)CPU_COUNT(&allowed);
#endif
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (unsigned)online : 1;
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

void catch_interrupt(void) {
    struct sigaction action = {.sa_handler = note_interrupt, .sa_flags = SA_RESTART};
    sigfillset(&action.sa_mask);
    sigaction(SIGINT, &action, NULL);

    static const int requests_to_end[] = {SIGTERM, SIGHUP}; // nohup ignores SIGHUP
    for (size_t i = 0; i < CV_COUNT(requests_to_end); i++) {
        struct sigaction old;
        if (sigaction(requests_to_end[i], NULL, &old) == 0 && old.sa_handler != SIG_IGN)
            sigaction(requests_to_end[i], &action, NULL);
    }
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
