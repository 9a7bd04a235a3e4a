// Reading a borrowed register mod P. Trees are shared between the copies of a procedure, so one
// that changes is copied, and any other is given back as it is.
#include "compiler/lang/residue.h"

bool cv_same_modulus(const CvLowering *lowering, const CvTree *a, const CvTree *b) {
    uint64_t x, y;
    return a->is_size && b->is_size &&
           (a->size == b->size || (cv_known_number(lowering->builder, a->size, &x) &&
                                   cv_known_number(lowering->builder, b->size, &y) && x == y));
}

// NULL unless the tree names a borrowed register mod P.
static const CvTree *borrowed_modulus(CvLowering *lowering, const CvTree *tree) {
    if (tree->is_size || tree->kind != CV_E_PLACE)
        return NULL;
    const CvPlace *place = cv_binding(lowering, tree->decl);
    return cv_is_borrowed_residue(place) ? place->modulus : NULL;
}

static const CvTree *with_part(CvContext *ctx, const CvTree *tree, uint32_t position,
                               const CvTree *part) {
    if (tree->parts[position] == part)
        return tree;
    const CvTree **parts = cv_copy(ctx, tree->parts, tree->count, sizeof(CvTree *));
    parts[position] = part;
    CvTree *copy = cv_copy(ctx, tree, 1, sizeof *tree);
    copy->parts = (CvTree **)parts;
    return copy;
}

const CvTree *cv_reduce_indices(CvLowering *lowering, const CvTree *place) {
    for (uint32_t i = 0; place && i < place->count; i++)
        place = with_part(lowering->ctx, place, i, cv_reduce_reads(lowering, place->parts[i]));
    return place;
}

const CvTree *cv_reduce_reads(CvLowering *lowering, const CvTree *tree) {
    if (!lowering->residues.count || !tree || tree->is_size)
        return tree;
    for (uint32_t i = 0; i < tree->count; i++) {
        bool is_ref = tree->kind == CV_E_CALL && tree->callee->params.items[i]->kind == CV_D_REF;
        tree = with_part(lowering->ctx, tree, i,
                         is_ref ? cv_reduce_indices(lowering, tree->parts[i])
                                : cv_reduce_reads(lowering, tree->parts[i]));
    }
    const CvTree *modulus = borrowed_modulus(lowering, tree);
    return modulus ? cv_binary_tree(lowering, CV_X_MOD, tree, modulus) : tree;
}

const CvTree *cv_reduce_factor(CvLowering *lowering, const CvTree *tree, const CvTree *modulus) {
    const CvTree *own = borrowed_modulus(lowering, tree);
    return own && cv_same_modulus(lowering, own, modulus) ? cv_reduce_indices(lowering, tree)
                                                          : cv_reduce_reads(lowering, tree);
}

// The right side of `x += a * b mod p` or `x += a mod p`.
static const CvTree *reduce_product(CvLowering *lowering, const CvTree *value,
                                    const CvTree *modulus) {
    if (!cv_applies(value, CV_X_MUL))
        return cv_reduce_factor(lowering, value, modulus);
    for (uint32_t i = 0; i < 2; i++)
        value = with_part(lowering->ctx, value, i,
                          cv_reduce_factor(lowering, value->parts[i], modulus));
    return value;
}

const CvStmt *cv_reduce_statement(CvLowering *lowering, const CvStmt *statement) {
    if (!lowering->residues.count || statement->kind >= CV_S_SYMBOL) // a directive has no code
        return statement;
    CvStmt *copy = cv_copy(lowering->ctx, statement, 1, sizeof *statement);
    copy->target = (CvTree *)cv_reduce_indices(lowering, copy->target);
    copy->partner = (CvTree *)cv_reduce_indices(lowering, copy->partner);
    copy->value =
        (CvTree *)(copy->kind == CV_S_MODULAR ? reduce_product(lowering, copy->value, copy->modulus)
                                              : cv_reduce_reads(lowering, copy->value));
    CvTree **reads[] = {&copy->modulus, &copy->call, &copy->condition, &copy->from, &copy->to};
    for (size_t i = 0; i < CV_COUNT(reads); i++)
        *reads[i] = (CvTree *)cv_reduce_reads(lowering, *reads[i]);
    if (lowering->frame->last == statement) // a `return` there needs no jump
        lowering->frame->last = copy;
    return copy;
}

CvOperand cv_reduce_field(CvLowering *lowering, const CvPlace *place, CvOperand field) {
    if (!cv_is_borrowed_residue(place))
        return field;
    const CvTree *whole = cv_operand_tree(lowering, place->modulus, (CvField){field, place->width});
    return cv_value(lowering, cv_binary_tree(lowering, CV_X_MOD, whole, place->modulus), CV_NONE);
}
