// Finding the claims in a parsed text, and copying the text with or without them.
#include <string.h>

#include "compiler/lang/parse.h"

static const char *const words[] = {
    [CV_CLAIM_ASSERT] = "assert", [CV_CLAIM_ENSURE] = "ensure", [CV_CLAIM_RESTORES] = "restores",
    [CV_CLAIM_ASSUME] = "assume", [CV_CLAIM_DEPTH] = "depth",   [CV_CLAIM_GHOST] = "ghost"};

bool cv_is_claim_word(CvName word, CvClaimKind *kind) {
    for (*kind = CV_CLAIM_ASSERT; *kind < CV_COUNT(words); ++*kind)
        if (strcmp(word, words[*kind]) == 0)
            return true;
    return false;
}

const char *cv_text_at(CvContext *ctx, CvOrigin origin) {
    const char *text = origin.source->text + origin.offset;
    char *line = CV_NEW(ctx, char, origin.length + 1);
    for (uint32_t from = 0, to = 0; from < origin.length; from++) {
        if (!strchr(" \t\f\v\n", text[from]))
            line[to++] = text[from];
        else if (to > 0 && line[to - 1] != ' ')
            line[to++] = ' ';
    }
    return line;
}

typedef struct {
    CvContext *ctx;
    bool is_procedure[CV_COUNT(words)]; // the program has one of that name
    bool found;
} Finder;

// If the call is a claim, adds that to the body.
static bool add_call_as_claim(Finder *finder, CvBody *body, const CvTree *call) {
    CvClaimKind kind;
    if (!cv_is_claim_word(call->name, &kind) || kind == CV_CLAIM_GHOST ||
        finder->is_procedure[kind])
        return false;
    if (call->count == 0 || (call->count > 1 && kind != CV_CLAIM_RESTORES))
        cv_error(finder->ctx, call->origin, "'%s' takes 1 argument, not %u", call->name,
                 call->count);
    for (uint32_t i = 0; i < call->count; i++) {
        CvClaimTree claim = {kind, .subject = call->parts[i], .origin = call->origin};
        CvStmt statement = {CV_S_CLAIM, call->origin,
                            .claim = cv_copy(finder->ctx, &claim, 1, sizeof claim)};
        CV_PUSH(finder->ctx, body->statements,
                cv_copy(finder->ctx, &statement, 1, sizeof statement));
    }
    return finder->found = true;
}

// Within ghost code, the word `ghost` adds nothing, and is dropped.
static void find_in_body(Finder *finder, CvBody *body, bool in_ghost) {
    if (!body)
        return;
    CvBody parsed = *body;
    *body = (CvBody){.depth = parsed.depth};
    CV_EACH (item, parsed.statements) {
        CvStmt *statement = *item;
        CvBody *ghost = statement->claim ? statement->claim->ghost : NULL;
        finder->found |= statement->kind == CV_S_CLAIM;
        find_in_body(finder, ghost, true);
        CvParts parts = cv_parts_of(statement);
        CV_EACH (block, parts.blocks)
            find_in_body(finder, *block, in_ghost);
        if (ghost && in_ghost) {
            CV_EACH (inner, ghost->statements)
                CV_PUSH(finder->ctx, body->statements, *inner);
        } else if (!statement->call || !add_call_as_claim(finder, body, statement->call)) {
            CV_PUSH(finder->ctx, body->statements, statement);
        }
    }
}

bool cv_find_claims(CvUnit *unit) {
    Finder finder = {.ctx = unit->ctx};
    CV_EACH (function, unit->functions) {
        CvClaimKind kind;
        if (cv_is_claim_word((*function)->name, &kind))
            finder.is_procedure[kind] = true;
        finder.found |= (*function)->is_ghost;
    }
    find_in_body(&finder, &unit->top, false);
    CV_EACH (function, unit->functions) {
        find_in_body(&finder, (*function)->body, (*function)->is_ghost);
        find_in_body(&finder, (*function)->written_inverse, (*function)->is_ghost);
    }
    return finder.found;
}

static CvDecl *copy_decl(CvContext *ctx, const CvDecl *decl);

static CvTree *copy_tree(CvContext *ctx, const CvTree *tree) {
    if (!tree)
        return NULL;
    CvTree *copy = cv_copy(ctx, tree, 1, sizeof *tree);
    copy->decl = copy_decl(ctx, tree->decl);
    copy->parts = CV_NEW(ctx, CvTree *, tree->count);
    for (uint32_t i = 0; i < tree->count; i++)
        copy->parts[i] = copy_tree(ctx, tree->parts[i]);
    return copy;
}

static CvDecl *copy_decl(CvContext *ctx, const CvDecl *decl) {
    if (!decl)
        return NULL;
    CvDecl *copy = cv_copy(ctx, decl, 1, sizeof *decl);
    copy->width = copy_tree(ctx, decl->width);
    copy->value = copy_tree(ctx, decl->value);
    copy->dimensions = (CvTrees){0};
    CV_EACH (dimension, decl->dimensions)
        CV_PUSH(ctx, copy->dimensions, copy_tree(ctx, *dimension));
    return copy;
}

static CvBody *copy_body(CvContext *ctx, const CvBody *body, bool with_claims);

static CvStmt *copy_statement(CvContext *ctx, const CvStmt *statement, bool with_claims) {
    if (!statement)
        return NULL;
    CvStmt *copy = cv_copy(ctx, statement, 1, sizeof *statement);
    CvTree **trees[] = {&copy->target, &copy->value,     &copy->modulus, &copy->partner,
                        &copy->call,   &copy->condition, &copy->from,    &copy->to};
    CvBody **blocks[] = {&copy->body, &copy->then, &copy->otherwise, &copy->action};
    for (size_t i = 0; i < CV_COUNT(trees); i++)
        *trees[i] = copy_tree(ctx, *trees[i]);
    for (size_t i = 0; i < CV_COUNT(blocks); i++)
        *blocks[i] = copy_body(ctx, *blocks[i], with_claims);
    copy->decl = copy_decl(ctx, statement->decl);
    if (statement->claim) {
        CvClaimTree *claim = copy->claim = cv_copy(ctx, statement->claim, 1, sizeof *claim);
        claim->subject = copy_tree(ctx, claim->subject);
        claim->update = copy_statement(ctx, claim->update, true);
        claim->ghost = copy_body(ctx, claim->ghost, true);
    }
    return copy;
}

static CvBody *copy_body(CvContext *ctx, const CvBody *body, bool with_claims) {
    if (!body)
        return NULL;
    CvBody *copy = CV_NEW(ctx, CvBody, 1);
    CV_EACH (statement, body->statements)
        if (with_claims || (*statement)->kind != CV_S_CLAIM)
            CV_PUSH(ctx, copy->statements, copy_statement(ctx, *statement, with_claims));
    return copy;
}

static CvFunction *copy_function(CvContext *ctx, const CvFunction *function, bool with_claims) {
    CvFunction *copy = cv_copy(ctx, function, 1, sizeof *function);
    copy->result_width = copy_tree(ctx, function->result_width);
    copy->body = copy_body(ctx, function->body, with_claims);
    copy->written_inverse = copy_body(ctx, function->written_inverse, with_claims);
    copy->params = (CvDecls){0};
    CV_EACH (param, function->params)
        CV_PUSH(ctx, copy->params, copy_decl(ctx, *param));
    return copy;
}

CvUnit cv_copy_unit(const CvUnit *unit, bool with_claims) {
    assert(!unit->main); // once it is checked, its trees point at one another
    CvContext *ctx = unit->ctx;
    CvUnit copy = {
        .ctx = ctx, .builder = unit->builder, .top = *copy_body(ctx, &unit->top, with_claims)};
    CV_EACH (function, unit->functions)
        if (with_claims || !(*function)->is_ghost)
            CV_PUSH(ctx, copy.functions, copy_function(ctx, *function, with_claims));
    return copy;
}
