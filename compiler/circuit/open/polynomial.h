// Writes a function of a few bits as a short sum of products, each of which becomes one gate.
#ifndef CV_CIRCUIT_OPEN_POLYNOMIAL_H
#define CV_CIRCUIT_OPEN_POLYNOMIAL_H

#include "vm/base/context.h"

typedef struct {
    uint32_t bits; // that it multiplies
    uint32_t coefficient;
} CvProductTerm;

typedef struct {
    uint32_t negated; // these bits stand as 1 - x in every term
    CV_VEC(CvProductTerm) terms;
    CV_VEC(uint32_t) rest; // room to work in
} CvBitPolynomial;

// Makes `polynomial` equal values[x], modulo `modulus`, for all x of `bit_count` bits. Where a
// value is CV_NONE, any will do.
void cv_fit_polynomial(CvContext *ctx, CvBitPolynomial *polynomial, const uint32_t *values,
                       uint32_t bit_count, uint32_t modulus);

#endif
