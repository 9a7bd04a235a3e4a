// Exact integers of any size, made of a claim's bits. Each grows as its value needs, so none wraps.
#ifndef CV_ENSURE_INTEGER_H
#define CV_ENSURE_INTEGER_H

#include "compiler/circuit/ensure/logic.h"

// In two's complement, the lowest bit first. The last is the sign, and goes on for ever.
typedef struct {
    CvBit *bits;
    uint32_t width; // at least 1
} CvInteger;

static inline CvBit cv_integer_bit(CvInteger x, uint64_t position) {
    return x.bits[cv_min(position, x.width - 1)];
}

static inline CvBit cv_sign_of(CvInteger x) {
    return x.bits[x.width - 1];
}

// All its bits are 0. One more than `bits` stands for the sign.
CvInteger cv_new_unsigned(CvLogic *logic, uint64_t bits);
CvInteger cv_integer_of(CvLogic *logic, CvWide value);
CvInteger cv_integer_of_bit(CvLogic *logic, CvBit bit);

// False unless it is a constant from -2^64 to below 2^64.
bool cv_integer_is_constant(CvInteger x, CvWide *value);

CvBit cv_is_nonzero(CvLogic *logic, CvInteger x);
CvBit cv_is_below(CvLogic *logic, CvInteger a, CvInteger b);

CvInteger cv_integer_bitwise(CvLogic *logic, CvBit (*op)(CvLogic *, CvBit, CvBit), CvInteger a,
                             CvInteger b);
CvInteger cv_integer_invert(CvLogic *logic, CvInteger x);
CvInteger cv_integer_choose(CvLogic *logic, CvBit condition, CvInteger then, CvInteger otherwise);
CvInteger cv_integer_add(CvLogic *logic, CvInteger a, CvInteger b);
CvInteger cv_integer_subtract(CvLogic *logic, CvInteger a, CvInteger b);
CvInteger cv_integer_multiply(CvLogic *logic, CvInteger a, CvInteger b);

// These mean nothing for a negative count or exponent.
CvInteger cv_integer_shift_left(CvLogic *logic, CvInteger x, CvInteger count);
CvInteger cv_integer_shift_right(CvLogic *logic, CvInteger x, CvInteger count);
CvInteger cv_integer_power(CvLogic *logic, CvInteger x, CvInteger exponent);

// It rounds down, so no remainder is negative. It means nothing unless `b` is above 0.
typedef struct {
    CvInteger quotient, remainder;
} CvDivision;

CvDivision cv_integer_divide(CvLogic *logic, CvInteger a, CvInteger b);

#endif
