// Statements, conditions and narrow values that have a wide integer in them.
#include "compiler/lang/wide_parts.h"

// What the calls in two trees may change, if any has effects.
static CvAccesses effects_of(CvLowering *lowering, const CvTree *a, const CvTree *b) {
    CvAccesses found = {0};
    if (cv_call_with_effects(a))
        cv_find_in_tree(lowering->ctx, a, &found);
    if (cv_call_with_effects(b))
        cv_find_in_tree(lowering->ctx, b, &found);
    return found;
}

static bool is_shift(CvExprOp op) {
    return op == CV_X_SHL || op == CV_X_SHR;
}

static void assign_in_ring(CvLowering *lowering, const CvTree *target, CvExprOp op,
                           const CvTree *tree, CvExprId ring) {
    uint32_t mark = lowering->live.count;
    bool shifts = is_shift(op);
    if (!shifts && cv_applies(tree, CV_X_CHOOSE)) {
        CvLabel otherwise = cv_new_label(lowering->builder, NULL),
                done = cv_new_label(lowering->builder, NULL);
        cv_jump_if(lowering, tree->parts[0], false, otherwise);
        assign_in_ring(lowering, target, op, tree->parts[1], ring);
        cv_emit_jmp(lowering->builder, done);
        cv_place_label(lowering->builder, otherwise);
        assign_in_ring(lowering, target, op, tree->parts[2], ring);
        cv_place_label(lowering->builder, done);
        return;
    }
    CvAccesses later = effects_of(lowering, target, tree);
    CvWideValue *value;
    if (shifts) {
        CvOperand count = cv_value(lowering, tree, CV_NONE);
        value = cv_word_value(
            lowering, tree,
            cv_changes(lowering, later, count) ? cv_snapshot(lowering, tree, count) : count);
    } else {
        value = cv_wide_value(lowering, tree, ring, later);
    }
    CvPlace x = cv_locate_integer(lowering, target, (CvAccesses){0});
    if (op != CV_X_STORE && op != CV_X_ADD && op != CV_X_SUB && op != CV_X_XOR) {
        CvWideValue *old = cv_integer_value(lowering, target, x);
        value = shifts ? cv_wide_shift(lowering, op, old, value->word, ring)
                       : cv_wide_operator(lowering, op, old, value, ring);
        op = CV_X_STORE;
    }
    cv_update_integer(lowering, &x, op, value, ring);
    cv_free_since(lowering, mark);
}

static void assign(CvLowering *lowering, const CvTree *target, CvExprOp op, const CvTree *tree) {
    if (op == CV_X_DIV || op == CV_X_MOD)
        cv_refuse(lowering, target,
                  "a wide integer cannot be divided; shift it, or mask it with '&'");
    CvExprId ring = cv_ring_of(lowering, target);
    if (!is_shift(op))
        ring = cv_wide_max(lowering->builder, ring, cv_ring_of(lowering, tree));
    assign_in_ring(lowering, target, op, tree, ring);
}

void cv_update_wide(CvLowering *lowering, CvPlace x, CvExprOp op, const CvTree *value) {
    assign(lowering, cv_wide_tree(lowering, value, x), op, value);
}

// Works out the low bits of a wide value in a register that it does not read.
static void fill(CvLowering *lowering, CvField d, const CvTree *tree, CvExprId ring) {
    uint32_t mark = lowering->live.count;
    CvWideValue *value = cv_wide_value(lowering, tree, ring, effects_of(lowering, tree, NULL));
    CvPlace x = cv_narrow_integer(lowering, d);
    cv_update_integer(lowering, &x, CV_X_STORE, value, ring);
    cv_free_since(lowering, mark);
}

CvOperand cv_cut_wide(CvLowering *lowering, const CvTree *wide, CvExprId low_bits) {
    CvBuilder *builder = lowering->builder;
    CvExprId ring = cv_ring_of(lowering, wide);
    if (low_bits == CV_NONE)
        cv_need_one_word(lowering, wide);
    else
        ring = cv_wide_max(builder, ring, low_bits);
    CvExprId width = cv_width_in_ring(lowering, wide, ring);
    if (low_bits != CV_NONE && !cv_wide_within(builder, width, low_bits))
        width = cv_fold(builder, CV_X_MIN, width, low_bits);
    CvField result = cv_scratch_for(lowering, wide, width);
    fill(lowering, result, wide, ring);
    return result.operand;
}

void cv_store_cut_wide(CvLowering *lowering, CvField d, const CvTree *wide) {
    uint32_t mark = lowering->live.count;
    if (cv_touches(lowering, wide, d.operand) || cv_call_with_effects(wide))
        CV_EMIT(lowering->builder, CV_MOV, d.operand, cv_cut_wide(lowering, wide, d.width));
    else
        fill(lowering, d, wide,
             cv_wide_max(lowering->builder, cv_ring_of(lowering, wide), d.width));
    cv_free_since(lowering, mark);
}

static void swap(CvLowering *lowering, const CvStmt *statement) {
    static const char unequal[] = "'<=>' needs two integers of the same width";
    CvBuilder *builder = lowering->builder;
    CvPlace x = cv_locate_integer(lowering, statement->target,
                                  effects_of(lowering, statement->partner, NULL));
    CvPlace y = cv_locate_integer(lowering, statement->partner, (CvAccesses){0});
    if (x.width != y.width) {
        CvExprId equal = cv_fold(builder, CV_X_EQ, x.width, y.width);
        if (cv_is_number(builder->program, equal, 0))
            cv_refuse(lowering, statement->partner, unequal);
        cv_require(builder, equal, unequal);
    }
    cv_need_aligned(lowering, &x, &y);
    cv_swap_integers(lowering, &x, &y);
}

static void draw(CvLowering *lowering, const CvStmt *statement) {
    CvBuilder *builder = lowering->builder;
    CvPlace x = cv_locate_integer(lowering, statement->target, (CvAccesses){0});
    CvCount bit = cv_begin_count(lowering, x.width, x.width, false, NULL);
    CvField drawn = {cv_wide_flag(lowering), cv_number(builder, 1)};
    CvPlace source = cv_narrow_integer(lowering, drawn);
    CV_EMIT(builder, statement->opcode, drawn.operand);
    cv_swap_bits(lowering, &x, bit.counter, &source, cv_constant(builder, 0));
    cv_end_count(lowering, &bit);
}

bool cv_lower_wide_statement(CvLowering *lowering, const CvStmt *statement) {
    const CvTree *target = statement->target, *partner = statement->partner;
    if (!target)
        return false;
    bool is_bit = cv_is_bit(lowering, target) || (partner && cv_is_bit(lowering, partner));
    if (!is_bit && !cv_is_wide(lowering, target) && !(partner && cv_is_wide(lowering, partner)))
        return false;
    if (statement->modulus)
        cv_refuse(lowering, target,
                  "this needs a field of at most 64 bits, not a wide integer or one bit");
    if (is_bit)
        cv_lower_bit_statement(lowering, statement);
    else if (partner)
        swap(lowering, statement);
    else if (statement->kind == CV_S_SIMPLE)
        draw(lowering, statement);
    else
        assign(lowering, target, statement->op, statement->value);
    return true;
}

static void jump_on_comparison(CvLowering *lowering, const CvTree *tree, bool truth,
                               CvLabel target) {
    CvBuilder *builder = lowering->builder;
    CvExprOp op = tree->op;
    uint32_t mark = lowering->live.count;
    CvExprId ring = cv_ring_of(lowering, tree->parts[0]);
    ring = cv_wide_max(builder, ring, cv_ring_of(lowering, tree->parts[1]));
    CvAccesses later = effects_of(lowering, tree, NULL);
    CvWideValue *sides[2];
    for (int i = 0; i < 2; i++)
        sides[i] = cv_wide_value(lowering, tree->parts[i], ring, later);
    CvLabel passed = cv_new_label(builder, NULL);
    bool if_less = op == CV_X_LT || op == CV_X_LE || op == CV_X_NE;
    bool if_greater = op == CV_X_GT || op == CV_X_GE || op == CV_X_NE;
    bool if_equal = op == CV_X_LE || op == CV_X_GE || op == CV_X_EQ;
    cv_compare_wide(lowering, sides, ring, if_less == truth ? target : passed,
                    if_greater == truth ? target : passed);
    if (if_equal == truth)
        cv_emit_jmp(builder, target);
    cv_free_since(lowering, mark);
    cv_place_label(builder, passed);
}

bool cv_compares_wide(CvLowering *lowering, const CvTree *tree) {
    return cv_is_test(tree) && tree->op >= CV_X_LT && tree->op <= CV_X_NE &&
           (cv_is_wide(lowering, tree->parts[0]) || cv_is_wide(lowering, tree->parts[1]));
}

bool cv_jump_if_wide(CvLowering *lowering, const CvTree *tree, bool truth, CvLabel target) {
    if (cv_is_bit(lowering, tree))
        cv_jump_if_bit(lowering, tree, truth, target);
    else if (cv_is_wide(lowering, tree))
        jump_on_comparison(lowering,
                           cv_binary_tree(lowering, CV_X_NE, tree, cv_literal(lowering, tree, 0)),
                           truth, target);
    else if (cv_compares_wide(lowering, tree))
        jump_on_comparison(lowering, tree, truth, target);
    else
        return false;
    return true;
}
