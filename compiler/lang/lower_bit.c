// `x[k]`: one bit of an integer, narrow or wide.
#include "compiler/lang/wide_parts.h"

typedef struct {
    CvPlace integer;
    CvOperand k;
} Bit;

bool cv_is_bit(CvLowering *lowering, const CvTree *tree) {
    if (tree->kind != CV_E_PLACE || tree->is_size || tree->count == 0)
        return false;
    bool is_counter = tree->decl->kind == CV_D_COUNTER; // that of a `sum` may not be bound yet
    return tree->count == 1 + (is_counter ? 0 : cv_binding(lowering, tree->decl)->rank);
}

static CvTree *negation(CvLowering *lowering, const CvTree *tree) {
    CvTree *negated = cv_binary_tree(lowering, CV_X_NOT, tree, tree);
    negated->count = 1;
    return negated;
}

const CvTree *cv_bit_as_test(CvLowering *lowering, const CvTree *tree) {
    return cv_is_bit(lowering, tree) ? negation(lowering, negation(lowering, tree)) : tree;
}

// A field of one bit, which `<=>` may pair with a bit, counts as its own bit 0.
static Bit locate_bit(CvLowering *lowering, const CvTree *tree, CvAccesses later) {
    if (!cv_is_bit(lowering, tree)) {
        CvPlace field = cv_locate_integer(lowering, tree, later);
        uint64_t width;
        if (!cv_known_number(lowering->builder, field.width, &width) || width != 1)
            cv_refuse(lowering, tree,
                      "a bit can be swapped only with a bit, or a field of width 1");
        return (Bit){field, cv_constant(lowering->builder, 0)};
    }
    const CvTree *position = tree->parts[tree->count - 1];
    CvTree *whole = cv_copy(lowering->ctx, tree, 1, sizeof *tree);
    whole->count--;
    CvAccesses after_indices = {0};
    CV_EACH (access, later)
        CV_PUSH(lowering->ctx, after_indices, *access);
    if (cv_call_with_effects(position))
        cv_find_in_tree(lowering->ctx, position, &after_indices);
    Bit bit = {.integer = cv_locate_integer(lowering, whole, after_indices)};
    if (bit.integer.modulus)
        cv_refuse(lowering, tree, "a register mod a size has no bits to name");
    bit.k = cv_value(lowering, position, CV_NONE);
    // The position in a wide integer is worked in, so it must be a register that no index reads.
    bool can_work = bit.k.kind == CV_REGISTER && !bit.k.index &&
                    !cv_operand_reads(lowering, bit.integer.base, &bit.integer.index, bit.k);
    if (cv_changes(lowering, later, bit.k) ||
        (bit.integer.is_wide && bit.k.kind != CV_SIZE && !can_work))
        bit.k = cv_snapshot(lowering, position, bit.k);
    return bit;
}

void cv_jump_if_bit(CvLowering *lowering, const CvTree *bit, bool truth, CvLabel target) {
    uint32_t mark = lowering->live.count;
    Bit located = locate_bit(lowering, bit, (CvAccesses){0});
    cv_jump_on_bit(lowering, &located.integer, located.k, truth, target);
    cv_free_since(lowering, mark);
}

// Each bit is located as if the first flip could move the second.
static void swap_bits(CvLowering *lowering, const CvStmt *statement) {
    CvAccesses both = {0};
    cv_find_in_statement(lowering->ctx, statement, &both);
    Bit a = locate_bit(lowering, statement->target, both);
    Bit b = locate_bit(lowering, statement->partner, both);
    CvLabel done = cv_new_label(lowering->builder, NULL);
    // A swap with a bit that is not there would lose the other, and could not be undone.
    CV_EMIT_JUMP(lowering->builder, CV_JGE, done, a.k, cv_size_operand(a.integer.width));
    CV_EMIT_JUMP(lowering->builder, CV_JGE, done, b.k, cv_size_operand(b.integer.width));
    cv_swap_bits(lowering, &a.integer, a.k, &b.integer, b.k);
    cv_place_label(lowering->builder, done);
}

static bool flips(CvExprOp op) {
    return op == CV_X_XOR || op == CV_X_ADD || op == CV_X_SUB;
}

// x[k] ^= value, where locating the bit has no effects. A test needs no register then.
static void flip_if(CvLowering *lowering, const CvTree *target, const CvTree *test) {
    CvLabel done = cv_new_label(lowering->builder, NULL);
    uint32_t mark = lowering->live.count;
    cv_jump_if(lowering, test, false, done);
    Bit bit = locate_bit(lowering, target, (CvAccesses){0});
    cv_flip_bit(lowering, &bit.integer, bit.k);
    cv_free_since(lowering, mark);
    cv_place_label(lowering->builder, done);
}

// Any other assignment is made on a copy of the bit.
static void update_bit(CvLowering *lowering, const CvTree *target, CvExprOp op, CvOperand value) {
    CvBuilder *builder = lowering->builder;
    CvOperand zero = cv_constant(builder, 0);
    Bit bit = locate_bit(lowering, target, (CvAccesses){0});
    if (op != CV_X_STORE && !flips(op)) {
        CvField copy = {cv_wide_flag(lowering), cv_number(builder, 1)};
        CvLabel clear = cv_new_label(builder, NULL);
        cv_jump_on_bit(lowering, &bit.integer, bit.k, false, clear);
        CV_EMIT(builder, CV_FLIP, copy.operand, zero);
        cv_place_label(builder, clear);
        cv_update(
            lowering, copy, op,
            cv_operand_tree(lowering, target, (CvField){value, cv_term_width(lowering, value)}));
        value = copy.operand;
    }
    CvLabel set = cv_new_label(builder, NULL), flip = cv_new_label(builder, NULL);
    CvLabel done = cv_new_label(builder, NULL);
    CV_EMIT_JUMP(builder, CV_JBIT, set, value, zero);
    if (!flips(op))
        cv_jump_on_bit(lowering, &bit.integer, bit.k, true, flip);
    cv_emit_jmp(builder, done);
    cv_place_label(builder, set);
    if (!flips(op))
        cv_jump_on_bit(lowering, &bit.integer, bit.k, true, done);
    cv_place_label(builder, flip);
    cv_flip_bit(lowering, &bit.integer, bit.k);
    cv_place_label(builder, done);
}

void cv_lower_bit_statement(CvLowering *lowering, const CvStmt *statement) {
    const CvTree *target = statement->target, *tree = statement->value;
    CvExprOp op = statement->op;
    if (statement->partner) {
        swap_bits(lowering, statement);
    } else if (statement->kind == CV_S_SIMPLE) {
        CvOperand drawn = cv_wide_flag(lowering);
        CV_EMIT(lowering->builder, statement->opcode, drawn);
        update_bit(lowering, target, CV_X_STORE, drawn);
    } else if (flips(op) && !cv_call_with_effects(target) &&
               cv_is_test(cv_bit_as_test(lowering, tree))) {
        flip_if(lowering, target, tree);
    } else {
        bool whole = op == CV_X_DIV || op == CV_X_MOD || op == CV_X_SHL || op == CV_X_SHR;
        CvOperand value =
            cv_value(lowering, tree, whole ? CV_NONE : cv_number(lowering->builder, 1));
        if (cv_tree_changes(lowering, target, value))
            value = cv_snapshot(lowering, tree, value);
        update_bit(lowering, target, op, value);
    }
}
