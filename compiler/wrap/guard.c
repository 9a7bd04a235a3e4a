#include "compiler/wrap/guard.h"

#include "vm/ir/semantics.h"

typedef struct {
    CvOperand operand; // in the new program
    CvWide factor;
    CvRange values;
} Term;

typedef struct {
    CvBuilder *builder;
    CvLabel bad;
    CvWide offset, length;
    Term terms[CV_MAX_INDEX_TERMS];
    uint32_t count;
} Guard;

static CvWide floor_divide(CvWide a, CvWide b) {
    return a / b - (a % b != 0 && (a < 0) != (b < 0));
}

// Of the index without one term, or with all if that is CV_NONE.
static CvRange range_without(const Guard *guard, uint32_t left_out) {
    CvRange range = {guard->offset, guard->offset};
    for (uint32_t i = 0; i < guard->count; i++) {
        const Term *term = &guard->terms[i];
        if (i == left_out)
            continue;
        range.least += term->factor * (term->factor < 0 ? term->values.most : term->values.least);
        range.most += term->factor * (term->factor < 0 ? term->values.least : term->values.most);
    }
    return range;
}

static void jump_if(Guard *guard, CvOpcode op, CvOperand operand, CvWide value) {
    CV_EMIT_JUMP(guard->builder, op, guard->bad, operand,
                 cv_constant(guard->builder, (uint64_t)value));
}

// Rules out the values of one term that no values of the others could make good. False if that
// is all of them.
static bool narrow(Guard *guard, uint32_t which) {
    Term *term = &guard->terms[which];
    CvRange rest = range_without(guard, which);
    CvWide low = -rest.most, high = guard->length - 1 - rest.least; // for factor * value
    CvWide least = -floor_divide(-(term->factor > 0 ? low : high), term->factor);
    CvWide most = floor_divide(term->factor > 0 ? high : low, term->factor);
    if (least > most || least > term->values.most || most < term->values.least)
        return false;
    if (least > term->values.least)
        jump_if(guard, CV_JLT, term->operand, term->values.least = least);
    if (most < term->values.most)
        jump_if(guard, CV_JGT, term->operand, term->values.most = most);
    return true;
}

// A number too large for a register equals `sum` if it does so mod 2^64 and mod 2^64 - 1.
static void check_second_modulus(Guard *guard, CvOperand sum) {
    CvBuilder *builder = guard->builder;
    const CvWide modulus = UINT64_MAX;
    CvOperand check = cv_temporary_bits(builder, "index", 64);
    CV_EMIT(builder, CV_MOV, check,
            cv_constant(builder, (uint64_t)((guard->offset % modulus + modulus) % modulus)));
    for (const Term *term = guard->terms; term < guard->terms + guard->count; term++)
        CV_EMIT(builder, CV_MODMAC, check, term->operand,
                cv_constant(builder, (uint64_t)((term->factor + modulus) % modulus)),
                cv_constant(builder, UINT64_MAX));
    CV_EMIT_JUMP(builder, CV_JNE, guard->bad, check, sum);
    CV_EMIT(builder, CV_FREE, check);
}

// The sum is just wide enough that no index outside the array wraps round into it.
static void check_sum(Guard *guard, CvRange range) {
    CvBuilder *builder = guard->builder;
    CvWide below = guard->length - 1 - range.least;
    CvWide reach = below > range.most ? below : range.most;
    CvOperand sum = cv_temporary_bits(builder, "index",
                                      reach > UINT64_MAX ? 64 : cv_bit_length((uint64_t)reach));
    CV_EMIT(builder, CV_MOV, sum, cv_constant(builder, (uint64_t)guard->offset));
    for (const Term *term = guard->terms; term < guard->terms + guard->count; term++)
        CV_EMIT(builder, CV_MAC, sum, term->operand, cv_constant(builder, (uint64_t)term->factor));
    jump_if(guard, CV_JGE, sum, guard->length);
    if (reach > UINT64_MAX)
        check_second_modulus(guard, sum);
    CV_EMIT(builder, CV_FREE, sum);
}

void cv_guard_operand(CvCopier *copier, const CvImage *image, CvOperand operand, CvLabel bad) {
    if (operand.kind == CV_SIZE)
        return;
    Guard guard = {.builder = copier->builder,
                   .bad = bad,
                   .offset = operand.index ? image->sizes[operand.index->offset] : 0,
                   .length = cv_usable_length(image, operand)};
    for (uint32_t i = 0; operand.index && i < operand.index->term_count; i++) {
        const CvTerm *term = &operand.index->terms[i];
        cv_guard_operand(copier, image, term->operand, bad);
        if (image->sizes[term->factor])
            guard.terms[guard.count++] =
                (Term){cv_copy_operand(copier, term->operand),
                       image->sizes[term->factor],
                       {0, cv_mask(cv_operand_width(image, term->operand))}};
    }
    bool possible = guard.length > 0;
    for (uint32_t i = 0; possible && i < guard.count; i++)
        possible = narrow(&guard, i);
    CvRange range = range_without(&guard, CV_NONE);
    if (!possible || range.most < 0 || range.least >= guard.length)
        cv_emit_jmp(guard.builder, bad);
    else if (range.least < 0 || range.most >= guard.length)
        check_sum(&guard, range);
}

void cv_guard_operands(CvCopier *copier, const CvImage *image, const CvInstr *instr, uint32_t first,
                       CvLabel bad) {
    for (uint32_t i = first; i < instr->operand_count; i++)
        cv_guard_operand(copier, image, instr->operands[i], bad);
    unsigned position = cv_divisor_position(instr->op);
    if (!position)
        return;
    CvOperand divisor = instr->operands[position];
    if (divisor.kind != CV_SIZE || cv_size_value(image, divisor.id) == 0)
        CV_EMIT_JUMP(copier->builder, CV_JEQ, bad, cv_copy_operand(copier, divisor),
                     cv_constant(copier->builder, 0));
}
