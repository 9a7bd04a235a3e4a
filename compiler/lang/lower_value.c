// Expressions. Work is done in the destination wherever nothing still needs its old value, and a
// temporary holds only the low bits that can matter.
#include "compiler/lang/lower.h"
#include "compiler/lang/range.h"
#include "compiler/lang/wide.h"
#include "compiler/pass/copy.h"

static const CvOpcode opcodes[CV_X_COUNT] = {
    [CV_X_MUL] = CV_MUL, [CV_X_DIV] = CV_DIV, [CV_X_MOD] = CV_MOD, [CV_X_ADD] = CV_ADD,
    [CV_X_SUB] = CV_SUB, [CV_X_SHL] = CV_SHL, [CV_X_SHR] = CV_SHR, [CV_X_AND] = CV_AND,
    [CV_X_XOR] = CV_XOR, [CV_X_OR] = CV_OR};

bool cv_is_direct(const CvTree *tree) {
    return tree->is_size || tree->kind == CV_E_PLACE || tree->kind == CV_E_OPERAND;
}

bool cv_is_literal(CvLowering *lowering, const CvTree *tree, uint64_t number) {
    uint64_t value;
    return tree->is_size && cv_known_number(lowering->builder, tree->size, &value) &&
           value == number;
}

// Whether the low bits of the result depend only on the low bits of this operand.
static bool keeps_low_bits(CvExprOp op, unsigned position) {
    return op == CV_X_ADD || op == CV_X_SUB || op == CV_X_MUL || op == CV_X_AND || op == CV_X_OR ||
           op == CV_X_XOR || (op == CV_X_SHL && position == 0);
}

// Its code and registers are put down to the user's line, which is the one that audits should show.
void cv_use_function(CvLowering *lowering, const char *name, const CvOperand operands[],
                     uint32_t count) {
    CvProgram *program = lowering->builder->program;
    uint32_t code = program->code.count, registers = program->registers.count;
    if (!lowering->library)
        lowering->library = cv_open_library(lowering->builder, "functions.cas");
    cv_use_macro(lowering->library, name, operands, count);
    for (; code < program->code.count; code++)
        program->code.items[code].origin = lowering->builder->origin;
    for (; registers < program->registers.count; registers++)
        program->registers.items[registers].origin = lowering->builder->origin;
}

CvTree *cv_operand_tree(CvLowering *lowering, const CvTree *like, CvField value) {
    CvTree tree = {.kind = CV_E_OPERAND,
                   .origin = like->origin,
                   .size = value.width,
                   .operand = value.operand};
    return cv_copy(lowering->ctx, &tree, 1, sizeof tree);
}

CvTree *cv_binary_tree(CvLowering *lowering, CvExprOp op, const CvTree *a, const CvTree *b) {
    CvTree tree = {.kind = CV_E_APPLY,
                   .op = op,
                   .origin = a->origin,
                   .count = 2,
                   .parts = cv_copy(lowering->ctx, (const CvTree *[]){a, b}, 2, sizeof(CvTree *)),
                   .is_size = a->is_size && b->is_size};
    if (tree.is_size)
        tree.size = cv_fold(lowering->builder, op, a->size, b->size);
    return cv_copy(lowering->ctx, &tree, 1, sizeof tree);
}

// x % 2^k needs only the low bits of x.
const CvTree *cv_as_mask(CvLowering *lowering, const CvTree *tree) {
    uint64_t divisor;
    if (!cv_applies(tree, CV_X_MOD) || !tree->parts[1]->is_size ||
        !cv_known_number(lowering->builder, tree->parts[1]->size, &divisor) ||
        cv_popcount(divisor) != 1)
        return tree;
    CvTree *mask = cv_copy(lowering->ctx, tree->parts[1], 1, sizeof *mask);
    mask->size = cv_number(lowering->builder, divisor - 1);
    CvTree *masked = cv_binary_tree(lowering, CV_X_AND, tree->parts[0], mask);
    masked->origin = tree->origin;
    return masked;
}

CvOperand cv_value(CvLowering *lowering, const CvTree *tree, CvExprId low_bits) {
    tree = cv_bit_as_test(lowering, cv_as_mask(lowering, tree));
    if (cv_is_wide(lowering, tree))
        return cv_cut_wide(lowering, tree, low_bits);
    if (tree->is_size)
        return cv_size_operand(tree->size);
    if (cv_is_direct(tree))
        return tree->kind == CV_E_PLACE ? cv_locate_field(lowering, tree).operand : tree->operand;
    bool shrinks =
        cv_applies(tree, CV_X_DIV) || cv_applies(tree, CV_X_MOD) || cv_applies(tree, CV_X_SHR);
    if (shrinks && !cv_is_direct(tree->parts[0])) {
        CvOperand left = cv_value(lowering, tree->parts[0], CV_NONE);
        cv_update(lowering, (CvField){left, cv_term_width(lowering, left)}, tree->op,
                  tree->parts[1]);
        return left;
    }
    CvExprId width = cv_width_of(lowering, tree);
    CvField scratch = cv_scratch_for(
        lowering, tree,
        low_bits == CV_NONE ? width : cv_narrower(lowering->builder, width, low_bits));
    cv_trim(lowering, scratch, tree);
    cv_store(lowering, scratch, tree);
    return scratch.operand;
}

static CvOperand value_before(CvLowering *lowering, const CvTree *tree, CvExprId low_bits,
                              const CvTree *const later[], uint32_t count) {
    CvOperand operand = cv_value(lowering, tree, low_bits);
    for (uint32_t i = 0; i < count; i++)
        if (cv_tree_changes(lowering, later[i], operand))
            return cv_snapshot(lowering, tree, operand);
    return operand;
}

void cv_values(CvLowering *lowering, const CvTree *const trees[], uint32_t count, CvExprId low_bits,
               CvOperand operands[]) {
    for (uint32_t i = 0; i < count; i++)
        operands[i] = value_before(lowering, trees[i], low_bits, trees + i + 1, count - i - 1);
}

static void values_of_parts(CvLowering *lowering, const CvTree *tree, CvExprId low_bits,
                            CvOperand operands[]) {
    cv_values(lowering, (const CvTree *const *)tree->parts, tree->count, low_bits, operands);
}

static void update_if(CvLowering *lowering, CvField d, CvExprOp op, const CvTree *const parts[3],
                      bool truth) {
    const CvTree *value = parts[truth ? 1 : 2];
    uint32_t facts = lowering->facts.count;
    if (!value->is_size && !cv_call_with_effects(value))
        cv_learn(lowering, parts[0], truth);
    cv_update(lowering, d, op, value);
    lowering->facts.count = facts;
}

// d op= parts[0] ? parts[1] : parts[2]. With no third part, d may be left alone.
static void choose(CvLowering *lowering, CvField d, CvExprOp op, const CvTree *const parts[3]) {
    CvBuilder *builder = lowering->builder;
    CvLabel otherwise = cv_new_label(builder, NULL), done = cv_new_label(builder, NULL);
    cv_jump_if(lowering, parts[0], false, otherwise);
    update_if(lowering, d, op, parts, true);
    if (parts[2])
        cv_emit_jmp(builder, done);
    cv_place_label(builder, otherwise);
    if (parts[2])
        update_if(lowering, d, op, parts, false);
    cv_place_label(builder, done);
}

const CvTree *cv_literal(CvLowering *lowering, const CvTree *like, uint64_t number) {
    CvTree tree = {
        .origin = like->origin, .is_size = true, .size = cv_number(lowering->builder, number)};
    return cv_copy(lowering->ctx, &tree, 1, sizeof tree);
}

// Whether d op= tree is one instruction on the tree's parts, or some updates by them.
static bool accumulates(CvLowering *lowering, CvExprOp op, const CvTree *tree) {
    bool adds = op == CV_X_ADD || op == CV_X_SUB;
    if ((adds || op == CV_X_XOR) && (cv_is_test(tree) || cv_applies(tree, CV_X_CHOOSE)))
        return true;
    if (adds)
        return cv_applies(tree, CV_X_MUL) || cv_applies(tree, CV_X_ADD) ||
               cv_applies(tree, CV_X_SUB) || cv_applies(tree, CV_X_NEG) ||
               (cv_applies(tree, CV_X_SHL) && tree->parts[1]->is_size &&
                cv_never_negative(lowering->builder, tree->parts[1]->size));
    return op == CV_X_XOR &&
           (tree->kind == CV_E_GFMUL || cv_applies(tree, CV_X_XOR) ||
            (cv_applies(tree, CV_X_SHL) && cv_is_literal(lowering, tree->parts[0], 1)));
}

static CvOperand power_of_two(CvBuilder *builder, CvExprId exponent) {
    CvExprId word = cv_number(builder, 64);
    CvExprId shift = cv_fold(builder, CV_X_MIN, exponent, word);
    CvExprId fits = cv_fold(builder, CV_X_LT, exponent, word);
    return cv_size_operand(cv_fold(builder, CV_X_SHL, fits, shift));
}

// False if it cannot after all.
static bool accumulate(CvLowering *lowering, CvField d, CvExprOp op, const CvTree *tree) {
    CvBuilder *builder = lowering->builder;
    CvExprOp opposite = op == CV_X_ADD ? CV_X_SUB : CV_X_ADD;
    CvOpcode multiplies = op == CV_X_ADD ? CV_MAC : CV_MSUB;
    CvOperand parts[3];
    if (cv_is_test(tree)) {
        if (d.operand.index) // a bad index is a fault even where nothing is added
            cv_emit_touch(builder, d.operand);
        choose(lowering, d, op, (const CvTree *[]){tree, cv_literal(lowering, tree, 1), NULL});
    } else if (tree->kind == CV_E_GFMUL) {
        values_of_parts(lowering, tree, CV_NONE, parts);
        CV_EMIT(builder, CV_GFMAC, d.operand, parts[0], parts[1], parts[2]);
    } else if (tree->op == CV_X_CHOOSE) {
        choose(lowering, d, op, (const CvTree *const *)tree->parts);
    } else if (tree->op == CV_X_MUL) {
        values_of_parts(lowering, tree, d.width, parts);
        CV_EMIT(builder, multiplies, d.operand, parts[0], parts[1]);
    } else if (tree->op == CV_X_SHL && op == CV_X_XOR) {
        parts[0] = cv_value(lowering, tree->parts[1], CV_NONE);
        CV_EMIT(builder, CV_FLIP, d.operand, parts[0]);
    } else if (tree->op == CV_X_SHL) {
        parts[0] = cv_value(lowering, tree->parts[0], d.width);
        CV_EMIT(builder, multiplies, d.operand, parts[0],
                power_of_two(builder, tree->parts[1]->size));
    } else if (tree->op == CV_X_NEG) {
        cv_update(lowering, d, opposite, tree->parts[0]);
    } else if (cv_touches(lowering, tree->parts[1], d.operand)) {
        return false;
    } else {
        cv_update(lowering, d, op, tree->parts[0]);
        cv_update(lowering, d, tree->op == CV_X_SUB ? opposite : op, tree->parts[1]);
    }
    return true;
}

void cv_update(CvLowering *lowering, CvField d, CvExprOp op, const CvTree *tree) {
    uint32_t mark = lowering->live.count;
    tree = cv_bit_as_test(lowering, tree);
    if (op == CV_X_STORE) {
        cv_store(lowering, d, tree);
    } else if (cv_is_wide(lowering, tree) || !accumulates(lowering, op, tree) ||
               !accumulate(lowering, d, op, tree)) {
        CvOperand value = cv_value(lowering, tree, keeps_low_bits(op, 1) ? d.width : CV_NONE);
        CV_EMIT(lowering->builder, opcodes[op], d.operand, d.operand, value);
    }
    cv_free_since(lowering, mark);
}

// Whether one part of a tree can be worked out in the destination, before the others are read.
static bool can_go_first(CvLowering *lowering, CvField d, const CvTree *tree, uint32_t position) {
    const CvTree *part = tree->parts[position];
    if (!(tree->kind == CV_E_APPLY && keeps_low_bits(tree->op, position)) &&
        !cv_no_wider(lowering->builder, cv_width_of(lowering, part), d.width))
        return false;
    for (uint32_t i = 0; i < tree->count; i++)
        if (i != position && cv_touches(lowering, tree->parts[i], d.operand))
            return false;
    return position == 0 || !cv_call_with_effects(tree);
}

static bool is_destination(CvLowering *lowering, CvField d, const CvTree *tree) {
    if (tree->is_size || tree->kind != CV_E_PLACE || tree->count)
        return false;
    const CvPlace *place = cv_binding(lowering, tree->decl);
    return !place->in_array && cv_same_operand(place->base, d.operand);
}

// An operator of the machine, or gfmul.
static void store_operation(CvLowering *lowering, CvField d, const CvTree *tree) {
    bool is_gfmul = tree->kind == CV_E_GFMUL;
    const CvTree *const *parts = (const CvTree *const *)tree->parts;
    if (!is_gfmul && accumulates(lowering, tree->op, parts[1]) &&
        (can_go_first(lowering, d, tree, 0) ||
         (is_destination(lowering, d, parts[0]) && !cv_call_with_effects(tree)))) {
        cv_store(lowering, d, parts[0]);
        cv_update(lowering, d, tree->op, parts[1]);
        return;
    }
    uint32_t inside = 0;
    while (inside < tree->count &&
           (cv_is_direct(parts[inside]) || !can_go_first(lowering, d, tree, inside)))
        inside++;
    if (inside < tree->count && (is_gfmul || !keeps_low_bits(tree->op, inside)))
        cv_make_room_for(lowering, d.operand, parts[inside]);
    if (inside < tree->count)
        cv_store(lowering, d, parts[inside]);
    CvOperand operands[4] = {d.operand, d.operand, d.operand, d.operand};
    for (uint32_t i = 0; i < tree->count; i++) {
        CvExprId low_bits = !is_gfmul && keeps_low_bits(tree->op, i) ? d.width : CV_NONE;
        if (!is_gfmul && tree->op == CV_X_AND)
            low_bits = cv_narrower(lowering->builder, low_bits, cv_width_of(lowering, parts[!i]));
        if (i != inside)
            operands[i + 1] =
                value_before(lowering, parts[i], low_bits, parts + i + 1, tree->count - i - 1);
    }
    cv_emit(lowering->builder, (CvInstr){.op = is_gfmul ? CV_GFMUL : opcodes[tree->op],
                                         .operands = operands,
                                         .operand_count = tree->count + 1});
}

// A size function of a value that is known only in the run.
static void store_function(CvLowering *lowering, CvField d, const CvTree *tree) {
    CvBuilder *builder = lowering->builder;
    CvOperand parts[2] = {0};
    values_of_parts(lowering, tree, CV_NONE, parts);
    CvOperand last = parts[tree->count - 1];
    if (tree->op == CV_X_MIN || tree->op == CV_X_MAX) {
        bool least = tree->op == CV_X_MIN;
        CV_USE_FUNCTION(lowering, "pick_by_order", d.operand, parts[0], parts[1], parts[!least],
                        parts[least]);
        return;
    }
    // A bad index is a fault even where the value is not needed, as in pow(a[i], 0).
    for (uint32_t i = 0; i < tree->count; i++)
        if (parts[i].index)
            cv_emit_touch(builder, parts[i]);
    CvExprId width = cv_width_of(lowering, tree);
    width = tree->op == CV_X_POW ? d.width : width;
    bool in_place = cv_no_wider(builder, width, d.width) && !cv_touches(lowering, tree, d.operand);
    CvOperand result = in_place ? d.operand : cv_scratch_for(lowering, tree, width).operand;
    if (in_place && tree->op != CV_X_POW)
        cv_make_room(lowering, result, width);
    if (in_place && tree->op == CV_X_ISQRT)
        CV_EMIT(builder, CV_MOV, result, cv_constant(builder, 0));
    CV_USE_FUNCTION(
        lowering, cv_format(lowering->ctx, "compute_%s", cv_expr_ops[tree->op].spelling), result,
        parts[0], last, cv_size_operand(cv_width_of(lowering, tree->parts[tree->count - 1])));
    if (!in_place)
        CV_EMIT(builder, CV_MOV, d.operand, result);
}

void cv_store(CvLowering *lowering, CvField d, const CvTree *tree) {
    uint32_t mark = lowering->live.count;
    tree = cv_bit_as_test(lowering, cv_as_mask(lowering, tree));
    if (cv_is_wide(lowering, tree)) {
        cv_store_cut_wide(lowering, d, tree);
    } else if (cv_is_direct(tree)) {
        CvOperand value = cv_value(lowering, tree, CV_NONE);
        if (value.kind != CV_REGISTER || value.index || !cv_same_operand(value, d.operand))
            CV_EMIT(lowering->builder, CV_MOV, d.operand, value);
    } else if (tree->kind == CV_E_CALL) {
        cv_lower_call(lowering, tree, false, &d);
    } else if (tree->kind == CV_E_ALL || tree->kind == CV_E_SUM) {
        cv_store_quantifier(lowering, d, tree);
    } else if (cv_is_test(tree)) {
        const CvTree *one = cv_literal(lowering, tree, 1), *zero = cv_literal(lowering, tree, 0);
        choose(lowering, d, CV_X_STORE, (const CvTree *[]){tree, one, zero});
    } else if (tree->kind == CV_E_GFMUL || opcodes[tree->op]) {
        store_operation(lowering, d, tree);
    } else if (tree->op == CV_X_CHOOSE) {
        choose(lowering, d, CV_X_STORE, (const CvTree *const *)tree->parts);
    } else if (tree->op == CV_X_NEG || tree->op == CV_X_INVERT) {
        const CvTree *from = cv_literal(lowering, tree, tree->op == CV_X_NEG ? 0 : UINT64_MAX);
        store_operation(lowering, d, cv_binary_tree(lowering, CV_X_SUB, from, tree->parts[0]));
    } else {
        store_function(lowering, d, tree);
    }
    cv_free_since(lowering, mark);
}
