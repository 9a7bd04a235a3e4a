#include "compiler/lang/effects.h"

#include "vm/base/map.h"
#include "vm/ir/callgraph.h"

enum { HEAVIEST_INLINED = 300, MOST_SUMMARIZED = 1 << 20, MOST_WORK = 1 << 24 };

static void note(CvContext *ctx, const CvTree *place, bool writes, CvAccesses *found) {
    CV_PUSH(ctx, *found, {cv_meant(place->decl), place, place->origin, writes, false});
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

static void find_in_call(CvContext *ctx, const CvTree *call, CvAccesses *found) {
    const CvFunction *callee = call->callee;
    for (uint32_t i = 0; i < call->count; i++) {
        const CvDecl *param = callee->params.items[i];
        if (param->kind != CV_D_REF) {
            cv_find_in_tree(ctx, call->parts[i], found);
            continue;
        }
        cv_find_in_indices(ctx, call->parts[i], found);
        call->parts[i]->decl->is_array |= param->is_array && call->parts[i]->decl->kind == CV_D_REF;
    }
    bool apart = !may_alias(call);
    CV_EACH (access, callee->accesses) {
        const CvTree *argument =
            access->decl->kind == CV_D_REF ? call->parts[access->decl->slot] : NULL;
        CV_PUSH(ctx, *found,
                {argument ? cv_meant(argument->decl) : access->decl,
                 access->decl->is_array ? NULL : argument,
                 argument ? argument->origin : call->origin, access->writes,
                 access->restored && apart});
    }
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
    cv_find_in_indices(ctx, tree, found);
}

// The first block's writes are all taken back, unless the second writes something that it uses.
static void find_in_within(CvContext *ctx, const CvStmt *within, CvAccesses *found) {
    uint32_t first = found->count;
    cv_find_in_body(ctx, within->body, found);
    uint32_t second = found->count;
    cv_find_in_body(ctx, within->second, found);
    bool disturbed = false;
    for (uint32_t i = first; i < second; i++)
        found->items[i].decl->marked = true;
    for (uint32_t i = second; i < found->count; i++)
        disturbed |=
            found->items[i].writes && !found->items[i].restored && found->items[i].decl->marked;
    for (uint32_t i = first; i < second; i++) {
        found->items[i].decl->marked = false;
        found->items[i].restored |= !disturbed;
    }
}

void cv_find_in_statement(CvContext *ctx, const CvStmt *statement, CvAccesses *found) {
    if (statement->kind == CV_S_WITHIN) {
        find_in_within(ctx, statement, found);
        return;
    }
    if (statement->kind == CV_S_VAR)
        cv_find_in_tree(ctx, statement->decl->value, found);
    if (statement->target)
        note(ctx, statement->target, true, found);
    if (statement->kind == CV_S_SWAP)
        note(ctx, statement->value, true, found);
    cv_find_in_tree(ctx, statement->target, found);
    cv_find_in_tree(ctx, statement->value, found);
    cv_find_in_tree(ctx, statement->other, found);
    cv_find_in_body(ctx, statement->body, found);
    cv_find_in_body(ctx, statement->second, found);
}

void cv_find_in_body(CvContext *ctx, const CvBody *body, CvAccesses *found) {
    for (uint32_t i = 0; body && i < body->statements.count; i++)
        cv_find_in_statement(ctx, body->statements.items[i], found);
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

bool cv_prefers_inlining(const CvFunction *function) {
    return !function->reaches_recursion && function->weight <= HEAVIEST_INLINED;
}

static uint64_t tree_weight(const CvTree *tree) {
    if (!tree || tree->is_size)
        return 0;
    bool inlined = tree->kind == CV_E_CALL && cv_prefers_inlining(tree->callee);
    uint64_t weight = inlined ? tree->callee->weight : 0;
    for (uint32_t i = 0; i < tree->count; i++)
        weight += tree_weight(tree->parts[i]);
    return weight;
}

// Also notes whether the body uses the output or a stream.
static uint64_t weigh(CvFunction *function, const CvBody *body) {
    uint64_t weight = 0;
    for (uint32_t i = 0; body && i < body->statements.count; i++) {
        const CvStmt *statement = body->statements.items[i];
        function->uses_streams |= statement->kind == CV_S_SIMPLE && statement->opcode != CV_FAIL;
        weight += 1 + tree_weight(statement->target) + tree_weight(statement->value) +
                  tree_weight(statement->other) +
                  (statement->kind == CV_S_VAR ? tree_weight(statement->decl->value) : 0) +
                  weigh(function, statement->body) * (statement->kind == CV_S_WITHIN ? 2 : 1) +
                  weigh(function, statement->second);
    }
    return cv_min(weight, CV_MAX_INSTRUCTIONS);
}

// All that a summary can gain, as a number that only rises.
static uint64_t progress(const CvFunction *function) {
    uint64_t count =
        (uint64_t)function->accesses.count + function->uses_streams + function->lends_locals;
    CV_EACH (access, function->accesses)
        count += access->writes && !access->restored;
    CV_EACH (param, function->params)
        count += (*param)->is_array;
    return count;
}

// True if it learnt anything. `known` finds each access in its summary. A write counts as
// restored until one is found that is not, which holds through recursion by induction on its depth.
static bool summarize(CvContext *ctx, CvFunction *function, CvMap *known, CvAccesses *found) {
    uint64_t before = progress(function);
    found->count = 0;
    cv_find_in_body(ctx, function->body, found);
    cv_find_in_body(ctx, function->written_inverse, found);
    CV_EACH (access, *found) {
        CvDeclKind kind = access->decl->kind;
        access->decl->is_written |= access->writes;
        if (kind != CV_D_VIEW && kind != CV_D_GLOBAL && kind != CV_D_REF)
            continue;
        uint64_t key[] = {(uintptr_t)access->decl, (uint64_t)function->id << 1 | access->writes};
        uint32_t *slot = cv_map_slot(ctx, known, key, sizeof key);
        if (*slot == CV_NONE) {
            *slot = function->accesses.count;
            CV_PUSH(ctx, function->accesses, *access);
        }
        function->accesses.items[*slot].restored &= access->restored;
        function->has_effects |= access->writes;
    }
    CV_EACH (callee, function->callees) {
        function->lends_locals |= (*callee)->lends_locals && !(*callee)->recursive;
        function->reaches_recursion |= (*callee)->reaches_recursion;
        function->uses_streams |= (*callee)->uses_streams;
    }
    function->weight =
        cv_max(weigh(function, function->body), weigh(function, function->written_inverse));
    function->has_effects |= function->uses_streams;
    return progress(function) != before;
}

// A program of nothing but the calls, under a root that calls every procedure.
static CvProgram call_graph(const CvUnit *unit) {
    CvProgram graph = {.main = unit->functions.count};
    for (uint32_t id = 0; id <= graph.main; id++) {
        const CvFunction *function = id < graph.main ? unit->functions.items[id] : NULL;
        uint32_t first = graph.code.count;
        for (uint32_t i = 0; i < (function ? function->callees.count : graph.main); i++)
            CV_PUSH(unit->ctx, graph.code,
                    {.op = CV_CALL, .target = function ? function->callees.items[i]->id : i});
        CV_PUSH(unit->ctx, graph.procs, {.first = first, .end = graph.code.count});
    }
    cv_find_components(unit->ctx, &graph);
    return graph;
}

static void refuse_writes_to_constants(CvContext *ctx, const CvFunction *function,
                                       CvAccesses *found) {
    found->count = 0;
    cv_find_in_body(ctx, function->body, found);
    cv_find_in_body(ctx, function->written_inverse, found);
    CV_EACH (access, *found)
        if (access->writes && (access->decl->is_input || access->decl->kind == CV_D_COUNTER))
            cv_error(ctx, access->origin, "'%s' is %s, which is read-only", access->decl->name,
                     access->decl->is_input ? "input" : "the counter of a 'for'");
}

bool cv_summarize(CvUnit *unit) {
    CvProgram graph = call_graph(unit);
    const CvProc *procs = graph.procs.items;
    const uint32_t *order = graph.callees_first;
    CvMap known = {0};
    uint64_t work = 0;
    CvAccesses found = {0};
    CV_EACH (function, unit->functions)
        (*function)->reaches_recursion = (*function)->recursive = procs[(*function)->id].recursive;
    for (uint32_t first = 0, end = 0; first < graph.main; first = end) {
        while (procs[order[end]].component == procs[order[first]].component)
            end++;
        // Rounds go each way in turn, so that news crosses a long cycle in few of them.
        for (bool learnt = true, back = false; learnt;
             learnt &= procs[order[first]].recursive, back = !back) {
            learnt = false;
            for (uint32_t i = first; i < end; i++) {
                CvFunction *function = unit->functions.items[order[back ? first + end - 1 - i : i]];
                learnt |= summarize(unit->ctx, function, &known, &found);
                work += found.count + 1;
                if (work > MOST_WORK || known.count > MOST_SUMMARIZED)
                    return cv_error(
                        unit->ctx, function->origin,
                        "the program is past the limit on tracing which procedures use which data");
            }
        }
    }
    CV_EACH (function, unit->functions)
        refuse_writes_to_constants(unit->ctx, *function, &found);
    return true;
}
