// Polynomials over GF(2), one bit for each coefficient.
#ifndef CV_BASE_GF2_H
#define CV_BASE_GF2_H

#include <stdbool.h>
#include <stdint.h>

enum { CV_MAX_GFPOLY_DEGREE = 40 };

uint64_t cv_gf_pow(uint64_t base, uint64_t exponent, uint64_t p);

bool cv_is_irreducible(uint64_t p);

// The numerically smallest primitive polynomial of a degree from 1 to CV_MAX_GFPOLY_DEGREE.
uint64_t cv_gfpoly(unsigned degree);

#endif
