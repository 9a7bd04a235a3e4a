// Freeing what no path of a symbolic run holds any more. The rule is at the head of term.h.
#ifndef CV_PROVE_COLLECT_H
#define CV_PROVE_COLLECT_H

#include "check/prove/path.h"

// A lasting copy. Calls are never freed, but a loop makes the same ones again, and shares them.
const CvOpenCall *cv_open_call(CvTerms *terms, CvOpenCall call);

void cv_collect(CvSymRun *run, const CvPath *in_hand);

// Between two instructions. A loop that has one must call cv_keep_all before it starts and after it
// ends, for the sake of its callers.
static inline void cv_safe_point(CvSymRun *run, const CvPath *in_hand) {
    const CvHeap *heap = &run->terms->heap;
    if (heap->keeps_all || heap->taken >= heap->due)
        cv_collect(run, in_hand);
}

#endif
