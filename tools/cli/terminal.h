// Colour, progress lines, Ctrl-C, and numbers as people read them.
#ifndef CV_CLI_TERMINAL_H
#define CV_CLI_TERMINAL_H

#include <stdio.h>

#include "vm/base/text.h"

typedef enum { STYLE_GOOD, STYLE_BAD, STYLE_UNSURE, STYLE_FAINT } Style;

bool wants_colour(FILE *stream);
const char *styled(CvContext *ctx, Style style, const char *text); // for standard output

// "label      text", as the lines of every report are laid out.
void print_row(const char *label, const char *format, ...) CV_PRINTF(2, 3);
void print_paragraph(const char *label, const char *text); // in as many rows as it needs

// Quoted, if need be, so that a shell takes it as one word of plain text.
const char *shell_word(CvContext *ctx, const char *text);

const char *grouped(CvContext *ctx, uint64_t number);                    // 1,234,567
const char *counted(CvContext *ctx, uint64_t number, const char *thing); // 1 bit, 4,096 bits
const char *duration(CvContext *ctx, double seconds);                    // 3 minutes

double seconds_now(void);
unsigned usable_cores(void);

// From then on, SIGTERM, SIGHUP and the first Ctrl-C set a flag. A second Ctrl-C ends the process.
void catch_interrupt(void);
bool was_interrupted(void);

// A line that rewrites itself on standard error, if that is a terminal and the work has lasted.
typedef struct {
    double started, last_shown;
    bool enabled, visible;
} Progress;

Progress progress_start(void);
bool progress_is_due(Progress *progress);
void progress_show(Progress *progress, const char *text);
void progress_end(Progress *progress);

#endif
