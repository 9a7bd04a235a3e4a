#include "vm/ir/expr.h"

#include <string.h>

#include "vm/base/gf2.h"

const CvExprInfo cv_expr_ops[CV_X_COUNT] = {
#define X(id, spelling, arity, precedence) {spelling, arity, precedence},
    CV_EXPR_OPS(X)
#undef X
};

// It stands for every value that is out of range.
#define TOO_LARGE ((CvWide)1 << 64)

CvExprOp cv_find_function(const char *name) {
    CvExprOp op = CV_X_FIRST_FUNCTION;
    while (op < CV_X_COUNT && strcmp(cv_expr_ops[op].spelling, name) != 0)
        op++;
    return op;
}

bool cv_size_in_range(CvWide value) {
    return value >= INT64_MIN && value <= UINT64_MAX;
}

static CvWide product(CvWide a, CvWide b) {
    CvWide result;
    return __builtin_mul_overflow(a, b, &result) ? TOO_LARGE : result;
}

static CvWide power(CvWide base, CvWide exponent) {
    if (exponent > 64) // only 0, 1 and -1 stay in range, and for them the parity decides
        exponent = 66 + exponent % 2;
    CvWide result = 1;
    for (; exponent > 0 && cv_size_in_range(result); exponent--)
        result = product(result, base);
    return result;
}

static uint64_t square_root(uint64_t x) {
    uint64_t root = 0;
    for (uint64_t bit = 1U << 31; bit; bit >>= 1)
        if ((root | bit) * (root | bit) <= x)
            root |= bit;
    return root;
}

static const char *domain_error(CvExprOp op, CvWide a, CvWide b) {
    switch (op) {
    case CV_X_DIV:
    case CV_X_MOD: return b == 0 ? "division by zero" : NULL;
    case CV_X_SHL:
    case CV_X_SHR: return b < 0 ? "a negative shift count" : NULL;
    case CV_X_POW: return b < 0 ? "a negative exponent" : NULL;
    case CV_X_BITS:
    case CV_X_ISQRT: return a < 0 ? "a negative argument" : NULL;
    case CV_X_GFPOLY: return a < 1 || a > CV_MAX_GFPOLY_DEGREE ? "a degree outside 1 to 40" : NULL;
    default: return NULL;
    }
}

static CvWide compute(CvExprOp op, CvWide a, CvWide b) {
    switch (op) {
    case CV_X_NEG: return -a;
    case CV_X_INVERT: return ~a;
    case CV_X_NOT: return !a;
    case CV_X_MUL: return product(a, b);
    case CV_X_DIV: return a / b;
    case CV_X_MOD: return a % b;
    case CV_X_ADD: return a + b;
    case CV_X_SUB: return a - b;
    case CV_X_SHL: return product(a, (CvWide)1 << (b < 64 ? b : 64));
    case CV_X_SHR: return a >> (b < 64 ? b : 64);
    case CV_X_LT: return a < b;
    case CV_X_LE: return a <= b;
    case CV_X_GT: return a > b;
    case CV_X_GE: return a >= b;
    case CV_X_EQ: return a == b;
    case CV_X_NE: return a != b;
    case CV_X_AND: return a & b;
    case CV_X_XOR: return a ^ b;
    case CV_X_OR: return a | b;
    case CV_X_BOTH: return a && b;
    case CV_X_EITHER: return a || b;
    case CV_X_CLOG2: return a < 0 ? 0 : cv_clog2((uint64_t)a);
    case CV_X_BITS: return cv_bit_length((uint64_t)a);
    case CV_X_ISQRT: return square_root((uint64_t)a);
    case CV_X_MIN: return a < b ? a : b;
    case CV_X_MAX: return a > b ? a : b;
    case CV_X_POW: return power(a, b);
    case CV_X_GFPOLY: return cv_gfpoly((unsigned)a);
    default: return TOO_LARGE; // leaves and ?: are the evaluator's
    }
}

const char *cv_apply(CvExprOp op, CvWide a, CvWide b, CvWide *result) {
    const char *problem = domain_error(op, a, b);
    if (problem)
        return problem;
    *result = compute(op, a, b);
    return cv_size_in_range(*result) ? NULL : "a value outside [-2^63, 2^64)";
}
