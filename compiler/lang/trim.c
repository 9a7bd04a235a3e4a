// Narrows temporaries, counters and the parameters of inlined calls to the values that they hold.
#include "compiler/lang/range.h"
#include "vm/base/map.h"

static CvTrim *trim_of(CvLowering *lowering, CvOperand reg) {
    assert(reg.kind == CV_REGISTER && !reg.index);
    while (lowering->trims.count <= reg.id)
        CV_PUSH(lowering->ctx, lowering->trims, {CV_NONE, NULL});
    return &lowering->trims.items[reg.id];
}

static bool is_trimmed(const CvLowering *lowering, CvOperand operand) {
    return operand.kind == CV_REGISTER && operand.id < lowering->trims.count &&
           lowering->trims.items[operand.id].width != CV_NONE;
}

static CvExprId trimmed_width(CvLowering *lowering, CvOperand operand) {
    return is_trimmed(lowering, operand) ? trim_of(lowering, operand)->width
                                         : cv_term_width(lowering, operand);
}

const CvValueRange *cv_range_held(CvLowering *lowering, CvOperand operand) {
    return is_trimmed(lowering, operand) ? trim_of(lowering, operand)->holds : NULL;
}

static void hold(CvLowering *lowering, CvOperand reg, CvValueRange range) {
    trim_of(lowering, reg)->holds = cv_copy(lowering->ctx, &range, 1, sizeof range);
}

static void trim_to(CvLowering *lowering, CvOperand reg, CvExprId width) {
    width = cv_narrower(lowering->builder, trimmed_width(lowering, reg), width);
    trim_of(lowering, reg)->width = width;
}

// Claims cost nothing, and the audited program has had its warnings.
static void warn_if_a_difference_costs(CvLowering *lowering, CvOperand reg, const CvTree *value) {
    if (lowering->build ||
        !cv_is_number(lowering->builder->program, trimmed_width(lowering, reg), 64))
        return;
    const CvTree *difference = cv_costly_difference(lowering, value);
    if (!difference)
        return;
    CvOrigin origin = difference->origin;
    uint64_t key[] = {(uintptr_t)origin.source, origin.offset};
    uint32_t *seen = cv_map_slot(lowering->ctx, &lowering->costly_differences, key, sizeof key);
    origin.use = lowering->frame->use;
    if (*seen == CV_NONE)
        cv_warning(lowering->ctx, origin,
                   "this difference might wrap below 0, so it takes 64 clean bits; put it under an "
                   "'if' that compares its two sides, or in a 'var' of the width that you mean");
    *seen = 0;
}

// Whether it is `a << j`, for j below a size. That size then gives a width that is never above the
// one that j's own width gives, so a formula need not name both.
static bool shifts_by_counter(CvLowering *lowering, const CvTree *tree) {
    if (!cv_applies(tree, CV_X_SHL) || cv_range_of(lowering, tree->parts[1]).below == CV_NONE)
        return false;
    CvExprId declared = cv_width_of(lowering, tree->parts[0]);
    return cv_range_of(lowering, tree->parts[0]).width == declared;
}

// The register's width, with `better` in place of `declared` where that is a term of its `min`.
static CvExprId replacing(CvBuilder *builder, CvExprId width, CvExprId declared, CvExprId better) {
    CvExpr expr = builder->program->exprs.items[width];
    if (width == declared)
        return better;
    bool is_cut = expr.op == CV_X_MIN && expr.parts[0] == declared;
    return cv_narrower(builder, better, is_cut ? expr.parts[1] : width);
}

void cv_trim(CvLowering *lowering, CvField field, const CvTree *value) {
    CvExprId width = cv_range_of(lowering, value).width;
    if (shifts_by_counter(lowering, value)) {
        width = replacing(lowering->builder, field.width, cv_width_of(lowering, value), width);
        trim_of(lowering, field.operand)->width = width;
    } else {
        trim_to(lowering, field.operand, width);
    }
    warn_if_a_difference_costs(lowering, field.operand, value);
}

void cv_trim_constant(CvLowering *lowering, CvField field, const CvTree *value) {
    cv_trim(lowering, field, value);
    CvValueRange range = cv_range_of(lowering, value);
    if (!cv_no_wider(lowering->builder, range.width, field.width)) // it may be cut
        range = cv_range_of_width(lowering, trimmed_width(lowering, field.operand));
    hold(lowering, field.operand, range);
}

void cv_trim_copy(CvLowering *lowering, CvOperand copy, CvOperand original) {
    if (is_trimmed(lowering, original))
        trim_to(lowering, copy, trimmed_width(lowering, original));
}

void cv_trim_counter(CvLowering *lowering, CvField counter, const CvTree *from, const CvTree *to) {
    CvValueRange end = cv_range_of(lowering, to), range;
    CvWide number;
    if (to->is_size) {
        range = cv_range_of_width(lowering, counter.width);
        range.below = cv_constant_size(lowering->builder, to->size, &number) ? CV_NONE : to->size;
    } else {
        CvExprId last = end.width;
        if (cv_applies(to, CV_X_ADD) && cv_is_literal(lowering, to->parts[1], 1))
            last = cv_range_of(lowering, to->parts[0]).width;
        range = cv_range_of_width(lowering, cv_narrower(lowering->builder, counter.width, last));
    }
    CvWide first = cv_range_of(lowering, from).numbers.least;
    cv_restrict_range(lowering, &range, (CvRange){first, end.numbers.most - 1});
    trim_to(lowering, counter.operand, range.width);
    hold(lowering, counter.operand, range);
    if (!to->is_size)
        warn_if_a_difference_costs(lowering, counter.operand, to);
}

// False unless the offset and the factors are numbers, and small enough to add up exactly.
static bool add_index_range(CvLowering *lowering, CvRange *sum, const CvIndex *index) {
    CvWide number;
    if (!cv_constant_size(lowering->builder, index->offset, &number))
        return false;
    *sum = cv_range_add(*sum, 1, (CvRange){number, number});
    for (uint32_t i = 0; i < index->term_count; i++) {
        CvTerm term = index->terms[i];
        if (!cv_constant_size(lowering->builder, term.factor, &number) || number > UINT32_MAX ||
            -number > UINT32_MAX)
            return false;
        const CvValueRange *held = cv_range_held(lowering, term.operand);
        CvValueRange range =
            held ? *held : cv_range_of_width(lowering, trimmed_width(lowering, term.operand));
        *sum = cv_range_add(*sum, number, range.numbers);
    }
    return true;
}

// An index that may be negative keeps its sign bit, so that it still faults.
void cv_trim_index(CvLowering *lowering, CvOperand sum, const CvIndex *a, const CvIndex *b) {
    CvRange range = {0, 0};
    if (add_index_range(lowering, &range, a) && add_index_range(lowering, &range, b) &&
        range.least >= 0 && range.most <= UINT64_MAX)
        trim_to(lowering, sum, cv_number(lowering->builder, cv_bit_length((uint64_t)range.most)));
}

static bool stays_in_row(CvLowering *lowering, const CvTree *index, CvExprId length) {
    CvValueRange range = cv_range_of(lowering, index);
    CvWide number;
    return range.below == length ||
           (cv_constant_size(lowering->builder, length, &number) && range.numbers.most < number);
}

// Indices that each stay in their row give one that stays in the array, whatever its sizes.
void cv_trim_flat_index(CvLowering *lowering, CvOperand sum, const CvPlace *array,
                        const CvTree *element, uint32_t count) {
    CvBuilder *builder = lowering->builder;
    const CvShape *shape = cv_shape_of(builder->program, array->base);
    bool inside = array->rank == shape->rank;
    for (uint32_t i = 0; inside && i < count; i++)
        inside = stays_in_row(lowering, element->parts[i], array->dimensions[i]);
    CvWide length;
    if (inside && !cv_constant_size(builder, shape->length, &length))
        trim_to(lowering, sum, cv_fold(builder, CV_X_CLOG2, shape->length, 0));
    else if (inside)
        trim_to(lowering, sum, cv_number(builder, cv_clog2((uint64_t)length)));
}

void cv_make_room(CvLowering *lowering, CvOperand reg, CvExprId width) {
    if (!is_trimmed(lowering, reg))
        return;
    CvExprId now = trimmed_width(lowering, reg), full = cv_term_width(lowering, reg);
    if (now != full && !cv_no_wider(lowering->builder, width, now))
        trim_of(lowering, reg)->width =
            cv_narrower(lowering->builder, full, cv_wider(lowering->builder, now, width));
}

void cv_make_room_for(CvLowering *lowering, CvOperand reg, const CvTree *value) {
    if (is_trimmed(lowering, reg))
        cv_make_room(lowering, reg, cv_range_of(lowering, value).width);
}

void cv_apply_trims(CvLowering *lowering) {
    CvRegister *registers = lowering->builder->program->registers.items;
    for (uint32_t id = 0; id < lowering->trims.count; id++)
        if (lowering->trims.items[id].width != CV_NONE)
            registers[id].shape.width = lowering->trims.items[id].width;
}
