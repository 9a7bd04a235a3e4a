// Makes a wide expression ready to be read many times, from left to right as the language promises.
#include "compiler/lang/wide_parts.h"

static CvWideValue *new_value(CvLowering *lowering, CvWideValue value) {
    return cv_copy(lowering->ctx, &value, 1, sizeof value);
}

CvWideValue *cv_integer_value(CvLowering *lowering, const CvTree *like, CvPlace integer) {
    return new_value(lowering,
                     (CvWideValue){CV_W_INTEGER, like, integer.width, .integer = integer});
}

CvWideValue *cv_word_value(CvLowering *lowering, const CvTree *like, CvOperand word) {
    return new_value(lowering,
                     (CvWideValue){CV_W_WORD, like, cv_term_width(lowering, word), .word = word});
}

CvWideValue *cv_wide_operator(CvLowering *lowering, CvExprOp op, CvWideValue *a, CvWideValue *b,
                              CvExprId ring) {
    return new_value(lowering,
                     (CvWideValue){CV_W_OPERATOR, a->tree, ring, .op = op, .a = a, .b = b});
}

CvWideValue *cv_wide_shift(CvLowering *lowering, CvExprOp op, CvWideValue *a, CvOperand count,
                           CvExprId ring) {
    CvWideValue *shift = cv_wide_operator(lowering, op, a, NULL, ring);
    shift->word = count;
    return shift;
}

bool cv_is_one_word(CvLowering *lowering, const CvWideValue *value) {
    return value->kind == CV_W_WORD &&
           (value->word.kind != CV_SIZE || cv_never_negative(lowering->builder, value->word.id));
}

bool cv_is_operator(const CvWideValue *value, CvExprOp op) {
    return value->kind == CV_W_OPERATOR && value->op == op;
}

bool cv_has_operator(const CvWideValue *value, CvExprOp op) {
    return value && (cv_is_operator(value, op) || cv_has_operator(value->a, op) ||
                     cv_has_operator(value->b, op));
}

static CvOperand word_of(CvLowering *lowering, const CvTree *tree, CvAccesses later) {
    CvOperand word = cv_value(lowering, tree, CV_NONE);
    return cv_changes(lowering, later, word) ? cv_snapshot(lowering, tree, word) : word;
}

// Only ghost code has sums, so the total costs nothing.
static CvPlace total_of(CvLowering *lowering, const CvTree *sum, CvExprId ring) {
    CvPlace total = cv_allocate_wide(lowering, "temporary", sum->origin, ring, 0, NULL);
    CvStmt loop = cv_loop_of(lowering->ctx, sum);
    CvOpenLoop open = cv_begin_for(lowering, &loop);
    cv_update_wide(lowering, total, CV_X_ADD, sum->parts[2]);
    cv_end_for(lowering, &loop, &open);
    return total;
}

// Another operator, such as '/', works on words, so each of its operands must fit in one.
static const CvTree *on_words(CvLowering *lowering, const CvTree *tree, CvAccesses later) {
    if (cv_applies(tree, CV_X_CHOOSE))
        cv_refuse(lowering, tree,
                  "'?:' with a wide arm must be the whole right side of an assignment to a wide "
                  "integer; use 'if'");
    CvTree *copy = cv_copy(lowering->ctx, tree, 1, sizeof *tree);
    copy->parts = CV_NEW(lowering->ctx, CvTree *, tree->count);
    for (uint32_t i = 0; i < tree->count; i++) {
        CvOperand word = word_of(lowering, tree->parts[i], later);
        copy->parts[i] = cv_operand_tree(lowering, tree->parts[i],
                                         (CvField){word, cv_term_width(lowering, word)});
    }
    return copy;
}

static CvWideValue *leaf(CvLowering *lowering, const CvTree *tree, CvExprId ring,
                         CvAccesses later) {
    if (tree->kind == CV_E_SUM)
        return cv_integer_value(lowering, tree, total_of(lowering, tree, ring));
    if (cv_applies(tree, CV_X_POW))
        cv_refuse(lowering, tree,
                  "'pow' stops at 64 bits, so it cannot be part of a wide value; shift, or put it "
                  "in a variable");
    if (!cv_is_wide(lowering, tree))
        return cv_word_value(lowering, tree, word_of(lowering, tree, later));
    if (tree->kind == CV_E_WORDS)
        return new_value(lowering, (CvWideValue){.kind = CV_W_LITERAL});
    if (tree->kind == CV_E_APPLY || tree->kind == CV_E_GFMUL)
        return leaf(lowering, on_words(lowering, tree, later), ring, later);
    CvPlace integer = cv_locate_integer(lowering, tree, later);
    if (cv_changes(lowering, later, integer.base))
        cv_refuse(lowering, tree,
                  "a call in this statement may change this wide integer, which is never copied; "
                  "make the call in a statement of its own");
    return cv_integer_value(lowering, tree, integer);
}

static CvWideValue *operation(CvLowering *lowering, const CvTree *tree, CvExprId ring,
                              CvAccesses later) {
    CvWideValue *a = cv_wide_value(lowering, tree->parts[0], ring, later);
    if (tree->op == CV_X_SHL || tree->op == CV_X_SHR)
        return cv_wide_shift(lowering, tree->op, a, word_of(lowering, tree->parts[1], later), ring);
    if (tree->op == CV_X_NEG) {
        CvWideValue *zero = cv_word_value(lowering, tree, cv_constant(lowering->builder, 0));
        return cv_wide_operator(lowering, CV_X_SUB, zero, a, ring);
    }
    CvWideValue *b = tree->count > 1 ? cv_wide_value(lowering, tree->parts[1], ring, later) : NULL;
    return cv_wide_operator(lowering, tree->op, a, b, ring);
}

CvWideValue *cv_wide_value(CvLowering *lowering, const CvTree *tree, CvExprId ring,
                           CvAccesses later) {
    tree = cv_as_mask(lowering, tree);
    CvWideValue *value = cv_goes_by_bits(lowering, tree) ? operation(lowering, tree, ring, later)
                                                         : leaf(lowering, tree, ring, later);
    value->tree = tree;
    value->width = cv_width_in_ring(lowering, tree, ring);
    return value;
}
