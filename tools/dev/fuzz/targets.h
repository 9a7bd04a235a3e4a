// What the fuzzer tries on each input. The tests replay its finds through the same functions.
#ifndef CV_FUZZ_TARGETS_H
#define CV_FUZZ_TARGETS_H

#include "vm/base/context.h"

// How far an input got. Any of these is fine.
typedef enum { FUZZ_REFUSED, FUZZ_ACCEPTED, FUZZ_RAN } FuzzReach;

typedef struct {
    CvContext *ctx;
    FuzzReach reach;
    const char *fault; // the first thing that catvm did wrong, or NULL
} FuzzTrial;

typedef void FuzzTarget(FuzzTrial *trial, const char *bytes, size_t count);

// One of cas, cat, cbc, graph, json, qasm and kmx, or else NULL. None of them opens a file.
FuzzTarget *fuzz_target_named(const char *name);

#endif
