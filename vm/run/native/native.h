// The native engine, as the other engines see it. The host supplies it, since it needs a compiler.
#ifndef CV_NATIVE_NATIVE_H
#define CV_NATIVE_NATIVE_H

#include <stdatomic.h>

#include "vm/run/native/plan.h"

// Past this, a compiler would take minutes.
enum { CV_LONGEST_NATIVE_PROGRAM = 20000 };

typedef enum { CV_NATIVE_UNWANTED, CV_NATIVE_AWAITED, CV_NATIVE_READY } CvNativeStage;

// An image's native code. Threads may share one.
typedef struct {
    _Atomic CvNativeStage stage;
    const CvNativePlan *plan; // may be read once it is ready
    void (*entry)(void);      // likewise; it is for code that was given as text
} CvNative;

typedef struct CvNativeEngine {
    // Gives one that is awaited, and does no work yet.
    CvNative *(*open)(CvContext *ctx, const CvLayout *layout, bool watched, bool spreads);
    void (*close)(CvNative *native);

    // Says that more steps have been interpreted. Once they are enough, it looks in the cache,
    // later starts the compiler, and then sees whether that has finished. It never waits.
    void (*note)(CvNative *native, uint64_t steps);

    // Gets it now. Returns NULL, or why it cannot. If a signal ends the wait, it becomes unwanted.
    const char *(*demand)(CvNative *native);

    // Runs code that is ready, as cv_activate does.
    bool (*activate)(const CvNative *native, CvState *state, uint64_t budget);

    // As `open`, for C that defines CV_NATIVE_ENTRY, and takes about `cost` steps to compile. Its
    // caller knows what is to come, and so notes at once all the steps that it would save.
    CvNative *(*open_text)(CvContext *ctx, const char *source, uint64_t cost);
} CvNativeEngine;

#endif
