#include "check/prove/bitwise.h"

#include "check/prove/carries.h"
#include "vm/base/map.h"

// Past this, a bit is not followed into its term, so that the C stack stays shallow.
enum { DEEPEST_FOLLOWED = 100, MEMO_BYTES = 64 };

static CvSym opaque_bit(CvTerms *terms, CvSym a, unsigned position) {
    if (cv_most(a) == 1)
        return a;
    return cv_opaque(terms, CV_SHR, 1, (CvSym[4]){[1] = a, cv_known(position)}, 1);
}

// P = 2^first * above + below, where every coefficient of `below` is under 2^first. Then
// P >> first is above + (below >> first), and values that differ by a multiple of 2^first share
// the second part.
static void split_sum(CvTerms *terms, CvSym a, unsigned first, unsigned width, CvPoly *above,
                      CvPoly *below) {
    CvPoly whole = cv_poly_of(terms, cv_word_ring(first + width), a);
    *above = (CvPoly){cv_word_ring(width), cv_push_entries(terms, whole.count), 0};
    *below = (CvPoly){whole.ring, whole.entries, 0};
    for (uint32_t i = 0; i < whole.count; i++) {
        CvEntry entry = whole.entries[i];
        if (entry.value >> first)
            above->entries[above->count++] = (CvEntry){entry.key, entry.value >> first};
        if (entry.value & cv_mask(first))
            below->entries[below->count++] = (CvEntry){entry.key, entry.value & cv_mask(first)};
    }
}

// A monomial's bit, if that is a product of its atoms' bits.
static bool bit_of_monomial(CvTerms *terms, uint64_t id, unsigned position, CvSym *bit) {
    CvMonomial monomial = terms->monomials.items[id];
    unsigned wide = 0;
    cv_spend_ticks(terms, 2 * (uint64_t)monomial.count);
    for (uint32_t i = 0; i < monomial.count; i++)
        if (terms->all.items[monomial.factors[i].key]->most > 1)
            wide += monomial.factors[i].value == 1 ? 1 : 2;
    if (position && wide > 1)
        return false;
    *bit = cv_known(!position || wide);
    for (uint32_t i = 0; i < monomial.count; i++) {
        const CvFormula *atom = terms->all.items[monomial.factors[i].key];
        *bit = cv_bit_and(terms, *bit, cv_bit(terms, cv_term(atom), atom->most > 1 ? position : 0));
    }
    return true;
}

static CvSym bit_of_words(CvTerms *terms, CvSym a, unsigned position) {
    uint32_t top = terms->stack_top;
    CvPoly above, below;
    CvSym bit = cv_known(0), part;
    split_sum(terms, a, position, 1, &above, &below);
    cv_keep_signs_below(terms, position, &above, &below);
    for (uint32_t i = 0; i < above.count; i++) {
        bit_of_monomial(terms, above.entries[i].key, 0, &part);
        bit = cv_bit_xor(terms, bit, part);
    }
    bool shifted = below.count == 1 && cv_popcount(below.entries[0].value) == 1;
    if (!shifted || !bit_of_monomial(terms, below.entries[0].key,
                                     position - cv_clog2(below.entries[0].value), &part)) {
        CvSym rest = cv_poly_value(terms, below);
        part = cv_most(rest) >> position ? opaque_bit(terms, rest, position) : cv_known(0);
    }
    terms->stack_top = top;
    return cv_bit_xor(terms, bit, part);
}

// Multiplying by a constant is linear in the bits.
static CvSym bit_of_field(CvTerms *terms, const CvFormula *sum, unsigned position) {
    CvSym bit = cv_known(0);
    for (CvSummands each = {.sum = sum}; cv_next_summand(&each);) {
        CvSym factor = cv_poly_value(terms, (CvPoly){sum->ring, &(CvEntry){each.monomial, 1}, 1});
        CvMonomial monomial = terms->monomials.items[each.monomial];
        bool is_atom =
            monomial.count == 0 || (monomial.count == 1 && monomial.factors[0].value == 1);
        cv_spend_ticks(terms, cv_sym_width(factor) * (2 + cv_product_ticks(sum->ring)));
        for (unsigned i = 0; i < cv_sym_width(factor); i++)
            if (cv_ring_multiply(sum->ring, each.coefficient, (uint64_t)1 << i) >> position & 1)
                bit = cv_bit_xor(terms, bit,
                                 is_atom ? cv_bit(terms, factor, i) : opaque_bit(terms, factor, i));
    }
    return bit;
}

static CvSym find_bit(CvTerms *terms, CvSym a, unsigned position) {
    if (a.term->depth > DEEPEST_FOLLOWED)
        return opaque_bit(terms, a, position);
    if (cv_is_sum(a, CV_WORDS))
        return bit_of_words(terms, a, position);
    return cv_is_sum(a, CV_FIELD) ? bit_of_field(terms, a.term, position)
                                  : opaque_bit(terms, a, position);
}

CvSym cv_bit(CvTerms *terms, CvSym a, unsigned position) {
    if (!a.term || !cv_shr(a.term->most, position))
        return cv_known(cv_shr(a.number, position) & 1);
    if (a.term->kind == CV_T_BITS)
        return cv_argument(terms, a.term, position);
    if (a.term->most == 1 && (a.term->kind != CV_T_SUM || cv_is_sum(a, CV_BOOLEANS)))
        return a;
    cv_spend_ticks(terms, CV_TICKS_OF_A_LOOKUP);
    // An id is stored as id + 1, which leaves room for the two numbers.
    uint64_t key = (uint64_t)a.term->id * 64 + position;
    uint32_t known = cv_map_get(&terms->bits, &key, sizeof key);
    if (known != CV_NONE)
        return known < 2 ? cv_known(known) : cv_term(terms->all.items[known - 1]);
    CvSym bit = find_bit(terms, a, position);
    cv_count_own_memory(terms, MEMO_BYTES);
    cv_keep(a);
    cv_keep(bit);
    *cv_map_slot(terms->ctx, &terms->bits, &key, sizeof key) =
        bit.term ? bit.term->id + 1 : (uint32_t)bit.number;
    return bit;
}

static CvSym as_vector(CvTerms *terms, const CvSym bits[], unsigned count) {
    CvEntry entries[64];
    uint64_t most = 0;
    bool known = true;
    while (count && cv_is(bits[count - 1], 0))
        count--;
    for (unsigned i = 0; i < count; i++) {
        entries[i] = cv_as_argument(bits[i]);
        most |= cv_most(bits[i]) << i;
        known &= !bits[i].term;
    }
    if (known || count == 1)
        return known ? cv_known(most) : bits[0];
    return cv_intern_formula(terms, (CvFormula){CV_T_BITS, {0}, 0, count, entries, .most = most});
}

void cv_take_apart(CvTerms *terms, CvSym a, CvSym bits[64]) {
    cv_spend_ticks(terms, 2 * (uint64_t)64);
    for (unsigned i = 0; i < 64; i++)
        bits[i] = cv_bit(terms, a, i);
    CvSym vector = a.term ? as_vector(terms, bits, 64) : a;
    if (!vector.term || vector.term->kind != CV_T_BITS)
        return;
    uint32_t *word = cv_map_slot(terms->ctx, &terms->words, &vector.term->id, sizeof(uint32_t));
    if (*word != CV_NONE)
        return;
    *word = a.term->id;
    cv_keep(vector);
    cv_keep(a);
}

CvSym cv_from_bits(CvTerms *terms, const CvSym bits[], unsigned count) {
    CvSym vector = as_vector(terms, bits, count);
    uint32_t word =
        vector.term ? cv_map_get(&terms->words, &vector.term->id, sizeof(uint32_t)) : CV_NONE;
    // What it was may have a looser bound, and callers count on this one.
    return word == CV_NONE || terms->all.items[word]->most > cv_mask(count)
               ? vector
               : cv_term(terms->all.items[word]);
}

static CvSym slice_by_bits(CvTerms *terms, CvSym a, unsigned first, unsigned width) {
    CvSym bits[64];
    cv_take_apart(terms, a, bits);
    return cv_from_bits(terms, bits + first, width);
}

CvSym cv_low_bits(CvTerms *terms, CvSym a, unsigned width) {
    if (width == 1 || cv_most(a) == 1)
        return width ? cv_bit(terms, a, 0) : cv_known(0);
    if (!a.term || cv_sym_width(a) <= width)
        return a.term ? a : cv_known(a.number & cv_mask(width));
    if (a.term->kind == CV_T_BITS || cv_is_sum(a, CV_FIELD))
        return slice_by_bits(terms, a, 0, width);
    return cv_sum_add(terms, cv_word_ring(width), a, 1, cv_known(0));
}

CvSym cv_slice(CvTerms *terms, CvSym a, uint64_t first, unsigned width) {
    if (first >= cv_sym_width(a) || width == 0)
        return cv_known(0);
    if (first == 0 || !a.term)
        return cv_low_bits(terms, a.term ? a : cv_known(a.number >> first), width);
    unsigned shift = (unsigned)first;
    width = (unsigned)cv_min(width, cv_sym_width(a) - shift);
    if (width == 1)
        return cv_bit(terms, a, shift);
    if (!cv_is_sum(a, CV_WORDS))
        return slice_by_bits(terms, a, shift, width);
    uint32_t top = terms->stack_top;
    CvPoly above, below;
    split_sum(terms, a, shift, width, &above, &below);
    CvSym high = cv_poly_value(terms, above), low = cv_poly_value(terms, below);
    terms->stack_top = top;
    return cv_sum_add(terms, cv_word_ring(width), high, 1, slice_by_bits(terms, low, shift, width));
}
