// Checks where claims stand and what they use, and that ghosts leave the real run alone.
// `old` and `result` become hidden variables here, which lowering fills.
#include <string.h>

#include "compiler/lang/check.h"
#include "compiler/lang/effects.h"

static CvDecl *hidden_variable(CvChecker *checker, CvName name, CvOrigin origin) {
    CvDecl decl = {.kind = CV_D_LOCAL,
                   .name = name,
                   .origin = origin,
                   .is_ghost = true,
                   .slot = checker->function->slots++};
    return cv_copy(checker->ctx, &decl, 1, sizeof decl);
}

static const char *result_problem(const CvChecker *checker) {
    if (checker->claim->kind != CV_CLAIM_ENSURE || !checker->is_outermost)
        return "can stand only in an 'ensure' in the outermost block of a procedure";
    if (checker->in_past)
        return "is not known yet where the 'ensure' stands; compare it, as in 'result == old(x)'";
    if (!checker->function->result_width && checker->function != checker->unit->main)
        return "means nothing here: this procedure gives no value";
    return NULL;
}

bool cv_check_result(CvChecker *checker, CvTree *tree) {
    if (!checker->claim || strcmp(tree->name, "result") != 0)
        return false;
    const char *problem = tree->count ? "is not an array" : result_problem(checker);
    if (problem) {
        cv_error(checker->ctx, tree->origin, "'result' %s", problem);
        cv_spoil(checker, tree);
        return true;
    }
    if (!checker->function->result)
        checker->function->result = hidden_variable(checker, tree->name, tree->origin);
    tree->decl = checker->function->result;
    return true;
}

static CvDecl *keep_old(CvChecker *checker, CvName name, const CvTree *value) {
    CvDecl *copy = hidden_variable(checker, name, value->origin);
    copy->value = cv_copy(checker->ctx, value, 1, sizeof *value);
    CV_PUSH(checker->ctx, checker->claim->olds, copy);
    return copy;
}

static bool uses_quantified(const CvChecker *checker, const CvTree *tree) {
    CV_EACH (counter, checker->quantified)
        if (tree->decl == *counter)
            return true;
    for (uint32_t i = 0; i < tree->count; i++)
        if (uses_quantified(checker, tree->parts[i]))
            return true;
    return false;
}

static CvDecl *copy_of_whole(CvChecker *checker, const CvTree *place) {
    CV_EACH (old, checker->claim->olds) {
        const CvTree *value = (*old)->value;
        if (value->kind == CV_E_PLACE && value->decl == place->decl && !value->count)
            return *old;
    }
    CvTree whole = *place;
    whole.count = 0;
    return keep_old(checker, place->name, &whole);
}

// Makes the tree read copies of all the variables and arrays that may change.
static void read_from_copies(CvChecker *checker, CvTree *tree) {
    if (tree->is_size)
        return;
    for (uint32_t i = 0; i < tree->count; i++)
        read_from_copies(checker, tree->parts[i]);
    if (tree->kind == CV_E_PLACE && tree->decl->kind != CV_D_COUNTER && !tree->decl->is_input)
        tree->decl = copy_of_whole(checker, tree);
}

// One value is kept if that will do. But `all i in 0 .. n : a[i] == old(a[i])` needs all of `a`.
void cv_check_old(CvChecker *checker, CvTree *call, bool whole) {
    if (!checker->claim || checker->claim->kind != CV_CLAIM_ENSURE) {
        cv_error(checker->ctx, call->origin, "'old' can stand only in an 'ensure'");
        cv_spoil(checker, call);
        return;
    }
    cv_check_count(checker, call, 1);
    if (call->is_size)
        return;
    CvTree *value = call->parts[0];
    uint32_t first_call = checker->unit->ghost_calls.count, errors = checker->ctx->errors;
    bool was_past = checker->in_past;
    checker->in_past = true;
    if (whole && value->kind == CV_E_PLACE)
        cv_check_place(checker, value, true);
    else
        cv_check_value(checker, value);
    checker->in_past = was_past;
    if (was_past || value->is_size || checker->ctx->errors != errors) {
        // It is its own old value.
    } else if (uses_quantified(checker, value)) {
        read_from_copies(checker, value);
        for (uint32_t i = first_call; i < checker->unit->ghost_calls.count; i++)
            checker->unit->ghost_calls.items[i].in_past = true;
    } else {
        CvDecl *copy = keep_old(checker, call->name, value);
        *call =
            (CvTree){.kind = CV_E_PLACE, .origin = call->origin, .name = copy->name, .decl = copy};
        return;
    }
    CvOrigin origin = call->origin;
    *call = *value;
    call->origin = origin;
}

const char *cv_ghost_problem(const CvChecker *checker, const CvStmt *statement) {
    CvStmtKind kind = statement->kind;
    bool leaves =
        kind == CV_S_RETURN || (!checker->loops && (kind == CV_S_BREAK || kind == CV_S_CONTINUE));
    if (checker->claim && leaves)
        return "jump out of its block";
    if (!cv_in_ghost(checker) || kind != CV_S_SIMPLE || statement->opcode == CV_FAIL)
        return NULL;
    return statement->opcode == CV_HALT  ? "halt"
           : statement->opcode == CV_OUT ? "write output"
                                         : "draw from a stream";
}

static void check_claimed_place(CvChecker *checker, CvTree *tree, bool whole) {
    uint32_t errors = checker->ctx->errors;
    if (tree->kind == CV_E_PLACE)
        cv_check_place(checker, tree, whole);
    if (checker->ctx->errors == errors && (tree->kind != CV_E_PLACE || tree->is_size))
        cv_error(checker->ctx, tree->origin, "this must be a variable, a field or an array");
}

static void check_update(CvChecker *checker, const CvStmt *update) {
    checker->in_past = true;
    uint32_t errors = checker->ctx->errors;
    const CvTree *target = update->target;
    check_claimed_place(checker, update->target, false);
    // The compiler chooses a counter's width, and so would choose whether the claim holds.
    if (checker->ctx->errors == errors && target->decl->kind == CV_D_COUNTER)
        cv_error(checker->ctx, target->origin, "'%s' is the counter of a 'for', which is read-only",
                 target->decl->name);
    cv_check_value(checker, update->value);
    if (update->modulus)
        cv_check_value(checker, update->modulus);
    checker->in_past = false;
}

static bool starts_main(const CvChecker *checker, const CvBody *body, uint32_t position) {
    if (checker->function != checker->unit->main || !checker->is_outermost)
        return false;
    while (position-- > 0) {
        const CvStmt *before = body->statements.items[position];
        if (before->kind != CV_S_CONST)
            return before->claim && before->claim->kind == CV_CLAIM_ASSUME;
    }
    return true;
}

static void check_depth(CvChecker *checker, CvClaimTree *claim) {
    cv_check_size(checker, claim->subject);
    if (checker->is_outermost)
        CV_PUSH(checker->ctx, checker->function->depth_claims, claim);
    else
        cv_error(checker->ctx, claim->origin,
                 "'depth' must stand in the outermost block of a procedure, not of its inverse");
}

void cv_check_claim(CvChecker *checker, const CvBody *body, uint32_t position) {
    CvClaimTree *claim = body->statements.items[position]->claim, *outer = checker->claim;
    uint32_t loops = checker->loops;
    claim->id = checker->unit->claims.count;
    claim->function = checker->function;
    CV_PUSH(checker->ctx, checker->unit->claims, claim);
    checker->claim = claim;
    checker->loops = 0;
    checker->is_outermost = checker->function && body == checker->function->body;
    if (claim->kind == CV_CLAIM_ASSUME && !starts_main(checker, body, position))
        cv_error(checker->ctx, claim->origin,
                 "'assume' must stand at the start of main, before any other statement");
    if (claim->ghost)
        cv_check_statements(checker, claim->ghost);
    else if (claim->update)
        check_update(checker, claim->update);
    else if (claim->kind == CV_CLAIM_RESTORES)
        check_claimed_place(checker, claim->subject, true);
    else if (claim->kind == CV_CLAIM_DEPTH)
        check_depth(checker, claim);
    else
        cv_check_value(checker, claim->subject);
    checker->claim = outer;
    checker->loops = loops;
}

// What a ghost procedure does by other names than its refs is judged in its own text.
static void check_ghost_call(CvContext *ctx, const CvGhostCall *use) {
    const CvTree *call = use->call;
    const CvFunction *callee = call->callee;
    const char *who = use->in_claim ? "a claim" : "ghost code";
    if (callee->uses_streams && !callee->is_ghost) {
        cv_error(ctx, call->origin, "%s cannot call '%s', which uses a stream or the output", who,
                 callee->name);
        return;
    }
    CV_EACH (access, callee->accesses) {
        bool by_ref = access->decl->kind == CV_D_REF;
        const CvDecl *decl = by_ref ? call->parts[access->decl->slot]->decl : access->decl;
        bool writes_real = access->writes && !decl->is_ghost && (by_ref || !callee->is_ghost);
        if (writes_real || (access->writes && use->in_claim))
            cv_error(ctx, call->origin, "%s cannot call '%s', which writes %s'%s'", who,
                     callee->name, writes_real ? "the real memory " : "", decl->name);
        else if (use->in_past && !by_ref && !decl->is_input)
            cv_error(ctx, call->origin,
                     "here 'old' depends on a counter, so it keeps only what is named in it; pass "
                     "'%s' to '%s' as an argument",
                     decl->name, callee->name);
        else
            continue;
        return;
    }
}

static void check_assumption(CvContext *ctx, const CvClaimTree *claim) {
    CvAccesses reads = {0};
    cv_find_in_tree(ctx, claim->subject, &reads);
    CV_EACH (read, reads) {
        const CvDecl *decl = read->decl;
        if (decl->is_input || decl->is_inout || decl->kind == CV_D_COUNTER)
            continue;
        cv_error(ctx, read->origin,
                 "'assume' can read only the input and 'inout' views, and '%s' is %s", decl->name,
                 decl->kind == CV_D_VIEW ? "borrowed" : "a variable");
        return;
    }
}

void cv_check_ghosts(CvUnit *unit) {
    CV_EACH (use, unit->ghost_calls)
        check_ghost_call(unit->ctx, use);
    CV_EACH (claim, unit->claims)
        if ((*claim)->kind == CV_CLAIM_ASSUME)
            check_assumption(unit->ctx, *claim);
}
