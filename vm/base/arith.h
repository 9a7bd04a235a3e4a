// The arithmetic of the instructions, as pure functions that every engine shares.
// It needs nothing but <stdint.h>, so that generated code can carry it as text.
#ifndef CV_BASE_ARITH_H
#define CV_BASE_ARITH_H

#include <stdint.h>

__extension__ typedef __int128 CvWide;
__extension__ typedef unsigned __int128 CvUWide;

static inline uint64_t cv_mask(unsigned width) {
    return width >= 64 ? UINT64_MAX : ((uint64_t)1 << width) - 1;
}

// The number of bits needed to write x.
static inline unsigned cv_bit_length(uint64_t x) {
    return x ? 64 - (unsigned)__builtin_clzll(x) : 0;
}

static inline unsigned cv_clog2(uint64_t x) {
    return x <= 1 ? 0 : cv_bit_length(x - 1);
}

static inline unsigned cv_popcount(uint64_t x) {
    return (unsigned)__builtin_popcountll(x);
}

static inline uint64_t cv_min(uint64_t a, uint64_t b) {
    return a < b ? a : b;
}

static inline uint64_t cv_gcd(uint64_t a, uint64_t b) {
    while (b) {
        uint64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

static inline uint64_t cv_max(uint64_t a, uint64_t b) {
    return a > b ? a : b;
}

static inline uint64_t cv_shl(uint64_t a, uint64_t b) {
    return b < 64 ? a << b : 0;
}

static inline uint64_t cv_shr(uint64_t a, uint64_t b) {
    return b < 64 ? a >> b : 0;
}

static inline uint64_t cv_field_get(const uint64_t *words, uint64_t first, unsigned width) {
    unsigned shift = first % 64;
    const uint64_t *word = &words[first / 64];
    return (word[0] >> shift | word[1] << 1 << (63 - shift)) & cv_mask(width);
}

static inline void cv_field_set(uint64_t *words, uint64_t first, unsigned width, uint64_t value) {
    unsigned shift = first % 64;
    uint64_t *word = &words[first / 64];
    uint64_t change = (cv_field_get(words, first, width) ^ value) & cv_mask(width);
    word[0] ^= change << shift;
    word[1] ^= change >> 1 >> (63 - shift);
}

static inline uint64_t cv_mul_mod(uint64_t a, uint64_t b, uint64_t p) {
    CvUWide product = (CvUWide)a * b;
    return product >> 64 ? (uint64_t)(product % p) : (uint64_t)product % p;
}

// Turns d by `amount` <= p within its run of p values. A run that passes `mask` is left alone.
static inline uint64_t cv_mod_turn(uint64_t d, uint64_t amount, uint64_t p, uint64_t mask) {
    uint64_t rest = d % p, base = d - rest;
    if (p - 1 > mask - base)
        return d;
    return base + (rest >= p - amount ? rest - (p - amount) : rest + amount);
}

static inline uint64_t cv_modmac(uint64_t d, uint64_t a, uint64_t b, uint64_t p, uint64_t mask) {
    return cv_mod_turn(d, cv_mul_mod(a, b, p), p, mask);
}

static inline uint64_t cv_modmsub(uint64_t d, uint64_t a, uint64_t b, uint64_t p, uint64_t mask) {
    return cv_mod_turn(d, p - cv_mul_mod(a, b, p), p, mask);
}

// a * b mod p as polynomials over GF(2), for p != 0.
static inline uint64_t cv_gfmul(uint64_t a, uint64_t b, uint64_t p) {
    unsigned degree = cv_bit_length(p >> 1);
    while (a >> degree)
        a ^= p << (cv_bit_length(a) - 1 - degree);
    uint64_t product = 0;
    for (; b; b >>= 1) {
        product ^= a & -(b & 1);
        a <<= 1;
        a ^= p & -(a >> degree);
    }
    return product;
}

// The quotient of x^64 by p, for p > 1. With it, a remainder mod p takes two multiplications.
static inline uint64_t cv_gf_reciprocal(uint64_t p) {
    unsigned degree = cv_bit_length(p >> 1);
    uint64_t rest = 1, quotient = 0;
    for (int i = 0; i < 64; i++) {
        rest <<= 1;
        quotient = quotient << 1 | rest >> degree;
        rest ^= p & -(rest >> degree);
    }
    return quotient;
}

#ifdef __x86_64__
// Assembly rather than intrinsics, so that one binary serves processors with and without it.
typedef uint64_t CvWordPair __attribute__((vector_size(16)));

static inline int cv_has_clmul(void) {
    return __builtin_cpu_supports("pclmul");
}

// cv_gfmul where cv_has_clmul(), for p > 1 and a product of at most 64 bits (Barrett's method).
static inline uint64_t cv_gfmul_short(uint64_t a, uint64_t b, uint64_t p, uint64_t reciprocal) {
    CvWordPair product = {a, 0};
    __asm__("pclmulqdq $0x00, %1, %0" : "+x"(product) : "x"((CvWordPair){b, 0}));
    CvWordPair multiple = product;
    __asm__("pclmulqdq $0x00, %1, %0" : "+x"(multiple) : "x"((CvWordPair){reciprocal, 0}));
    __asm__("pclmulqdq $0x01, %1, %0" : "+x"(multiple) : "x"((CvWordPair){p, 0}));
    return (product ^ multiple)[0];
}
#elif defined(__wasm__)
static inline int cv_has_clmul(void) {
    return 1;
}

// WebAssembly has no such instruction, but ordinary products of every fourth bit serve: one factor
// has at most 32 bits, so no column's sum passes 8, and its carries stay in the three bits above.
static inline uint64_t cv_carryless_product(uint64_t a, uint64_t b) {
    const uint64_t every_fourth = 0x1111111111111111;
    uint64_t product = 0;
#pragma unroll
    for (unsigned column = 0; column < 4; column++) {
        uint64_t sum = 0;
#pragma unroll
        for (unsigned i = 0; i < 4; i++)
            sum ^= (a & every_fourth << i) * (b & every_fourth << (column - i) % 4);
        product |= sum & every_fourth << column;
    }
    return product;
}

// x^degree is the rest of p. That is short in the usual moduli, so a few substitutions reduce.
static inline uint64_t cv_gfmul_short(uint64_t a, uint64_t b, uint64_t p, uint64_t reciprocal) {
    (void)reciprocal;
    unsigned degree = cv_bit_length(p >> 1);
    uint64_t rest = p & cv_mask(degree);
    if (rest >> degree / 2 > 1)
        return cv_gfmul(a, b, p);
    uint64_t product = cv_carryless_product(a, b);
    for (uint64_t high = product >> degree; high; high = product >> degree) {
        product ^= high << degree;
        for (uint64_t terms = rest; terms; terms &= terms - 1)
            product ^= high << __builtin_ctzll(terms);
    }
    return product;
}
#else
static inline int cv_has_clmul(void) {
    return 0;
}

static inline uint64_t cv_gfmul_short(uint64_t a, uint64_t b, uint64_t p, uint64_t reciprocal) {
    (void)reciprocal;
    return cv_gfmul(a, b, p);
}
#endif

#endif
