#include "check/prove/substitute.h"

#include <assert.h>
#include <stdlib.h>

enum { DEEPEST_SUBSTITUTED = 500 }; // so that the C stack stays shallow

void cv_begin_substitution(CvSubstitution *substitution, CvReplacement *replace, void *data) {
    substitution->replace = replace;
    substitution->data = data;
    substitution->round++;
}

static CvSym power(CvTerms *terms, CvRing ring, CvSym base, uint64_t exponent) {
    if (exponent == 1)
        return base;
    CvSym root = power(terms, ring, base, exponent / 2);
    CvSym square = cv_sum_multiply(terms, ring, root, root);
    return exponent % 2 ? cv_sum_multiply(terms, ring, square, base) : square;
}

static CvSym in_monomial(CvSubstitution *substitution, CvRing ring, uint64_t id) {
    CvTerms *terms = substitution->terms;
    CvMonomial monomial = terms->monomials.items[id];
    CvSym product = cv_known(1);
    for (uint32_t i = 0; i < monomial.count && !cv_is(product, 0); i++) {
        CvEntry factor = monomial.factors[i];
        CvSym atom = cv_substitute(substitution, cv_term(terms->all.items[factor.key]));
        atom = power(terms, ring, atom, factor.value);
        product = i ? cv_sum_multiply(terms, ring, product, atom) : atom;
    }
    return product;
}

static CvSym in_sum(CvSubstitution *substitution, const CvFormula *sum) {
    CvTerms *terms = substitution->terms;
    bool only_xors = sum->ring.kind == CV_FIELD && !sum->ring.modulus;
    CvSym total = cv_known(0);
    for (CvSummands each = {.sum = sum}; cv_next_summand(&each);) {
        if (!each.monomial) {
            total = cv_known(each.coefficient); // the constant comes first
            continue;
        }
        CvSym product = in_monomial(substitution, sum->ring, each.monomial);
        total = only_xors && each.coefficient == 1
                    ? cv_xor(terms, total, product)
                    : cv_sum_add(terms, sum->ring, total, each.coefficient, product);
    }
    return total;
}

static CvSym in_argument(CvSubstitution *substitution, const CvFormula *formula, uint32_t which) {
    return cv_substitute(substitution, cv_argument(substitution->terms, formula, which));
}

static CvSym in_bits(CvSubstitution *substitution, const CvFormula *vector) {
    CvSym bits[64];
    for (uint32_t i = 0; i < vector->count; i++)
        bits[i] = in_argument(substitution, vector, i);
    return cv_from_bits(substitution->terms, bits, vector->count);
}

static CvSym in_operation(CvSubstitution *substitution, const CvFormula *operation) {
    CvTerms *terms = substitution->terms;
    CvOpcode op = (CvOpcode)operation->detail;
    CvSym operands[4];
    for (uint32_t i = 0; i < 4; i++)
        operands[i] = in_argument(substitution, operation, i);
    CvSym a = operands[1], b = operands[2];
    if (cv_is_jump(op))
        return cv_sym_is_taken(terms, op, a, b);
    if ((op == CV_AND || op == CV_OR) && cv_most(a) <= 1 && cv_most(b) <= 1)
        return op == CV_AND ? cv_both(terms, a, b) : cv_one_of(terms, a, b);
    return cv_sym_compute(terms, op, operands, (unsigned)operation->ring.modulus);
}

static CvSym in_formula(CvSubstitution *substitution, const CvFormula *formula) {
    switch (formula->kind) {
    case CV_T_UNKNOWN: {
        CvSym value = substitution->replace(substitution->data, formula);
        assert(cv_most(value) <= formula->most);
        return value;
    }
    case CV_T_SUM: return in_sum(substitution, formula);
    case CV_T_BITS: return in_bits(substitution, formula);
    case CV_T_OPERATION: return in_operation(substitution, formula);
    }
    abort();
}

CvSym cv_substitute(CvSubstitution *substitution, CvSym a) {
    CvTerms *terms = substitution->terms;
    if (!(cv_sources(a) & CV_FROM_CALLER))
        return a;
    cv_spend_ticks(terms, CV_TICKS_OF_A_LOOKUP);
    if (a.term->depth > DEEPEST_SUBSTITUTED)
        cv_lose_track(terms, "a procedure's summary is too deep");
    while (substitution->done.count <= a.term->id) {
        cv_count_memory(terms, 2 * sizeof(CvSubstituted));
        CV_PUSH(terms->ctx, substitution->done, {0});
    }
    if (substitution->done.items[a.term->id].round != substitution->round) {
        // The new form may have a looser bound, and what the term is part of counts on the old one.
        CvSym value = cv_low_bits(terms, in_formula(substitution, a.term), cv_sym_width(a));
        substitution->done.items[a.term->id] = (CvSubstituted){substitution->round, value};
    }
    return substitution->done.items[a.term->id].value;
}
