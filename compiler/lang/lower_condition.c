// Conditions, as jumps. A jump frees the temporaries that it compares.
#include "compiler/lang/lower.h"
#include "compiler/lang/range.h"
#include "compiler/lang/wide.h"

bool cv_is_test(const CvTree *tree) {
    CvExprOp op = tree->op;
    return tree->kind == CV_E_APPLY && !tree->is_size &&
           (op == CV_X_NOT || op == CV_X_BOTH || op == CV_X_EITHER ||
            (op >= CV_X_LT && op <= CV_X_NE));
}

// Finds the x and k of `x >> k & 1`, `x & 1 << k`, `x & 8` or `x % 2`. A fixed k comes as a number.
static bool tests_one_bit(CvLowering *lowering, const CvTree *tree, const CvTree *parts[2],
                          unsigned *fixed) {
    bool halves = cv_applies(tree, CV_X_MOD) && cv_is_literal(lowering, tree->parts[1], 2);
    if (!halves && !cv_applies(tree, CV_X_AND))
        return false;
    const CvTree *x = tree->parts[0], *mask = tree->parts[1];
    uint64_t bit = 1;
    parts[0] = x;
    if (cv_applies(mask, CV_X_SHL) && cv_is_literal(lowering, mask->parts[0], 1)) {
        parts[1] = mask->parts[1];
        return true;
    }
    if (!halves && !(mask->is_size && cv_known_number(lowering->builder, mask->size, &bit)))
        return false;
    bool shifted = bit == 1 && cv_applies(x, CV_X_SHR);
    parts[0] = shifted ? x->parts[0] : x;
    parts[1] = shifted ? x->parts[1] : NULL;
    *fixed = cv_clog2(bit);
    return cv_popcount(bit) == 1;
}

static void jump_on_value(CvLowering *lowering, const CvTree *tree, bool truth, CvLabel target) {
    CvBuilder *builder = lowering->builder;
    const CvTree *parts[2];
    unsigned fixed = 0;
    if (!tests_one_bit(lowering, tree, parts, &fixed)) {
        CvOperand value = cv_value(lowering, tree, CV_NONE);
        CV_EMIT_JUMP(builder, truth ? CV_JNE : CV_JEQ, target, value, cv_constant(builder, 0));
        return;
    }
    CvOperand operands[2] = {[1] = cv_constant(builder, fixed)};
    cv_values(lowering, parts, parts[1] ? 2 : 1, parts[1] ? CV_NONE : cv_number(builder, fixed + 1),
              operands);
    CvLabel set = truth ? target : cv_new_label(builder, NULL);
    CV_EMIT_JUMP(builder, CV_JBIT, set, operands[0], operands[1]);
    if (!truth) {
        cv_emit_jmp(builder, target);
        cv_place_label(builder, set);
    }
}

static bool is_one_bit(CvLowering *lowering, const CvTree *tree) {
    CvExprId one = cv_number(lowering->builder, 1);
    return cv_no_wider(lowering->builder, cv_width_of(lowering, tree), one);
}

static void jump_on_comparison(CvLowering *lowering, const CvTree *tree, bool truth,
                               CvLabel target) {
    static const CvOpcode jumps[CV_X_NE + 1][2] = {
        [CV_X_LT] = {CV_JGE, CV_JLT}, [CV_X_LE] = {CV_JGT, CV_JLE}, [CV_X_GT] = {CV_JLE, CV_JGT},
        [CV_X_GE] = {CV_JLT, CV_JGE}, [CV_X_EQ] = {CV_JNE, CV_JEQ}, [CV_X_NE] = {CV_JEQ, CV_JNE}};
    const CvTree *a = tree->parts[0], *b = tree->parts[1];
    if ((tree->op == CV_X_EQ || tree->op == CV_X_NE) && !cv_is_direct(a)) {
        bool equal = (tree->op == CV_X_EQ) == truth, zero = cv_is_literal(lowering, b, 0);
        if (zero || (cv_is_literal(lowering, b, 1) && is_one_bit(lowering, a))) {
            cv_jump_if(lowering, a, equal != zero, target);
            return;
        }
    }
    CvOperand operands[2];
    cv_values(lowering, (const CvTree *[]){a, b}, 2, CV_NONE, operands);
    CV_EMIT_JUMP(lowering->builder, jumps[tree->op][truth], target, operands[0], operands[1]);
}

void cv_jump_if(CvLowering *lowering, const CvTree *tree, bool truth, CvLabel target) {
    CvBuilder *builder = lowering->builder;
    uint32_t mark = lowering->live.count;
    uint64_t number;
    if (cv_jump_if_wide(lowering, tree, truth, target))
        return;
    if (tree->is_size && cv_known_number(builder, tree->size, &number)) {
        if ((number != 0) == truth)
            cv_emit_jmp(builder, target);
    } else if (!cv_is_test(tree)) {
        jump_on_value(lowering, tree, truth, target);
    } else if (tree->op == CV_X_NOT) {
        cv_jump_if(lowering, tree->parts[0], !truth, target);
    } else if (tree->op == CV_X_BOTH || tree->op == CV_X_EITHER) {
        bool decisive = tree->op == CV_X_EITHER;
        CvLabel passed = cv_new_label(builder, NULL);
        cv_jump_if(lowering, tree->parts[0], decisive, decisive == truth ? target : passed);
        uint32_t facts = lowering->facts.count;
        if (!cv_call_with_effects(tree->parts[1]))
            cv_learn(lowering, tree->parts[0], !decisive);
        cv_jump_if(lowering, tree->parts[1], truth, target);
        lowering->facts.count = facts;
        cv_place_label(builder, passed);
    } else {
        jump_on_comparison(lowering, tree, truth, target);
    }
    cv_free_since(lowering, mark);
}
