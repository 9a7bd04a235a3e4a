#include "compiler/circuit/open/polynomial.h"

// A term counts only at the supersets of its bits. So in rising order, each term's coefficient is
// what the earlier ones have left of its own value.
static void fit_terms(CvContext *ctx, CvBitPolynomial *polynomial, const uint32_t *values,
                      uint32_t size, uint32_t modulus) {
    polynomial->terms.count = polynomial->rest.count = 0;
    for (uint32_t x = 0; x < size; x++)
        CV_PUSH(ctx, polynomial->rest, values[x ^ polynomial->negated]);
    uint32_t *rest = polynomial->rest.items;
    for (uint32_t bits = 0; bits < size; bits++) {
        uint32_t coefficient = rest[bits];
        if (!coefficient || values[bits ^ polynomial->negated] == CV_NONE)
            continue;
        CV_PUSH(ctx, polynomial->terms, (CvProductTerm){bits, coefficient});
        for (uint32_t superset = bits; superset < size; superset = (superset + 1) | bits)
            rest[superset] += (rest[superset] < coefficient ? modulus : 0) - coefficient;
    }
}

void cv_fit_polynomial(CvContext *ctx, CvBitPolynomial *polynomial, const uint32_t *values,
                       uint32_t bit_count, uint32_t modulus) {
    uint32_t size = 1u << bit_count, best = 0;
    polynomial->negated = 0;
    fit_terms(ctx, polynomial, values, size, modulus);
    uint32_t fewest = polynomial->terms.count;
    for (uint32_t bit = 0; bit < bit_count && fewest > 1; bit++) {
        polynomial->negated = best | 1u << bit;
        fit_terms(ctx, polynomial, values, size, modulus);
        if (polynomial->terms.count < fewest) {
            fewest = polynomial->terms.count;
            best = polynomial->negated;
        }
    }
    if (polynomial->negated != best) {
        polynomial->negated = best;
        fit_terms(ctx, polynomial, values, size, modulus);
    }
}
