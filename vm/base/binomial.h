// Counting the ways in which a tape can be wrong.
#ifndef CV_BASE_BINOMIAL_H
#define CV_BASE_BINOMIAL_H

#include "vm/base/context.h"

// clog2 of the number of ways to pick at most `errors` of `length` bits, exactly.
uint64_t cv_error_pattern_bits(CvContext *ctx, uint64_t length, uint64_t errors);

#endif
