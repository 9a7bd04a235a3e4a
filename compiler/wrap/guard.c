#include "compiler/wrap/guard.h"

#include "compiler/pass/pin.h"
#include "vm/analysis/operand.h"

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
    for (uint32_t i = 0; i < guard->count; i++)
        if (i != left_out)
            range = cv_range_add(range, guard->terms[i].factor, guard->terms[i].values);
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
    CvRange good = cv_range_intersection(term->values, (CvRange){least, most});
    if (cv_range_is_empty(good))
        return false;
    if (good.least > term->values.least)
        jump_if(guard, CV_JLT, term->operand, good.least);
    if (good.most < term->values.most)
        jump_if(guard, CV_JGT, term->operand, good.most);
    term->values = good;
    return true;
}

// A number too large for a register equals `sum` if it does so mod 2^64 and mod 2^64 - 1.
static void check_second_modulus(Guard *guard, CvOperand sum) {
    CvBuilder *builder = guard->builder;
    const CvWide modulus = UINT64_MAX;
    CvOperand check = cv_temporary_bits(builder, "index", 64);
    CV_EMIT(builder, CV_MOV, check,
            cv_constant(builder, (uint64_t)((guard->offset % modulus + modulus) % modulus)));
    for (const Term *term = guard->terms; term < guard->terms + guard->count; term++) {
        CvOperand factor = cv_constant(builder, (uint64_t)((term->factor + modulus) % modulus));
        CV_EMIT(builder, CV_MODMAC, check, term->operand, factor, cv_constant(builder, UINT64_MAX));
    }
    CV_EMIT_JUMP(builder, CV_JNE, guard->bad, check, sum);
    CV_EMIT(builder, CV_FREE, check);
}

static CvOperand emit_sum(Guard *guard, unsigned width) {
    CvBuilder *builder = guard->builder;
    CvOperand sum = cv_temporary_bits(builder, "index", width);
    CV_EMIT(builder, CV_MOV, sum, cv_constant(builder, (uint64_t)guard->offset));
    for (const Term *term = guard->terms; term < guard->terms + guard->count; term++)
        CV_EMIT(builder, CV_MAC, sum, term->operand, cv_constant(builder, (uint64_t)term->factor));
    return sum;
}

// The sum is just wide enough that no index outside the array wraps round into it.
static void check_sum(Guard *guard, CvRange range) {
    CvBuilder *builder = guard->builder;
    CvWide below = guard->length - 1 - range.least;
    CvWide reach = below > range.most ? below : range.most;
    CvOperand sum = emit_sum(guard, reach > UINT64_MAX ? 64 : cv_bit_length((uint64_t)reach));
    jump_if(guard, CV_JGE, sum, guard->length);
    if (reach > UINT64_MAX)
        check_second_modulus(guard, sum);
    CV_EMIT(builder, CV_FREE, sum);
}

static CvExprId with_number(CvBuilder *builder, CvExprId size, CvExprOp op, CvWide number) {
    return cv_binary(builder, op, size, cv_number(builder, number));
}

// Jumps if element `offset + factor * value` of the view ends past the input, whatever N is. With
// room = N - (the end of element `offset`), that is if factor * width * value > room.
static void jump_if_past_input(Guard *guard, const CvExtent *view, CvWide offset, CvWide factor,
                               CvOperand value) {
    CvBuilder *builder = guard->builder;
    CvWide end = view->place + (offset + 1) * view->width;
    CvWide stride = (factor < 0 ? -factor : factor) * view->width;
    CvExprId n = cv_leaf(builder, CV_X_N);
    CvExprId bits = factor > 0
                        ? with_number(builder, n, CV_X_SUB, end - stride)
                        : cv_binary(builder, CV_X_SUB, cv_number(builder, end + stride - 1), n);
    CvExprId turn = with_number(builder, with_number(builder, bits, CV_X_MAX, 0), CV_X_DIV, stride);
    CV_EMIT_JUMP(builder, factor > 0 ? CV_JGE : CV_JLT, guard->bad, value, cv_size_operand(turn));
}

static bool is_modest(CvWide value) {
    return value >= -(CvWide)CV_MAX_TAPE_BITS && value <= CV_MAX_TAPE_BITS;
}

// For an index that is known to be inside the view. The size with N in it is always compared with
// a field, so that cv_pin leaves N free if the new program is wrapped again.
static void check_input_length(Guard *guard, const CvExtent *view) {
    const Term *term = guard->terms;
    if (guard->count == 1 && is_modest(guard->offset) && is_modest(term->factor)) {
        jump_if_past_input(guard, view, guard->offset, term->factor, term->operand);
        return;
    }
    CvOperand sum = guard->count ? emit_sum(guard, cv_clog2((uint64_t)guard->length))
                                 : cv_temporary_bits(guard->builder, "index", 0);
    jump_if_past_input(guard, view, guard->count ? 0 : guard->offset, 1, sum);
    CV_EMIT(guard->builder, CV_FREE, sum);
}

// Whether the operand may fault on one input and not on another of a different length.
static bool depends_on_input_length(const CvImage *image, CvOperand operand) {
    return cv_is_on(image->program, operand, CV_INPUT) && cv_extent(image, operand)->width &&
           !cv_pins_input_length(image->program);
}

void cv_guard_operand(CvCopier *copier, const CvImage *image, CvOperand operand, CvLabel bad) {
    if (operand.kind == CV_SIZE)
        return;
    bool any_length = depends_on_input_length(image, operand);
    CvImage longest = *image;
    if (any_length)
        longest.input_length = CV_MAX_TAPE_BITS;
    Guard guard = {.builder = copier->builder,
                   .bad = bad,
                   .offset = operand.index ? image->sizes[operand.index->offset] : 0,
                   .length = cv_usable_length(&longest, operand)};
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
    if (!possible || !cv_ranges_overlap(range, (CvRange){0, guard.length - 1})) {
        cv_emit_jmp(guard.builder, bad);
        return;
    }
    if (range.least < 0 || range.most >= guard.length)
        check_sum(&guard, range);
    if (any_length)
        check_input_length(&guard, cv_extent(image, operand));
}

void cv_guard_operands(CvCopier *copier, const CvImage *image, const CvInstr *instr, uint32_t first,
                       CvLabel bad) {
    for (uint32_t i = first; i < instr->operand_count; i++)
        cv_guard_operand(copier, image, instr->operands[i], bad);
    unsigned position = cv_opcodes[instr->op].divisor;
    if (!position)
        return;
    CvOperand divisor = instr->operands[position];
    if (divisor.kind == CV_SIZE && cv_size_value(image, divisor.id) != 0)
        return;
    CvOperand copy = cv_copy_operand(copier, divisor);
    CV_EMIT_JUMP(copier->builder, CV_JEQ, bad, copy, cv_constant(copier->builder, 0));
}
