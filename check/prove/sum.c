#include "check/prove/sum.h"

#include <assert.h>
#include <stdlib.h>

#include "check/prove/factor.h"
#include "vm/base/gf2.h"

enum { LARGEST_PRODUCT = 1 << 13, LONGEST_MONOMIAL = 1 << 12, HIGHEST_EXPONENT = 1 << 20 };

uint64_t cv_ring_add(CvRing ring, uint64_t a, uint64_t b) {
    if (ring.kind == CV_WORDS)
        return (a + b) & cv_mask((unsigned)ring.modulus);
    return ring.kind == CV_RESIDUES ? (uint64_t)(((CvUWide)a + b) % ring.modulus) : a ^ b;
}

uint64_t cv_ring_multiply(CvRing ring, uint64_t a, uint64_t b) {
    switch (ring.kind) {
    case CV_WORDS: return a * b & cv_mask((unsigned)ring.modulus);
    case CV_RESIDUES: return cv_mul_mod(a, b, ring.modulus);
    case CV_FIELD:
        return ring.modulus ? cv_gfmul(a, b, ring.modulus) : a * b; // where one is 0 or 1
    default: return a & b & 1;
    }
}

uint64_t cv_ring_power(CvRing ring, uint64_t base, uint64_t exponent) {
    uint64_t power = exponent & 1 ? base : 1;
    while (exponent >>= 1) {
        base = cv_ring_multiply(ring, base, base);
        if (exponent & 1)
            power = cv_ring_multiply(ring, power, base);
    }
    return power;
}

uint64_t cv_ring_minus_one(CvRing ring) {
    return ring.kind == CV_WORDS      ? cv_mask((unsigned)ring.modulus)
           : ring.kind == CV_RESIDUES ? ring.modulus - 1
                                      : 1;
}

static uint64_t greatest_element(CvRing ring) {
    if (ring.kind == CV_FIELD)
        return ring.modulus ? cv_mask(cv_bit_length(ring.modulus) - 1) : UINT64_MAX;
    return cv_ring_minus_one(ring);
}

bool cv_fits_ring(CvRing ring, CvSym a) {
    return ring.kind == CV_WORDS || ring.kind == CV_RESIDUES ||
           cv_most(a) <= greatest_element(ring);
}

static bool is_field(CvTerms *terms, CvRing ring) {
    if (ring.kind != CV_FIELD || !ring.modulus)
        return false;
    if (terms->field != ring.modulus) {
        cv_spend_ticks(terms, cv_product_ticks(ring) * cv_product_ticks(ring));
        terms->is_field = cv_is_irreducible(terms->field = ring.modulus);
    }
    return terms->is_field;
}

static CvPoly new_poly(CvTerms *terms, CvRing ring, uint64_t room) {
    cv_spend_ticks(terms, room * cv_product_ticks(ring) / 2); // about half are multiplied
    return (CvPoly){ring, cv_push_entries(terms, room), 0};
}

static void append(CvPoly *poly, uint64_t monomial, uint64_t coefficient) {
    if (coefficient)
        poly->entries[poly->count++] = (CvEntry){monomial, coefficient};
}

static uint64_t constant_of(CvPoly poly) {
    return poly.count && poly.entries[0].key == 0 ? poly.entries[0].value : 0;
}

static CvPoly without_constant(CvPoly poly) {
    bool has = constant_of(poly) != 0;
    return (CvPoly){poly.ring, poly.entries + has, poly.count - has};
}

// Whether the monomials of a sum over another ring mean the same in this one. A sum of words has
// the modulus 64 if it cannot wrap, and then it is a plain integer.
static bool can_open(CvRing ring, const CvFormula *sum) {
    if (sum->kind != CV_T_SUM)
        return false;
    CvRing own = sum->ring;
    if (own.kind != ring.kind)
        return ring.kind == CV_RESIDUES && own.kind == CV_WORDS && sum->detail;
    if (ring.kind == CV_WORDS)
        return own.modulus >= ring.modulus;
    return own.modulus == ring.modulus || (ring.kind == CV_FIELD && own.modulus == 0);
}

static CvPoly with_atom(CvTerms *terms, CvRing ring, uint64_t constant, uint64_t factor,
                        CvSym atom) {
    if (!atom.term)
        cv_lose_track(terms, "a factor that should be open is a number");
    CvPoly poly = new_poly(terms, ring, 2);
    append(&poly, 0, cv_ring_multiply(ring, constant, 1));
    append(&poly, cv_monomial(terms, &(CvEntry){atom.term->id, 1}, 1),
           cv_ring_multiply(ring, factor, 1));
    return poly;
}

CvPoly cv_poly_of(CvTerms *terms, CvRing ring, CvSym a) {
    if (!a.term) {
        CvPoly poly = new_poly(terms, ring, 1);
        append(&poly, 0, cv_ring_multiply(ring, a.number, 1));
        return poly;
    }
    const CvFormula *sum = a.term;
    if (can_open(ring, sum)) {
        uint64_t room = 0;
        for (uint32_t i = 0; i < sum->count; i++)
            room += ring.kind == CV_BOOLEANS ? cv_popcount(sum->entries[i].value) : 1;
        CvPoly poly = new_poly(terms, ring, room);
        bool reduced = ring.kind == CV_FIELD || ring.kind == CV_BOOLEANS;
        for (CvSummands each = {.sum = sum}; cv_next_summand(&each);)
            append(&poly, each.monomial,
                   reduced ? each.coefficient : cv_ring_multiply(ring, each.coefficient, 1));
        return poly;
    }
    // A negated bit is 1 - b.
    if (cv_is_sum(a, CV_BOOLEANS) && sum->entries[0].key == 0 && sum->entries[0].value & 1)
        return with_atom(terms, ring, 1, cv_ring_minus_one(ring),
                         cv_sum_add(terms, CV_BOOLEAN_RING, a, 1, cv_known(1)));
    return with_atom(terms, ring, 0, 1, a);
}

static int by_key(const void *a, const void *b) {
    uint64_t x = ((const CvEntry *)a)->key, y = ((const CvEntry *)b)->key;
    return (x > y) - (x < y);
}

CvPoly cv_tidy_poly(CvTerms *terms, CvPoly poly) {
    CvPoly tidy = {poly.ring, poly.entries, 0};
    cv_spend_ticks(terms, (uint64_t)poly.count *
                              cv_max(CV_TICKS_PER_WORK, 4 * (uint64_t)cv_clog2(poly.count)));
    qsort(poly.entries, poly.count, sizeof(CvEntry), by_key);
    for (uint32_t i = 0; i < poly.count;) {
        CvEntry entry = poly.entries[i++];
        while (i < poly.count && poly.entries[i].key == entry.key)
            entry.value = cv_ring_add(poly.ring, entry.value, poly.entries[i++].value);
        append(&tidy, entry.key, entry.value);
    }
    return tidy;
}

const CvFormula *cv_lone_atom(const CvTerms *terms, uint64_t monomial) {
    CvMonomial factors = terms->monomials.items[monomial];
    return factors.count == 1 && factors.factors[0].value == 1
               ? terms->all.items[factors.factors[0].key]
               : NULL;
}

// As an integer, or 2^64 if that is less.
static CvUWide greatest_value(CvTerms *terms, CvPoly poly) {
    const CvUWide too_large = (CvUWide)1 << 64;
    CvUWide total = 0;
    for (uint32_t i = 0; i < poly.count && total < too_large; i++) {
        CvMonomial monomial = terms->monomials.items[poly.entries[i].key];
        CvUWide product = poly.entries[i].value;
        uint64_t products = 0;
        for (const CvEntry *factor = monomial.factors;
             factor && factor < monomial.factors + monomial.count; factor++)
            for (uint64_t n = 0; n < cv_min(factor->value, 65) && product < too_large;
                 n++, products++)
                product *= terms->all.items[factor->key]->most;
        cv_spend_ticks(terms, 2 * products);
        total += product < too_large ? product : too_large;
    }
    return total < too_large ? total : too_large;
}

// One whose atoms are only xored together belongs to no field in particular.
static void normalize_field(const CvTerms *terms, CvPoly poly, CvFormula *sum) {
    uint64_t bits = constant_of(poly);
    poly = without_constant(poly);
    for (uint32_t i = 0; i < poly.count; i++) {
        const CvFormula *atom = cv_lone_atom(terms, poly.entries[i].key);
        if (!atom || poly.entries[i].value != 1)
            return;
        bits |= atom->most;
    }
    sum->ring.modulus = 0;
    sum->most = cv_mask(cv_bit_length(bits));
}

static bool is_heavy(CvTerms *terms, CvPoly poly) {
    for (uint32_t i = 0; i < poly.count; i++) {
        CvMonomial monomial = terms->monomials.items[poly.entries[i].key];
        cv_spend_ticks(terms, 1 + monomial.count);
        if (monomial.count > LONGEST_MONOMIAL)
            return true;
        for (uint32_t j = 0; j < monomial.count; j++)
            if (monomial.factors[j].value > HIGHEST_EXPONENT && !is_field(terms, poly.ring))
                return true;
    }
    return false;
}

static CvSym value_of_masks(CvTerms *terms, CvPoly masks, bool is_product, bool heavy) {
    uint64_t first = masks.count ? masks.entries[0].value : 0;
    if (masks.count == 0 || (masks.count == 1 && masks.entries[0].key == 0 && first == 1))
        return cv_known(first);
    const CvFormula *atom = masks.count == 1 && cv_popcount(first) == 1
                                ? cv_lone_atom(terms, masks.entries[0].key * 64 + cv_clog2(first))
                                : NULL;
    if (atom && atom->kind != CV_T_SUM)
        return cv_term(atom);
    return cv_intern_formula(terms, (CvFormula){CV_T_SUM, masks.ring, 0, masks.count, masks.entries,
                                                1, .is_product = is_product, .is_heavy = heavy});
}

static CvPoly masks_of(CvTerms *terms, CvPoly poly) {
    CvPoly masks = new_poly(terms, poly.ring, poly.count);
    for (uint32_t i = 0; i < poly.count; i++) {
        uint64_t key = poly.entries[i].key;
        if (!masks.count || masks.entries[masks.count - 1].key != key / 64)
            masks.entries[masks.count++] = (CvEntry){key / 64, 0};
        masks.entries[masks.count - 1].value |= (uint64_t)1 << key % 64;
    }
    return masks;
}

static CvSym value_of(CvTerms *terms, CvPoly poly, bool is_product) {
    for (uint32_t i = 1; i < poly.count; i++) // or equal sums would not be one term
        assert(poly.entries[i - 1].key < poly.entries[i].key);
    if (!without_constant(poly).count)
        return cv_known(constant_of(poly));
    if (poly.ring.kind == CV_BOOLEANS)
        return value_of_masks(terms, masks_of(terms, poly), is_product, is_heavy(terms, poly));
    CvFormula sum = {CV_T_SUM,
                     poly.ring,
                     0,
                     poly.count,
                     poly.entries,
                     greatest_element(poly.ring),
                     .is_product = is_product,
                     .is_heavy = is_heavy(terms, poly)};
    const CvFormula *atom = cv_lone_atom(terms, poly.entries[0].key);
    if (poly.count == 1 && poly.entries[0].value == 1 && atom && atom->most <= sum.most)
        return cv_term(atom);
    CvUWide greatest = poly.ring.kind == CV_FIELD ? 0 : greatest_value(terms, poly);
    if (poly.ring.kind == CV_FIELD) {
        normalize_field(terms, poly, &sum);
    } else if (greatest <= sum.most) {
        sum.ring = cv_word_ring(64);
        sum.detail = 1; // it is exact
        sum.most = (uint64_t)greatest;
    }
    return cv_intern_formula(terms, sum);
}

CvSym cv_poly_value(CvTerms *terms, CvPoly poly) {
    return value_of(terms, poly, false);
}

static CvPoly merged(CvTerms *terms, CvPoly a, uint64_t factor, CvPoly b) {
    CvPoly sum = new_poly(terms, a.ring, (uint64_t)a.count + b.count);
    for (uint32_t i = 0, j = 0; i < a.count || j < b.count;) {
        uint64_t key = cv_min(i < a.count ? a.entries[i].key : UINT64_MAX,
                              j < b.count ? b.entries[j].key : UINT64_MAX);
        uint64_t left = i < a.count && a.entries[i].key == key ? a.entries[i++].value : 0;
        uint64_t right = j < b.count && b.entries[j].key == key ? b.entries[j++].value : 0;
        append(&sum, key,
               cv_ring_add(a.ring, left,
                           factor == 1 ? right : cv_ring_multiply(a.ring, right, factor)));
    }
    return sum;
}

static CvPoly masks_of_bit(CvTerms *terms, CvSym bit) {
    if (!cv_is_sum(bit, CV_BOOLEANS))
        return masks_of(terms, cv_poly_of(terms, CV_BOOLEAN_RING, bit));
    return (CvPoly){CV_BOOLEAN_RING, (CvEntry *)bit.term->entries, bit.term->count};
}

static bool weighs(CvSym a) {
    return a.term && a.term->is_heavy;
}

CvSym cv_sum_add(CvTerms *terms, CvRing ring, CvSym a, uint64_t factor, CvSym b) {
    uint32_t top = terms->stack_top;
    CvSym sum;
    if (ring.kind == CV_BOOLEANS) {
        CvPoly left = masks_of_bit(terms, a), right = masks_of_bit(terms, factor ? b : cv_known(0));
        sum = value_of_masks(terms, merged(terms, left, 1, right), false, weighs(a) || weighs(b));
    } else {
        CvPoly left = cv_poly_of(terms, ring, a), right = cv_poly_of(terms, ring, b);
        sum = value_of(terms, merged(terms, left, factor, right), false);
    }
    terms->stack_top = top;
    return sum;
}

static uint64_t monomial_product(CvTerms *terms, CvRing ring, uint64_t a_id, uint64_t b_id) {
    if (!a_id || !b_id)
        return a_id | b_id;
    CvMonomial a = terms->monomials.items[a_id], b = terms->monomials.items[b_id];
    uint32_t top = terms->stack_top;
    CvPoly product = merged(terms, (CvPoly){cv_word_ring(64), (CvEntry *)a.factors, a.count}, 1,
                            (CvPoly){cv_word_ring(64), (CvEntry *)b.factors, b.count});
    for (CvEntry *factor = product.entries; factor < product.entries + product.count; factor++) {
        if (terms->all.items[factor->key]->most == 1)
            factor->value = 1;
        else if (factor->value > greatest_element(ring) && is_field(terms, ring))
            factor->value -= greatest_element(ring); // x^(2^m) = x
    }
    uint64_t id = cv_monomial(terms, product.entries, product.count);
    terms->stack_top = top;
    return id;
}

// With `squares`, b is a, and 2 is 0 in the ring, so the cross terms cancel.
static CvPoly written_out(CvTerms *terms, CvPoly a, CvPoly b, bool squares) {
    CvPoly product = new_poly(terms, a.ring, squares ? a.count : (uint64_t)a.count * b.count);
    for (uint32_t i = 0; i < a.count; i++)
        for (uint32_t j = squares ? i : 0; j < (squares ? i + 1 : b.count); j++)
            append(&product, monomial_product(terms, a.ring, a.entries[i].key, b.entries[j].key),
                   cv_ring_multiply(a.ring, a.entries[i].value, b.entries[j].value));
    return cv_tidy_poly(terms, product);
}

// All but the constant becomes one atom. In a field it is scaled first, so that multiples share it.
static CvPoly hidden(CvTerms *terms, CvPoly poly) {
    CvPoly rest = without_constant(poly);
    uint64_t scale = 1;
    terms->work_to_borrow = 0;
    if (rest.count && is_field(terms, poly.ring)) {
        cv_spend_ticks(terms, cv_product_ticks(poly.ring) * cv_product_ticks(poly.ring));
        scale = rest.entries[0].value;
        rest = merged(terms, (CvPoly){poly.ring, NULL, 0},
                      cv_ring_power(poly.ring, scale, greatest_element(poly.ring) - 1), rest);
    }
    return rest.count
               ? with_atom(terms, poly.ring, constant_of(poly), scale, value_of(terms, rest, false))
               : poly;
}

static CvPoly as_factor(CvTerms *terms, CvRing ring, CvSym a, uint32_t largest) {
    CvPoly poly = cv_poly_of(terms, ring, a);
    bool large = without_constant(poly).count > largest && !a.term->is_product;
    if (large && !weighs(a) && terms->keeps_input_open && ring.kind != CV_BOOLEANS)
        return cv_with_tape_hidden(terms, poly, largest);
    return large || weighs(a) ? hidden(terms, poly) : poly;
}

static CvSym multiply(CvTerms *terms, CvRing ring, CvSym a, CvSym b, uint32_t largest) {
    if (!a.term || !b.term)
        return cv_sum_add(terms, ring, cv_known(0),
                          cv_ring_multiply(ring, a.term ? b.number : a.number, 1), a.term ? a : b);
    if (ring.kind == CV_BOOLEANS && cv_same(a, b))
        return a;
    uint32_t top = terms->stack_top;
    bool squares = ring.kind == CV_FIELD && cv_same(a, b);
    CvPoly left = as_factor(terms, ring, a, squares ? UINT32_MAX : largest);
    CvPoly right = squares ? left : as_factor(terms, ring, b, largest);
    while (!squares && (uint64_t)left.count * right.count > LARGEST_PRODUCT) {
        CvPoly *larger = left.count > right.count ? &left : &right;
        *larger = hidden(terms, *larger);
    }
    CvSym product = value_of(terms, written_out(terms, left, right, squares), !squares);
    terms->stack_top = top;
    return product;
}

CvSym cv_sum_multiply(CvTerms *terms, CvRing ring, CvSym a, CvSym b) {
    return multiply(terms, ring, a, b, terms->largest_expanded);
}

CvSym cv_sum_expand(CvTerms *terms, CvRing ring, CvSym a, CvSym b) {
    return multiply(terms, ring, a, b, UINT32_MAX);
}

bool cv_share_monomial(CvTerms *terms, CvRing ring, CvSym a, CvSym b) {
    uint32_t top = terms->stack_top, i = 0, j = 0;
    CvPoly x = without_constant(cv_poly_of(terms, ring, a)),
           y = without_constant(cv_poly_of(terms, ring, b));
    while (i < x.count && j < y.count && x.entries[i].key != y.entries[j].key)
        ++*(x.entries[i].key < y.entries[j].key ? &i : &j);
    terms->stack_top = top;
    return i < x.count && j < y.count;
}

CvSym cv_hide_bit(CvTerms *terms, CvSym bit) {
    uint32_t top = terms->stack_top;
    CvPoly poly = cv_poly_of(terms, CV_BOOLEAN_RING, bit);
    if (without_constant(poly).count > terms->largest_expanded)
        bit = value_of(terms, hidden(terms, poly), false);
    terms->stack_top = top;
    return bit;
}

CvSym cv_reveal_bit(CvTerms *terms, CvSym bit) {
    CvSym revealed = bit;
    for (CvSummands each = {.sum = bit.term};
         cv_is_sum(bit, CV_BOOLEANS) && cv_next_summand(&each);) {
        const CvFormula *atom = cv_lone_atom(terms, each.monomial);
        cv_spend_ticks(terms, 4);
        if (!cv_is_sum(cv_term(atom), CV_BOOLEANS))
            continue;
        CvEntry alone = {each.monomial / 64, (uint64_t)1 << each.monomial % 64};
        CvSym standing = value_of_masks(terms, (CvPoly){CV_BOOLEAN_RING, &alone, 1}, false, false);
        revealed = cv_sum_add(terms, CV_BOOLEAN_RING, revealed, 1, standing);
        revealed = cv_sum_add(terms, CV_BOOLEAN_RING, revealed, 1, cv_term(atom));
    }
    return revealed;
}
