// A request that some work should stop. Another thread makes it; or, where there is none, the work
// itself asks now and then through `poll`.
#ifndef CV_BASE_CANCEL_H
#define CV_BASE_CANCEL_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

enum { CV_WORK_BETWEEN_POLLS = 50000 }; // in steps, so about a millisecond at most

typedef struct {
    atomic_bool requested;
    void (*poll)(void *data); // may set `requested`; NULL if threads share this
    void *data;
    uint64_t work; // since the last poll
} CvCancel;

// `work` is about how much has been done since the last call.
static inline bool cv_is_cancelled(CvCancel *cancel, uint64_t work) {
    if (cancel->poll && (cancel->work += work) >= CV_WORK_BETWEEN_POLLS) {
        cancel->work = 0;
        cancel->poll(cancel->data);
    }
    return atomic_load_explicit(&cancel->requested, memory_order_relaxed);
}

#endif
