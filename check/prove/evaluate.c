#include "check/prove/evaluate.h"

#include <stdlib.h>

#include "vm/ir/semantics.h"

enum { TICKS_OF_GATHERING = 8 }; // for each use of a part

// While the parts are gathered, `values` marks those that have been seen.
static void gather(void *data, const CvFormula *part) {
    CvCone *cone = data;
    cone->cost++;
    if (!cone->values[part->id])
        CV_PUSH(&cone->ctx, cone->parts, part);
    cone->values[part->id] = 1;
}

static int by_age(const void *a, const void *b) {
    uint32_t x = (*(const CvFormula *const *)a)->id, y = (*(const CvFormula *const *)b)->id;
    return (x > y) - (x < y);
}

void cv_open_cone(CvCone *cone, CvTerms *terms, const CvFormula *root) {
    cv_close_cone(cone);
    *cone = (CvCone){.ctx.escape = terms->ctx->escape, .terms = terms};
    cone->values = CV_NEW(&cone->ctx, uint64_t, root->id + 1);
    gather(cone, root);
    for (uint32_t i = 0; i < cone->parts.count; i++) {
        uint64_t before = cone->cost;
        cv_visit_parts(terms, cone->parts.items[i], gather, cone);
        cv_spend_ticks(terms, TICKS_OF_GATHERING * (1 + cone->cost - before));
        cone->ticks += cone->parts.items[i]->ticks;
    }
    cv_spend_ticks(terms, 4 * (uint64_t)cone->parts.count * cv_clog2(cone->parts.count));
    qsort((void *)cone->parts.items, cone->parts.count, sizeof(CvFormula *), by_age);
    CV_EACH (part, cone->parts) {
        cone->values[(*part)->id] = 0;
        if ((*part)->kind == CV_T_UNKNOWN)
            CV_PUSH(&cone->ctx, cone->unknowns, *part);
    }
    cone->cost = (cone->cost + cone->parts.count) / 8 + 1;
    cv_spend(terms, 4 + root->id / 256);
}

void cv_close_cone(CvCone *cone) {
    cv_context_free(&cone->ctx);
    *cone = (CvCone){0};
}

uint64_t cv_monomial_value(const CvCone *cone, CvRing ring, uint64_t monomial) {
    CvMonomial factors = cone->terms->monomials.items[monomial];
    uint64_t product = 1;
    for (uint32_t i = 0; i < factors.count && product; i++) {
        CvEntry factor = factors.factors[i];
        uint64_t base = cone->values[factor.key];
        product = cv_ring_multiply(
            ring, factor.value == 1 ? base : cv_ring_power(ring, base, factor.value), product);
    }
    return product;
}

// These are the largest sums by far, and need no ring: a monomial is the `and` of its atoms.
static uint64_t value_of_booleans(const CvCone *cone, const CvFormula *sum) {
    uint64_t value = 0;
    for (uint32_t i = 0; i < sum->count; i++) {
        const CvMonomial *block = &cone->terms->monomials.items[sum->entries[i].key * 64];
        for (uint64_t mask = sum->entries[i].value; mask; mask &= mask - 1) {
            CvMonomial monomial = block[__builtin_ctzll(mask)];
            uint64_t product = 1;
            for (uint32_t j = 0; j < monomial.count; j++)
                product &= cone->values[monomial.factors[j].key];
            value ^= product;
        }
    }
    return value;
}

uint64_t cv_evaluate_part(const CvCone *cone, const CvFormula *part) {
    uint64_t value = 0, operands[4] = {0};
    if (part->kind == CV_T_UNKNOWN)
        return cone->values[part->id];
    if (cv_is_sum(cv_term(part), CV_BOOLEANS))
        return value_of_booleans(cone, part);
    if (part->kind == CV_T_SUM) {
        for (CvSummands each = {.sum = part}; cv_next_summand(&each);)
            value = cv_ring_add(part->ring, value,
                                cv_ring_multiply(part->ring,
                                                 cv_monomial_value(cone, part->ring, each.monomial),
                                                 each.coefficient));
        return value;
    }
    for (uint32_t i = 0; i < part->count; i++) {
        operands[i % 4] = cv_cone_value(cone, cv_argument(cone->terms, part, i));
        value |= operands[i % 4] << i;
    }
    if (part->kind == CV_T_BITS)
        return value;
    CvOpcode op = (CvOpcode)part->detail;
    uint64_t mask = cv_mask((unsigned)part->ring.modulus);
    return cv_is_jump(op)
               ? cv_is_taken(op, operands[1], operands[2])
               : cv_compute(op, operands[0], operands[1], operands[2], operands[3], mask) & mask;
}

uint64_t cv_evaluate_cone(CvCone *cone) {
    cv_spend_ticks(cone->terms, cone->ticks + CV_TICKS_PER_WORK);
    CV_EACH (part, cone->parts)
        cone->values[(*part)->id] = cv_evaluate_part(cone, *part);
    return cone->values[CV_LAST(cone->parts)->id];
}
