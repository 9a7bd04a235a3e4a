#include "compiler/lang/parse.h"

// A chain of `else if` nests in the tree, though not on the page, so it counts for less.
enum { BLOCK_DEPTH = 8, ELSE_IF_DEPTH = 1 };

CvTree *cv_new_tree(CvScan *scan, CvSpan span, CvTree tree, CvTree *const parts[], uint32_t count) {
    tree.origin = cv_span_origin(scan->source, span);
    tree.parts = cv_copy(scan->ctx, parts, count, sizeof(CvTree *));
    tree.count = count;
    for (uint32_t i = 0; i < count; i++)
        tree.depth = (uint32_t)cv_max(tree.depth, parts[i]->depth + 1);
    cv_scan_within_nesting(scan, span, tree.depth);
    return cv_copy(scan->ctx, &tree, 1, sizeof tree);
}

CvTrees cv_with_tree(CvScan *scan, CvTrees trees, CvTree *tree) {
    CV_PUSH(scan->ctx, trees, tree);
    return trees;
}

CvDecl *cv_new_decl(CvScan *scan, CvSpan span, CvDecl decl) {
    decl.origin = cv_span_origin(scan->source, span);
    return cv_copy(scan->ctx, &decl, 1, sizeof decl);
}

CvDecls cv_with_decl(CvScan *scan, CvDecls decls, CvDecl *decl) {
    CV_PUSH(scan->ctx, decls, decl);
    return decls;
}

CvParts cv_parts_of(const CvStmt *statement) {
    CvTree *initial = statement->kind == CV_S_VAR ? statement->decl->value : NULL;
    CvTree *trees[] = {statement->target,  statement->value, statement->modulus,
                       statement->partner, statement->call,  statement->condition,
                       statement->from,    statement->to,    initial};
    CvBody *blocks[] = {statement->body, statement->then, statement->otherwise, statement->action};
    CvParts parts = {0};
    for (size_t i = 0; i < CV_COUNT(trees); i++) {
        if (!trees[i])
            continue;
        assert(parts.trees.count < CV_COUNT(parts.trees.items));
        parts.trees.items[parts.trees.count++] = trees[i];
    }
    for (size_t i = 0; i < CV_COUNT(blocks); i++)
        if (blocks[i])
            parts.blocks.items[parts.blocks.count++] = blocks[i];
    return parts;
}

CvBody *cv_new_statement(CvScan *scan, CvSpan span, CvStmt statement) {
    CvBody *body = CV_NEW(scan->ctx, CvBody, 1);
    CvParts parts = cv_parts_of(&statement);
    for (uint32_t i = 0; i < parts.blocks.count; i++) {
        const CvBody *block = parts.blocks.items[i];
        assert(block);
        bool chained = block == statement.otherwise && block->statements.count == 1 &&
                       block->statements.items[0]->kind == CV_S_IF;
        body->depth =
            (uint32_t)cv_max(body->depth, block->depth + (chained ? ELSE_IF_DEPTH : BLOCK_DEPTH));
    }
    cv_scan_within_nesting(scan, span, body->depth / BLOCK_DEPTH);
    statement.origin = cv_span_origin(scan->source, span);
    body->statements.items = CV_NEW(scan->ctx, CvStmt *, 1);
    body->statements.items[0] = cv_copy(scan->ctx, &statement, 1, sizeof statement);
    body->statements.count = body->statements.capacity = 1;
    return body;
}

CvBody *cv_declarations(CvScan *scan, CvStmt pattern, CvDecls decls) {
    CvBody *body = CV_NEW(scan->ctx, CvBody, 1);
    CV_EACH (decl, decls) {
        pattern.decl = *decl;
        pattern.origin = (*decl)->origin;
        CV_PUSH(scan->ctx, body->statements, cv_copy(scan->ctx, &pattern, 1, sizeof pattern));
    }
    return body;
}

CvBody *cv_joined(CvScan *scan, CvBody *first, const CvBody *second) {
    first = first ? first : CV_NEW(scan->ctx, CvBody, 1);
    if (!second)
        return first;
    CV_EACH (statement, second->statements)
        CV_PUSH(scan->ctx, first->statements, *statement);
    first->depth = (uint32_t)cv_max(first->depth, second->depth);
    return first;
}

CvBody *cv_new_claim(CvScan *scan, CvSpan span, CvClaimTree claim) {
    claim.origin = cv_span_origin(scan->source, span);
    CvStmt statement = {CV_S_CLAIM, .claim = cv_copy(scan->ctx, &claim, 1, sizeof claim)};
    CvBody *body = cv_new_statement(scan, span, statement);
    body->depth = claim.ghost ? claim.ghost->depth : 0;
    return body;
}

void cv_parse_include(CvUnit *unit, CvScan *scan, CvSpan span, const char *name) {
    CvOrigin request = cv_span_origin(scan->source, span);
    const CvSource *source = NULL;
    if (cv_ends_with(name, ".cas"))
        cv_error(unit->ctx, request, "a .cat file can include only others like it, not assembly");
    else
        source = cv_include(&unit->includes, name, request);
    unit->includes.depth++;
    if (source)
        cv_parse_cat(unit, source);
    unit->includes.depth--;
}

void cv_parse_cat(CvUnit *unit, const CvSource *source) {
    CvScan scan = {.ctx = unit->ctx, .source = source};
    cv_run_cat_parser(unit, &scan);
}

const CvClaimTree *cv_parse_ensure(CvContext *ctx, const CvSource *source) {
    CvUnit unit = {.ctx = ctx, .is_lone_claim = true};
    uint32_t errors = ctx->errors;
    cv_parse_cat(&unit, source);
    bool parsed = ctx->errors == errors && unit.top.statements.count;
    return parsed ? unit.top.statements.items[0]->claim : NULL;
}

// Refs to parts of one array need not be the same part.
static const CvDecl *named(const CvTree *tree) {
    return tree->decl && !tree->decl->alias.indices ? cv_meant(tree->decl) : tree->decl;
}

bool cv_same_tree(const CvTree *a, const CvTree *b) {
    if (a->is_size || b->is_size)
        return a->is_size && b->is_size && a->size == b->size;
    bool same = a->kind == b->kind && a->kind != CV_E_OPERAND && a->op == b->op &&
                named(a) == named(b) && a->callee == b->callee && a->count == b->count;
    for (uint32_t i = 0; same && i < a->count; i++)
        same = cv_same_tree(a->parts[i], b->parts[i]);
    return same;
}
