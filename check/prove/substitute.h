// Putting values in the place of a summary's unknowns, those from CV_FROM_CALLER.
#ifndef CV_PROVE_SUBSTITUTE_H
#define CV_PROVE_SUBSTITUTE_H

#include "check/prove/algebra.h"

// What takes an unknown's place. It must be no wider than the unknown.
typedef CvSym CvReplacement(void *data, const CvFormula *unknown);

typedef struct {
    uint64_t round; // in which `value` was found
    CvSym value;
} CvSubstituted;

// Start it as {.terms = terms}. It serves for many substitutions, one after another.
typedef struct {
    CvTerms *terms;
    CvReplacement *replace;
    void *data;
    uint64_t round;
    CV_VEC(CvSubstituted) done; // by id
} CvSubstitution;

void cv_begin_substitution(CvSubstitution *substitution, CvReplacement *replace, void *data);

// All unknowns are replaced at once, so a replacement may itself mention them. The term is built
// again by the rules of algebra.h, so whatever now cancels does.
CvSym cv_substitute(CvSubstitution *substitution, CvSym a);

#endif
