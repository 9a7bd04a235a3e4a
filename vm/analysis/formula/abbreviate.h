// Names for the long parts that a formula repeats, as generated code's sizes do.
#ifndef CV_FORMULA_ABBREVIATE_H
#define CV_FORMULA_ABBREVIATE_H

#include "vm/analysis/formula/sizes.h"

// Adds x1, x2 and so on to the constants.
void cv_abbreviate(CvSizeFormulas *sizes, const CvFormula *formula);

#endif
