// The inverse of a block, as another tree. It shares all that it can with the original.
#include "compiler/lang/syntax.h"

CvTree *cv_field_factor(const CvStmt *statement) {
    const CvTree *product = statement->value;
    if (statement->kind != CV_S_ASSIGN || statement->op != CV_X_STORE ||
        product->kind != CV_E_GFMUL)
        return NULL;
    if (cv_same_tree(statement->target, product->parts[0]))
        return product->parts[1];
    return cv_same_tree(statement->target, product->parts[1]) ? product->parts[0] : NULL;
}

static CvStmt *inverse_of(CvContext *ctx, const CvStmt *statement) {
    CvStmt *inverse = cv_copy(ctx, statement, 1, sizeof *statement);
    assert(!statement->backwards); // the inverse of an inverse is the original, never a new tree
    inverse->backwards = true;
    if (cv_field_factor(statement)) {
        inverse->kind = CV_S_GFDIVIDE;
        inverse->value = cv_field_factor(statement);
        inverse->modulus = statement->value->parts[2];
    } else if (statement->kind == CV_S_ASSIGN || statement->kind == CV_S_MODULAR) {
        inverse->op = statement->op == CV_X_ADD   ? CV_X_SUB
                      : statement->op == CV_X_SUB ? CV_X_ADD
                                                  : statement->op;
    } else if (statement->kind == CV_S_UNDO) {
        inverse->kind = CV_S_BLOCK;
    } else if (statement->kind == CV_S_WITHIN) {
        inverse->action = cv_inverse(ctx, statement->action);
    } else {
        inverse->counts_down = !statement->counts_down;
        inverse->body = cv_inverse(ctx, statement->body);
        inverse->then = cv_inverse(ctx, statement->then);
        inverse->otherwise = cv_inverse(ctx, statement->otherwise);
    }
    return inverse;
}

// Every variable is declared first, since the last statement may use it. Its initial value is the
// same there, and it ends where it was declared, before anything that may change that value.
CvBody *cv_inverse(CvContext *ctx, CvBody *body) {
    if (!body || body->inverse)
        return body ? body->inverse : NULL;
    CvBody *inverse = body->inverse = CV_NEW(ctx, CvBody, 1);
    CV_EACH (statement, body->statements)
        if ((*statement)->kind == CV_S_VAR)
            CV_PUSH(ctx, inverse->statements, *statement);
    for (uint32_t i = body->statements.count; i-- > 0;) {
        if (body->statements.items[i]->kind == CV_S_CLAIM)
            continue;
        CvStmt *statement = inverse_of(ctx, body->statements.items[i]);
        if (statement->kind == CV_S_VAR)
            statement->kind = CV_S_END_VAR;
        CV_PUSH(ctx, inverse->statements, statement);
    }
    return inverse;
}
