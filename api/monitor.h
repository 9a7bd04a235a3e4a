// How a long operation tells a face of its progress, and learns that it should stop.
#ifndef CV_API_MONITOR_H
#define CV_API_MONITOR_H

#include "vm/base/context.h"

typedef enum { CV_STAGE_RUNNING, CV_STAGE_REPLAYING, CV_STAGE_CHECKING, CV_STAGE_CLAIMS } CvStage;

typedef struct {
    CvStage stage;
    double done;          // from 0 to 1, or negative if that is not known
    uint64_t steps, peak; // of a run, so far
    double core_seconds;  // what a check is expected to take on one core, once it has a plan
} CvProgress;

// All zeros never interrupts.
typedef struct {
    bool (*goes_on)(void *data, const CvProgress *progress); // called on the caller's thread
    void *data;
} CvMonitor;

static inline bool cv_goes_on(CvMonitor monitor, CvProgress progress) {
    return !monitor.goes_on || monitor.goes_on(monitor.data, &progress);
}

#endif
