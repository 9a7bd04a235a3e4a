// Which expressions are wide, and how wide. It emits no code.
#include "compiler/lang/wide_parts.h"

enum { MOST_LOOKED_AT = 200 };

static bool within(const CvBuilder *builder, CvExprId a, CvExprId b, int *budget) {
    const CvExpr *x = &builder->program->exprs.items[a], *y = &builder->program->exprs.items[b];
    uint64_t first, second;
    bool known = cv_known_number(builder, a, &first);
    if (a == b || (known && first == 0))
        return true;
    if (known && cv_known_number(builder, b, &second))
        return first <= second;
    if (--*budget < 0)
        return false;
    if (x->op == CV_X_MAX)
        return within(builder, x->parts[0], b, budget) && within(builder, x->parts[1], b, budget);
    for (int i = 0; i < 2; i++)
        if ((x->op == CV_X_MIN && within(builder, x->parts[i], b, budget)) ||
            (y->op == CV_X_MAX && within(builder, a, y->parts[i], budget)))
            return true;
    return false;
}

bool cv_wide_within(const CvBuilder *builder, CvExprId a, CvExprId b) {
    return within(builder, a, b, &(int){MOST_LOOKED_AT});
}

CvExprId cv_wide_max(CvBuilder *builder, CvExprId a, CvExprId b) {
    if (cv_wide_within(builder, a, b))
        return b;
    return cv_wide_within(builder, b, a) ? a : cv_fold(builder, CV_X_MAX, a, b);
}

static CvExprId wide_min(CvBuilder *builder, CvExprId a, CvExprId b) {
    if (cv_wide_within(builder, a, b))
        return a;
    return cv_wide_within(builder, b, a) ? b : cv_fold(builder, CV_X_MIN, a, b);
}

bool cv_is_wide(CvLowering *lowering, const CvTree *tree) {
    if (tree->is_size || cv_is_test(tree))
        return false;
    switch (tree->kind) {
    case CV_E_WORDS:
    case CV_E_WIDE_OPERAND: return true;
    case CV_E_PLACE:
        return tree->decl->kind != CV_D_COUNTER && cv_binding(lowering, tree->decl)->is_wide &&
               !cv_is_bit(lowering, tree);
    case CV_E_SUM: return cv_is_wide(lowering, tree->parts[2]);
    case CV_E_APPLY:
    case CV_E_GFMUL:
        for (uint32_t i = cv_applies(tree, CV_X_CHOOSE); i < tree->count; i++)
            if (cv_is_wide(lowering, tree->parts[i]))
                return true;
        return false;
    default: return false;
    }
}

static bool is_shift(const CvTree *tree) {
    return tree->op == CV_X_SHL || tree->op == CV_X_SHR;
}

static bool is_ring_operator(const CvTree *tree) {
    CvExprOp op = tree->op;
    return tree->kind == CV_E_APPLY && (op == CV_X_ADD || op == CV_X_SUB || op == CV_X_MUL ||
                                        op == CV_X_NEG || op == CV_X_INVERT || op == CV_X_AND ||
                                        op == CV_X_OR || op == CV_X_XOR || is_shift(tree));
}

// A size such as `(1 << 200) - 1` has no value at loading, so it is worked out in the run.
static bool may_pass_a_word(CvLowering *lowering, const CvTree *size) {
    uint64_t value, count;
    if (!is_ring_operator(size))
        return false;
    if (size->op == CV_X_SHL)
        return !cv_known_number(lowering->builder, size->parts[0]->size, &value) ||
               !cv_known_number(lowering->builder, size->parts[1]->size, &count) ||
               count >= 64 - cv_bit_length(value);
    return may_pass_a_word(lowering, size->parts[0]) ||
           (size->count > 1 && !is_shift(size) && may_pass_a_word(lowering, size->parts[1]));
}

bool cv_goes_by_bits(CvLowering *lowering, const CvTree *tree) {
    return tree->is_size ? may_pass_a_word(lowering, tree) : is_ring_operator(tree);
}

static CvExprId at_least_zero(CvBuilder *builder, CvExprId size) {
    if (cv_never_negative(builder, size))
        return size;
    return cv_fold(builder, CV_X_MAX, size, cv_number(builder, 0));
}

// Of a name, the declared width: the compiler may have narrowed a parameter, which must not show.
static CvExprId operand_width(CvLowering *lowering, const CvTree *tree) {
    CvBuilder *builder = lowering->builder;
    if (tree->is_size)
        return cv_fold(builder, CV_X_BITS, at_least_zero(builder, tree->size), 0);
    if (tree->kind == CV_E_WORDS)
        return cv_number(builder, 64 * (uint64_t)(tree->count - 1) +
                                      cv_bit_length(tree->parts[tree->count - 1]->number));
    if (tree->kind == CV_E_WIDE_OPERAND)
        return tree->place->width;
    if (cv_is_test(tree) || tree->kind == CV_E_ALL || cv_is_bit(lowering, tree))
        return cv_number(builder, 1);
    if (tree->kind == CV_E_PLACE && tree->decl->kind == CV_D_COUNTER)
        return operand_width(lowering, tree->decl->to);
    if (tree->kind == CV_E_PLACE) {
        const CvPlace *place = cv_binding(lowering, tree->decl);
        return place->param ? place->param->shape.width : place->width;
    }
    if (tree->kind == CV_E_OPERAND || tree->kind == CV_E_CALL)
        return tree->kind == CV_E_CALL ? tree->callee->result_width->size : tree->size;
    CvExprId width = cv_number(builder, 0);
    bool skips = tree->kind == CV_E_SUM || cv_applies(tree, CV_X_CHOOSE);
    for (uint32_t i = !skips ? 0 : tree->kind == CV_E_SUM ? 2 : 1; i < tree->count; i++)
        width = cv_wide_max(builder, width, cv_ring_of(lowering, tree->parts[i]));
    return width;
}

CvExprId cv_ring_of(CvLowering *lowering, const CvTree *tree) {
    CvBuilder *builder = lowering->builder;
    tree = cv_as_mask(lowering, tree);
    if (!cv_goes_by_bits(lowering, tree))
        return operand_width(lowering, tree);
    CvExprId a = cv_ring_of(lowering, tree->parts[0]);
    if (tree->is_size && tree->op == CV_X_SHL) // a size is exact
        return cv_fold(builder, CV_X_ADD, a, at_least_zero(builder, tree->parts[1]->size));
    if (tree->count == 1 || is_shift(tree))
        return a;
    return cv_wide_max(builder, a, cv_ring_of(lowering, tree->parts[1]));
}

static CvExprId leaf_width(CvLowering *lowering, const CvTree *tree, CvExprId ring) {
    CvBuilder *builder = lowering->builder;
    bool is_wide = cv_is_wide(lowering, tree);
    if (tree->kind == CV_E_SUM)
        return ring;
    if (tree->is_size && !cv_never_negative(builder, tree->size))
        return ring;
    if (is_wide && tree->kind != CV_E_APPLY && tree->kind != CV_E_GFMUL)
        return operand_width(lowering, tree);
    CvExprId word = cv_number(builder, 64);
    return is_wide ? word : wide_min(builder, cv_width_of(lowering, tree), word);
}

CvExprId cv_width_in_ring(CvLowering *lowering, const CvTree *tree, CvExprId ring) {
    CvBuilder *builder = lowering->builder;
    tree = cv_as_mask(lowering, tree);
    if (!cv_goes_by_bits(lowering, tree))
        return wide_min(builder, leaf_width(lowering, tree, ring), ring);
    if (tree->op == CV_X_SUB || tree->count == 1)
        return ring;
    const CvTree *right = tree->parts[1];
    CvExprId a = cv_width_in_ring(lowering, tree->parts[0], ring);
    if (is_shift(tree)) {
        if (!right->is_size || !cv_never_negative(builder, right->size))
            return tree->op == CV_X_SHL ? ring : a;
        CvExprId count = wide_min(builder, right->size, tree->op == CV_X_SHL ? ring : a);
        return wide_min(builder,
                        cv_fold(builder, tree->op == CV_X_SHL ? CV_X_ADD : CV_X_SUB, a, count),
                        tree->op == CV_X_SHL ? ring : a);
    }
    CvExprId b = cv_width_in_ring(lowering, right, ring);
    if (tree->op == CV_X_AND)
        return wide_min(builder, a, b);
    if (tree->op == CV_X_MUL)
        return wide_min(builder, cv_fold(builder, CV_X_ADD, a, b), ring);
    CvExprId wider = cv_wide_max(builder, a, b);
    if (tree->op != CV_X_ADD)
        return wider;
    return wide_min(builder, cv_fold(builder, CV_X_ADD, wider, cv_number(builder, 1)), ring);
}

// A destination of up to 64 bits may widen the ring.
CvExprId cv_low_word_width(CvLowering *lowering, const CvTree *tree) {
    CvExprId word = cv_number(lowering->builder, 64);
    CvExprId ring = cv_wide_max(lowering->builder, cv_ring_of(lowering, tree), word);
    return wide_min(lowering->builder, cv_width_in_ring(lowering, tree, ring), word);
}

void cv_need_one_word(CvLowering *lowering, const CvTree *tree) {
    if (!cv_is_wide(lowering, tree))
        return;
    CvExprId width = cv_width_in_ring(lowering, tree, cv_ring_of(lowering, tree));
    if (!cv_wide_within(lowering->builder, width, cv_number(lowering->builder, 64)))
        cv_refuse(
            lowering, tree,
            tree->kind == CV_E_WORDS
                ? "this number does not fit in 64 bits, and no more can be used here"
                : "this is wide, and at most 64 bits can be used here; pick them with '>>' and "
                  "'&', or put them in a variable");
}
