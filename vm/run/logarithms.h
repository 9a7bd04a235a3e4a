// Products in a small binary field by tables: a * b = x^(log a + log b). The logarithm of 0 is so
// large that any sum with it leads to a 0 among the powers, so a product needs no test.
#ifndef CV_RUN_LOGARITHMS_H
#define CV_RUN_LOGARITHMS_H

#include "vm/base/context.h"

// Tables that outgrow the nearest cache lose to a processor's own carry-less product, which
// WebAssembly lacks.
#ifdef __wasm__
enum { CV_MOST_TABLED_DEGREE = 16 };
#else
enum { CV_MOST_TABLED_DEGREE = 8 };
#endif

typedef struct CvLogarithms {
    const uint32_t *of;     // by element
    const uint16_t *powers; // by the sum of two logarithms
} CvLogarithms;

// For a modulus of a degree from 1 to the above. NULL unless it is primitive.
const CvLogarithms *cv_logarithms(CvContext *ctx, uint64_t modulus);

static inline uint64_t cv_tabled_product(const CvLogarithms *logarithms, uint64_t a, uint64_t b) {
    return logarithms->powers[logarithms->of[a] + logarithms->of[b]];
}

#endif
