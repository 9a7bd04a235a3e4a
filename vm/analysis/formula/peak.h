// The bound on clean bits as a formula, through recursion too.
#ifndef CV_FORMULA_PEAK_H
#define CV_FORMULA_PEAK_H

#include "vm/analysis/formula/greatest.h"
#include "vm/analysis/formula/sizes.h"

typedef struct {
    CvArms arms;              // no run that keeps the assumed claims passes the greatest of them
    CV_VEC(uint32_t) assumed; // `depth` claims, by their index
    uint32_t unclaimed; // a procedure on a cycle that has no claim, and so no arms; or CV_NONE
} CvPeakFormula;

CvPeakFormula cv_peak_formula(const CvSizeFormulas *sizes);

#endif
