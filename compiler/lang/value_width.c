// How many bits the value of an expression can need, by the declarations alone. Code is chosen by
// this, and range.h then trims its registers. It emits no code.
#include "compiler/lang/lower.h"
#include "compiler/lang/wide.h"

static CvExprId shift_width(CvLowering *lowering, const CvTree *tree, CvExprId a, CvExprId b) {
    CvBuilder *builder = lowering->builder;
    const CvTree *count = tree->parts[1];
    bool fixed = count->is_size && cv_never_negative(builder, count->size);
    CvExprId most = fixed ? cv_fold(builder, CV_X_MIN, count->size, cv_number(builder, 64))
                          : cv_all_ones(builder, cv_narrower(builder, b, cv_number(builder, 7)));
    if (tree->op == CV_X_SHL)
        return cv_width_sum(builder, a, most);
    return fixed ? cv_fold(builder, CV_X_SUB, a, cv_fold(builder, CV_X_MIN, a, most)) : a;
}

// Whether it is `n - i` or `n - 1 - i` for a counter below the size n, which cannot wrap.
static bool counts_down(CvBuilder *builder, const CvTree *difference) {
    const CvTree *from = difference->parts[0], *counter = difference->parts[1];
    if (!from->is_size || counter->kind != CV_E_PLACE || counter->is_size ||
        counter->decl->kind != CV_D_COUNTER || !counter->decl->to->is_size)
        return false;
    CvExprId end = counter->decl->to->size;
    CvExpr start = builder->program->exprs.items[from->size];
    uint64_t first, last;
    if (cv_known_number(builder, from->size, &first) && cv_known_number(builder, end, &last))
        return first >= last - 1;
    return from->size == end || (start.op == CV_X_SUB && start.parts[0] == end &&
                                 cv_is_number(builder->program, start.parts[1], 1));
}

CvExprId cv_width_of_operator(CvLowering *lowering, const CvTree *tree, CvExprId a, CvExprId b) {
    CvBuilder *builder = lowering->builder;
    const CvTree *last = tree->parts[tree->count - 1];
    CvExprId one = cv_number(builder, 1);
    switch (tree->op) {
    case CV_X_ADD: return cv_width_sum(builder, cv_wider(builder, a, b), one);
    case CV_X_SUB: return counts_down(builder, tree) ? a : cv_number(builder, 64);
    case CV_X_MUL:
        if (a == one || b == one)
            return a == one ? b : a;
        if (last->is_size || tree->parts[0]->is_size)
            return cv_width_sum(builder, last->is_size ? a : b,
                                cv_size_width(builder, CV_X_CLOG2,
                                              last->is_size ? last->size : tree->parts[0]->size));
        return cv_width_sum(builder, a, b);
    case CV_X_DIV: return a;
    case CV_X_MOD:
        return cv_narrower(builder, a,
                           last->is_size ? cv_size_width(builder, CV_X_CLOG2, last->size) : b);
    case CV_X_SHL:
    case CV_X_SHR: return shift_width(lowering, tree, a, b);
    case CV_X_AND:
    case CV_X_MIN: return cv_narrower(builder, a, b);
    case CV_X_OR:
    case CV_X_XOR:
    case CV_X_MAX:
    case CV_X_CHOOSE: return cv_wider(builder, a, b);
    case CV_X_BITS:
    case CV_X_CLOG2: return cv_fold(builder, CV_X_BITS, a, 0);
    case CV_X_ISQRT: return cv_fold(builder, CV_X_SHR, cv_fold(builder, CV_X_ADD, a, one), one);
    default: return cv_number(builder, 64);
    }
}

static CvExprId width_from_operands(CvLowering *lowering, const CvTree *tree) {
    CvExprId b = cv_width_of(lowering, tree->parts[tree->count - 1]);
    CvExprId a = tree->count > 1 ? cv_width_of(lowering, tree->parts[tree->count - 2]) : b;
    return cv_width_of_operator(lowering, tree, a, b);
}

CvExprId cv_width_of(CvLowering *lowering, const CvTree *tree) {
    CvBuilder *builder = lowering->builder;
    if (tree->is_size)
        return cv_size_width(builder, CV_X_BITS, tree->size);
    if (cv_is_test(tree) || cv_is_bit(lowering, tree))
        return cv_number(builder, 1);
    if (cv_is_wide(lowering, tree))
        return cv_low_word_width(lowering, tree);
    switch (tree->kind) {
    case CV_E_PLACE: return cv_binding(lowering, tree->decl)->width;
    case CV_E_OPERAND: return tree->size;
    case CV_E_ALL: return cv_number(builder, 1);
    case CV_E_SUM: return cv_number(builder, 64);
    case CV_E_CALL: return tree->callee->result_width->size;
    case CV_E_GFMUL: {
        CvExprId one = cv_number(builder, 1), modulus = cv_width_of(lowering, tree->parts[2]);
        return cv_fold(builder, CV_X_SUB, cv_fold(builder, CV_X_MAX, modulus, one), one);
    }
    default: return width_from_operands(lowering, tree);
    }
}
