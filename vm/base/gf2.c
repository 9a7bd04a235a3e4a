#include "vm/base/gf2.h"

#include "vm/base/arith.h"

uint64_t cv_gf_pow(uint64_t base, uint64_t exponent, uint64_t p) {
    uint64_t power = cv_gfmul(1, 1, p);
    for (; exponent; exponent >>= 1, base = cv_gfmul(base, base, p))
        if (exponent & 1)
            power = cv_gfmul(power, base, p);
    return power;
}

// A factor of degree d would divide x^(2^d) + x.
bool cv_is_irreducible(uint64_t p) {
    uint64_t power = 2;
    for (unsigned degree = 1; 2 * degree < cv_bit_length(p); degree++) {
        power = cv_gfmul(power, power, p);
        uint64_t a = p;
        for (uint64_t b = power ^ 2, rest; b; a = b, b = rest)
            rest = cv_gfmul(a, 1, b);
        if (a != 1)
            return false;
    }
    return p > 1;
}

// Whether x has exactly this order mod p: no quotient of it by a prime will do.
static bool x_has_order(uint64_t order, uint64_t p) {
    if (cv_gf_pow(2, order, p) != 1)
        return false;
    for (uint64_t rest = order, prime = 3; rest > 1; prime += 2) {
        if (prime * prime > rest)
            prime = rest;
        if (rest % prime == 0 && cv_gf_pow(2, order / prime, p) == 1)
            return false;
        while (rest % prime == 0)
            rest /= prime;
    }
    return true;
}

uint64_t cv_gfpoly(unsigned degree) {
    uint64_t p = cv_mask(degree) + 2;
    while (!x_has_order(cv_mask(degree), p))
        p += 2;
    return p;
}
