// The file of --checkpoint: how far a check has come. docs/formats.md describes it.
#ifndef CV_API_CHECK_CHECKPOINT_H
#define CV_API_CHECK_CHECKPOINT_H

#include "api/check.h"
#include "check/checkpoint.h"

// It points into itself, so it must not be moved.
typedef struct {
    CvCheckpoint checkpoint;
    CvContext *ctx;
    const CvCheck *check;
    const char *path;
    const char *fingerprint;
    double seconds_between_saves, last_saved;
    bool has_warned; // that it could not be saved
} CvCheckpointFile;

// Reads the file of `options`, or makes it if there is none. False after a report, and then a file
// that was there is as it was. `fingerprint` is of the programs, their sizes and their inputs.
bool cv_open_checkpoint(CvContext *ctx, const CvCheck *check, const CvOptions *options,
                        uint64_t fingerprint, CvCheckpointFile *file);

// After the check. False after a report, if what was read turned out not to be its own.
bool cv_close_checkpoint(const CvCheckpointFile *file, const CvFindings *findings);

#endif
