// Each unknown's bits are inputs of the graph. So are those of a quotient, and of a term in field
// or wide modular arithmetic, whose gates would be too many and too hard. The graph can then do all
// that the terms can and more, so what it never does they never do, but its models need checking.
#include "check/prove/sat/blast.h"

#include <string.h>

typedef struct {
    CvWire bits[64];
} Word;

CvWire cv_wire_of_bit(const CvBlast *blast, CvSym a, unsigned position) {
    if (position >= cv_sym_width(a))
        return CV_FALSE_WIRE;
    return a.term ? blast->bits[a.term->id][position]
                  : cv_negated_if(CV_FALSE_WIRE, a.number >> position & 1);
}

static Word word_of(const CvBlast *blast, CvSym a) {
    Word word = {0};
    for (unsigned i = 0; i < cv_sym_width(a); i++)
        word.bits[i] = cv_wire_of_bit(blast, a, i);
    return word;
}

// Once the gates have run out, what is built means nothing, and cv_blast says so.
static CvWire gate(CvBlast *blast, CvOpcode op, CvWire a, CvWire b) {
    if (!blast->gates_left)
        return CV_FALSE_WIRE;
    blast->gates_left--;
    return op == CV_AND  ? cv_and_wires(&blast->graph, a, b)
           : op == CV_OR ? cv_or_wires(&blast->graph, a, b)
                         : cv_xor_wires(&blast->graph, a, b);
}

static CvWire choose(CvBlast *blast, CvWire test, CvWire if_one, CvWire if_zero) {
    CvWire first = gate(blast, CV_AND, test, if_one);
    return gate(blast, CV_OR, first, gate(blast, CV_AND, cv_not_wire(test), if_zero));
}

static Word bitwise(CvBlast *blast, CvOpcode op, Word a, Word b, unsigned width) {
    for (unsigned i = 0; i < width; i++)
        a.bits[i] = gate(blast, op, a.bits[i], b.bits[i]);
    return a;
}

static Word add(CvBlast *blast, Word a, Word b, CvWire carry, unsigned width) {
    for (unsigned i = 0; i < width; i++) {
        CvWire differ = gate(blast, CV_XOR, a.bits[i], b.bits[i]);
        a.bits[i] = gate(blast, CV_XOR, differ, carry);
        carry = choose(blast, differ, carry, b.bits[i]);
    }
    return a;
}

static Word subtract(CvBlast *blast, Word a, Word b, unsigned width) {
    for (unsigned i = 0; i < width; i++)
        b.bits[i] = cv_not_wire(b.bits[i]);
    return add(blast, a, b, CV_TRUE_WIRE, width);
}

static Word multiply(CvBlast *blast, Word a, Word b, unsigned width) {
    Word product = {0};
    for (unsigned i = 0; i < width; i++) {
        if (b.bits[i] == CV_FALSE_WIRE)
            continue;
        Word row = {0};
        for (unsigned j = i; j < width; j++)
            row.bits[j] = gate(blast, CV_AND, a.bits[j - i], b.bits[i]);
        product = add(blast, product, row, CV_FALSE_WIRE, width);
    }
    return product;
}

static Word moved(CvOpcode op, Word a, uint64_t distance) {
    Word word = {0};
    for (uint64_t high = distance; high < 64; high++) {
        if (op == CV_SHL)
            word.bits[high] = a.bits[high - distance];
        else
            word.bits[high - distance] = a.bits[high];
    }
    return word;
}

// Each bit of the distance shifts by its own power of two, or not at all.
static Word shift(CvBlast *blast, CvOpcode op, Word a, CvSym distance) {
    if (!distance.term)
        return moved(op, a, distance.number);
    for (unsigned i = 0; i < cv_sym_width(distance); i++) {
        Word shifted = moved(op, a, (uint64_t)1 << i);
        for (unsigned j = 0; j < 64; j++)
            a.bits[j] =
                choose(blast, cv_wire_of_bit(blast, distance, i), shifted.bits[j], a.bits[j]);
    }
    return a;
}

// The highest bit in which they differ decides.
static CvWire compare(CvBlast *blast, CvOpcode op, CvSym a, CvSym b) {
    CvWire holds = op == CV_JEQ ? CV_TRUE_WIRE : CV_FALSE_WIRE;
    for (unsigned i = 0; i < cv_bit_length(cv_most(a) | cv_most(b)); i++) {
        CvWire right = cv_wire_of_bit(blast, b, i);
        CvWire differ = gate(blast, CV_XOR, cv_wire_of_bit(blast, a, i), right);
        holds = choose(blast, differ, op == CV_JEQ ? CV_FALSE_WIRE : right, holds);
    }
    return holds;
}

static Word blast_operation(CvBlast *blast, const CvFormula *operation, unsigned width) {
    CvOpcode op = (CvOpcode)operation->detail;
    CvSym a = cv_argument(blast->cone->terms, operation, 1);
    CvSym b = cv_argument(blast->cone->terms, operation, 2);
    if (op == CV_JEQ || op == CV_JLT)
        return (Word){{compare(blast, op, a, b)}};
    if (op == CV_SHL || op == CV_SHR)
        return shift(blast, op, word_of(blast, a), b);
    return bitwise(blast, op, word_of(blast, a), word_of(blast, b), width);
}

static Word blast_monomial(CvBlast *blast, CvMonomial monomial, unsigned width) {
    const CvTerms *terms = blast->cone->terms;
    Word product = {{CV_TRUE_WIRE}};
    for (uint32_t i = 0; i < monomial.count && blast->gates_left; i++) {
        Word power = word_of(blast, cv_term(terms->all.items[monomial.factors[i].key]));
        for (uint64_t exponent = monomial.factors[i].value; exponent; exponent >>= 1) {
            if (exponent & 1)
                product = multiply(blast, power, product, width);
            if (exponent > 1)
                power = multiply(blast, power, power, width);
        }
    }
    return product;
}

// Both are less than the modulus, which is less than 2^63.
static Word add_residues(CvBlast *blast, Word a, Word b, uint64_t modulus) {
    unsigned width = cv_bit_length(modulus);
    Word sum = add(blast, a, b, CV_FALSE_WIRE, width + 1), residue = {0};
    Word reduced = subtract(blast, sum, word_of(blast, cv_known(modulus)), width + 1);
    for (unsigned i = 0; i < width; i++)
        residue.bits[i] = choose(blast, reduced.bits[width], sum.bits[i], reduced.bits[i]);
    return residue;
}

// The low bits of a sum of words depend only on the low bits of its atoms. In a sum under `xor`,
// each summand is a number or a lone atom. In a sum of residues, each atom is a bit.
static Word add_summand(CvBlast *blast, CvRing ring, Word total, CvChainOperand operand,
                        unsigned width) {
    uint64_t coefficient = operand.coefficient & cv_mask(width);
    uint64_t negated = -coefficient & cv_mask(width);
    bool subtracts = ring.kind == CV_WORDS && cv_popcount(negated) < cv_popcount(coefficient);
    Word summand = multiply(blast, blast_monomial(blast, operand.product, width),
                            word_of(blast, cv_known(subtracts ? negated : coefficient)), width);
    if (ring.kind == CV_RESIDUES)
        return add_residues(blast, total, summand, ring.modulus);
    return ring.kind != CV_WORDS ? bitwise(blast, CV_XOR, total, summand, width)
           : subtracts           ? subtract(blast, total, summand, width)
                                 : add(blast, total, summand, CV_FALSE_WIRE, width);
}

static Word blast_sum(CvBlast *blast, const CvFormula *sum, unsigned width) {
    const CvMonomial *monomials = blast->cone->terms->monomials.items;
    Word total = {0};
    for (CvSummands each = {.sum = sum}; blast->gates_left && cv_next_summand(&each);)
        total = add_summand(blast, sum->ring, total,
                            (CvChainOperand){monomials[each.monomial], each.coefficient}, width);
    return total;
}

// Summands that are alike are together if the chain is sorted, and they may cancel.
static Word blast_long_sum(CvBlast *blast, CvRing ring, const CvChain *chain, unsigned width) {
    Word total = {0};
    for (uint32_t i = 0; i < chain->count && blast->gates_left;) {
        CvChainOperand operand = chain->items[i++];
        while (i < chain->count && chain->items[i].product.factors == operand.product.factors)
            operand.coefficient =
                cv_ring_add(ring, operand.coefficient, chain->items[i++].coefficient);
        total = add_summand(blast, ring, total, operand, width);
    }
    return total;
}

static Word blast_chain(CvBlast *blast, const CvFormula *head, const CvChain *chain,
                        unsigned width) {
    if (head->kind == CV_T_SUM)
        return blast_long_sum(blast, head->ring, chain, width);
    CvOpcode op = (CvOpcode)head->detail;
    CvWire total = op == CV_AND ? CV_TRUE_WIRE : CV_FALSE_WIRE;
    CV_EACH (operand, *chain)
        total = gate(blast, op, total, blast->bits[operand->product.factors[0].key][0]);
    return (Word){{total}};
}

static void note_width(void *are_bits, const CvFormula *part) {
    *(bool *)are_bits &= part->most == 1;
}

static bool is_made_of_gates(const CvTerms *terms, const CvFormula *part) {
    static const bool has_gates[CV_OPCODE_COUNT] = {
        [CV_AND] = true, [CV_OR] = true,  [CV_XOR] = true, [CV_SHL] = true,
        [CV_SHR] = true, [CV_JEQ] = true, [CV_JLT] = true};
    if (part->kind == CV_T_OPERATION)
        return part->detail < CV_OPCODE_COUNT && has_gates[part->detail];
    if (cv_is_sum(cv_term(part), CV_RESIDUES)) {
        bool are_bits = true;
        cv_visit_parts(terms, part, note_width, &are_bits);
        return are_bits && cv_bit_length(part->ring.modulus) < 64;
    }
    if (part->kind == CV_T_SUM)
        return part->ring.kind == CV_WORDS || part->ring.kind == CV_BOOLEANS ||
               (part->ring.kind == CV_FIELD && !part->ring.modulus);
    return part->kind == CV_T_BITS;
}

static Word blast_part(CvBlast *blast, const CvFormula *part, unsigned width) {
    if (part->kind == CV_T_OPERATION)
        return blast_operation(blast, part, width);
    if (part->kind == CV_T_SUM)
        return blast_sum(blast, part, width);
    Word word = {0};
    for (uint32_t i = 0; i < part->count; i++)
        word.bits[i] = cv_wire_of_bit(blast, cv_argument(blast->cone->terms, part, i), 0);
    return word;
}

bool cv_blast(CvBlast *blast, CvContext *ctx) {
    const CvCone *cone = blast->cone;
    CvChains chains = cv_find_chains(ctx, cone, blast->wanted);
    CvOrder order = cv_order_parts(ctx, cone, &chains, blast->ordering);
    uint64_t inputs = 0;
    CV_EACH (part, order)
        inputs += is_made_of_gates(cone->terms, *part) ? 0 : cv_bit_length((*part)->most);
    if (inputs >= blast->gates_left)
        return false;
    blast->gates_left -= inputs;
    blast->graph = cv_new_gate_graph(ctx, (uint32_t)inputs);
    blast->bits = CV_NEW(ctx, CvWire *, CV_LAST(cone->parts)->id + 1);
    uint32_t next_input = 1;
    CV_EACH (part, order) {
        unsigned width = cv_bit_length((*part)->most);
        CvWire *bits = blast->bits[(*part)->id] = CV_NEW(ctx, CvWire, width);
        const CvChain *chain = chains.headed[(*part)->id];
        if (is_made_of_gates(cone->terms, *part)) {
            Word word =
                chain ? blast_chain(blast, *part, chain, width) : blast_part(blast, *part, width);
            memcpy(bits, word.bits, width * sizeof *bits);
        } else {
            for (unsigned i = 0; i < width; i++)
                bits[i] = cv_wire_of(next_input++);
        }
        if (!blast->gates_left)
            return false;
    }
    return true;
}
