// A term's value on one tape.
#ifndef CV_PROVE_EVALUATE_H
#define CV_PROVE_EVALUATE_H

#include "check/prove/sum.h"

// A term with all that it is made of, and a value for each. It lives in a context of its own.
typedef struct CvCone {
    CvContext ctx;
    CvTerms *terms;
    CV_VEC(const CvFormula *) parts; // oldest first
    CV_VEC(const CvFormula *) unknowns;
    uint64_t *values; // by id
    uint64_t cost;    // its size, in the work of one evaluation if all its arithmetic is quick
    uint64_t ticks;   // what one evaluation spends
} CvCone;

// The unknowns start as 0. One cone can be opened again and again, and is closed once.
void cv_open_cone(CvCone *cone, CvTerms *terms, const CvFormula *root);
void cv_close_cone(CvCone *cone);

// Works out all other values from those of the unknowns, and gives the root's.
uint64_t cv_evaluate_cone(CvCone *cone);
uint64_t cv_evaluate_part(const CvCone *cone, const CvFormula *part); // from its own parts' values
uint64_t cv_monomial_value(const CvCone *cone, CvRing ring, uint64_t monomial);

static inline uint64_t cv_cone_value(const CvCone *cone, CvSym a) {
    return a.term ? cone->values[a.term->id] : a.number;
}

#endif
