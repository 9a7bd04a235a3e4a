// All that the library asks of the system besides memory. A context's `host` may be NULL, and so
// may any member here: the library then does without, or says that it cannot.
// api/system has the host of a Unix system.
#ifndef CV_BASE_HOST_H
#define CV_BASE_HOST_H

#include "vm/base/context.h"

// Thread i calls task(data, i), for i from 0. Meanwhile the caller's thread calls tick(data): at
// once, and then every 50 ms until all have ended. Neither function may unwind.
typedef struct {
    void (*task)(void *data, unsigned index);
    void (*tick)(void *data);
    void *data;
} CvThreadWork;

struct CvHost {
    unsigned (*usable_cores)(void); // at least 1
    // Starts up to `count` threads with stacks of 8 MiB, waits for them, and says how many started.
    unsigned (*run_threads)(CvThreadWork work, unsigned count);
};

#endif
