// Values of formulas at a few sizes that agree with the facts. Most of what one might try to prove
// is false, and a sample shows that at once. No sample is ever taken for a proof.
#ifndef CV_FORMULA_SAMPLES_H
#define CV_FORMULA_SAMPLES_H

#include "vm/analysis/formula/formula.h"

void cv_choose_samples(CvAlgebra *algebra);
void cv_sample_atom(const CvAlgebra *algebra, CvAtom *atom); // a new one
bool cv_is_less_in_a_sample(const CvAlgebra *algebra, const CvFormula *a, const CvFormula *b);

#endif
