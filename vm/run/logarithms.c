#include "vm/run/logarithms.h"

#include <assert.h>

#include "vm/base/arith.h"

const CvLogarithms *cv_logarithms(CvContext *ctx, uint64_t modulus) {
    unsigned degree = cv_bit_length(modulus >> 1);
    assert(degree >= 1 && degree <= CV_MOST_TABLED_DEGREE);
    uint32_t order = (1U << degree) - 1;
    uint32_t *of = CV_NEW(ctx, uint32_t, order + 1);
    uint16_t *powers = CV_NEW(ctx, uint16_t, 4 * order + 1);
    uint64_t power = 1;
    for (uint32_t exponent = 0; exponent < order; exponent++) {
        of[power] = exponent;
        powers[exponent] = powers[exponent + order] = (uint16_t)power;
        power = cv_gfmul(power, 2, modulus);
        // It is primitive if x comes back to 1 only after every element but 0.
        if ((power == 1) != (exponent + 1 == order))
            return NULL;
    }
    of[0] = 2 * order;
    return cv_copy(ctx, &(CvLogarithms){of, powers}, 1, sizeof(CvLogarithms));
}
