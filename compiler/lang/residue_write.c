// Writing a register mod P. The sums, differences, products and powers on the right side are worked
// out in the ring, where nothing wraps round 2^64. Only `modmac` and `modmsub` touch a borrowed
// register, so it stays in its run.
#include "compiler/lang/residue.h"

#include "compiler/pass/copy.h"

static CvOperand modulus_operand(const CvTree *modulus) {
    return cv_size_operand(modulus->size);
}

// d += a * b, or d -= a * b.
static void add_product(CvLowering *lowering, CvOperand d, CvExprOp sign, CvOperand a, CvOperand b,
                        const CvTree *modulus) {
    CV_EMIT(lowering->builder, sign == CV_X_ADD ? CV_MODMAC : CV_MODMSUB, d, a, b,
            modulus_operand(modulus));
}

static void add_operand(CvLowering *lowering, CvOperand d, CvExprOp sign, CvOperand a,
                        const CvTree *modulus) {
    add_product(lowering, d, sign, a, cv_constant(lowering->builder, 1), modulus);
}

static CvOperand new_residue(CvLowering *lowering, const CvTree *tree, const CvTree *modulus) {
    CvExprId width = cv_fold(lowering->builder, CV_X_CLOG2, modulus->size, 0);
    return cv_scratch_for(lowering, tree, width).operand;
}

static bool is_sum(const CvTree *tree) {
    return cv_applies(tree, CV_X_ADD) || cv_applies(tree, CV_X_SUB);
}

// Whether add_tree takes the tree apart.
static bool is_compound(const CvTree *tree) {
    return is_sum(tree) || cv_applies(tree, CV_X_NEG) || cv_applies(tree, CV_X_MUL) ||
           cv_applies(tree, CV_X_CHOOSE) || tree->kind == CV_E_SUM;
}

static void add_tree(CvLowering *lowering, CvOperand d, CvExprOp sign, const CvTree *tree,
                     const CvTree *modulus);
static CvOperand power(CvLowering *lowering, const CvTree *tree, const CvTree *modulus);

// An operand would take a negative size mod 2^64.
static CvOperand congruent_size(CvBuilder *builder, CvExprId size, CvExprId modulus) {
    if (cv_never_negative(builder, size))
        return cv_size_operand(size);
    CvExprId negative = cv_fold(builder, CV_X_LT, size, cv_number(builder, 0));
    CvExprId raised =
        cv_fold(builder, CV_X_ADD, cv_fold(builder, CV_X_MOD, size, modulus), modulus);
    return cv_size_operand(cv_expr(builder, CV_X_CHOOSE, (CvExprId[]){negative, raised, size}));
}

// An operand that is congruent to the tree, and stays so while `later` is worked out.
static CvOperand congruent(CvLowering *lowering, const CvTree *tree, const CvTree *modulus,
                           const CvTree *later) {
    if (tree->is_size)
        return congruent_size(lowering->builder, tree->size, modulus->size);
    if (cv_applies(tree, CV_X_POW))
        return power(lowering, tree, modulus);
    if (!is_compound(tree)) {
        CvOperand value = cv_value(lowering, cv_reduce_factor(lowering, tree, modulus), CV_NONE);
        return cv_tree_changes(lowering, later, value) ? cv_snapshot(lowering, tree, value) : value;
    }
    CvOperand total = new_residue(lowering, tree, modulus);
    add_tree(lowering, total, CV_X_ADD, tree, modulus);
    return total;
}

// x *= factor, which may be x itself.
static void multiply(CvLowering *lowering, const CvTree *tree, CvOperand x, CvOperand factor,
                     const CvTree *modulus) {
    uint32_t mark = lowering->live.count;
    CvOperand product = new_residue(lowering, tree, modulus);
    add_product(lowering, product, CV_X_ADD, x, factor, modulus);
    CV_EMIT(lowering->builder, CV_MOV, x, product);
    cv_free_since(lowering, mark);
}

// By squaring, from the top bit of the exponent down.
static CvOperand power(CvLowering *lowering, const CvTree *tree, const CvTree *modulus) {
    CvBuilder *builder = lowering->builder;
    CvOperand result = new_residue(lowering, tree, modulus), one = cv_constant(builder, 1);
    uint32_t mark = lowering->live.count;
    CvOperand base = congruent(lowering, tree->parts[0], modulus, tree->parts[1]);
    CvOperand exponent = cv_value(lowering, cv_reduce_reads(lowering, tree->parts[1]), CV_NONE);
    cv_emit_touch(builder, base); // a bad index is a fault even in pow(a[i], 0)
    cv_emit_touch(builder, exponent);
    CvExprId width = cv_term_width(lowering, exponent);
    CvOperand bit = cv_scratch_for(lowering, tree, cv_fold(builder, CV_X_BITS, width, 0)).operand;
    CvLabel next = cv_new_label(builder, NULL), times = cv_new_label(builder, NULL);
    CvLabel done = cv_new_label(builder, NULL);
    CV_EMIT(builder, CV_MOV, result, one);
    CV_EMIT(builder, CV_MOV, bit, cv_size_operand(width));
    cv_place_label(builder, next);
    CV_EMIT_JUMP(builder, CV_JEQ, done, bit, cv_constant(builder, 0));
    CV_EMIT(builder, CV_SUB, bit, bit, one);
    multiply(lowering, tree, result, result, modulus);
    CV_EMIT_JUMP(builder, CV_JBIT, times, exponent, bit);
    cv_emit_jmp(builder, next);
    cv_place_label(builder, times);
    multiply(lowering, tree, result, base, modulus);
    cv_emit_jmp(builder, next);
    cv_free_since(lowering, mark);
    cv_place_label(builder, done);
    return result;
}

static void add_choice(CvLowering *lowering, CvOperand d, CvExprOp sign, const CvTree *tree,
                       const CvTree *modulus) {
    CvBuilder *builder = lowering->builder;
    CvLabel otherwise = cv_new_label(builder, NULL), done = cv_new_label(builder, NULL);
    cv_jump_if(lowering, cv_reduce_reads(lowering, tree->parts[0]), false, otherwise);
    add_tree(lowering, d, sign, tree->parts[1], modulus);
    cv_emit_jmp(builder, done);
    cv_place_label(builder, otherwise);
    add_tree(lowering, d, sign, tree->parts[2], modulus);
    cv_place_label(builder, done);
}

static void add_terms(CvLowering *lowering, CvOperand d, CvExprOp sign, const CvTree *sum,
                      const CvTree *modulus) {
    CvStmt loop = cv_loop_of(lowering->ctx, cv_reduce_reads(lowering, sum));
    CvOpenLoop open = cv_begin_for(lowering, &loop);
    add_tree(lowering, d, sign, sum->parts[2], modulus);
    cv_end_for(lowering, &loop, &open);
}

// d += tree, or d -= tree. A sum is added term by term, unless a later term would see that.
static void add_tree(CvLowering *lowering, CvOperand d, CvExprOp sign, const CvTree *tree,
                     const CvTree *modulus) {
    uint32_t mark = lowering->live.count;
    CvExprOp opposite = sign == CV_X_ADD ? CV_X_SUB : CV_X_ADD;
    if (is_sum(tree) && !cv_touches(lowering, tree->parts[1], d)) {
        add_tree(lowering, d, sign, tree->parts[0], modulus);
        add_tree(lowering, d, tree->op == CV_X_SUB ? opposite : sign, tree->parts[1], modulus);
    } else if (tree->kind == CV_E_SUM && !cv_touches(lowering, tree, d)) {
        add_terms(lowering, d, sign, tree, modulus);
    } else if (cv_applies(tree, CV_X_NEG)) {
        add_tree(lowering, d, opposite, tree->parts[0], modulus);
    } else if (cv_applies(tree, CV_X_CHOOSE)) {
        add_choice(lowering, d, sign, tree, modulus);
    } else if (cv_applies(tree, CV_X_MUL)) {
        CvOperand a = congruent(lowering, tree->parts[0], modulus, tree->parts[1]);
        CvOperand b = congruent(lowering, tree->parts[1], modulus, NULL);
        add_product(lowering, d, sign, a, b, modulus);
    } else {
        add_operand(lowering, d, sign, congruent(lowering, tree, modulus, NULL), modulus);
    }
    cv_free_since(lowering, mark);
}

void cv_add_residue(CvLowering *lowering, CvOperand d, const CvTree *modulus, const CvTree *value) {
    add_tree(lowering, d, CV_X_ADD, value, modulus);
}

static _Noreturn void refuse(CvLowering *lowering, const CvTree *place, const CvTree *modulus,
                             const char *rule) {
    CvContext *ctx = lowering->ctx;
    cv_error(ctx, lowering->builder->origin, "'%s' is a register mod %s, %s", place->name,
             cv_text_at(ctx, modulus->origin), rule);
    cv_give_up(lowering->builder);
}

// What only the sizes show is an error at loading.
static void need_modulus(CvLowering *lowering, const CvTree *place, const CvTree *modulus,
                         const CvTree *other, const char *rule) {
    CvBuilder *builder = lowering->builder;
    if (other && cv_same_modulus(lowering, modulus, other))
        return;
    uint64_t number;
    if (!other || !other->is_size ||
        (cv_known_number(builder, modulus->size, &number) &&
         cv_known_number(builder, other->size, &number)))
        refuse(lowering, place, modulus, rule);
    cv_require(builder, cv_fold(builder, CV_X_EQ, modulus->size, other->size),
               cv_format(lowering->ctx, "'%s' is a register mod %s, %s", place->name,
                         cv_text_at(lowering->ctx, modulus->origin), rule));
}

static void check_write(CvLowering *lowering, const CvStmt *statement, const CvTree *modulus,
                        bool borrowed) {
    bool assigns = statement->kind == CV_S_ASSIGN;
    CvExprOp op = statement->op;
    if (statement->kind == CV_S_MODULAR)
        need_modulus(lowering, statement->target, modulus, statement->modulus,
                     "so it takes no other modulus");
    else if (borrowed && !(assigns && (op == CV_X_ADD || op == CV_X_SUB)))
        refuse(lowering, statement->target, modulus,
               "and borrowed, so only '+=', '-=' and '<=>' can change it");
    else if (!assigns || (op != CV_X_ADD && op != CV_X_SUB && op != CV_X_MUL && op != CV_X_STORE))
        refuse(lowering, statement->target, modulus,
               "so only '=', '+=', '-=', '*=' and '<=>' can change it");
}

static void assign(CvLowering *lowering, CvOperand d, CvExprOp op, const CvTree *value,
                   const CvTree *modulus) {
    if (op == CV_X_MUL) {
        multiply(lowering, value, d, congruent(lowering, value, modulus, NULL), modulus);
    } else if (op != CV_X_STORE) {
        add_tree(lowering, d, op, value, modulus);
    } else if (is_compound(value) && !cv_touches(lowering, value, d)) {
        CV_EMIT(lowering->builder, CV_MOV, d, cv_constant(lowering->builder, 0));
        add_tree(lowering, d, CV_X_ADD, value, modulus);
    } else {
        CvOperand whole = congruent(lowering, value, modulus, NULL);
        CV_EMIT(lowering->builder, CV_MOD, d, whole, modulus_operand(modulus));
    }
}

void cv_assign_residue(CvLowering *lowering, CvField d, const CvTree *modulus,
                       const CvStmt *statement) {
    check_write(lowering, statement, modulus, false);
    uint32_t mark = lowering->live.count;
    assign(lowering, d.operand, statement->op, statement->value, modulus);
    cv_free_since(lowering, mark);
}

// The right side runs first, and then the left is located. That matters only if a call has effects.
static void lower_assignment(CvLowering *lowering, const CvStmt *statement, const CvTree *modulus) {
    const CvTree *value = statement->value,
                 *target = cv_reduce_indices(lowering, statement->target);
    if (cv_call_with_effects(value) || cv_call_with_effects(target)) {
        CvOperand early = congruent(lowering, value, modulus, target);
        value = cv_operand_tree(lowering, value, (CvField){early, cv_term_width(lowering, early)});
    }
    assign(lowering, cv_locate_field(lowering, target).operand, statement->op, value, modulus);
}

// The values change places, and each register keeps its run. The steps are (a + b, b), (a + b, -a),
// (b, -a) and (b, a). They would clear a field that is swapped with itself, so equal fields skip
// them.
static void lower_swap(CvLowering *lowering, const CvStmt *swap, const CvTree *modulus) {
    CvBuilder *builder = lowering->builder;
    CvAccesses all = {0};
    cv_find_in_statement(lowering->ctx, swap, &all);
    CvOperand a =
        cv_capture_field(lowering, cv_reduce_indices(lowering, swap->target), all).operand;
    CvOperand b =
        cv_capture_field(lowering, cv_reduce_indices(lowering, swap->partner), all).operand;
    CvLabel done = cv_new_label(builder, NULL);
    CV_EMIT_JUMP(builder, CV_JEQ, done, a, b);
    add_operand(lowering, a, CV_X_ADD, b, modulus);
    add_operand(lowering, b, CV_X_SUB, a, modulus);
    add_operand(lowering, a, CV_X_ADD, b, modulus);
    add_product(lowering, b, CV_X_SUB, b, cv_constant(builder, 2), modulus);
    cv_place_label(builder, done);
}

// False if plain fields can be swapped in their place.
static bool swap_residues(CvLowering *lowering, const CvStmt *swap) {
    static const char rule[] = "so it can be swapped only with another of that modulus";
    const CvPlace *a = cv_binding(lowering, swap->target->decl);
    const CvPlace *b = cv_binding(lowering, swap->partner->decl);
    if (a->modulus)
        need_modulus(lowering, swap->target, a->modulus, b->modulus, rule);
    else if (b->modulus)
        refuse(lowering, swap->partner, b->modulus, rule);
    if (!cv_is_borrowed_residue(a) && !cv_is_borrowed_residue(b))
        return false;
    lower_swap(lowering, swap, a->modulus);
    return true;
}

bool cv_lower_residue_write(CvLowering *lowering, const CvStmt *statement) {
    if (statement->kind == CV_S_SWAP)
        return swap_residues(lowering, statement);
    const CvPlace *place = statement->target ? cv_binding(lowering, statement->target->decl) : NULL;
    if (!place || !place->modulus)
        return false;
    check_write(lowering, statement, place->modulus, cv_is_borrowed_residue(place));
    lower_assignment(lowering, statement, place->modulus);
    return true;
}
