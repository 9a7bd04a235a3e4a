// Size expressions. A program interns them, so equal expressions have equal ids, and an
// expression's parts, a symbol's definition among them, have smaller ids than it has.
#ifndef CV_IR_EXPR_H
#define CV_IR_EXPR_H

#include "vm/base/arith.h"
#include "vm/base/context.h"

// Name, spelling, number of parts, precedence. The order is part of the .cbc format.
// clang-format off
#define CV_EXPR_OPS(X) \
    X(NUMBER, "", 0, 13)     X(SYMBOL, "", 0, 13)   X(C, "C", 0, 13)       X(N, "N", 0, 13) \
    X(NEG, "-", 1, 12)       X(INVERT, "~", 1, 12)  X(NOT, "!", 1, 12) \
    X(MUL, "*", 2, 11)       X(DIV, "/", 2, 11)     X(MOD, "%", 2, 11) \
    X(ADD, "+", 2, 10)       X(SUB, "-", 2, 10)     X(SHL, "<<", 2, 9)     X(SHR, ">>", 2, 9) \
    X(LT, "<", 2, 8)         X(LE, "<=", 2, 8)      X(GT, ">", 2, 8)       X(GE, ">=", 2, 8) \
    X(EQ, "==", 2, 7)        X(NE, "!=", 2, 7) \
    X(AND, "&", 2, 6)        X(XOR, "^", 2, 5)      X(OR, "|", 2, 4) \
    X(BOTH, "&&", 2, 3)      X(EITHER, "||", 2, 2)  X(CHOOSE, "?", 3, 1) \
    X(CLOG2, "clog2", 1, 13) X(BITS, "bits", 1, 13) X(ISQRT, "isqrt", 1, 13) \
    X(MIN, "min", 2, 13)     X(MAX, "max", 2, 13)   X(POW, "pow", 2, 13) \
    X(GFPOLY, "gfpoly", 1, 13)
// clang-format on

typedef enum {
#define X(id, spelling, arity, precedence) CV_X_##id,
    CV_EXPR_OPS(X)
#undef X
        CV_X_COUNT,
    CV_X_FIRST_FUNCTION = CV_X_CLOG2
} CvExprOp;

typedef struct {
    const char *spelling;
    unsigned arity, precedence;
} CvExprInfo;

extern const CvExprInfo cv_expr_ops[CV_X_COUNT];

typedef uint32_t CvExprId; // CV_NONE where there is none

typedef struct {
    uint64_t value; // a number, or a symbol's id
    CvExprOp op;
    CvExprId parts[3];
} CvExpr;

// The function with this name, or CV_X_COUNT.
CvExprOp cv_find_function(const char *name);

bool cv_size_in_range(CvWide value);

// Applies an operator or function exactly. Returns NULL, or why there is no value.
const char *cv_apply(CvExprOp op, CvWide a, CvWide b, CvWide *result);

#endif
