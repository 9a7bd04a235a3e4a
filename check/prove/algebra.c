#include "check/prove/algebra.h"

#include "check/prove/carries.h"
#include "check/prove/long_sums.h"
#include "check/prove/residues.h"
#include "vm/ir/semantics.h"

enum { MOST_BITS_COMPARED = 6 };

static unsigned wider(CvSym a, CvSym b) {
    return (unsigned)cv_max(cv_sym_width(a), cv_sym_width(b));
}

// The field of either, if both lie in it.
static CvRing ring_for_xor(CvSym a, CvSym b) {
    CvRing ring = CV_XOR_RING;
    if (a.term && cv_is_sum(a, CV_FIELD) && a.term->ring.modulus)
        ring = a.term->ring;
    else if (b.term && cv_is_sum(b, CV_FIELD))
        ring = b.term->ring;
    return cv_fits_ring(ring, a) && cv_fits_ring(ring, b) ? ring : CV_XOR_RING;
}

CvSym cv_xor(CvTerms *terms, CvSym a, CvSym b) {
    if (wider(a, b) <= 1) {
        CvSym low = cv_bit(terms, b, 0);
        return cv_bit_xor(terms, cv_bit(terms, a, 0), low);
    }
    return cv_sum_add(terms, ring_for_xor(a, b), a, 1, b);
}

// a + factor * b, mod 2^width.
static CvSym add_multiple(CvTerms *terms, CvSym a, uint64_t factor, CvSym b, unsigned width) {
    if (width == 1) {
        CvSym low = cv_bit(terms, factor & 1 ? b : cv_known(0), 0);
        return cv_bit_xor(terms, cv_bit(terms, a, 0), low);
    }
    return cv_sum_add(terms, cv_word_ring(width), a, factor, b);
}

static CvSym add_operand(CvTerms *terms, CvSym a, uint64_t factor, CvSym b, unsigned width) {
    return width == 1 ? add_multiple(terms, a, factor, b, width)
                      : cv_add_operand(terms, a, factor, b, width);
}

static CvSym add_product(CvTerms *terms, CvSym a, uint64_t factor, CvSym b, unsigned width) {
    return width == 1 ? add_multiple(terms, a, factor, b, width)
                      : cv_accumulate(terms, a, factor, b, width);
}

static CvSym product(CvTerms *terms, CvSym a, CvSym b, unsigned width) {
    if (width == 1 || wider(a, b) == 1) {
        CvSym low = cv_bit(terms, b, 0);
        return cv_bit_and(terms, cv_bit(terms, a, 0), low);
    }
    return cv_sum_multiply(terms, cv_word_ring(width), a, b);
}

static CvSym bit_by_bit(CvTerms *terms, CvOpcode op, CvSym a, CvSym b, unsigned width) {
    CvSym x[64], y[64];
    if (op == CV_AND && !b.term && !(b.number & (b.number + 1)))
        return cv_low_bits(terms, a, (unsigned)cv_min(width, cv_bit_length(b.number)));
    cv_take_apart(terms, a, x);
    cv_take_apart(terms, b, y);
    for (unsigned i = 0; i < width; i++) {
        CvSym both = cv_bit_and(terms, x[i], y[i]);
        x[i] = op == CV_AND ? both : cv_bit_xor(terms, both, cv_bit_xor(terms, x[i], y[i]));
    }
    return cv_from_bits(terms, x, width);
}

static CvSym opaque(CvTerms *terms, CvOpcode op, CvSym a, CvSym b, unsigned width, uint64_t most) {
    return cv_opaque(terms, op, width, (CvSym[4]){[1] = a, b}, most);
}

static CvSym shift_left(CvTerms *terms, CvSym a, CvSym b, unsigned width) {
    if (!b.term)
        return add_multiple(terms, cv_known(0), cv_shl(1, b.number), a, width);
    unsigned reach = (unsigned)cv_min(64, cv_sym_width(a) + cv_min(cv_most(b), 64));
    return opaque(terms, CV_SHL, a, b, width, cv_most(a) ? cv_mask(reach) : 0);
}

static CvSym divide(CvTerms *terms, CvOpcode op, CvSym a, CvSym b, unsigned width) {
    if (cv_is(b, 0))
        return b;
    if (!b.term && cv_popcount(b.number) == 1)
        return op == CV_DIV ? cv_slice(terms, a, cv_clog2(b.number), width)
                            : cv_low_bits(terms, a, (unsigned)cv_min(width, cv_clog2(b.number)));
    if (op == CV_DIV)
        return opaque(terms, op, a, b, width, cv_most(a) / (b.term ? 1 : b.number));
    if (b.term)
        return opaque(terms, op, a, b, width, cv_min(cv_most(a), cv_most(b) - 1));
    return cv_low_bits(terms, cv_sum_add(terms, (CvRing){CV_RESIDUES, b.number}, a, 1, cv_known(0)),
                       width);
}

static CvSym field_product(CvTerms *terms, CvSym a, CvSym b, CvSym p) {
    if (p.term || p.number <= 1)
        return cv_opaque(terms, CV_GFMUL, 64, (CvSym[4]){[1] = a, b, p},
                         cv_mask(cv_bit_length(cv_most(p) >> 1)));
    CvRing ring = {CV_FIELD, p.number};
    CvSym factors[] = {a, b};
    for (CvSym *factor = factors; factor < factors + 2; factor++) {
        if (!factor->term)
            factor->number = cv_gfmul(factor->number, 1, p.number);
        else if (!cv_fits_ring(ring, *factor))
            *factor = cv_opaque(terms, CV_GFMUL, 64, (CvSym[4]){[1] = *factor, cv_known(1), p},
                                cv_mask(cv_bit_length(p.number >> 1)));
    }
    return cv_sum_multiply(terms, ring, factors[0], factors[1]);
}

// `modmac` and `modmsub` rotate a field within its run of p values, so their amounts add up mod p.
static CvSym modular_update(CvTerms *terms, CvOpcode op, const CvSym operands[4], unsigned width) {
    CvSym d = operands[0], p = operands[3];
    if (p.term)
        return cv_opaque(terms, op, width, operands, UINT64_MAX);
    if (p.number == 0 || p.number - 1 > cv_mask(width))
        return p.number ? d : p;
    CvRing ring = {CV_RESIDUES, p.number};
    CvSym amount = cv_known(0);
    bool updated_before = cv_is_operation(d, CV_MODMAC) && d.term->ring.modulus == width &&
                          cv_is(cv_argument(terms, d.term, 2), 1) &&
                          cv_same(cv_argument(terms, d.term, 3), p);
    if (updated_before) {
        amount = cv_argument(terms, d.term, 1);
        d = cv_argument(terms, d.term, 0);
    }
    amount = cv_sum_add(terms, ring, amount, op == CV_MODMAC ? 1 : p.number - 1,
                        cv_sum_multiply(terms, ring, operands[1], operands[2]));
    if (cv_most(d) < p.number)
        return cv_sum_add(terms, ring, d, 1, amount);
    if (cv_is(amount, 0) || (!d.term && !amount.term))
        return d.term ? d
                      : cv_known(cv_modmac(d.number, amount.number, 1, p.number, cv_mask(width)));
    return cv_opaque(terms, CV_MODMAC, width, (CvSym[4]){d, amount, cv_known(1), p}, UINT64_MAX);
}

static CvSym xor_within(CvTerms *terms, CvSym a, CvSym b, unsigned width) {
    CvSym low = cv_low_bits(terms, b, width);
    return cv_xor(terms, cv_low_bits(terms, a, width), low);
}

static CvSym compute(CvTerms *terms, CvOpcode op, const CvSym operands[4], unsigned width) {
    CvSym d = operands[0], a = operands[1], b = operands[2];
    switch (op) {
    case CV_MOV: return a;
    case CV_ADD: return add_operand(terms, a, 1, b, width);
    case CV_SUB: return add_operand(terms, a, UINT64_MAX, b, width);
    case CV_MUL: return product(terms, a, b, width);
    case CV_MAC: return add_product(terms, d, 1, product(terms, a, b, width), width);
    case CV_MSUB: return add_product(terms, d, UINT64_MAX, product(terms, a, b, width), width);
    case CV_DIV:
    case CV_MOD: return divide(terms, op, a, b, width);
    case CV_AND:
    case CV_OR: return bit_by_bit(terms, op, a.term ? a : b, a.term ? b : a, width);
    case CV_XOR: return xor_within(terms, a, b, width);
    case CV_SHL: return shift_left(terms, a, b, width);
    case CV_SHR:
        return b.term ? opaque(terms, op, a, b, width, cv_most(a))
                      : cv_slice(terms, a, b.number, width);
    case CV_FLIP: return xor_within(terms, d, shift_left(terms, cv_known(1), a, width), width);
    case CV_MODMAC:
    case CV_MODMSUB: return modular_update(terms, op, operands, width);
    case CV_GFMUL: return field_product(terms, a, b, operands[3]);
    case CV_GFMAC: return xor_within(terms, d, field_product(terms, a, b, operands[3]), width);
    case CV_ANY_BRANCH:
    case CV_ANY_OTHER: break;
    }
    abort();
}

CvSym cv_sym_compute(CvTerms *terms, CvOpcode op, const CvSym operands[4], unsigned width) {
    bool reads_d = cv_opcodes[op].roles[0] == CV_UPDATED;
    if (width &&
        ((reads_d && operands[0].term) || operands[1].term || operands[2].term || operands[3].term))
        return cv_low_bits(terms, compute(terms, op, operands, width), width);
    return cv_known(cv_compute(op, operands[0].number, operands[1].number, operands[2].number,
                               operands[3].number, cv_mask(width)) &
                    cv_mask(width));
}

// False if too many bits are open.
static bool equal_by_bits(CvTerms *terms, const CvFormula *vector, uint64_t number, CvSym *equal) {
    unsigned open = 0;
    for (uint32_t i = 0; i < vector->count; i++)
        open += vector->entries[i].key != 0;
    *equal = cv_known(1);
    for (uint32_t i = 0; open <= MOST_BITS_COMPARED && i < vector->count; i++)
        *equal = cv_bit_and(
            terms, *equal,
            cv_bit_xor(terms, cv_argument(terms, vector, i), cv_known(~number >> i & 1)));
    return open <= MOST_BITS_COMPARED;
}

// Atoms that differ as words may still cancel bit by bit.
static bool is_constant(CvTerms *terms, CvSym a, CvSym *value) {
    *value = cv_known(0);
    for (unsigned i = 0; i < cv_sym_width(a); i++) {
        CvSym bit = cv_bit(terms, a, i);
        if (bit.term)
            return false;
        value->number |= bit.number << i;
    }
    return true;
}

CvSym cv_equal(CvTerms *terms, CvSym a, CvSym b) {
    if (!a.term && !b.term)
        return cv_known(a.number == b.number);
    if (!a.term || (b.term && b.term->id < a.term->id))
        return cv_equal(terms, b, a);
    if (!b.term && b.number > cv_most(a))
        return cv_known(0);
    if (wider(a, b) == 1)
        return cv_bit_not(terms, cv_xor(terms, a, b));
    if (cv_move_offset(terms, &a, &b))
        return cv_equal(terms, a, b);
    CvSym found;
    if (!b.term && cv_is_sum(a, CV_FIELD) && is_constant(terms, a, &found))
        return cv_known(found.number == b.number);
    if (!b.term && a.term->kind == CV_T_BITS && equal_by_bits(terms, a.term, b.number, &found))
        return found;
    if (b.term && (!(found = add_multiple(terms, a, UINT64_MAX, b, wider(a, b))).term ||
                   !(found = cv_xor(terms, a, b)).term))
        return cv_known(found.number == 0);
    return opaque(terms, CV_JEQ, a, b, 1, 1);
}

CvSym cv_less(CvTerms *terms, CvSym a, CvSym b) {
    if (cv_same(a, b) || a.number >= cv_most(b))
        return cv_known(0);
    if (cv_most(a) < b.number)
        return cv_known(1);
    if (cv_is(a, 0) || cv_is(b, 1))
        return a.term ? cv_equal(terms, a, cv_known(0)) : cv_bit_not(terms, cv_equal(terms, b, a));
    return opaque(terms, CV_JLT, a, b, 1, 1);
}

CvSym cv_sym_is_taken(CvTerms *terms, CvOpcode op, CvSym a, CvSym b) {
    if (!a.term && !b.term)
        return cv_known(cv_is_taken(op, a.number, b.number));
    switch (op) {
    case CV_JEQ: return cv_equal(terms, a, b);
    case CV_JNE: return cv_bit_not(terms, cv_equal(terms, a, b));
    case CV_JLT: return cv_less(terms, a, b);
    case CV_JGE: return cv_bit_not(terms, cv_less(terms, a, b));
    case CV_JGT: return cv_less(terms, b, a);
    case CV_JLE: return cv_bit_not(terms, cv_less(terms, b, a));
    case CV_JBIT: return cv_sym_compute(terms, CV_SHR, (CvSym[4]){[1] = a, b}, 1);
    case CV_ANY_COMPUTATION:
    case CV_ANY_OTHER: break;
    }
    abort();
}

CvSym cv_both(CvTerms *terms, CvSym a, CvSym b) {
    if (!a.term || !b.term)
        return cv_is(a, 0) || cv_is(b, 1) ? a : b;
    return opaque(terms, CV_AND, a, b, 1, 1);
}

CvSym cv_one_of(CvTerms *terms, CvSym a, CvSym b) {
    if (!a.term || !b.term)
        return cv_is(a, 1) || cv_is(b, 0) ? a : b;
    return opaque(terms, CV_OR, a, b, 1, 1);
}

// It is the second value and the bit times their difference, in the ring in which they are alike.
CvSym cv_choose(CvTerms *terms, CvSym bit, CvSym if_one, CvSym if_zero) {
    if (!bit.term || cv_same(if_one, if_zero))
        return cv_is(bit, 0) ? if_zero : if_one;
    unsigned width = wider(if_one, if_zero);
    if (width == 1)
        return cv_xor(terms, if_zero, cv_bit_and(terms, bit, cv_xor(terms, if_one, if_zero)));
    CvSym chosen;
    if (cv_choose_residue(terms, bit, if_one, if_zero, &chosen) ||
        cv_choose_accumulated(terms, bit, if_one, if_zero, &chosen))
        return chosen;
    CvRing words = cv_word_ring(width);
    if (!cv_share_monomial(terms, words, if_one, if_zero) &&
        cv_share_monomial(terms, ring_for_xor(if_one, if_zero), if_one, if_zero)) {
        CvSym change = cv_xor(terms, if_one, if_zero);
        return cv_xor(
            terms, if_zero,
            cv_low_bits(terms, cv_sum_expand(terms, words, bit, change), cv_sym_width(change)));
    }
    CvSym change = cv_sum_add(terms, words, if_one, UINT64_MAX, if_zero);
    return cv_sum_add(terms, words, if_zero, 1, cv_sum_expand(terms, words, bit, change));
}
