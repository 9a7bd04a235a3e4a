// Exact sums of values that are known only by their ranges. They let `n - k` meet `k <= n`, however
// either is spelt.
#ifndef CV_LANG_SUM_H
#define CV_LANG_SUM_H

#include "compiler/lang/syntax.h"
#include "vm/analysis/interval.h"

enum { CV_MOST_SUMMANDS = 6, CV_LARGEST_FACTOR = 1 << 20 };

// A factor times the value of a tree or, with no tree, times a size mod 2^64.
typedef struct {
    CvRange numbers; // of that value
    const CvTree *tree;
    CvExprId size, width; // the width is a tree's
    int64_t factor;
} CvSummand;

typedef struct {
    CvWide constant;
    uint32_t count;
    CvSummand summands[CV_MOST_SUMMANDS];
} CvSum;

// Adds `factor` times `other`. With `collect`, trees that read alike are taken to be equal. False,
// with `sum` spoilt, if the result is too long or too large.
bool cv_add_sum(CvSum *sum, int64_t factor, const CvSum *other, bool collect);

// The range of a sum, given sums that are never negative.
CvRange cv_sum_range(const CvSum *sum, const CvSum *const facts[], uint32_t count);

#endif
