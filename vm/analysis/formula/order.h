// Which of two formulas is the greater, given facts about the sizes.
#ifndef CV_FORMULA_ORDER_H
#define CV_FORMULA_ORDER_H

#include "vm/analysis/formula/formula.h"

// Facts. Each formula must have a value at all the sizes that matter.
void cv_know_not_negative(CvAlgebra *algebra, const CvFormula *formula);
void cv_know_true(CvAlgebra *algebra, const CvFormula *condition);

// Narrows the limits of the atoms by the facts so far.
void cv_apply_facts(CvAlgebra *algebra);

// True only if it is proved. The search is short, so false says nothing.
bool cv_is_at_least(CvAlgebra *algebra, const CvFormula *a, const CvFormula *b);
bool cv_is_at_least_number(CvAlgebra *algebra, const CvFormula *a, CvWide number);

#endif
