#include "check/prove/sat/gates.h"

enum { WEIGHT_OF_A_WIDE_PART = 4 };

// A negated bit is the sum 1 + b, as it is among normal forms.
static bool is_negated(CvSym bit) {
    return cv_is_sum(bit, CV_BOOLEANS) && bit.term->entries[0].key == 0 &&
           bit.term->entries[0].value & 1;
}

static CvSym negated_if(CvTerms *terms, CvSym bit, bool negate) {
    return negate ? cv_sum_add(terms, CV_BOOLEAN_RING, bit, 1, cv_known(1)) : bit;
}

static CvSym gate(CvTerms *terms, CvOpcode op, CvSym a, CvSym b) {
    bool in_order = a.term->id < b.term->id;
    return cv_opaque(terms, op, 1, (CvSym[4]){[1] = in_order ? a : b, in_order ? b : a}, 1);
}

// If `sum` is the gate part ^ rest, gives the rest.
static bool cancels(const CvTerms *terms, CvSym sum, CvSym part, CvSym *rest) {
    if (!cv_is_operation(sum, CV_XOR))
        return false;
    CvSym a = cv_argument(terms, sum.term, 1), b = cv_argument(terms, sum.term, 2);
    *rest = cv_same(a, part) ? b : a;
    return cv_same(a, part) || cv_same(b, part);
}

CvSym cv_xor_gate(CvTerms *terms, CvSym a, CvSym b) {
    CvSym x = negated_if(terms, a, is_negated(a)), y = negated_if(terms, b, is_negated(b)), sum;
    if (cv_same(x, y))
        sum = cv_known(0);
    else if (!cancels(terms, x, y, &sum) && !cancels(terms, y, x, &sum))
        sum = gate(terms, CV_XOR, x, y);
    return negated_if(terms, sum, is_negated(a) != is_negated(b));
}

CvSym cv_and_gate(CvTerms *terms, CvSym a, CvSym b) {
    if (cv_same(negated_if(terms, a, is_negated(a)), negated_if(terms, b, is_negated(b))))
        return cv_same(a, b) ? a : cv_known(0);
    return gate(terms, CV_AND, a, b);
}

bool cv_are_mostly_bits(const CvTerms *terms) {
    uint64_t bits = 0, wide = 0;
    CV_EACH (each, terms->all) {
        CvSym term = cv_term(*each);
        if (term.term && cv_most(term) == 1)
            bits += term.term->count;
        else if (term.term && !cv_is_sum(term, CV_WORDS))
            wide += term.term->count;
    }
    return bits > WEIGHT_OF_A_WIDE_PART * wide;
}
