// Fields that stand for their remainders mod p.
//
// `modmac` turns a field within its run of p values, but leaves it alone in the last run, if that
// is partial. So the field's remainder grows by the amount only where something keeps it out of
// that run: as a rule, a search that shifts all such fields until each passes a test.
#ifndef CV_PROVE_RESIDUES_H
#define CV_PROVE_RESIDUES_H

#include "check/prove/path.h"

// Of the operands d, a, b and p, those that the instruction takes only mod a number become
// polynomials mod that number, where they have been turned in runs that are whole on this path.
void cv_reduce_operands(CvTerms *terms, const CvCondition *condition, CvOpcode op,
                        CvSym operands[4]);

// Whether the paths have left such a search in different rounds. A merge would forget that the
// fields have passed the test. Either answer is sound, since paths need never be merged.
bool cv_have_different_shifts(CvSymRun *run, const CvPath *a, const CvPath *b);

// As cv_choose, for two turns of one field or two polynomials mod one number. False for any others.
bool cv_choose_residue(CvTerms *terms, CvSym bit, CvSym if_one, CvSym if_zero, CvSym *chosen);

#endif
