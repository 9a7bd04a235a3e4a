// Exact non-negative fractions of any length: means, and the bounds that users put on them.
#ifndef CV_CHECK_FRACTION_H
#define CV_CHECK_FRACTION_H

#include "check/dyadic.h"

// Digits in base 2^64, the lowest first, with no zeros at the end.
typedef CV_VEC(uint64_t) CvNatural;

// In lowest terms. All zeros is no fraction.
typedef struct {
    CvNatural numerator, denominator;
} CvFraction;

enum { CV_LONGEST_FRACTION = 1000 }; // characters that cv_parse_fraction takes

static inline bool cv_is_fraction(CvFraction x) {
    return x.denominator.count > 0;
}

CvFraction cv_fraction(CvContext *ctx, CvDyadic numerator, CvDyadic denominator); // none if x/0
CvFraction cv_dyadic_fraction(CvContext *ctx, CvDyadic x);
CvFraction cv_whole_fraction(CvContext *ctx, uint64_t x);
CvFraction cv_parse_fraction(CvContext *ctx, const char *text); // "0.125" or "1/8"; else none

// Neither keeps any memory, so they may be called for every tape.
bool cv_fraction_exceeds(CvFraction x, CvFraction bound);
bool cv_dyadic_exceeds(CvDyadic x, CvFraction bound);

double cv_fraction_value(CvFraction x);
const char *cv_fraction_text(CvContext *ctx, CvFraction x); // "3" or "7/12", in decimal

#endif
