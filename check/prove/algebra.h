// The machine's instructions on symbolic values. Each result is in the normal form that suits its
// operation, and takes a value in any other form as an atom. So doing and undoing cancel.
//
// Say that the 8-bit tape fields R and S start as the unknowns r and s:
//
//     add R, S       R = r + s             a sum mod 2^8
//     mac R, S, S    R = r + s + s^2       the same ring, so the sum grows
//     xor S, R       S = s ^ [r + s + s^2] a sum under xor, with all of R as one atom
//     xor S, R       S = s                 that atom is the same term both times, so it cancels
//     msub R, S, S   R = r + s
//     sub R, S       R = r
//
// Each field ends as the very term that it started as, so every tape is restored. Equal values may
// still have different forms; what is left open then goes to decide.h.
#ifndef CV_PROVE_ALGEBRA_H
#define CV_PROVE_ALGEBRA_H

#include "check/prove/bitwise.h"

// As cv_compute, for the operands d, a, b and p, and cut to `width`. Meaningless if a divisor is 0.
CvSym cv_sym_compute(CvTerms *terms, CvOpcode op, const CvSym operands[4], unsigned width);

// These give a bit.
CvSym cv_sym_is_taken(CvTerms *terms, CvOpcode op, CvSym a, CvSym b);
CvSym cv_equal(CvTerms *terms, CvSym a, CvSym b);
CvSym cv_less(CvTerms *terms, CvSym a, CvSym b);

// For bits that are only to be decided: these make no normal form, and so never grow.
CvSym cv_both(CvTerms *terms, CvSym a, CvSym b);
CvSym cv_one_of(CvTerms *terms, CvSym a, CvSym b);

CvSym cv_xor(CvTerms *terms, CvSym a, CvSym b);
CvSym cv_choose(CvTerms *terms, CvSym bit, CvSym if_one, CvSym if_zero);

#endif
