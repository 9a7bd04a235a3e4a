// Each rule gives something simpler than the operation itself, or NULL if it does not apply.
#include "vm/analysis/formula/simplify.h"

#include "vm/analysis/formula/order.h"

static bool equals(const CvFormula *formula, CvWide number) {
    CvWide value;
    return cv_is_constant(formula, &value) && value == number;
}

static bool exceeds(CvAlgebra *algebra, const CvFormula *a, const CvFormula *b) {
    return cv_is_at_least(algebra, a, cv_plus_number(algebra, b, 1));
}

static bool differ(CvAlgebra *algebra, const CvFormula *a, const CvFormula *b) {
    return exceeds(algebra, a, b) || exceeds(algebra, b, a);
}

static const CvFormula *verdict(CvAlgebra *algebra, bool is_true, bool is_false) {
    return is_true || is_false ? cv_formula_number(algebra, is_true) : NULL;
}

static bool is_true(CvAlgebra *algebra, const CvFormula *condition) {
    return differ(algebra, condition, cv_formula_number(algebra, 0));
}

static const CvFormula *truth_of(CvAlgebra *algebra, const CvFormula *condition) {
    CvLimits limits = cv_limits(algebra, condition);
    if (limits.least >= 0 && limits.most <= 1)
        return condition;
    return cv_formula_binary(algebra, CV_X_NE, condition, cv_formula_number(algebra, 0));
}

// Of `a == 0` or `a != 0`, where `a` is a comparison itself.
static const CvFormula *test_of_comparison(CvAlgebra *algebra, CvExprOp op, const CvFormula *a) {
    static const CvExprOp opposites[] = {
        [CV_X_LT] = CV_X_GE, [CV_X_LE] = CV_X_GT, [CV_X_GT] = CV_X_LE,
        [CV_X_GE] = CV_X_LT, [CV_X_EQ] = CV_X_NE, [CV_X_NE] = CV_X_EQ};
    for (CvExprOp inner = CV_X_LT; inner <= CV_X_NE; inner++) {
        const CvAtom *atom = cv_as_atom(algebra, a, inner);
        if (atom)
            return op == CV_X_NE ? a : cv_formula_apply(algebra, opposites[inner], atom->parts);
    }
    return NULL;
}

// For && and ||. `decisive` is the truth of a part that settles the whole.
static const CvFormula *connective(CvAlgebra *algebra, bool decisive, const CvFormula *a,
                                   const CvFormula *b) {
    const CvFormula *parts[] = {a, b};
    for (int i = 0; i < 2; i++) {
        bool truth = is_true(algebra, parts[i]);
        if (truth || equals(parts[i], 0))
            return truth == decisive ? cv_formula_number(algebra, truth)
                                     : truth_of(algebra, parts[!i]);
    }
    return NULL;
}

// The k for which the formula is pow(2, k).
static const CvFormula *exponent_of(const CvAlgebra *algebra, const CvFormula *formula) {
    const CvAtom *power = cv_as_atom(algebra, formula, CV_X_POW);
    return power && equals(power->parts[0], 2) ? power->parts[1] : NULL;
}

// bits(x) is clog2(x + 1). Each logarithm gets one of the two spellings, so that they collect.
static const CvFormula *logarithm(CvAlgebra *algebra, CvExprOp op, const CvFormula *a) {
    if (exponent_of(algebra, a))
        return cv_plus_number(algebra, exponent_of(algebra, a), op == CV_X_BITS);
    const CvFormula *other = cv_plus_number(algebra, a, op == CV_X_BITS ? 1 : -1);
    if (op == CV_X_BITS && cv_constant_term(a) < 0)
        return cv_formula_apply(algebra, CV_X_CLOG2, &other);
    if (op == CV_X_CLOG2 && a->count == 2 && cv_constant_term(a) == 1 &&
        cv_is_at_least_number(algebra, other, 0))
        return cv_formula_apply(algebra, CV_X_BITS, &other);
    return NULL;
}

static const CvFormula *exact_quotient(CvAlgebra *algebra, const CvFormula *a, const CvFormula *b) {
    CvWide divisor;
    if (!cv_is_constant(b, &divisor) || divisor == 0)
        return NULL;
    const CvFormula *quotient = cv_formula_number(algebra, 0);
    CV_EACH (term, *a) {
        CvMonomial part = *term;
        if (part.coefficient % divisor != 0)
            return NULL;
        part.coefficient /= divisor;
        quotient = cv_plus(algebra, quotient, cv_formula_term(algebra, part));
    }
    return quotient;
}

// k << b is k * pow(2, b).
static const CvFormula *shifted(CvAlgebra *algebra, const CvFormula *a, const CvFormula *b) {
    CvWide number;
    if (!(cv_is_constant(a, &number) && number > 0) && !(cv_is_constant(b, &number) && number < 64))
        return NULL;
    return cv_times(algebra, a,
                    cv_formula_binary(algebra, CV_X_POW, cv_formula_number(algebra, 2), b));
}

// Whether `a` is as good an arm of `min` or `max` as `b`.
static bool dominates(CvAlgebra *algebra, CvExprOp op, const CvFormula *a, const CvFormula *b) {
    return op == CV_X_MAX ? cv_is_at_least(algebra, a, b) : cv_is_at_least(algebra, b, a);
}

// Drops a dominated arm, or a dominated arm of an arm.
static const CvFormula *extreme(CvAlgebra *algebra, CvExprOp op, const CvFormula *a,
                                const CvFormula *b) {
    const CvFormula *arms[] = {a, b};
    for (int i = 0; i < 2; i++)
        if (dominates(algebra, op, arms[i], arms[!i]))
            return arms[i];
    for (int i = 0; i < 2; i++) {
        const CvAtom *inner = cv_as_atom(algebra, arms[!i], op);
        for (int j = 0; inner && j < 2; j++)
            if (dominates(algebra, op, arms[i], inner->parts[j]))
                return cv_formula_binary(algebra, op, arms[i], inner->parts[!j]);
    }
    return NULL;
}

// The words of a wide integer, max((n + 63) / 64, 1), are (n - 1) / 64 + 1, since division rounds
// towards 0. That leaves a plain quotient where the top word is taken off.
static const CvFormula *count_of_words(CvAlgebra *algebra, const CvFormula *a, const CvFormula *b) {
    const CvAtom *quotient = cv_as_atom(algebra, a, CV_X_DIV);
    CvWide k;
    if (!quotient || !equals(b, 1) || !cv_is_constant(quotient->parts[1], &k) || k < 2 ||
        !cv_is_at_least_number(algebra, quotient->parts[0], k - 1))
        return NULL;
    const CvFormula *top_bit = cv_plus_number(algebra, quotient->parts[0], -k);
    return cv_plus_number(algebra,
                          cv_formula_binary(algebra, CV_X_DIV, top_bit, quotient->parts[1]), 1);
}

static const CvFormula *by_rule(CvAlgebra *algebra, CvExprOp op, const CvFormula *a,
                                const CvFormula *b) {
    if ((op == CV_X_EQ || op == CV_X_NE) && equals(b, 0) && test_of_comparison(algebra, op, a))
        return test_of_comparison(algebra, op, a);
    switch (op) {
    case CV_X_NOT: return verdict(algebra, equals(a, 0), is_true(algebra, a));
    case CV_X_LT: return verdict(algebra, exceeds(algebra, b, a), cv_is_at_least(algebra, a, b));
    case CV_X_GT: return by_rule(algebra, CV_X_LT, b, a);
    case CV_X_LE: return verdict(algebra, cv_is_at_least(algebra, b, a), exceeds(algebra, a, b));
    case CV_X_GE: return by_rule(algebra, CV_X_LE, b, a);
    case CV_X_EQ: return verdict(algebra, a == b, differ(algebra, a, b));
    case CV_X_NE: return verdict(algebra, differ(algebra, a, b), a == b);
    case CV_X_BOTH:
    case CV_X_EITHER: return connective(algebra, op == CV_X_EITHER, a, b);
    case CV_X_MIN: return extreme(algebra, op, a, b);
    case CV_X_MAX: {
        const CvFormula *arm = extreme(algebra, op, a, b);
        return arm ? arm : count_of_words(algebra, a, b);
    }
    case CV_X_CLOG2:
    case CV_X_BITS: return logarithm(algebra, op, a);
    case CV_X_DIV: return exact_quotient(algebra, a, b);
    case CV_X_MOD: return exact_quotient(algebra, a, b) ? cv_formula_number(algebra, 0) : NULL;
    case CV_X_SHL: return shifted(algebra, a, b);
    case CV_X_SHR: return equals(b, 0) ? a : NULL;
    case CV_X_POW: return equals(b, 1) ? a : equals(b, 2) ? cv_times(algebra, a, a) : NULL;
    default: return NULL;
    }
}

static const CvFormula *folded(CvAlgebra *algebra, CvExprOp op, const CvFormula *a,
                               const CvFormula *b) {
    CvWide x, y = 0, value;
    bool has_value = cv_is_constant(a, &x) && (!b || cv_is_constant(b, &y)) &&
                     cv_size_in_range(x) && cv_size_in_range(y) && !cv_apply(op, x, y, &value);
    return has_value ? cv_formula_number(algebra, value) : NULL;
}

static const CvFormula *choice(CvAlgebra *algebra, const CvFormula *const parts[]) {
    if (equals(parts[0], 0) || parts[1] == parts[2])
        return parts[2];
    return is_true(algebra, parts[0]) ? parts[1] : cv_formula_atom(algebra, CV_X_CHOOSE, parts);
}

// The order of the arms of `min` and `max`: a number last, and otherwise the older first.
static bool comes_after(const CvFormula *a, const CvFormula *b) {
    if (cv_is_constant(a, NULL) != cv_is_constant(b, NULL))
        return cv_is_constant(a, NULL);
    return a->id > b->id;
}

const CvFormula *cv_formula_apply(CvAlgebra *algebra, CvExprOp op, const CvFormula *const parts[]) {
    bool is_unary = cv_expr_ops[op].arity == 1;
    const CvFormula *a = parts[0], *b = is_unary ? NULL : parts[1];
    switch (op) {
    case CV_X_NEG: return cv_times_number(algebra, a, -1);
    case CV_X_INVERT: return cv_plus_number(algebra, cv_times_number(algebra, a, -1), -1);
    case CV_X_ADD: return cv_plus(algebra, a, b);
    case CV_X_SUB: return cv_minus(algebra, a, b);
    case CV_X_MUL: return cv_times(algebra, a, b);
    case CV_X_CHOOSE: return choice(algebra, parts);
    default: break;
    }
    if (!a || (!b && !is_unary))
        return NULL;
    const CvFormula *result = folded(algebra, op, a, b);
    if (!result)
        result = by_rule(algebra, op, a, b);
    if (result)
        return result;
    bool swaps = (op == CV_X_MIN || op == CV_X_MAX) && b && comes_after(a, b);
    result =
        cv_formula_atom(algebra, op, (const CvFormula *[]){swaps ? b : a, swaps ? a : b, NULL});
    CvLimits limits = cv_limits(algebra, result);
    return limits.least == limits.most ? cv_formula_number(algebra, limits.least) : result;
}

const CvFormula *cv_formula_binary(CvAlgebra *algebra, CvExprOp op, const CvFormula *a,
                                   const CvFormula *b) {
    return cv_formula_apply(algebra, op, (const CvFormula *[]){a, b, NULL});
}
