// The catvm commands that repeat a counterexample.
#ifndef CV_API_CHECK_REPLAY_H
#define CV_API_CHECK_REPLAY_H

#include "api/check.h"

// Sets `replay` and `other_replay`. A tape too long for a command is taken from `tape_file`.
void cv_add_replays(CvContext *ctx, const char *program_path, const char *tape_file,
                    const CvOptions *options, CvCheckReport *report);

#endif
