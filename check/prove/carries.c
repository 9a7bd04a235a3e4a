#include "check/prove/carries.h"

#include "check/prove/rules.h"

enum { LONGEST_SUM_SETTLED = 256, LOWEST_SIGNED_BIT = 2 };

// Whether one summand alone can reach the bit, which is then not followed into the sum anyway.
static bool has_wide_atom(CvTerms *terms, CvPoly poly, unsigned position) {
    for (uint32_t i = 0; i < poly.count; i++) {
        CvMonomial monomial = terms->monomials.items[poly.entries[i].key];
        cv_spend_ticks(terms, 1);
        if (monomial.count && terms->all.items[monomial.factors[0].key]->most >> position)
            return true;
    }
    return false;
}

// Adding 2^position times a monomial to both parts adds 0 mod 2^(position + 1).
void cv_keep_signs_below(CvTerms *terms, unsigned position, CvPoly *above, CvPoly *below) {
    if (position < LOWEST_SIGNED_BIT || below->count < 2 || !has_wide_atom(terms, *below, position))
        return;
    uint64_t unit = (uint64_t)1 << position, smallest = (uint64_t)1 << (position - 1) / 2;
    CvPoly raised = {above->ring, cv_push_entries(terms, above->count + below->count), 0};
    for (CvEntry *entry = below->entries; entry < below->entries + below->count; entry++) {
        if (unit - entry->value > smallest)
            continue;
        entry->value += unit;
        raised.entries[raised.count++] = (CvEntry){entry->key, 1};
    }
    if (!cv_note_rule(terms, CV_RULE_SIGNED_SUMMAND, raised.count > 0))
        return;
    for (uint32_t i = 0; i < above->count; i++)
        raised.entries[raised.count++] = above->entries[i];
    *above = cv_tidy_poly(terms, raised);
}

bool cv_move_offset(CvTerms *terms, CvSym *a, CvSym *n) {
    if (n->term || !cv_is_sum(*a, CV_WORDS) || a->term->entries[0].key != 0)
        return false;
    assert(n->number <= cv_most(*a));
    CvRing ring = a->term->ring;
    CvSym offset = cv_known(a->term->entries[0].value);
    *a = cv_sum_add(terms, ring, *a, UINT64_MAX, offset);
    *n = cv_sum_add(terms, ring, *n, UINT64_MAX, offset);
    return cv_note_rule(terms, CV_RULE_MOVED_OFFSET, true);
}

static CvEntry settled_summand(CvSymRun *run, const CvPath *path, CvEntry summand) {
    CvTerms *terms = run->terms;
    CvMonomial monomial = terms->monomials.items[summand.key];
    uint32_t top = terms->stack_top, count = 0;
    CvEntry *open = cv_push_entries(terms, monomial.count);
    for (uint32_t i = 0; i < monomial.count && summand.value; i++) {
        CvSym atom = cv_term(terms->all.items[monomial.factors[i].key]);
        if (cv_is_operation(atom, CV_JLT) || cv_is_operation(atom, CV_JEQ))
            atom = cv_given(run, path, atom);
        if (cv_note_rule(terms, CV_RULE_SETTLED_CARRY, !atom.term))
            summand.value *= atom.number;
        else
            open[count++] = monomial.factors[i];
    }
    summand.key = cv_monomial(terms, open, count);
    terms->stack_top = top;
    return summand;
}

static CvSym settled_sum(CvSymRun *run, const CvPath *path, const CvFormula *sum) {
    CvTerms *terms = run->terms;
    uint32_t top = terms->stack_top;
    CvPoly poly = cv_poly_of(terms, sum->ring, cv_term(sum));
    for (uint32_t i = 0; i < poly.count; i++)
        poly.entries[i] = settled_summand(run, path, poly.entries[i]);
    CvSym settled = cv_poly_value(terms, cv_tidy_poly(terms, poly));
    terms->stack_top = top;
    return settled;
}

CvSym cv_is_taken_on(CvSymRun *run, const CvPath *path, CvOpcode op, CvSym a, CvSym b) {
    if ((op == CV_JEQ || op == CV_JNE) && path->condition && cv_is_sum(a, CV_WORDS) &&
        a.term->count <= LONGEST_SUM_SETTLED && (cv_is(b, 0) || cv_is(b, cv_most(a))))
        a = settled_sum(run, path, a.term);
    return cv_sym_is_taken(run->terms, op, a, b);
}
