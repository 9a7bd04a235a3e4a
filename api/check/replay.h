// The catvm commands that repeat a counterexample.
#ifndef CV_API_CHECK_REPLAY_H
#define CV_API_CHECK_REPLAY_H

#include "api/check.h"

// Sets `replay` and `other_replay`. A tape too long for a command is taken from `tape_file`.
void cv_add_replays(CvContext *ctx, const char *program_path, const char *tape_file,
                    const CvOptions *options, CvCheckReport *report);

// Its pieces: the command with the program and its folders, and a flag unless its value is NULL.
CvText cv_begin_replay(CvContext *ctx, const char *program_path, const CvOptions *options);
void cv_add_flag(CvText *command, const char *flag, const char *value);

#endif
