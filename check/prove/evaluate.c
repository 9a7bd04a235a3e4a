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

static uint64_t value_of_sum(const CvCone *cone, const CvFormula *sum) {
    uint64_t value = 0;
    for (CvSummands each = {.sum = sum}; cv_next_summand(&each);) {
        uint64_t product = cv_monomial_value(cone, sum->ring, each.monomial);
        value =
            cv_ring_add(sum->ring, value, cv_ring_multiply(sum->ring, product, each.coefficient));
    }
    return value;
}

static uint64_t argument_value(const CvCone *cone, const CvFormula *part, uint32_t position) {
    return cv_cone_value(cone, cv_argument(cone->terms, part, position));
}

static uint64_t value_of_bits(const CvCone *cone, const CvFormula *vector) {
    uint64_t value = 0;
    for (uint32_t i = 0; i < vector->count; i++)
        value |= argument_value(cone, vector, i) << i;
    return value;
}

static uint64_t value_of_operation(const CvCone *cone, const CvFormula *operation) {
    CvOpcode op = (CvOpcode)operation->detail;
    uint64_t d = argument_value(cone, operation, 0), a = argument_value(cone, operation, 1);
    uint64_t b = argument_value(cone, operation, 2), p = argument_value(cone, operation, 3);
    uint64_t mask = cv_mask((unsigned)operation->ring.modulus);
    return cv_is_jump(op) ? cv_is_taken(op, a, b) : cv_compute(op, d, a, b, p, mask) & mask;
}

uint64_t cv_evaluate_part(const CvCone *cone, const CvFormula *part) {
    switch (part->kind) {
    case CV_T_UNKNOWN: return cone->values[part->id];
    case CV_T_SUM:
        return part->ring.kind == CV_BOOLEANS ? value_of_booleans(cone, part)
                                              : value_of_sum(cone, part);
    case CV_T_BITS: return value_of_bits(cone, part);
    case CV_T_OPERATION: return value_of_operation(cone, part);
    }
    abort();
}

uint64_t cv_evaluate_cone(CvCone *cone) {
    cv_spend_ticks(cone->terms, cone->ticks + CV_TICKS_PER_WORK);
    CV_EACH (part, cone->parts)
        cone->values[(*part)->id] = cv_evaluate_part(cone, *part);
    return cone->values[CV_LAST(cone->parts)->id];
}
