// What the constructions of catwrap share.
#ifndef CV_CLI_WRAP_WRAPPING_H
#define CV_CLI_WRAP_WRAPPING_H

#include "tools/cli/setup.h"

typedef struct {
    Command *command;
    Setup setup;
    const char *source, *output;
    const CvProgram *program;
} Wrapping;

// Adds the shared options to the construction's own, parses them all, and opens the program.
bool start_wrapping(Wrapping *wrapping);

// The program at the sizes given. Input values are not needed. NULL after a report.
const CvImage *load_original(Wrapping *wrapping);

// The wrapped program at the original's sizes, and on a tape as long.
const CvImage *load_wrapped(Wrapping *wrapping, const CvProgram *wrapped, const CvImage *original);

// The most clean bits that the text allows, or for a recursive program --clean, if it is given.
CvGiven peak_of(Wrapping *wrapping, const CvImage *image);

bool write_wrapped(Wrapping *wrapping, const CvProgram *wrapped);

// A table of the costs before and after. Clean bits are the most that the text allows.
void print_costs(Wrapping *wrapping, const CvImage *original, const CvImage *wrapped);

void print_tour_time(Wrapping *wrapping, double steps);

int wrap_bch(Command *command);
int wrap_chessboard(Command *command);
int wrap_tour(Command *command);

#endif
