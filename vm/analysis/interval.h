// Interval arithmetic on exact integers. It knows nothing of programs.
#ifndef CV_ANALYSIS_INTERVAL_H
#define CV_ANALYSIS_INTERVAL_H

#include <stdbool.h>

#include "vm/base/arith.h"

typedef struct {
    CvWide least, most; // both included
} CvRange;

static inline bool cv_range_is_empty(CvRange a) {
    return a.least > a.most;
}

static inline CvRange cv_range_intersection(CvRange a, CvRange b) {
    return (CvRange){a.least > b.least ? a.least : b.least, a.most < b.most ? a.most : b.most};
}

static inline bool cv_ranges_overlap(CvRange a, CvRange b) {
    return !cv_range_is_empty(cv_range_intersection(a, b));
}

// a + factor * b, where neither is empty.
static inline CvRange cv_range_add(CvRange a, CvWide factor, CvRange b) {
    return (CvRange){a.least + factor * (factor < 0 ? b.most : b.least),
                     a.most + factor * (factor < 0 ? b.least : b.most)};
}

// Whether an index outside an array of this length might land inside it, if worked out mod 2^64.
static inline bool cv_range_may_wrap(CvRange index, uint64_t length) {
    return index.most > UINT64_MAX || index.least < (CvWide)length - ((CvWide)1 << 64);
}

#endif
