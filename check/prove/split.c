// The symbolic run's part in a proof by cases: names for long xors, and a path for each case.
//
// A case fixes some shared bits, and some bits of the tape as it was borrowed. They join the path's
// condition, so a value that depends on no other bit is one number on all the path's tapes, if it
// has any. Cases are never merged again.
#include <assert.h>

#include "check/prove/cases.h"
#include "check/prove/linear.h"

// A shift by 0, which no sum looks into.
static CvSym named(CvTerms *terms, CvSym value) {
    if (!value.term || value.term->kind != CV_T_SUM)
        return value;
    terms->by_cases->names++;
    return cv_opaque(terms, CV_SHR, cv_sym_width(value), (CvSym[4]){[1] = value}, cv_most(value));
}

CvSym cv_name_if_long(CvTerms *terms, CvSym value) {
    uint32_t summands = 0;
    for (uint32_t i = 0; cv_is_sum(value, CV_BOOLEANS) && i < value.term->count; i++)
        summands += cv_popcount(value.term->entries[i].value);
    return summands > terms->by_cases->longest_unnamed ? named(terms, value) : value;
}

static bool is_vector(CvSym value) {
    return value.term && value.term->kind == CV_T_BITS;
}

static CvSym choose_each_bit(CvTerms *terms, CvSym bit, CvSym if_one, CvSym if_zero) {
    CvSym ones[64], zeros[64];
    cv_take_apart(terms, if_one, ones);
    cv_take_apart(terms, if_zero, zeros);
    for (unsigned i = 0; i < 64; i++)
        zeros[i] = cv_choose_by_xor(terms, bit, ones[i], zeros[i]);
    return cv_from_bits(terms, zeros,
                        (unsigned)cv_max(cv_sym_width(if_one), cv_sym_width(if_zero)));
}

CvSym cv_choose_by_xor(CvTerms *terms, CvSym bit, CvSym if_one, CvSym if_zero) {
    if (!bit.term || cv_same(if_one, if_zero))
        return cv_is(bit, 0) ? if_zero : if_one;
    if (is_vector(if_one) || is_vector(if_zero))
        return choose_each_bit(terms, bit, if_one, if_zero);
    CvSym change = cv_xor(terms, if_one, if_zero);
    if (cv_most(if_one) <= 1 && cv_most(if_zero) <= 1)
        return cv_name_if_long(terms, cv_xor(terms, if_zero, cv_both(terms, bit, change)));
    if (change.term)
        return cv_choose(terms, bit, if_one, if_zero);
    change = cv_sum_add(terms, cv_word_ring(64), cv_known(0), change.number, named(terms, bit));
    return named(terms, cv_xor(terms, if_zero, change));
}

// Bits that a value depends on, and that a path's case leaves open.
typedef struct {
    uint32_t count;
    CvSym bits[CV_MOST_FIXED_BITS];
    uint64_t places[CV_MOST_FIXED_BITS];
} OpenBits;

// On the tape, or for a shared bit, past the end of any tape.
static uint64_t place_of(const CvFormula *variable, unsigned position) {
    return variable->kind == CV_T_UNKNOWN ? variable->ring.modulus + position
                                          : UINT64_MAX - variable->id;
}

// False if the case could not take in all of them. If there are none, the spare cone is left with
// the case's values in its variables.
static bool find_open_bits(CvTerms *terms, const CvCase *fixed, CvSym value, OpenBits *open) {
    CvCone *cone = terms->spare_cone;
    CvLinearView view = {.cone = cone, .stops_at_shared = true};
    open->count = 0;
    if (cv_sources(value) & ~(unsigned)CV_FROM_TAPE)
        return false;
    cv_open_cone(cone, terms, value.term);
    if (!cv_view_linearly(&view, &value.term, 1, CV_MOST_FIXED_BITS))
        return false;
    CV_EACH (variable, view.variables) {
        for (uint64_t bits = cv_bits_that_matter(&view, *variable); bits; bits &= bits - 1) {
            unsigned position = (unsigned)__builtin_ctzll(bits), i = 0;
            uint64_t place = place_of(*variable, position);
            while (i < fixed->count && fixed->places[i] != place)
                i++;
            if (i < fixed->count) {
                cone->values[(*variable)->id] |= (uint64_t)(fixed->values >> i & 1) << position;
                continue;
            }
            if (fixed->count + open->count == CV_MOST_FIXED_BITS)
                return false;
            open->bits[open->count] = cv_bit(terms, cv_term(*variable), position);
            open->places[open->count++] = place;
        }
    }
    return true;
}

// Once no bit is open.
static CvSym settled_value(CvTerms *terms) {
    CvCone *cone = terms->spare_cone;
    cv_spend_ticks(terms, cone->ticks);
    CV_EACH (part, cone->parts)
        if (!cv_is_shared_bit(terms, *part))
            cone->values[(*part)->id] = cv_evaluate_part(cone, *part);
    return cv_known(cone->values[CV_LAST(cone->parts)->id]);
}

static void split(CvSymRun *run, CvPath *path, const OpenBits *open) {
    CvTerms *terms = run->terms;
    terms->by_cases->splits++;
    for (uint32_t i = 0; i < open->count; i++)
        terms->by_cases->shared_bits_fixed += cv_is_shared_bit(terms, open->bits[i].term);
    for (uint32_t values = 0; values >> open->count == 0; values++) {
        CvCase fixed = path->fixed;
        CvSym holds = cv_known(1);
        fixed.values |= values << fixed.count;
        for (uint32_t i = 0; i < open->count; i++) {
            fixed.places[fixed.count++] = open->places[i];
            holds = cv_both(terms, holds,
                            values >> i & 1 ? open->bits[i] : cv_bit_not(terms, open->bits[i]));
        }
        CvPath copy = cv_fork(run, path, holds);
        copy.fixed = fixed;
        copy.fixed.number = copy.owner;
        cv_park(run, &copy);
    }
}

typedef struct {
    CvTerms *terms;
    CvPath *path;
} Settling;

static void settle_register(void *data, uint64_t slot, CvCell cell, CvCell empty) {
    (void)empty;
    Settling *settling = data;
    CvTerms *terms = settling->terms;
    CvPath *path = settling->path;
    OpenBits open;
    if (!cell.value.term || !find_open_bits(terms, &path->fixed, cell.value, &open) || open.count)
        return;
    cell.value = settled_value(terms);
    cv_memory_set(terms, &path->registers, path->owner, slot, cell);
}

// A test of a plain bit is better merged, since its two sides often differ by an xor.
static bool is_plain_bit(const CvTerms *terms, CvSym value) {
    if (cv_most(value) > 1 || !cv_is_linear(terms, value.term))
        return false;
    for (CvSummands each = {.sum = value.term};
         value.term->kind == CV_T_SUM && cv_next_summand(&each);) {
        CvMonomial monomial = terms->monomials.items[each.monomial];
        if (monomial.count && !cv_is_linear(terms, terms->all.items[monomial.factors[0].key]))
            return false;
    }
    return true;
}

bool cv_settle_by_cases(CvSymRun *run, CvPath *path, CvSym *value) {
    CvTerms *terms = run->terms;
    OpenBits open;
    assert(terms->by_cases && value->term);
    if (is_plain_bit(terms, *value) || !find_open_bits(terms, &path->fixed, *value, &open))
        return true;
    if (open.count) {
        split(run, path, &open);
        return false;
    }
    *value = settled_value(terms);
    CvMemory before = path->registers;
    path->owner = ++run->owners;
    cv_memory_compare(terms, &before, &(CvMemory){0}, settle_register, &(Settling){terms, path});
    return true;
}

// A test and its opposite share one bit.
static CvSym shared(CvTerms *terms, CvSym bit) {
    CvSummands first = {.sum = bit.term};
    if (cv_is_sum(bit, CV_BOOLEANS) && cv_next_summand(&first) && first.monomial == 0)
        return cv_bit_not(terms, cv_shared_bit(terms, cv_bit_not(terms, bit)));
    return cv_shared_bit(terms, bit);
}

static bool has_shared_bit(CvTerms *terms, CvSym value) {
    cv_open_cone(terms->spare_cone, terms, value.term);
    CV_EACH (part, terms->spare_cone->parts)
        if (cv_is_shared_bit(terms, *part))
            return true;
    return false;
}

bool cv_settle_test(CvSymRun *run, CvPath *path, CvSym *taken) {
    CvTerms *terms = run->terms;
    CvSym given = cv_given(run, path, *taken);
    if (!given.term) {
        *taken = given;
        return true;
    }
    if (is_plain_bit(terms, *taken))
        return true;
    bool takes_cases = !terms->by_cases->shares_every_test || has_shared_bit(terms, *taken);
    if (takes_cases && !cv_settle_by_cases(run, path, taken))
        return false;
    if (taken->term)
        *taken = shared(terms, *taken);
    return true;
}
