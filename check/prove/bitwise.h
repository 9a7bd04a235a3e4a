// A value as its bits, each a polynomial over GF(2), and back.
#ifndef CV_PROVE_BITWISE_H
#define CV_PROVE_BITWISE_H

#include "check/prove/sat/gates.h"
#include "check/prove/sum.h"

CvSym cv_bit(CvTerms *terms, CvSym a, unsigned position);

// All 64. A value that has been taken apart so is recognised when it is put together again.
void cv_take_apart(CvTerms *terms, CvSym a, CvSym bits[64]);
CvSym cv_from_bits(CvTerms *terms, const CvSym bits[], unsigned count);

// a mod 2^width, and (a >> first) mod 2^width.
CvSym cv_low_bits(CvTerms *terms, CvSym a, unsigned width);
CvSym cv_slice(CvTerms *terms, CvSym a, uint64_t first, unsigned width);

static inline CvSym cv_bit_xor(CvTerms *terms, CvSym a, CvSym b) {
    if (cv_keeps_gates(terms) && a.term && b.term)
        return cv_xor_gate(terms, a, b);
    return a.term || b.term ? cv_sum_add(terms, CV_BOOLEAN_RING, a, 1, b)
                            : cv_known(a.number ^ b.number);
}

static inline CvSym cv_bit_and(CvTerms *terms, CvSym a, CvSym b) {
    if (cv_keeps_gates(terms) && a.term && b.term)
        return cv_and_gate(terms, a, b);
    return cv_sum_multiply(terms, CV_BOOLEAN_RING, a, b);
}

static inline CvSym cv_bit_not(CvTerms *terms, CvSym a) {
    return cv_bit_xor(terms, a, cv_known(1));
}

#endif
