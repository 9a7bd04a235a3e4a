// Sums up what each procedure does, with all that it calls.
#include "compiler/lang/effects.h"
#include "compiler/lang/overlap.h"
#include "vm/base/map.h"
#include "vm/ir/callgraph.h"

enum { HEAVIEST_INLINED = 300, MOST_SUMMARIZED = 1 << 20, MOST_WORK = 1 << 24 };

// A summary tells this many elements of an array apart. Any more could be any element.
enum { MOST_ELEMENTS = 8 };

bool cv_prefers_inlining(const CvFunction *function) {
    return !function->reaches_recursion && function->weight <= HEAVIEST_INLINED;
}

static uint64_t tree_weight(const CvTree *tree) {
    if (tree->is_size)
        return 0;
    bool inlined = tree->kind == CV_E_CALL && cv_prefers_inlining(tree->callee);
    uint64_t weight = inlined ? tree->callee->weight : 0;
    for (uint32_t i = 0; i < tree->count; i++)
        weight += tree_weight(tree->parts[i]);
    return weight;
}

// Also notes whether the body uses the output or a stream, and whether it undoes anything.
static uint64_t weigh(CvFunction *function, const CvBody *body) {
    uint64_t weight = 0;
    for (uint32_t i = 0; body && i < body->statements.count; i++) {
        const CvStmt *statement = body->statements.items[i];
        function->uses_streams |= statement->kind == CV_S_SIMPLE && statement->opcode != CV_FAIL;
        function->undoes |= statement->kind == CV_S_UNDO || statement->kind == CV_S_WITHIN;
        CvParts parts = cv_parts_of(statement);
        weight++;
        CV_EACH (tree, parts.trees)
            weight += tree_weight(*tree);
        CV_EACH (block, parts.blocks) {
            bool also_inverted = statement->kind == CV_S_WITHIN && *block == statement->body;
            weight += weigh(function, *block) * (also_inverted ? 2 : 1);
        }
    }
    return cv_min(weight, CV_MAX_INSTRUCTIONS);
}

// All that a summary can gain, as a number that only rises.
static uint64_t progress(const CvFunction *function) {
    uint64_t count = (uint64_t)function->accesses.count + function->uses_streams +
                     function->lends_locals + function->undoes;
    CV_EACH (access, function->accesses)
        count += access->writes && !access->restored;
    CV_EACH (param, function->params)
        count += (*param)->is_array;
    return count;
}

// The positions in a summary of its reads, or its writes, of one name.
typedef struct {
    uint32_t count, positions[MOST_ELEMENTS + 1];
} Entries;

typedef struct {
    CvMap ids; // by procedure, name and kind of access
    CV_VEC(Entries) entries;
} Known;

typedef struct {
    CvUnit *unit;
    Known known;
    CvAccesses found;
    uint64_t work;
} Summarizer;

static Entries *entries_for(CvContext *ctx, Known *known, const CvFunction *function,
                            const CvAccess *access) {
    uint64_t key[] = {(uintptr_t)access->decl, (uint64_t)function->id << 1 | access->writes};
    uint32_t *id = cv_map_slot(ctx, &known->ids, key, sizeof key);
    if (*id == CV_NONE) {
        *id = known->entries.count;
        CV_PUSH(ctx, known->entries, {0});
    }
    return &known->entries.items[*id];
}

static void add_to_summary(CvContext *ctx, CvFunction *function, Entries *entries,
                           CvAccess access) {
    for (uint32_t i = 0; i < entries->count; i++) {
        CvAccess *entry = &function->accesses.items[entries->positions[i]];
        if (i < MOST_ELEMENTS && !cv_same_from_outside(entry, &access))
            continue;
        entry->restored &= access.restored;
        entry->doubtful = access.writes || (entry->doubtful && access.doubtful);
        entry->disturber = entry->disturber ? entry->disturber : access.disturber;
        return;
    }
    access.inner =
        entries->count < MOST_ELEMENTS ? cv_indices_from_outside(ctx, &access, 0) : &cv_any_element;
    access.place = NULL;
    entries->positions[entries->count++] = function->accesses.count;
    CV_PUSH(ctx, function->accesses, access);
}

// True if it learnt anything. A write counts as
// restored until one is found that is not, which holds through recursion by induction on its depth.
static bool summarize(CvContext *ctx, CvFunction *function, Known *known, CvAccesses *found) {
    uint64_t before = progress(function);
    found->count = 0;
    cv_find_in_body(ctx, function->body, found);
    cv_find_in_body(ctx, function->written_inverse, found);
    CV_EACH (access, *found) {
        CvDeclKind kind = access->decl->kind;
        access->decl->is_written |= access->writes;
        access->decl->is_used |= !access->writes && !access->doubtful;
        if (kind != CV_D_VIEW && kind != CV_D_GLOBAL && kind != CV_D_REF)
            continue;
        add_to_summary(ctx, function, entries_for(ctx, known, function, access), *access);
        function->has_effects |= access->writes;
    }
    CV_EACH (callee, function->callees) {
        function->lends_locals |= (*callee)->lends_locals && !(*callee)->recursive;
        function->reaches_recursion |= (*callee)->reaches_recursion;
        function->uses_streams |= (*callee)->uses_streams;
        function->undoes |= (*callee)->undoes;
    }
    function->weight =
        cv_max(weigh(function, function->body), weigh(function, function->written_inverse));
    function->has_effects |= function->uses_streams;
    return progress(function) != before;
}

// A program of nothing but the calls, under a root that calls every procedure.
static CvProgram call_graph(const CvUnit *unit) {
    CvProgram graph = {.main = unit->functions.count};
    CV_EACH (function, unit->functions) {
        uint32_t first = graph.code.count;
        CV_EACH (callee, (*function)->callees)
            CV_PUSH(unit->ctx, graph.code, {.op = CV_CALL, .target = (*callee)->id});
        CV_PUSH(unit->ctx, graph.procs, {.first = first, .end = graph.code.count});
    }
    uint32_t root = graph.code.count;
    for (uint32_t id = 0; id < graph.main; id++)
        CV_PUSH(unit->ctx, graph.code, {.op = CV_CALL, .target = id});
    CV_PUSH(unit->ctx, graph.procs, {.first = root, .end = graph.code.count});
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

static void mark_reached(CvUnit *unit) {
    CV_VEC(CvFunction *) reached = {0};
    unit->main->is_reached = true;
    CV_PUSH(unit->ctx, reached, unit->main);
    for (uint32_t i = 0; i < reached.count; i++) {
        const CvFunction *caller = reached.items[i];
        CV_EACH (callee, caller->callees) {
            if (!(*callee)->is_reached)
                CV_PUSH(unit->ctx, reached, *callee);
            (*callee)->is_reached = true;
        }
    }
}

// Repeats until the summaries of procedures that call one another reach a fixpoint. Rounds go each
// way in turn, so that news crosses a long cycle in few of them.
static void summarize_component(Summarizer *self, const uint32_t *ids, uint32_t count) {
    CvUnit *unit = self->unit;
    bool recursive = unit->functions.items[ids[0]]->recursive, backwards = false, changed;
    do {
        changed = false;
        for (uint32_t i = 0; i < count; i++) {
            CvFunction *function = unit->functions.items[ids[backwards ? count - 1 - i : i]];
            changed |= summarize(unit->ctx, function, &self->known, &self->found);
            self->work += self->found.count + 1;
            if (self->work > MOST_WORK || self->known.entries.count > MOST_SUMMARIZED) {
                cv_error(
                    unit->ctx, function->origin,
                    "the program is past the limit on tracing which procedures use which data");
                cv_give_up_at_limit(unit->builder);
            }
        }
        backwards = !backwards;
    } while (changed && recursive);
}

static void summarize_all(CvUnit *unit) {
    CvProgram graph = call_graph(unit);
    const CvProc *procs = graph.procs.items;
    const uint32_t *order = graph.callees_first;
    Summarizer self = {.unit = unit};
    CV_EACH (function, unit->functions)
        (*function)->reaches_recursion = (*function)->recursive = procs[(*function)->id].recursive;
    for (uint32_t first = 0, end = 0; first < graph.main; first = end) {
        while (procs[order[end]].component == procs[order[first]].component)
            end++;
        summarize_component(&self, order + first, end - first);
    }
    CV_EACH (function, unit->functions)
        refuse_writes_to_constants(unit->ctx, *function, &self.found);
}

void cv_summarize(CvUnit *unit) {
    summarize_all(unit);
    mark_reached(unit);
    CV_EACH (function, unit->functions)
        (*function)->needs_inverse = (*function)->has_effects;
}

static void add_reading(CvContext *ctx, CvBody *body, CvTree *tree) {
    CvStmt reading = {CV_S_BLOCK, .value = tree};
    if (tree)
        CV_PUSH(ctx, body->statements, cv_copy(ctx, &reading, 1, sizeof reading));
}

// Gives each claim a body that does what the claim does, as far as a summary can tell.
static void expose_claims(CvContext *ctx, const CvBody *body) {
    CV_EACH (item, body->statements) {
        CvStmt *statement = *item;
        const CvClaimTree *claim = statement->claim;
        if (claim)
            statement->body = claim->ghost ? claim->ghost : CV_NEW(ctx, CvBody, 1);
        if (claim && !claim->ghost) {
            add_reading(ctx, statement->body, claim->subject);
            CvParts update = claim->update ? cv_parts_of(claim->update) : (CvParts){0};
            CV_EACH (tree, update.trees)
                add_reading(ctx, statement->body, *tree);
            CV_EACH (old, claim->olds)
                add_reading(ctx, statement->body, (*old)->value);
        }
        CvParts parts = cv_parts_of(statement);
        CV_EACH (block, parts.blocks)
            expose_claims(ctx, *block);
    }
}

// Lowering works in a variable that a call is not known to read, and a claim must not see that.
void cv_summarize_with_claims(CvUnit *unit) {
    CV_EACH (function, unit->functions) {
        (*function)->accesses.count = 0;
        expose_claims(unit->ctx, (*function)->body);
        if ((*function)->written_inverse)
            expose_claims(unit->ctx, (*function)->written_inverse);
    }
    summarize_all(unit);
}
