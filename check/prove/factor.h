// A factor that has an unknown input in it.
#ifndef CV_PROVE_FACTOR_H
#define CV_PROVE_FACTOR_H

#include "check/prove/sum.h"

// The same value, with one atom for what the tape has a share in, if that is over `largest`
// monomials. Those of the input alone stay written out.
CvPoly cv_with_tape_hidden(CvTerms *terms, CvPoly poly, uint32_t largest);

#endif
