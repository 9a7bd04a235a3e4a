// What branches on sizes say about where a run can be.
#ifndef CV_FORMULA_GUARDS_H
#define CV_FORMULA_GUARDS_H

#include "vm/analysis/flow.h"
#include "vm/analysis/formula/sizes.h"

// A guard is a formula that is 1 at all sizes at which a call of a procedure gets to some place in
// it, and is otherwise 0 or 1.
typedef struct {
    const CvSuccessors *edges;     // by instruction; without those that the sizes rule out
    const bool *reached;           // by instruction
    const CvFormula **of_instr;    // for those that are reached
    const CvFormula **of_register; // 1 wherever it can be live
} CvGuards;

CvGuards cv_find_guards(const CvSizeFormulas *sizes);

#endif
