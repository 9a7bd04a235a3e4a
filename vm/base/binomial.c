// Only the length of the sum is wanted, so it is worked out to a few digits, and to more only if
// it lies too near a power of two for those to tell.
#include "vm/base/binomial.h"

#include <assert.h>
#include <float.h>
#include <math.h>
#include <string.h>

#include "vm/base/arith.h"

enum { FEWEST_ERRORS_FOR_STIRLING = 4096, FEWEST_DIGITS = 4 };

// Stirling's series, which is off by less than 1 / (360 n^3).
static long double log_factorial(long double n) {
    return n * logl(n) - n + logl(2 * acosl(-1) * n) / 2 + 1 / (12 * n);
}

// log2 of the sum. The terms are added from the largest down, until they no longer count.
static long double log2_of_sum(uint64_t length, uint64_t errors) {
    long double sum = 0, term = 1; // in units of the largest
    for (uint64_t k = errors; term > LDBL_EPSILON; k--) {
        sum += term;
        term *= (long double)k / (long double)(length - k + 1);
    }
    long double n = (long double)length, e = (long double)errors;
    return (log_factorial(n) - log_factorial(e) - log_factorial(n - e) + logl(sum)) / logl(2);
}

// Numbers here have `size` digits in base 2^64, the lowest first.
static void add_small(uint64_t *number, size_t size, uint64_t small) {
    for (size_t i = 0; i < size && small; i++)
        small = __builtin_add_overflow(number[i], small, &number[i]);
}

static void drop_lowest_digit(uint64_t *number, size_t size, bool round_up) {
    bool inexact = number[0] != 0;
    memmove(number, number + 1, (size - 1) * sizeof *number);
    number[size - 1] = 0;
    add_small(number, size, round_up && inexact);
}

// A bound on the answer, from below or above. The sum leaves out the pattern of no errors, so its
// length in bits is the answer.
static uint64_t bound(CvContext *ctx, uint64_t length, uint64_t errors, size_t size,
                      bool round_up) {
    uint64_t *term = CV_NEW(ctx, uint64_t, size), *sum = CV_NEW(ctx, uint64_t, size);
    uint64_t dropped = 0;
    term[0] = 1;
    for (uint64_t k = 1; k <= errors; k++) {
        for (; sum[size - 1]; dropped++) { // the top digit is kept free for the next product
            drop_lowest_digit(term, size, round_up);
            drop_lowest_digit(sum, size, round_up);
        }
        CvUWide carry = 0;
        for (size_t i = 0; i < size; i++, carry >>= 64)
            term[i] = (uint64_t)(carry += (CvUWide)term[i] * (length - k + 1));
        for (size_t i = size; i-- > 0; carry %= k)
            term[i] = (uint64_t)((carry = carry << 64 | term[i]) / k);
        add_small(term, size, round_up && carry);
        carry = 0;
        for (size_t i = 0; i < size; i++, carry >>= 64)
            sum[i] = (uint64_t)(carry += (CvUWide)sum[i] + term[i]);
        assert(carry == 0);
    }
    while (size > 1 && sum[size - 1] == 0)
        size--;
    return (dropped + size - 1) * 64 + cv_bit_length(sum[size - 1]);
}

uint64_t cv_error_pattern_bits(CvContext *ctx, uint64_t length, uint64_t errors) {
    // A pattern with too many errors is the complement of one with fewer than length - errors.
    if (errors >= length - length / 2)
        return length;
    if (2 * errors + 1 == length)
        return length - 1;
    if (errors >= FEWEST_ERRORS_FOR_STIRLING) {
        long double bits = log2_of_sum(length, errors);
        long double doubt = 1e-12L + 1024 * LDBL_EPSILON * (long double)length;
        if (ceill(bits - doubt) == ceill(bits + doubt))
            return (uint64_t)ceill(bits);
    }
    for (size_t size = FEWEST_DIGITS;; size *= 2) {
        uint64_t least = bound(ctx, length, errors, size, false);
        if (least == bound(ctx, length, errors, size, true))
            return least;
    }
}
