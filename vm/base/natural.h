// Whole numbers of any length, and their digits.
#ifndef CV_BASE_NATURAL_H
#define CV_BASE_NATURAL_H

#include "vm/base/text.h"

// Digits in base 2^64, the lowest first, with no zeros at the end.
typedef CV_VEC(uint64_t) CvNatural;

void cv_natural_trim(CvNatural *x); // drops zeros at the end
CvNatural cv_natural_copy(CvContext *ctx, CvNatural x);
uint64_t cv_natural_bits(CvNatural x); // how many it takes to write it

// x = x * factor + addend
void cv_multiply_and_add(CvContext *ctx, CvNatural *x, uint64_t factor, uint64_t addend);

// The number in `width` bits of a string of bits, from `first` on.
CvNatural cv_natural_at(CvContext *ctx, const uint64_t *words, uint64_t first, uint64_t width);

// Decimal digits, or 0x and hexadecimal ones. Only decimal ones are limited, since they take
// quadratic time.
enum { CV_MAX_DECIMAL_DIGITS = 100000 };
CvNumberStatus cv_check_digits(const char *text, size_t length);
CvNatural cv_parse_digits(CvContext *ctx, const char *text, size_t length); // which have passed it

void cv_print_decimal(CvText *text, CvNatural x);

// The same form for all values of one width: decimal up to this width, and past it 0x.
enum { CV_WIDEST_DECIMAL = 8192 };
const char *cv_natural_text(CvContext *ctx, CvNatural x, uint64_t width);

#endif
