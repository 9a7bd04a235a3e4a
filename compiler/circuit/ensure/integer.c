#include "compiler/circuit/ensure/integer.h"

static CvInteger new_integer(CvLogic *logic, uint64_t width) {
    cv_logic_spend(logic, width);
    return (CvInteger){CV_NEW(logic->builder->ctx, CvBit, (size_t)width), (uint32_t)width};
}

static CvInteger trimmed(CvInteger x) {
    while (x.width > 1 && x.bits[x.width - 1] == x.bits[x.width - 2])
        x.width--;
    return x;
}

CvInteger cv_new_unsigned(CvLogic *logic, uint64_t bits) {
    return new_integer(logic, bits + 1);
}

CvInteger cv_integer_of(CvLogic *logic, CvWide value) {
    CvInteger x = cv_new_unsigned(logic, cv_bit_length((uint64_t)(value < 0 ? ~value : value)));
    for (uint32_t i = 0; i < x.width; i++)
        x.bits[i] = value >> i & 1;
    return x;
}

CvInteger cv_integer_of_bit(CvLogic *logic, CvBit bit) {
    CvInteger x = cv_new_unsigned(logic, 1);
    x.bits[0] = bit;
    return x;
}

bool cv_integer_is_constant(CvInteger x, CvWide *value) {
    x = trimmed(x);
    *value = cv_sign_of(x) == CV_BIT_1 ? -1 : 0;
    for (uint32_t i = x.width; i-- > 0;) {
        if (x.bits[i] > CV_BIT_1 || i > 64)
            return false;
        *value = 2 * *value + x.bits[i];
    }
    return true;
}

// A balanced tree, since a proof's search for a tape looks only so deep.
static CvBit any_of(CvLogic *logic, const CvBit *bits, uint32_t count) {
    if (count == 1)
        return bits[0];
    CvBit low = any_of(logic, bits, count / 2);
    return cv_logic_or(logic, low, any_of(logic, bits + count / 2, count - count / 2));
}

CvBit cv_is_nonzero(CvLogic *logic, CvInteger x) {
    return any_of(logic, x.bits, x.width);
}

CvBit cv_is_below(CvLogic *logic, CvInteger a, CvInteger b) {
    return cv_sign_of(cv_integer_subtract(logic, a, b));
}

CvInteger cv_integer_bitwise(CvLogic *logic, CvBit (*op)(CvLogic *, CvBit, CvBit), CvInteger a,
                             CvInteger b) {
    CvInteger x = new_integer(logic, cv_max(a.width, b.width));
    for (uint32_t i = 0; i < x.width; i++)
        x.bits[i] = op(logic, cv_integer_bit(a, i), cv_integer_bit(b, i));
    return trimmed(x);
}

// `bit` in every place: 0 or -1.
static CvInteger spread(CvLogic *logic, CvBit bit) {
    CvInteger x = new_integer(logic, 1);
    x.bits[0] = bit;
    return x;
}

static CvInteger invert_if(CvLogic *logic, CvBit condition, CvInteger x) {
    return cv_integer_bitwise(logic, cv_logic_xor, x, spread(logic, condition));
}

CvInteger cv_integer_invert(CvLogic *logic, CvInteger x) {
    return invert_if(logic, CV_BIT_1, x);
}

CvInteger cv_integer_choose(CvLogic *logic, CvBit condition, CvInteger then, CvInteger otherwise) {
    CvInteger x = new_integer(logic, cv_max(then.width, otherwise.width));
    for (uint32_t i = 0; i < x.width; i++)
        x.bits[i] = cv_logic_choose(logic, condition, cv_integer_bit(then, i),
                                    cv_integer_bit(otherwise, i));
    return trimmed(x);
}

// The carries ripple, as those of most circuits do, so a proof can pair them up.
static CvInteger add_with_carry(CvLogic *logic, CvInteger a, CvInteger b, CvBit carry) {
    CvInteger sum = new_integer(logic, cv_max(a.width, b.width) + 1);
    for (uint32_t i = 0; i < sum.width; i++) {
        CvBit left = cv_integer_bit(a, i), right = cv_integer_bit(b, i);
        CvBit differ = cv_logic_xor(logic, left, right), both = cv_logic_and(logic, left, right);
        sum.bits[i] = cv_logic_xor(logic, differ, carry);
        carry = cv_logic_xor(logic, both, cv_logic_and(logic, differ, carry));
    }
    return trimmed(sum);
}

CvInteger cv_integer_add(CvLogic *logic, CvInteger a, CvInteger b) {
    return add_with_carry(logic, a, b, CV_BIT_0);
}

CvInteger cv_integer_subtract(CvLogic *logic, CvInteger a, CvInteger b) {
    return add_with_carry(logic, a, cv_integer_invert(logic, b), CV_BIT_1);
}

static CvInteger shifted_left(CvLogic *logic, CvInteger x, uint64_t count) {
    CvInteger moved = new_integer(logic, x.width + count);
    for (uint32_t i = 0; i < x.width; i++)
        moved.bits[i + count] = x.bits[i];
    return trimmed(moved);
}

static CvInteger shifted_right(CvInteger x, uint64_t count) {
    uint32_t dropped = (uint32_t)cv_min(count, x.width - 1);
    return (CvInteger){x.bits + dropped, x.width - dropped};
}

CvInteger cv_integer_multiply(CvLogic *logic, CvInteger a, CvInteger b) {
    CvInteger product = cv_integer_of(logic, 0);
    for (uint32_t i = 0; i < b.width; i++) {
        if (b.bits[i] == CV_BIT_0)
            continue;
        CvInteger row = cv_integer_bitwise(logic, cv_logic_and, a, spread(logic, b.bits[i]));
        row = shifted_left(logic, row, i);
        product = (i + 1 < b.width ? cv_integer_add : cv_integer_subtract)(logic, product, row);
    }
    return product;
}

// No integer is so wide, so a larger count would do the same.
static uint64_t weight_of_bit(uint32_t position) {
    return (uint64_t)1 << cv_min(position, 40);
}

CvInteger cv_integer_shift_left(CvLogic *logic, CvInteger x, CvInteger count) {
    for (uint32_t i = 0; i + 1 < count.width; i++)
        if (count.bits[i] != CV_BIT_0)
            x = cv_integer_choose(logic, count.bits[i], shifted_left(logic, x, weight_of_bit(i)),
                                  x);
    return x;
}

CvInteger cv_integer_shift_right(CvLogic *logic, CvInteger x, CvInteger count) {
    for (uint32_t i = 0; i + 1 < count.width; i++) {
        CvInteger moved = shifted_right(x, weight_of_bit(i));
        if (count.bits[i] != CV_BIT_0)
            x = count.bits[i] == CV_BIT_1 ? moved
                                          : cv_integer_choose(logic, count.bits[i], moved, x);
    }
    return x;
}

CvInteger cv_integer_power(CvLogic *logic, CvInteger x, CvInteger exponent) {
    CvInteger power = cv_integer_of(logic, 1);
    for (uint32_t i = exponent.width - 1; i-- > 0;) {
        power = cv_integer_multiply(logic, power, power);
        if (exponent.bits[i] != CV_BIT_0)
            power = cv_integer_choose(logic, exponent.bits[i], cv_integer_multiply(logic, power, x),
                                      power);
    }
    return power;
}

static CvInteger lowest_bits(CvLogic *logic, CvInteger x, uint32_t count) {
    CvInteger low = cv_new_unsigned(logic, count);
    for (uint32_t i = 0; i < count; i++)
        low.bits[i] = cv_integer_bit(x, i);
    return trimmed(low);
}

// The k of a constant 2^k, or CV_NONE.
static uint32_t exponent_of_two(CvInteger x) {
    uint32_t k = 0;
    x = trimmed(x);
    while (k < x.width && x.bits[k] == CV_BIT_0)
        k++;
    return k + 2 == x.width && x.bits[k] == CV_BIT_1 && cv_sign_of(x) == CV_BIT_0 ? k : CV_NONE;
}

static CvDivision long_division(CvLogic *logic, CvInteger a, CvInteger b) {
    CvDivision result = {cv_new_unsigned(logic, a.width - 1), cv_integer_of(logic, 0)};
    for (uint32_t i = a.width - 1; i-- > 0;) {
        CvInteger rest = cv_new_unsigned(logic, result.remainder.width);
        rest.bits[0] = a.bits[i];
        for (uint32_t j = 1; j < result.remainder.width; j++)
            rest.bits[j] = result.remainder.bits[j - 1];
        CvInteger less = cv_integer_subtract(logic, rest, b);
        result.quotient.bits[i] = cv_logic_not(cv_sign_of(less));
        rest = cv_integer_choose(logic, cv_sign_of(less), rest, less);
        result.remainder = lowest_bits(logic, rest, (uint32_t)cv_min(a.width - 1 - i, b.width - 1));
    }
    return result;
}

// For a negative a, the quotient is ~(~a / b), and the remainder is b + ~(~a % b).
CvDivision cv_integer_divide(CvLogic *logic, CvInteger a, CvInteger b) {
    uint32_t k = exponent_of_two(b);
    if (k != CV_NONE)
        return (CvDivision){shifted_right(a, k), lowest_bits(logic, a, k)};
    CvBit negative = cv_sign_of(a);
    CvDivision result = long_division(logic, invert_if(logic, negative, a), b);
    CvInteger wrapped = cv_integer_add(logic, b, cv_integer_invert(logic, result.remainder));
    result.remainder = cv_integer_choose(logic, negative, wrapped, result.remainder);
    result.remainder = lowest_bits(logic, result.remainder, b.width - 1);
    result.quotient = invert_if(logic, negative, result.quotient);
    return result;
}
