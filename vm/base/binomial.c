#include "vm/base/binomial.h"

#include <math.h>

#include "vm/base/arith.h"

static double log2_binomial(double n, double k) {
    double entropy = k * log2(n / k) + (n - k) * log2(n / (n - k)); // Stirling's formula
    return entropy - log2(2 * acos(-1) * k * (n - k) / n) / 2;
}

static uint64_t estimate(uint64_t length, uint64_t errors) {
    if (2 * errors >= length)
        return length;
    double n = (double)length, k = (double)errors;
    return cv_min(length,
                  (uint64_t)ceil(log2_binomial(n, k) + log2((n - k + 1) / (n - 2 * k + 1))));
}

uint64_t cv_error_pattern_bits(CvContext *ctx, uint64_t length, uint64_t errors) {
    errors = cv_min(errors, length);
    if (errors > CV_EXACT_PATTERN_ERRORS)
        return estimate(length, errors);
    // In base 2^64, lowest digit first. The sum leaves out the pattern of no errors, so its length
    // in bits is the answer.
    size_t size = (errors + 1) * cv_bit_length(length) / 64 + 2;
    uint64_t *term = CV_NEW(ctx, uint64_t, size), *sum = CV_NEW(ctx, uint64_t, size);
    term[0] = 1;
    for (uint64_t k = 1; k <= errors; k++) {
        CvUWide carry = 0;
        for (size_t i = 0; i < size; i++, carry >>= 64)
            term[i] = (uint64_t)(carry += (CvUWide)term[i] * (length - k + 1));
        for (size_t i = size; i-- > 0; carry %= k)
            term[i] = (uint64_t)((carry = carry << 64 | term[i]) / k);
        for (size_t i = 0; i < size; i++, carry >>= 64)
            sum[i] = (uint64_t)(carry += (CvUWide)sum[i] + term[i]);
    }
    while (size > 1 && sum[size - 1] == 0)
        size--;
    return (size - 1) * 64 + cv_bit_length(sum[size - 1]);
}
