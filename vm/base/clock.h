// The time, for pacing progress and saving. No report may depend on it.
#ifndef CV_BASE_CLOCK_H
#define CV_BASE_CLOCK_H

#include <time.h>

// It is the calendar's clock, the only one that C has, so it may be set back.
static inline double cv_seconds_now(void) {
    struct timespec now;
    timespec_get(&now, TIME_UTC);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

#endif
