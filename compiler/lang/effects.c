// The accesses of some code are listed in the order of its text. The hard case is `within`, whose
// inverse takes back only some of the first block's writes:
//
//     within { a += 1;  b += c;  d += b; } do { c += 1; }
//
// The second block leaves c changed, so that write is c's disturber. Now follow the inverse, last
// statement first. `d -= b` reads nothing disturbed, so d is restored. `b -= c` reads c, so b is
// not restored, and has the same disturber. `a -= 1` restores a. Seen from outside, the statement
// changes b and c, and only borrows a and d.
//
// An access is doubtful if it may not happen, or not matter. A conflict that rests on one is not
// certain.
#include "compiler/lang/effects.h"

CvAccess cv_access_to(const CvTree *place, bool writes) {
    return (CvAccess){.decl = cv_meant(place->decl),
                      .outer = place->decl->alias.indices,
                      .place = place,
                      .origin = place->origin,
                      .writes = writes};
}

static void note(CvContext *ctx, const CvTree *place, bool writes, CvAccesses *found) {
    CV_PUSH(ctx, *found, cv_access_to(place, writes));
}

static void doubt_since(CvAccesses *found, uint32_t first) {
    for (uint32_t i = first; i < found->count; i++)
        found->items[i].doubtful = true;
}

// A value that is cut to another width may lose the bits that change.
static void doubt_other_widths(CvAccesses *found, uint32_t first, CvExprId width) {
    for (CvAccess *access = found->items + first; first < found->count; first++, access++)
        access->doubtful |= access->decl->kind == CV_D_REF || access->decl->shape.width != width;
}

void cv_find_in_indices(CvContext *ctx, const CvTree *place, CvAccesses *found) {
    for (uint32_t i = 0; place && i < place->count; i++)
        cv_find_in_tree(ctx, place->parts[i], found);
}

// Whether the callee may reach something under two names. Its summary takes them to be apart.
static bool may_alias(const CvTree *call) {
    CvDecl *const *params = call->callee->params.items;
    bool twice = false;
    for (uint32_t i = 0; i < call->count; i++) {
        if (params[i]->kind != CV_D_REF)
            continue;
        CvDecl *given = cv_meant(call->parts[i]->decl);
        twice |= given->marked;
        given->marked = true;
    }
    CV_EACH (access, call->callee->accesses)
        twice |= access->decl->kind != CV_D_REF && access->decl->marked;
    for (uint32_t i = 0; i < call->count; i++)
        if (params[i]->kind == CV_D_REF)
            cv_meant(call->parts[i]->decl)->marked = false;
    return twice;
}

void cv_find_in_arguments(CvContext *ctx, const CvTree *call, CvAccesses *found) {
    for (uint32_t i = 0; i < call->count; i++) {
        const CvDecl *param = call->callee->params.items[i];
        if (param->kind != CV_D_REF) {
            uint32_t first = found->count;
            cv_find_in_tree(ctx, call->parts[i], found);
            doubt_other_widths(found, first, param->shape.width);
            if (!param->is_used)
                doubt_since(found, first);
            continue;
        }
        cv_find_in_indices(ctx, call->parts[i], found);
        call->parts[i]->decl->is_array |= param->is_array && call->parts[i]->decl->kind == CV_D_REF;
    }
}

static void find_in_call(CvContext *ctx, const CvTree *call, CvAccesses *found) {
    const CvFunction *callee = call->callee;
    cv_find_in_arguments(ctx, call, found);
    bool apart = !may_alias(call);
    uint32_t first = found->count;
    CV_EACH (inside, callee->accesses) {
        CvAccess access = {.decl = inside->decl, .origin = call->origin, .writes = inside->writes};
        if (inside->decl->kind == CV_D_REF)
            access = cv_access_to(call->parts[inside->decl->slot], inside->writes);
        access.inner = inside->inner;
        access.restored = inside->restored && apart;
        access.doubtful = inside->doubtful || inside->restored || callee->recursive;
        access.disturber = inside->disturber;
        CV_PUSH(ctx, *found, access);
    }
    if (callee->result_width)
        doubt_other_widths(found, first, callee->result_width->size);
}

static bool uses_whole_operands(const CvTree *tree) {
    return cv_applies(tree, CV_X_ADD) || cv_applies(tree, CV_X_SUB) || cv_applies(tree, CV_X_XOR) ||
           cv_applies(tree, CV_X_MUL) || cv_applies(tree, CV_X_NEG) ||
           cv_applies(tree, CV_X_INVERT);
}

void cv_find_in_tree(CvContext *ctx, const CvTree *tree, CvAccesses *found) {
    if (!tree || tree->is_size)
        return;
    if (tree->kind == CV_E_CALL) {
        find_in_call(ctx, tree, found);
        return;
    }
    if (tree->kind == CV_E_PLACE)
        note(ctx, tree, false, found);
    uint32_t first = found->count;
    cv_find_in_indices(ctx, tree, found);
    if (!uses_whole_operands(tree))
        doubt_since(found, first);
}

static bool is_change(const CvAccess *access) {
    return access->writes && !access->restored;
}

static void mark_disturbers(CvContext *ctx, const CvAccess *second, const CvAccess *end) {
    for (const CvAccess *write = second; write < end; write++) {
        if (!is_change(write))
            continue;
        bool again = write->decl->disturber != NULL;
        if (!again)
            write->decl->disturber = cv_copy(ctx, write, 1, sizeof *write);
        write->decl->disturber->doubtful |= again || write->decl->is_array || write->outer;
    }
}

// The inverse of a statement that uses disturbed data disturbs all that the statement changes.
static void spread_disturbance(const CvAccess *first, const CvAccess *end) {
    CvAccess *disturber = NULL;
    for (const CvAccess *access = first; access < end && !disturber; access++)
        disturber = access->decl->disturber;
    for (const CvAccess *access = first; access < end; access++)
        if (is_change(access) && !access->decl->disturber)
            access->decl->disturber = disturber;
}

// The first block's writes are taken back, except where the second changes what they depend on.
static void find_in_within(CvContext *ctx, const CvStmt *within, CvAccesses *found) {
    uint32_t first = found->count;
    CV_VEC(uint32_t) starts = {0};
    bool has_variable = false; // the inverse finds its value early, so all that follows is one step
    CV_EACH (statement, within->body->statements) {
        if (!has_variable)
            CV_PUSH(ctx, starts, found->count);
        has_variable |= (*statement)->kind == CV_S_VAR;
        cv_find_in_statement(ctx, *statement, found);
    }
    uint32_t second = found->count;
    cv_find_in_body(ctx, within->action, found);
    if (first == second)
        return;
    CvAccess *all = found->items;
    mark_disturbers(ctx, all + second, all + found->count);
    for (uint32_t i = starts.count, end = second; i-- > 0; end = starts.items[i])
        spread_disturbance(all + starts.items[i], all + end);
    for (CvAccess *access = all + first; access < all + second; access++) {
        access->doubtful |= !access->writes; // what it steers may be taken back
        if (!is_change(access))
            continue;
        access->disturber = access->decl->disturber;
        access->restored = !access->disturber;
        access->doubtful |= access->disturber && access->disturber->doubtful;
    }
    for (uint32_t i = first; i < found->count; i++)
        all[i].decl->disturber = NULL;
}

void cv_find_in_statement(CvContext *ctx, const CvStmt *statement, CvAccesses *found) {
    if (statement->kind == CV_S_WITHIN) {
        find_in_within(ctx, statement, found);
        return;
    }
    uint32_t first = found->count;
    if (statement->target)
        note(ctx, statement->target, true, found);
    if (statement->partner)
        note(ctx, statement->partner, true, found);
    CvParts parts = cv_parts_of(statement);
    CV_EACH (tree, parts.trees)
        cv_find_in_tree(ctx, *tree, found);
    CV_EACH (block, parts.blocks)
        cv_find_in_body(ctx, *block, found);
    if (statement->condition || statement->kind == CV_S_FOR || statement->kind == CV_S_VAR)
        doubt_since(found, first);
}

static bool body_may_leave(const CvBody *body) {
    for (uint32_t i = 0; body && i < body->statements.count; i++)
        if (cv_may_leave(body->statements.items[i]))
            return true;
    return false;
}

bool cv_may_leave(const CvStmt *statement) {
    CvStmtKind kind = statement->kind;
    return kind == CV_S_RETURN || kind == CV_S_BREAK || kind == CV_S_CONTINUE ||
           (kind != CV_S_WITHIN &&
            (body_may_leave(statement->body) || body_may_leave(statement->then) ||
             body_may_leave(statement->otherwise)));
}

void cv_find_in_body(CvContext *ctx, const CvBody *body, CvAccesses *found) {
    bool skippable = false;
    for (uint32_t i = 0; body && i < body->statements.count; i++) {
        const CvStmt *statement = body->statements.items[i];
        uint32_t first = found->count;
        cv_find_in_statement(ctx, statement, found);
        if (skippable)
            doubt_since(found, first);
        else if (i + 1 < body->statements.count)
            skippable = cv_may_leave(statement);
    }
}

const CvTree *cv_call_with_effects(const CvTree *tree) {
    if (!tree || tree->is_size)
        return NULL;
    if (tree->kind == CV_E_CALL && tree->callee->has_effects)
        return tree;
    const CvTree *call = NULL;
    for (uint32_t i = 0; !call && i < tree->count; i++)
        call = cv_call_with_effects(tree->parts[i]);
    return call;
}
