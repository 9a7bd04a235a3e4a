// From C text to a loaded function, through the cache or the user's compiler. No shell is involved.
#ifndef CV_SYSTEM_BUILD_H
#define CV_SYSTEM_BUILD_H

#include <sys/types.h>

#include "vm/base/context.h"
#include "vm/run/native/abi.h"

typedef struct {
    CvContext *ctx;
    const char *source, *key, *cache, *workshop;
    CV_VEC(const char *) command;
    pid_t compiler; // 0 unless it is running
    int lifeline;   // a descriptor, while it is running
    void *library;
    CvNativeEntry *entry; // once it is loaded
    const char *problem;  // once it has failed
} CvBuild;

// Loads it at once if it is in the cache, which a cluster's machines may share, for this processor.
void cv_build_open(CvBuild *build, CvContext *ctx, const char *source, bool recursive,
                   const char *processor);

// Compiles, and waits. SIGINT, SIGTERM or SIGHUP first stops the compiler and removes its folder,
// and then has its usual effect. That leaves neither an entry nor a problem.
void cv_build_now(CvBuild *build);

// The caller goes on beside the compiler.
void cv_build_start(CvBuild *build);
void cv_build_poll(CvBuild *build);

// Stops the compiler if it is still running. All zeros is a build that can be closed.
void cv_build_close(CvBuild *build);

#endif
