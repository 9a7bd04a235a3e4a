// Exact non-negative numbers whose denominator is a power of two: probabilities, shares of tapes.
#ifndef CV_CHECK_DYADIC_H
#define CV_CHECK_DYADIC_H

#include "vm/base/text.h"

// Digits in base 2^64, the whole part first, with no zeros at the end. All zeros is 0.
typedef CV_VEC(uint64_t) CvDyadic;

// sum += amount / 2^shift, and sum += x * factor / 2^shift. The whole part must fit 64 bits.
void cv_dyadic_add(CvContext *ctx, CvDyadic *sum, uint64_t amount, uint64_t shift);
void cv_dyadic_add_scaled(CvContext *ctx, CvDyadic *sum, CvDyadic x, uint64_t factor,
                          uint64_t shift);

void cv_dyadic_set(CvContext *ctx, CvDyadic *to, CvDyadic from);
int cv_dyadic_compare(CvDyadic a, CvDyadic b);
bool cv_dyadic_reaches_two_thirds(CvDyadic x);
double cv_dyadic_ratio(CvDyadic a, CvDyadic b); // rounded; 0 if b is 0
double cv_dyadic_value(CvDyadic x);

// In lowest terms: "3/4", or "0x1F3/2^70" where a decimal would be long.
const char *cv_dyadic_text(CvContext *ctx, CvDyadic x);

#endif
