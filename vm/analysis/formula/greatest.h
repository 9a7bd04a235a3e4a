// The greatest of many formulas, written briefly.
#ifndef CV_FORMULA_GREATEST_H
#define CV_FORMULA_GREATEST_H

#include "vm/analysis/formula/formula.h"

// The arms of a `max`. All zeros has none.
typedef CvFormulas CvArms;

// Drops any arm that another is known to reach. If too many are left, two that are alike give way
// to one that is no less than either.
void cv_add_arm(CvAlgebra *algebra, CvArms *arms, const CvFormula *arm);

// Exactly their maximum, with what they share taken out of it; 0 if there are none.
const CvFormula *cv_greatest(CvAlgebra *algebra, CvArms arms);

// What may be given up for a shorter formula. Each includes those before it.
typedef enum {
    CV_DROP_CAPS,        // min(clog2(a) + clog2(b), 64) loses its 64, and min(a, 1) is 1
    CV_DROP_SINGLE_BITS, // a term that is 0 or 1 counts as 1
    CV_DROP_CONDITIONS,  // and so does such a factor
} CvRounding;

// Never less than the greatest of the arms.
const CvFormula *cv_round_up(CvAlgebra *algebra, CvArms arms, CvRounding rounding);

#endif
