// Checks that all that stands under `undo` or `within` has an inverse, and says why not.
#include "compiler/lang/effects.h"
#include "vm/base/map.h"

enum { MOST_COMPARISONS = 1 << 28, MOST_ALIASINGS = 1000 };

typedef struct {
    CvFunction *function;
    CvOrigin cause;
    CvDecl **same_as; // by parameter, for a call that gives the same data two names
} Pending;

typedef struct {
    CvContext *ctx;
    CV_VEC(Pending) pending; // procedures that turn out to need an inverse
    CvOrigin cause;          // the `undo`, `within` or call that needs one
    CV_VEC(Pending) aliased; // calls of those, to be judged again
    CvMap aliasings;
    const Pending *aliasing; // the one in hand, if any
    uint64_t comparisons;
} Judge;

static void refuse(Judge *judge, CvOrigin origin, const char *why) {
    cv_error(judge->ctx, origin, "this cannot be undone: %s", why);
    cv_note(judge->ctx, judge->cause,
            judge->aliasing ? "this call gives it that data under two names"
                            : "its inverse is needed here");
}

static bool can_compare(Judge *judge, uint32_t count) {
    bool could = judge->comparisons <= MOST_COMPARISONS;
    judge->comparisons += count;
    if (could && judge->comparisons > MOST_COMPARISONS)
        cv_error(judge->ctx, judge->cause,
                 "this is past the limit on checking what can be undone; split it into procedures");
    return judge->comparisons <= MOST_COMPARISONS;
}

// Whether an index uses a name that is declared after `origin`, and so within what follows it.
static bool uses_later_name(const CvTree *tree, CvOrigin origin) {
    bool later = false;
    for (uint32_t i = 0; !later && i < tree->count; i++) {
        const CvTree *part = tree->parts[i];
        const CvDecl *decl = part->is_size ? NULL : part->decl;
        later = (decl && (decl->kind == CV_D_LOCAL || decl->kind == CV_D_COUNTER) &&
                 decl->origin.offset > origin.offset) ||
                uses_later_name(part, origin);
    }
    return later;
}

// Elements whose indices differ in the text are taken to be different. With `strict`, a write that
// could be to any element is taken to hit the one that is read.
static bool collides(const CvAccess *read, const CvAccess *write, bool strict) {
    if (!write->writes || write->restored || read->decl != write->decl)
        return false;
    if (!read->decl->is_array)
        return true;
    if (!read->place || !write->place)
        return strict;
    return cv_same_tree(read->place, write->place) ||
           (strict && uses_later_name(write->place, read->origin));
}

// The inverse reads the same things later, and must find the same values.
static void need_unchanged(Judge *judge, CvAccesses reads, const CvAccess *writes, uint32_t count,
                           bool strict, const char *reader) {
    CV_EACH (read, reads) {
        if (!read->decl->is_written && !judge->aliasing)
            continue;
        if (!can_compare(judge, count))
            return;
        for (uint32_t i = 0; i < count; i++) {
            if (!collides(read, &writes[i], strict))
                continue;
            refuse(
                judge, writes[i].origin,
                cv_format(judge->ctx, "it changes '%s', which %s reads", read->decl->name, reader));
            return;
        }
    }
}

static void need_no_effects(Judge *judge, const CvTree *tree) {
    const CvTree *call = cv_call_with_effects(tree);
    if (call)
        refuse(judge, call->origin,
               cv_format(judge->ctx,
                         "'%s' gives a value, and also writes data or uses a stream or the output",
                         call->name));
}

static void judge_update(Judge *judge, const CvStmt *statement, const CvTree *value,
                         const CvTree *other) {
    CvAccesses reads = {0};
    const CvTree *written[] = {statement->target, statement->value};
    cv_find_in_tree(judge->ctx, value, &reads);
    cv_find_in_tree(judge->ctx, other, &reads);
    unsigned count = statement->kind == CV_S_SWAP ? 2 : 1;
    CvAccess writes[2];
    for (unsigned i = 0; i < count; i++) {
        cv_find_in_indices(judge->ctx, written[i], &reads);
        writes[i] =
            (CvAccess){cv_meant(written[i]->decl), written[i], statement->origin, true, false};
    }
    need_unchanged(judge, reads, writes, count, false, "it also");
}

static void judge_assignment(Judge *judge, const CvStmt *statement) {
    const CvTree *factor = cv_field_factor(statement);
    CvExprOp op = statement->op;
    if (factor)
        judge_update(judge, statement, factor, statement->value->parts[2]);
    else if (op == CV_X_ADD || op == CV_X_SUB || op == CV_X_XOR)
        judge_update(judge, statement, statement->value, statement->other);
    else
        refuse(judge, statement->origin,
               cv_format(judge->ctx, "'%s=' can lose the old value, unlike '+=', '-=' and '^='",
                         op == CV_X_COUNT ? "" : cv_expr_ops[op].spelling));
}

// The global or earlier ref by which the callee can also reach all of this argument, or NULL.
static CvDecl *other_name(const CvTree *call, uint32_t position) {
    CvDecl *const *params = call->callee->params.items;
    const CvTree *argument = call->parts[position];
    CV_EACH (access, call->callee->accesses)
        if (access->decl->kind != CV_D_REF && access->decl == cv_meant(argument->decl) &&
            !argument->count)
            return access->decl;
    for (uint32_t i = 0; i < position; i++)
        if (params[i]->kind == CV_D_REF && params[i]->is_array == params[position]->is_array &&
            cv_same_tree(call->parts[i], argument))
            return params[i];
    return NULL;
}

static void note_aliasing(Judge *judge, const CvTree *call) {
    CvDecl **same_as = CV_NEW(judge->ctx, CvDecl *, call->count + 1);
    bool any = false;
    for (uint32_t i = 0; i < call->count; i++) {
        if (call->callee->params.items[i]->kind == CV_D_REF)
            same_as[i] = other_name(call, i);
        any |= same_as[i] != NULL;
    }
    if (!any || judge->aliased.count == MOST_ALIASINGS)
        return;
    same_as[call->count] = call->callee->params.items[0]; // which tells the procedures apart
    uint32_t *seen = cv_map_slot(judge->ctx, &judge->aliasings, (const void *)same_as,
                                 (call->count + 1) * sizeof(CvDecl *));
    if (*seen == CV_NONE)
        CV_PUSH(judge->ctx, judge->aliased,
                {call->callee, judge->aliasing ? judge->cause : call->origin, same_as});
    *seen = 0;
}

static void judge_call(Judge *judge, const CvTree *call) {
    CvFunction *callee = call->callee;
    CvAccesses reads = {0}, all = {0};
    for (uint32_t i = 0; i < call->count; i++) {
        need_no_effects(judge, call->parts[i]);
        if (callee->params.items[i]->kind == CV_D_REF)
            cv_find_in_indices(judge->ctx, call->parts[i], &reads);
        else
            cv_find_in_tree(judge->ctx, call->parts[i], &reads);
    }
    if (callee->written_inverse || !callee->has_effects)
        return;
    cv_find_in_tree(judge->ctx, call, &all);
    need_unchanged(judge, reads, all.items, all.count, false, "an argument of the same call");
    if (!callee->must_be_undoable)
        CV_PUSH(judge->ctx, judge->pending, {callee, call->origin, NULL});
    note_aliasing(judge, call);
    callee->must_be_undoable = true;
}

static void judge_body(Judge *judge, const CvBody *body);

static void judge_control(Judge *judge, const CvStmt *statement) {
    CvAccesses reads = {0}, inside = {0};
    cv_find_in_tree(judge->ctx, statement->value, &reads);
    cv_find_in_tree(judge->ctx, statement->other, &reads);
    if (reads.count) {
        cv_find_in_body(judge->ctx, statement->body, &inside);
        cv_find_in_body(judge->ctx, statement->second, &inside);
    }
    need_unchanged(judge, reads, inside.items, inside.count, true,
                   statement->kind == CV_S_IF ? "the condition round it" : "a bound of its loop");
    judge_body(judge, statement->body);
    judge_body(judge, statement->second);
}

static void need_constant(Judge *judge, const CvDecl *decl, const CvAccess *later, uint32_t count) {
    if (!decl->is_written || !can_compare(judge, count))
        return;
    for (uint32_t i = 0; i < count; i++) {
        if (later[i].decl == decl && later[i].writes && !later[i].restored) {
            refuse(judge, later[i].origin,
                   cv_format(judge->ctx,
                             "it changes '%s', whose last value the inverse cannot know",
                             decl->name));
            return;
        }
    }
}

static void judge_statement(Judge *judge, const CvStmt *statement) {
    need_no_effects(judge, statement->target);
    need_no_effects(judge, statement->kind == CV_S_CALL ? NULL : statement->value);
    need_no_effects(judge, statement->other);
    switch (statement->kind) {
    case CV_S_ASSIGN:
    case CV_S_MODULAR: judge_assignment(judge, statement); break;
    case CV_S_SWAP: judge_update(judge, statement, NULL, NULL); break;
    case CV_S_CALL: judge_call(judge, statement->value); break;
    case CV_S_IF:
    case CV_S_FOR:
    case CV_S_BLOCK: judge_control(judge, statement); break;
    case CV_S_WITHIN: judge_body(judge, statement->second); break; // its first block always is
    case CV_S_WHILE:
        refuse(judge, statement->origin, "a 'while' forgets how often it went round; use 'for'");
        break;
    case CV_S_BREAK:
    case CV_S_CONTINUE:
    case CV_S_RETURN:
        refuse(judge, statement->origin, "it would skip a part of the inverse");
        break;
    case CV_S_SIMPLE:
        if (statement->opcode != CV_FAIL)
            refuse(judge, statement->origin,
                   statement->opcode == CV_HALT  ? "it would skip the inverse"
                   : statement->opcode == CV_OUT ? "output cannot be taken back"
                                                 : "a stream cannot be read backwards");
        break;
    default: break;
    }
}

static void judge_body(Judge *judge, const CvBody *body) {
    if (!body)
        return;
    CvAccesses later = {0}; // of the statements after the one in hand, as far as they are needed
    for (uint32_t i = body->statements.count, found_from = i; i-- > 0;) {
        const CvStmt *statement = body->statements.items[i];
        if (cv_too_many_errors(judge->ctx))
            return;
        judge_statement(judge, statement);
        if (statement->kind != CV_S_VAR)
            continue;
        for (; found_from > i + 1; found_from--)
            cv_find_in_statement(judge->ctx, body->statements.items[found_from - 1], &later);
        CvAccesses reads = {0};
        cv_find_in_tree(judge->ctx, statement->decl->value, &reads);
        need_no_effects(judge, statement->decl->value);
        need_constant(judge, statement->decl, later.items, later.count);
        need_unchanged(judge, reads, later.items, later.count, true,
                       cv_format(judge->ctx, "the initial value of '%s'", statement->decl->name));
    }
}

// `within` is the innermost one whose second block this is in, and `looping` says whether a loop
// lies between.
static void find_undoing(Judge *judge, const CvBody *body, const CvStmt *within, bool looping) {
    for (uint32_t i = 0; body && i < body->statements.count; i++) {
        const CvStmt *statement = body->statements.items[i];
        CvStmtKind kind = statement->kind;
        bool leaves = kind == CV_S_RETURN ||
                      (kind == CV_S_SIMPLE && statement->opcode == CV_HALT) ||
                      (!looping && (kind == CV_S_BREAK || kind == CV_S_CONTINUE));
        if (within && leaves) {
            cv_error(judge->ctx, statement->origin,
                     "this would skip the inverse that ends the 'within'");
            cv_note(judge->ctx, within->origin, "it starts here");
        }
        bool undoes = kind == CV_S_UNDO || kind == CV_S_WITHIN;
        judge->cause = statement->origin;
        if (undoes)
            judge_body(judge, statement->body);
        find_undoing(judge, statement->body, undoes ? NULL : within,
                     looping || kind == CV_S_FOR || kind == CV_S_WHILE);
        find_undoing(judge, statement->second, kind == CV_S_WITHIN ? statement : within,
                     kind != CV_S_WITHIN && looping);
    }
}

static void judge_aliased(Judge *judge, Pending call) {
    CvDecls params = call.function->params;
    judge->aliasing = &call;
    judge->cause = call.cause;
    for (uint32_t i = 0; i < params.count; i++)
        params.items[i]->same_as = call.same_as[i];
    judge_body(judge, call.function->body);
    CV_EACH (param, params)
        (*param)->same_as = NULL;
    judge->aliasing = NULL;
}

void cv_check_undoing(CvUnit *unit) {
    uint32_t errors = unit->ctx->errors;
    Judge judge = {.ctx = unit->ctx};
    CV_EACH (function, unit->functions) {
        find_undoing(&judge, (*function)->body, NULL, false);
        find_undoing(&judge, (*function)->written_inverse, NULL, false);
    }
    for (uint32_t i = 0; i < judge.pending.count; i++) {
        const CvFunction *function = judge.pending.items[i].function;
        CvAccesses all = {0};
        judge.cause = judge.pending.items[i].cause;
        judge_body(&judge, function->body);
        cv_find_in_body(unit->ctx, function->body, &all);
        CV_EACH (param, function->params)
            if ((*param)->kind == CV_D_PARAM)
                need_constant(&judge, *param, all.items, all.count);
    }
    for (uint32_t i = 0; i < judge.aliased.count && unit->ctx->errors == errors; i++)
        judge_aliased(&judge, judge.aliased.items[i]);
}
