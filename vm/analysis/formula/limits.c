// The least and the most that a formula can be, from the same for its atoms.
#include "vm/analysis/formula/formula.h"

static const CvLimits anything = {-CV_UNLIMITED, CV_UNLIMITED};

static CvWide lesser(CvWide a, CvWide b) {
    return a < b ? a : b;
}

static CvWide greater(CvWide a, CvWide b) {
    return a > b ? a : b;
}

static CvWide saturated(CvWide value) {
    return greater(-CV_UNLIMITED, lesser(value, CV_UNLIMITED));
}

static CvWide saturated_product(CvWide a, CvWide b) {
    CvWide product;
    if (__builtin_mul_overflow(a, b, &product))
        return (a < 0) == (b < 0) ? CV_UNLIMITED : -CV_UNLIMITED;
    return saturated(product);
}

static CvLimits of_sum(CvLimits a, CvLimits b) {
    bool falls = lesser(a.least, b.least) == -CV_UNLIMITED;
    bool rises = greater(a.most, b.most) == CV_UNLIMITED;
    return (CvLimits){falls ? -CV_UNLIMITED : saturated(a.least + b.least),
                      rises ? CV_UNLIMITED : saturated(a.most + b.most)};
}

static CvLimits of_product(CvLimits a, CvLimits b) {
    CvWide corners[] = {saturated_product(a.least, b.least), saturated_product(a.least, b.most),
                        saturated_product(a.most, b.least), saturated_product(a.most, b.most)};
    CvLimits limits = {corners[0], corners[0]};
    for (size_t i = 1; i < CV_COUNT(corners); i++)
        limits = (CvLimits){lesser(limits.least, corners[i]), greater(limits.most, corners[i])};
    return limits;
}

CvLimits cv_limits(const CvAlgebra *algebra, const CvFormula *formula) {
    if (!formula)
        return anything;
    CvLimits sum = {0, 0};
    CV_EACH (term, *formula) {
        CvLimits product = {term->coefficient, term->coefficient};
        CV_EACH_FACTOR(id, term)
        product = of_product(product, cv_atom(algebra, *id)->limits);
        sum = of_sum(sum, product);
    }
    return sum;
}

// Only `min` and `max` are applied to anything but the program's own sizes, which are in range.
static CvLimits as_size(CvLimits limits) {
    return (CvLimits){greater(INT64_MIN, lesser(limits.least, UINT64_MAX)),
                      greater(INT64_MIN, lesser(limits.most, UINT64_MAX))};
}

static CvWide applied_or(CvExprOp op, CvWide a, CvWide b, CvWide otherwise) {
    CvWide result;
    return cv_apply(op, a, b, &result) ? otherwise : result;
}

// For an operation that is never negative, and never falls as its arguments rise.
static CvLimits of_rising(CvExprOp op, CvLimits a, CvLimits b) {
    return (CvLimits){applied_or(op, greater(a.least, 0), greater(b.least, 0), 0),
                      applied_or(op, a.most, b.most, CV_UNLIMITED)};
}

// Of the operations on two sizes of which the first is not negative.
static CvLimits of_arithmetic(CvExprOp op, CvLimits a, CvLimits b) {
    switch (op) {
    case CV_X_DIV:
        return b.least < 0 ? anything
                           : (CvLimits){a.least / greater(b.most, 1), a.most / greater(b.least, 1)};
    case CV_X_MOD: return (CvLimits){0, lesser(a.most, greater(b.most, -b.least) - 1)};
    case CV_X_SHR:
        return (CvLimits){applied_or(op, a.least, b.most, 0),
                          applied_or(op, a.most, b.least, a.most)};
    case CV_X_SHL: return of_rising(op, a, b);
    case CV_X_POW: return a.least > 0 ? of_rising(op, a, b) : (CvLimits){0, CV_UNLIMITED};
    case CV_X_AND: return (CvLimits){0, b.least < 0 ? a.most : lesser(a.most, b.most)};
    case CV_X_OR:
    case CV_X_XOR: return b.least < 0 ? anything : (CvLimits){0, a.most + b.most};
    default: return anything;
    }
}

static CvLimits of_atom(const CvAlgebra *algebra, const CvAtom *atom) {
    CvLimits a = cv_limits(algebra, atom->parts[0]), b = cv_limits(algebra, atom->parts[1]);
    CvLimits c = cv_limits(algebra, atom->parts[2]);
    switch (atom->op) {
    case CV_X_MIN: return (CvLimits){lesser(a.least, b.least), lesser(a.most, b.most)};
    case CV_X_MAX: return (CvLimits){greater(a.least, b.least), greater(a.most, b.most)};
    case CV_X_CHOOSE: return (CvLimits){lesser(b.least, c.least), greater(b.most, c.most)};
    case CV_X_CLOG2:
    case CV_X_BITS:
    case CV_X_ISQRT: return of_rising(atom->op, as_size(a), (CvLimits){0, 0});
    case CV_X_GFPOLY: return (CvLimits){0, CV_UNLIMITED};
    case CV_X_NOT:
    case CV_X_LT:
    case CV_X_LE:
    case CV_X_GT:
    case CV_X_GE:
    case CV_X_EQ:
    case CV_X_NE:
    case CV_X_BOTH:
    case CV_X_EITHER: return (CvLimits){0, 1};
    default:
        if (atom->op == CV_X_DIV && a.least < 0 && a.least > -b.least) // it rounds to 0 as 0 does
            a = (CvLimits){0, greater(a.most, 0)};
        if (a.least >= 0)
            return of_arithmetic(atom->op, as_size(a), as_size(b));
        return atom->op == CV_X_AND && b.least >= 0 ? (CvLimits){0, b.most} : anything;
    }
}

void cv_tighten_limits(const CvAlgebra *algebra, CvAtom *atom) {
    CvLimits found = of_atom(algebra, atom);
    atom->limits =
        (CvLimits){greater(atom->limits.least, found.least), lesser(atom->limits.most, found.most)};
}
