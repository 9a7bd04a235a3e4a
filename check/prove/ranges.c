#include "check/prove/ranges.h"

#include <assert.h>
#include <stdlib.h>

#include "check/prove/rules.h"

enum { MOST_RANGES = 32, MOST_FACTS_READ = 1024, TICKS_OF_READING = 4 };

// The term is from `first` to `last` or, with `is_outside`, it is not.
typedef struct {
    const CvFormula *term;
    uint64_t first, last;
    bool is_outside;
} Range;

const CvFormula *cv_without_offset(const CvTerms *terms, const CvFormula *term) {
    if (!cv_is_sum(cv_term(term), CV_WORDS) || term->count != 2 || term->entries[0].key != 0 ||
        term->entries[1].value != 1)
        return term;
    CvMonomial monomial = terms->monomials.items[term->entries[1].key];
    const CvFormula *atom = terms->all.items[monomial.factors[0].key];
    bool is_alone = monomial.count == 1 && monomial.factors[0].value == 1;
    return is_alone && atom->most <= cv_mask((unsigned)term->ring.modulus) ? atom : term;
}

static Range opposite(Range range) {
    range.is_outside = !range.is_outside;
    return range;
}

// What it says of a term's atom that the term is from `first` to `last`.
static Range between(const CvTerms *terms, const CvFormula *term, uint64_t first, uint64_t last) {
    assert(first <= last);
    const CvFormula *atom = cv_without_offset(terms, term);
    if (atom == term)
        return (Range){term, first, last, false};
    uint64_t mask = cv_mask((unsigned)term->ring.modulus), offset = term->entries[0].value;
    if (first > mask || (first == 0 && last >= mask))
        return (Range){atom, 0, UINT64_MAX, first > mask};
    first = (first - offset) & mask;
    last = (cv_min(last, mask) - offset) & mask;
    return first <= last ? (Range){atom, first, last, false}
                         : (Range){atom, last + 1, first - 1, true};
}

// False unless the atom compares a term with a number.
static bool read_comparison(CvTerms *terms, const CvFormula *atom, Range *range) {
    cv_spend_ticks(terms, TICKS_OF_READING);
    bool is_less = cv_is_operation(cv_term(atom), CV_JLT);
    if (!is_less && !cv_is_operation(cv_term(atom), CV_JEQ))
        return false;
    CvSym a = cv_argument(terms, atom, 1), b = cv_argument(terms, atom, 2);
    if (!a.term == !b.term)
        return false;
    const CvFormula *term = a.term ? a.term : b.term;
    uint64_t number = a.term ? b.number : a.number;
    *range = !is_less ? between(terms, term, number, number)
             : a.term ? opposite(between(terms, term, number, UINT64_MAX))
                      : opposite(between(terms, term, 0, number));
    return true;
}

// A bit as the `and` of some atoms, or as the negation of that.
typedef struct {
    const CvFormula *alone; // if the bit is no sum
    CvMonomial monomial;
    bool is_negated;
} Product;

// It has no atoms if the bit is of another form.
static Product product_of(const CvTerms *terms, CvSym bit) {
    if (!cv_is_sum(bit, CV_BOOLEANS))
        return (Product){bit.term, {NULL, bit.term != NULL}, false};
    Product product = {0};
    for (CvSummands each = {.sum = bit.term}; cv_next_summand(&each);) {
        if (product.monomial.count)
            return (Product){0};
        product.is_negated |= each.monomial == 0;
        product.monomial = terms->monomials.items[each.monomial];
    }
    return product;
}

static const CvFormula *atom_of(const CvTerms *terms, Product product, uint32_t position) {
    return product.monomial.factors ? terms->all.items[product.monomial.factors[position].key]
                                    : product.alone;
}

static bool read_bit(CvTerms *terms, CvSym bit, Range *range) {
    Product product = product_of(terms, bit);
    if (product.monomial.count != 1 || !read_comparison(terms, atom_of(terms, product, 0), range))
        return false;
    range->is_outside ^= product.is_negated;
    return true;
}

// The ranges in which one term is known to lie.
typedef struct {
    const CvFormula *term;
    Range ranges[MOST_RANGES];
    unsigned count, facts_read;
} Knowledge;

static void note(Knowledge *known, Range range) {
    if (range.term == known->term && known->count < MOST_RANGES)
        known->ranges[known->count++] = range;
}

static void learn_from(CvTerms *terms, Knowledge *known, CvSym fact) {
    Range range;
    if (known->facts_read++ >= MOST_FACTS_READ)
        return;
    if (cv_is_operation(fact, CV_AND) && cv_most(fact) == 1) {
        for (uint32_t i = 1; i <= 2; i++)
            if (cv_most(cv_argument(terms, fact.term, i)) == 1)
                learn_from(terms, known, cv_argument(terms, fact.term, i));
        return;
    }
    Product product = product_of(terms, fact);
    if (product.is_negated && product.monomial.count > 1)
        return;
    for (uint32_t i = 0; i < product.monomial.count; i++)
        if (read_comparison(terms, atom_of(terms, product, i), &range))
            note(known, product.is_negated ? opposite(range) : range);
}

static void learn(CvTerms *terms, const CvCondition *condition, const CvFormula *term,
                  Knowledge *known) {
    known->term = term;
    known->count = known->facts_read = 0;
    for (; condition && known->facts_read < MOST_FACTS_READ; condition = condition->outer)
        learn_from(terms, known, condition->last);
    learn_from(terms, known, terms->assumed);
    cv_spend_ticks(terms, TICKS_OF_READING * (uint64_t)known->facts_read);
}

// The least value in the range from `value` on, or 2^64 if there is none.
static CvUWide next_in(Range range, CvUWide value) {
    if (range.is_outside)
        return value >= range.first && value <= range.last ? (CvUWide)range.last + 1 : value;
    return value < range.first ? range.first : value <= range.last ? value : (CvUWide)1 << 64;
}

// Whether some value of the term lies in `wanted` and in all the other ranges.
static bool share_a_value(CvTerms *terms, Range wanted, const Range *others, unsigned count) {
    for (CvUWide value = 0; value <= wanted.term->most;) {
        CvUWide next = next_in(wanted, value);
        cv_spend_ticks(terms, 1 + count);
        for (unsigned i = 0; i < count; i++)
            next = next_in(others[i], next);
        if (next == value)
            return true;
        value = next;
    }
    return false;
}

CvSym cv_implied_by_ranges(CvTerms *terms, const CvCondition *condition, CvSym bit) {
    Range range;
    Knowledge known;
    if (!read_bit(terms, bit, &range))
        return bit;
    learn(terms, condition, range.term, &known);
    bool may_hold = share_a_value(terms, range, known.ranges, known.count);
    bool is_open = may_hold && share_a_value(terms, opposite(range), known.ranges, known.count);
    return cv_note_rule(terms, CV_RULE_IMPLIED_TEST, !is_open) ? cv_known(may_hold) : bit;
}

bool cv_is_at_most(CvTerms *terms, const CvCondition *condition, CvSym a, uint64_t most) {
    if (!a.term || cv_most(a) <= most)
        return cv_most(a) <= most;
    Range above = between(terms, a.term, most + 1, UINT64_MAX);
    Knowledge known;
    learn(terms, condition, above.term, &known);
    return !share_a_value(terms, above, known.ranges, known.count);
}

// A part of a condition that says of several atoms that they are not all 1. It has none otherwise.
static Product alternatives_of(CvTerms *terms, const CvCondition *part) {
    Product product = product_of(terms, part->last);
    cv_spend_ticks(terms, TICKS_OF_READING);
    return product.is_negated && product.monomial.count > 1 ? product : (Product){0};
}

static int by_value(const void *a, const void *b) {
    const CvEntry *x = a, *y = b;
    return x->key != y->key ? (x->key > y->key) - (x->key < y->key)
                            : (x->value > y->value) - (x->value < y->value);
}

// The range as intervals, each of two entries: the term's id with the first value, and the last.
static uint32_t push_intervals(CvTerms *terms, Range range) {
    assert(range.term);
    uint32_t count = 0;
    for (CvUWide first = next_in(range, 0); first <= range.term->most; count++) {
        uint64_t last = !range.is_outside     ? range.last
                        : first < range.first ? range.first - 1
                                              : UINT64_MAX;
        CvEntry *interval = cv_push_entries(terms, 2);
        interval[0] = (CvEntry){range.term->id, (uint64_t)first};
        interval[1] = (CvEntry){range.term->id, last};
        first = next_in(range, (CvUWide)last + 1);
    }
    return count;
}

// How many terms the intervals are of, or UINT32_MAX if two of one term overlap.
static uint32_t count_terms(CvTerms *terms, CvEntry *intervals, uint32_t count) {
    uint32_t found = count > 0;
    cv_spend(terms, (uint64_t)count * cv_bit_length(count) / 2);
    qsort(intervals, count, 2 * sizeof *intervals, by_value);
    for (size_t i = 1; i < count; i++) {
        CvEntry end = intervals[2 * i - 1], start = intervals[2 * i];
        if (start.key == end.key && start.value <= end.value)
            return UINT32_MAX;
        found += start.key != end.key;
    }
    return found;
}

// Tries the newest `parts` parts that have alternatives.
static bool outnumber_their_terms(CvTerms *terms, const CvCondition *part, uint32_t parts) {
    uint32_t top = terms->stack_top, intervals = 0;
    bool is_read = true;
    for (uint32_t taken = 0; taken < parts && is_read; part = part->outer) {
        assert(part && "the caller has counted them");
        Product product = alternatives_of(terms, part);
        Range range;
        taken += product.monomial.count > 0;
        for (uint32_t i = 0; i < product.monomial.count && is_read; i++) {
            is_read = read_comparison(terms, atom_of(terms, product, i), &range);
            intervals += is_read ? push_intervals(terms, opposite(range)) : 0;
        }
    }
    bool outnumber = is_read && count_terms(terms, terms->stack + top, intervals) < parts;
    terms->stack_top = top;
    return outnumber;
}

bool cv_has_too_few_terms(CvTerms *terms, const CvCondition *condition) {
    uint32_t width = condition ? alternatives_of(terms, condition).monomial.count : 0, parts = 0;
    for (const CvCondition *part = condition; width && part && parts <= width; part = part->outer)
        parts += alternatives_of(terms, part).monomial.count > 0;
    return cv_note_rule(terms, CV_RULE_PIGEONHOLE,
                        parts > width && outnumber_their_terms(terms, condition, parts));
}
