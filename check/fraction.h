// Exact non-negative fractions of any length: means, and the bounds that users put on them.
#ifndef CV_CHECK_FRACTION_H
#define CV_CHECK_FRACTION_H

#include "check/dyadic.h"
#include "vm/base/natural.h"

// In lowest terms. All zeros is no fraction.
typedef struct {
    CvNatural numerator, denominator;
} CvFraction;

static inline bool cv_is_fraction(CvFraction x) {
    return x.denominator.count > 0;
}

CvFraction cv_fraction(CvContext *ctx, CvDyadic numerator, CvDyadic denominator); // none if x/0
CvFraction cv_dyadic_fraction(CvContext *ctx, CvDyadic x);
CvFraction cv_whole_fraction(CvContext *ctx, uint64_t x);

// "0.125" or "1/8". None for other text, or for numbers of much over 1,000 digits.
CvFraction cv_parse_fraction(CvContext *ctx, const char *text);

bool cv_fraction_exceeds(CvContext *ctx, CvFraction x, CvFraction bound);
bool cv_dyadic_exceeds(CvDyadic x, CvFraction bound); // it needs no memory, so it suits every tape

double cv_fraction_value(CvFraction x);
const char *cv_fraction_text(CvContext *ctx, CvFraction x);   // "3" or "7/12", in decimal
const char *cv_fraction_phrase(CvContext *ctx, CvFraction x); // that, or "about 0.583" if long

#endif
