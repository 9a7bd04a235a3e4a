// The exponent of Z_POW, as an exact fraction. A power of two takes a decimal digit for each of its
// bits, so the digits can be far more than a word holds while the fraction is small.
#include <string.h>

#include "compiler/circuit/kickmix/reader.h"

enum { MOST_DIGITS = 64 };

// What follows the point, with no zero at its end.
typedef struct {
    uint8_t digits[MOST_DIGITS];
    size_t count;
} Decimals;

// Gives the whole part of the product, and leaves the rest.
static unsigned multiply(Decimals *decimals, unsigned factor) {
    unsigned carry = 0;
    for (size_t i = decimals->count; i-- > 0; carry /= 10) {
        carry += decimals->digits[i] * factor;
        decimals->digits[i] = (uint8_t)(carry % 10);
    }
    while (decimals->count && decimals->digits[decimals->count - 1] == 0)
        decimals->count--;
    return carry;
}

static bool refuse(CvContext *ctx, CvOrigin exponent) {
    return cv_error(ctx, exponent,
                    "this phase cannot be held exactly: as a fraction of a turn, its denominator "
                    "does not fit in 64 bits");
}

bool cv_kmx_angle(CvContext *ctx, CvOrigin exponent, CvAngle *angle) {
    const char *text = exponent.source->text + exponent.offset, *end = text + exponent.length;
    const char *point = memchr(text, '.', exponent.length);
    while (point && end[-1] == '0')
        end--;
    Decimals decimals = {.count = point ? (size_t)(end - point - 1) : 0};
    if (decimals.count > MOST_DIGITS)
        return refuse(ctx, exponent);
    for (size_t i = 0; i < decimals.count; i++)
        decimals.digits[i] = (uint8_t)(point[i + 1] - '0');

    // Z is half a turn, so of the whole part only its parity counts. Each round multiplies by the
    // least that clears the last digit, which keeps the fraction in lowest terms.
    uint64_t numerator = (uint64_t)((point ? point : end)[-1] - '0') % 2, denominator = 2;
    while (decimals.count) {
        unsigned last = decimals.digits[decimals.count - 1];
        unsigned factor = last == 5 ? 2 : last % 2 == 0 ? 5 : 10;
        if (denominator > UINT64_MAX / factor)
            return refuse(ctx, exponent);
        numerator = numerator * factor + multiply(&decimals, factor);
        denominator *= factor;
    }
    if (numerator % 2 == 0) {
        numerator /= 2;
        denominator /= 2;
    }
    if (text[0] == '-' && numerator)
        numerator = denominator - numerator;
    *angle = (CvAngle){(double)numerator / (double)denominator, numerator, denominator};
    return true;
}
