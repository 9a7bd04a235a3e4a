// Carries between the words of an integer. An addition and the subtraction that undoes it cancel
// if each borrow has the same form as its carry. These rules see to that, and each keeps all
// values.
#ifndef CV_PROVE_CARRIES_H
#define CV_PROVE_CARRIES_H

#include "check/prove/path.h"

// For a bit of a sum that is split at that bit, into `above` and `below` as in bitwise.c. A small
// negative coefficient is in both, so the top bit of x - y - borrow would hold the whole formula of
// the borrow, and each borrow that of the last. This keeps such coefficients in `below` alone.
void cv_keep_signs_below(CvTerms *terms, unsigned position, CvPoly *above, CvPoly *below);

// Turns a + c == n, in a ring of words, into a == n - c. False if there is no such c.
bool cv_move_offset(CvTerms *terms, CvSym *a, CvSym *n);

// As cv_sym_is_taken, on one path. A carry goes on while a word becomes 0, and a borrow while it
// becomes all 1s. In such a test, comparisons that the path has settled are replaced by their
// values.
CvSym cv_is_taken_on(CvSymRun *run, const CvPath *path, CvOpcode op, CvSym a, CvSym b);

#endif
