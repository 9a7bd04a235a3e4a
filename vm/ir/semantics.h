// What the computing and comparing instructions do to numbers.
#ifndef CV_IR_SEMANTICS_H
#define CV_IR_SEMANTICS_H

#include <stdlib.h>

#include "vm/base/arith.h"
#include "vm/ir/opcodes.h"

static inline unsigned cv_divisor_position(CvOpcode op) {
    return cv_opcodes[op].divisor;
}

static inline bool cv_is_defined(CvOpcode op, uint64_t b, uint64_t p) {
    unsigned position = cv_divisor_position(op);
    return position == 0 || (position == 2 ? b : p) != 0;
}

// The new value of d for `op d, a, b, p`, to be cut to `mask`.
static inline uint64_t cv_compute(CvOpcode op, uint64_t d, uint64_t a, uint64_t b, uint64_t p,
                                  uint64_t mask) {
    switch (op) {
    case CV_MOV: return a;
    case CV_ADD: return a + b;
    case CV_SUB: return a - b;
    case CV_MUL: return a * b;
    case CV_DIV: return b ? a / b : 0;
    case CV_MOD: return b ? a % b : 0;
    case CV_AND: return a & b;
    case CV_OR: return a | b;
    case CV_XOR: return a ^ b;
    case CV_SHL: return cv_shl(a, b);
    case CV_SHR: return cv_shr(a, b);
    case CV_MAC: return d + a * b;
    case CV_MSUB: return d - a * b;
    case CV_MODMAC: return p ? cv_modmac(d, a, b, p, mask) : 0;
    case CV_MODMSUB: return p ? cv_modmsub(d, a, b, p, mask) : 0;
    case CV_FLIP: return d ^ cv_shl(1, a);
    case CV_GFMUL: return p ? cv_gfmul(a, b, p) : 0;
    case CV_GFMAC: return p ? d ^ cv_gfmul(a, b, p) : 0;
    case CV_ANY_BRANCH:
    case CV_ANY_OTHER: break;
    }
    abort();
}

static inline bool cv_is_taken(CvOpcode op, uint64_t a, uint64_t b) {
    switch (op) {
    case CV_JEQ: return a == b;
    case CV_JNE: return a != b;
    case CV_JLT: return a < b;
    case CV_JLE: return a <= b;
    case CV_JGT: return a > b;
    case CV_JGE: return a >= b;
    case CV_JBIT: return cv_shr(a, b) & 1;
    case CV_ANY_COMPUTATION:
    case CV_ANY_OTHER: break;
    }
    abort();
}

#endif
