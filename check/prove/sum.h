// Sparse polynomials over a ring, whose variables are any terms: their atoms.
#ifndef CV_PROVE_SUM_H
#define CV_PROVE_SUM_H

#include "check/prove/term.h"

// One that is being worked on. It lies on the terms' stack, which the caller takes back.
typedef struct {
    CvRing ring;
    CvEntry *entries; // by rising monomial, with no coefficient 0
    uint32_t count;
} CvPoly;

uint64_t cv_ring_add(CvRing ring, uint64_t a, uint64_t b);
uint64_t cv_ring_multiply(CvRing ring, uint64_t a, uint64_t b);
uint64_t cv_ring_power(CvRing ring, uint64_t base, uint64_t exponent);
uint64_t cv_ring_minus_one(CvRing ring);

// Whether a value is one of the ring's elements as it stands. For integers, all are.
bool cv_fits_ring(CvRing ring, CvSym a);

// The atom that is all of a monomial. NULL if that is the constant, a product or a power.
const CvFormula *cv_lone_atom(const CvTerms *terms, uint64_t monomial);

CvPoly cv_poly_of(CvTerms *terms, CvRing ring, CvSym a);
CvPoly cv_tidy_poly(CvTerms *terms, CvPoly poly); // sorts it, and joins equal monomials
CvSym cv_poly_value(CvTerms *terms, CvPoly poly);

// a + factor * b, and a * b.
CvSym cv_sum_add(CvTerms *terms, CvRing ring, CvSym a, uint64_t factor, CvSym b);
CvSym cv_sum_multiply(CvTerms *terms, CvRing ring, CvSym a, CvSym b);

// a * b with every monomial written out, as far as that stays small.
CvSym cv_sum_expand(CvTerms *terms, CvRing ring, CvSym a, CvSym b);

// Whether a and b have a monomial in common, besides the constant.
bool cv_share_monomial(CvTerms *terms, CvRing ring, CvSym a, CvSym b);

// The same bit, as a sum whose one atom stands for all of it but the constant; and the way back,
// for every such atom that is a summand by itself.
CvSym cv_hide_bit(CvTerms *terms, CvSym bit);
CvSym cv_reveal_bit(CvTerms *terms, CvSym bit);

#define CV_BOOLEAN_RING ((CvRing){CV_BOOLEANS, 0})
#define CV_XOR_RING ((CvRing){CV_FIELD, 0})

static inline CvRing cv_word_ring(unsigned width) {
    return (CvRing){CV_WORDS, width};
}

#endif
