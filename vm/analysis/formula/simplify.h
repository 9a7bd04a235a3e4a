// The operations of size expressions, on formulas. A result has the operation's value wherever
// that has one.
#ifndef CV_FORMULA_SIMPLIFY_H
#define CV_FORMULA_SIMPLIFY_H

#include "vm/analysis/formula/formula.h"

// Parts past the operator's arity are ignored.
const CvFormula *cv_formula_apply(CvAlgebra *algebra, CvExprOp op, const CvFormula *const parts[]);
const CvFormula *cv_formula_binary(CvAlgebra *algebra, CvExprOp op, const CvFormula *a,
                                   const CvFormula *b);

#endif
