// Putting a summary in its plainest form. A procedure that adds a constant by a roundabout way
// would otherwise hand that whole way to its callers, and each level would multiply it.
//
// A question is taken by cases on a sum of unknowns, such as an index r + s + t mod 2^w. Putting
// c - s - t for r, for each c, reaches every value of the unknowns, and makes the index a number.
#include "check/prove/summary.h"

enum { WIDEST_SUM = 6 };

typedef struct {
    const CvFormula *unknown;
    CvSym value;
} Change;

static CvSym changed(void *data, const CvFormula *unknown) {
    const Change *change = data;
    return unknown == change->unknown ? change->value : cv_term(unknown);
}

// An unknown that the sum can be solved for, if the sum is narrow and linear in unknowns.
static const CvFormula *pivot_of(const CvTerms *terms, const CvFormula *sum, uint64_t *factor) {
    if (!cv_is_sum(cv_term(sum), CV_WORDS) || sum->ring.modulus > WIDEST_SUM)
        return NULL;
    const CvFormula *pivot = NULL;
    for (CvSummands each = {.sum = sum}; cv_next_summand(&each);) {
        CvMonomial monomial = terms->monomials.items[each.monomial];
        if (!monomial.count)
            continue;
        const CvFormula *atom = terms->all.items[monomial.factors[0].key];
        if (monomial.count > 1 || monomial.factors[0].value > 1 || atom->kind != CV_T_UNKNOWN)
            return NULL;
        if (each.coefficient % 2 && atom->detail == sum->ring.modulus &&
            atom->sources == CV_FROM_CALLER) {
            pivot = atom;
            *factor = each.coefficient;
        }
    }
    return pivot;
}

// A sum in the bit that is compared with a number, as an index is; or NULL.
static const CvFormula *find_index(CvTerms *terms, const CvFormula *bit) {
    uint64_t factor;
    cv_open_cone(terms->spare_cone, terms, bit);
    CV_EACH (part, terms->spare_cone->parts) {
        if (!cv_is_operation(cv_term(*part), CV_JEQ) || cv_argument(terms, *part, 2).term)
            continue;
        const CvFormula *compared = cv_argument(terms, *part, 1).term;
        if (pivot_of(terms, compared, &factor))
            return compared;
    }
    return NULL;
}

static bool is_ruled_out_by_cases(CvSubstitution *substitution, CvSym bit) {
    CvTerms *terms = substitution->terms;
    const CvFormula *sum = find_index(terms, bit.term);
    if (!sum)
        return false;
    uint64_t factor = 1;
    Change change = {pivot_of(terms, sum, &factor), cv_known(0)};
    CvRing ring = sum->ring;
    uint64_t minus_one = cv_ring_minus_one(ring);
    uint64_t inverse = cv_ring_power(ring, factor, minus_one); // odd numbers have orders 2^k
    // With the sum as f * r + rest, this is -rest / f.
    CvSym start = cv_sum_add(terms, ring, cv_term(change.unknown),
                             cv_ring_multiply(ring, minus_one, inverse), cv_term(sum));
    for (uint64_t each = 0; each <= minus_one; each++) {
        change.value = cv_sum_add(terms, ring, start, 1, cv_known(each));
        cv_begin_substitution(substitution, changed, &change);
        if (!cv_is_plainly_never(terms, cv_substitute(substitution, bit)))
            return false;
    }
    return true;
}

bool cv_is_ruled_out(CvDecider *decider, CvSubstitution *substitution, CvSym bit) {
    if (!bit.term)
        return !bit.number;
    if (!is_ruled_out_by_cases(substitution, bit))
        return cv_enumerate(decider, substitution->terms, bit) == CV_NEVER;
    decider->enumerated = true;
    return true;
}

static uint64_t value_at_zero(CvTerms *terms, const CvFormula *term) {
    cv_open_cone(terms->spare_cone, terms, term);
    return cv_evaluate_cone(terms->spare_cone);
}

CvSym cv_plainest_update(CvDecider *decider, CvSubstitution *substitution, CvSym before,
                         CvSym after) {
    CvTerms *terms = substitution->terms;
    unsigned width = cv_sym_width(before);
    CvSym change = cv_sym_compute(terms, CV_SUB, (CvSym[4]){[1] = after, before}, width);
    if (!change.term || cv_is_sum(after, CV_FIELD))
        return after;
    CvSym constant = cv_known(value_at_zero(terms, change.term));
    CvSym varies = cv_bit_not(terms, cv_equal(terms, change, constant));
    return cv_is_ruled_out(decider, substitution, varies)
               ? cv_sym_compute(terms, CV_ADD, (CvSym[4]){[1] = before, constant}, width)
               : after;
}
