#include "vm/ir/index.h"

static bool is(const CvBuilder *builder, CvExprId expr, uint64_t number) {
    return cv_is_number(builder->program, expr, number);
}

static CvExprId negation(CvBuilder *builder, CvExprId a) {
    const CvExpr *expr = &builder->program->exprs.items[a];
    if (expr->op == CV_X_NEG)
        return expr->parts[0];
    return is(builder, a, 0) ? a : cv_unary(builder, CV_X_NEG, a);
}

static CvExprId product(CvBuilder *builder, CvExprId a, CvExprId b) {
    if (is(builder, a, 1) || is(builder, b, 1))
        return is(builder, a, 1) ? b : a;
    // The sign stays outermost, where a listing shows it as the term's own.
    if (builder->program->exprs.items[a].op == CV_X_NEG)
        return negation(builder, product(builder, negation(builder, a), b));
    return cv_binary(builder, CV_X_MUL, a, b);
}

static CvExprId sum_of(CvBuilder *builder, CvExprId a, CvExprOp op, CvExprId b) {
    if (is(builder, b, 0))
        return a;
    if (is(builder, a, 0))
        return op == CV_X_ADD ? b : negation(builder, b);
    return cv_binary(builder, op, a, b);
}

CvIndex cv_index_of(CvBuilder *builder, CvOperand operand) {
    if (operand.kind == CV_SIZE)
        return (CvIndex){.offset = operand.id};
    CvIndex index = {.offset = cv_number(builder, 0), .term_count = 1};
    index.terms[0] = (CvTerm){cv_number(builder, 1), operand};
    return index;
}

CvIndex cv_index_scale(CvBuilder *builder, CvIndex index, CvExprId factor) {
    if (!is(builder, index.offset, 0) || index.term_count == 0)
        index.offset = product(builder, index.offset, factor);
    for (uint32_t i = 0; i < index.term_count; i++)
        index.terms[i].factor = product(builder, index.terms[i].factor, factor);
    return index;
}

CvIndex cv_index_negate(CvBuilder *builder, CvIndex index) {
    index.offset = negation(builder, index.offset);
    for (uint32_t i = 0; i < index.term_count; i++)
        index.terms[i].factor = negation(builder, index.terms[i].factor);
    return index;
}

// Each use of a global is its own stand-in until the program is linked.
static bool same_base(const CvBuilder *builder, CvOperand a, CvOperand b) {
    if (!cv_is_unresolved(builder, a) || !cv_is_unresolved(builder, b))
        return a.kind == b.kind && a.id == b.id;
    const CvRegister *registers = builder->program->registers.items;
    return registers[a.id].name == registers[b.id].name &&
           registers[a.id].instance == registers[b.id].instance;
}

static bool same_term(const CvBuilder *builder, CvOperand a, CvOperand b) {
    if (!same_base(builder, a, b))
        return false;
    if (!a.index || !b.index)
        return a.index == b.index;
    bool same = a.index->offset == b.index->offset && a.index->term_count == b.index->term_count;
    for (uint32_t i = 0; same && i < a.index->term_count; i++) {
        const CvTerm *left = &a.index->terms[i], *right = &b.index->terms[i];
        same = left->factor == right->factor && same_term(builder, left->operand, right->operand);
    }
    return same;
}

bool cv_index_add(CvBuilder *builder, CvIndex *sum, CvExprOp op, const CvIndex *other) {
    sum->offset = sum_of(builder, sum->offset, op, other->offset);
    for (const CvTerm *term = other->terms; term < other->terms + other->term_count; term++) {
        uint32_t at = 0;
        while (at < sum->term_count && !same_term(builder, sum->terms[at].operand, term->operand))
            at++;
        if (at == CV_MAX_INDEX_TERMS)
            return false;
        if (at == sum->term_count)
            sum->terms[sum->term_count++] = (CvTerm){cv_number(builder, 0), term->operand};
        sum->terms[at].factor = sum_of(builder, sum->terms[at].factor, op, term->factor);
    }
    return true;
}

CvOperand cv_element(CvBuilder *builder, CvOperand array, CvIndex index) {
    array.index = cv_copy(builder->ctx, &index, 1, sizeof index);
    return array;
}
