// An image's native code, and when to get it. Threads may share one.
#ifndef CV_NATIVE_NATIVE_H
#define CV_NATIVE_NATIVE_H

#include <pthread.h>
#include <stdatomic.h>

#include "vm/run/native/build.h"
#include "vm/run/native/plan.h"

// Past this, a compiler would take minutes.
enum { CV_LONGEST_NATIVE_PROGRAM = 20000 };

typedef enum { CV_NATIVE_UNWANTED, CV_NATIVE_AWAITED, CV_NATIVE_READY } CvNativeStage;

typedef struct {
    _Atomic CvNativeStage stage;
    const CvNativePlan *plan; // this and the build's entry may be read once it is ready
    CvBuild build;

    const CvLayout *layout;
    bool watched, spreads;
    CvContext ctx; // its own, since any thread may come to use it
    pthread_mutex_t lock;
    uint64_t interpreted; // steps so far
    bool at_once, insists;
} CvNative;

// All zeros is one that is unwanted. This makes it awaited, and does no work yet.
void cv_native_init(CvNative *native, const CvLayout *layout, bool watched, bool spreads);
void cv_native_free(CvNative *native);

// Says that more steps have been interpreted. Once they are enough, it looks in the cache, later
// starts the compiler, and then sees whether that has finished. It never waits.
void cv_native_note(CvNative *native, uint64_t steps);

// Gets it now. Returns NULL, or why it cannot. If a signal ends the wait, it becomes unwanted.
const char *cv_native_demand(CvNative *native);

#endif
