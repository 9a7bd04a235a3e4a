// The options that pick one run out of many (the tape and the streams), and the run itself.
#ifndef CV_CLI_ONE_RUN_H
#define CV_CLI_ONE_RUN_H

#include "tools/cli/setup.h"

typedef struct {
    const char *tape, *tape_ones, *coins, *witness, *engine;
    CvGiven seed, max_steps;
    bool trace;

    // Read from those.
    CvFill initial_tape;
    CvStream coin_stream, witness_stream;
    CvEngineKind engine_kind;
} RunOptions;

void add_run_options(Command *command, RunOptions *options);

// A tape file also gives `request` its tape length, if it has none.
bool read_run_options(Command *command, RunOptions *options, CvLoadRequest *request);

bool tape_fits(Command *command, const RunOptions *options, const CvImage *image);

// The caller must free it. NULL after a report.
CvEngine *start_engine(CvContext *ctx, const RunOptions *options, const CvImage *image);

// Sets up a state, which the caller must free.
void start_run(const RunOptions *options, const CvImage *image, CvBits input, CvState *state);

// Runs it to its end, the step limit or Ctrl-C, with progress on a terminal, and settles it.
// True if Ctrl-C cut it short.
bool finish_run(CvEngine *engine, const RunOptions *options, CvState *state);

#endif
