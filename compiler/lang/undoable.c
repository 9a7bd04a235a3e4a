// Checks that all that stands under `undo` or `within` has an inverse, and says why not.
//
// Procedures are judged first with their names taken to be apart, and then again for each pattern
// in which a call gives them the same data under two names.
#include "compiler/lang/effects.h"
#include "compiler/lang/overlap.h"
#include "vm/base/map.h"

enum { MOST_COMPARISONS = 1 << 28, MOST_ALIASINGS = 1000 };

// A procedure to be judged.
typedef struct {
    CvFunction *function;
    CvOrigin cause;      // the `undo`, `within` or call that needs an inverse
    CvRefAlias *aliases; // by parameter, or NULL
    bool undone;         // it needs an inverse itself; if not, only its own undoing is judged
    bool lenient; // the rules do not bind its text, so a clash is an error only if it is certain
    bool guarded; // the statement in hand may never be reached
} Case;

typedef CV_VEC(Case) Cases;

typedef struct {
    CvContext *ctx;
    CvBuilder *builder;
    Case now;
    Cases pending;        // procedures that turn out to need an inverse
    Cases aliased;        // calls that give the same data two names
    uint32_t patterns[2]; // how many of those, by `undone`
    CvMap aliasings, warned;
    uint64_t comparisons;
} Judge;

static void note_cause(Judge *judge) {
    cv_note(judge->ctx, judge->now.cause,
            judge->now.aliases ? "this call gives it that data under two names"
                               : "its inverse is needed here");
}

static void refuse(Judge *judge, CvOrigin origin, const char *why) {
    cv_error(judge->ctx, origin, "this cannot be undone: %s", why);
    note_cause(judge);
}

// Warns of each place once, and says whether it did so now.
static bool warn(Judge *judge, CvOrigin origin, const char *why) {
    uint64_t key[] = {(uintptr_t)origin.source, origin.offset};
    uint32_t *seen = cv_map_slot(judge->ctx, &judge->warned, key, sizeof key);
    if (*seen != CV_NONE)
        return false;
    *seen = 0;
    cv_warning(judge->ctx, origin, "this may not be undone: %s", why);
    note_cause(judge);
    return true;
}

// Says that a write changes `name`, of which `which` says why it must not. False if it was known.
static bool report_change(Judge *judge, const CvAccess *write, bool certain, const char *which) {
    CvName name = write->decl->name;
    const char *why =
        cv_format(judge->ctx, "it %s '%s', %s", certain ? "changes" : "may change", name, which);
    if (certain)
        refuse(judge, write->origin, why);
    else if (!warn(judge, write->origin, why))
        return false;
    if (write->disturber)
        cv_note(judge->ctx, write->disturber->origin,
                "the 'within' does not put '%s' back, since its second block changes '%s' here",
                name, write->disturber->decl->name);
    return true;
}

static bool can_compare(Judge *judge, uint32_t count) {
    static const char limit[] =
        "this is past the limit on checking what can be undone; split it into procedures";
    bool could = judge->comparisons <= MOST_COMPARISONS;
    judge->comparisons += count;
    if (could && judge->comparisons > MOST_COMPARISONS) {
        judge->builder->past_limit |= !judge->now.aliases;
        if (judge->now.aliases)
            cv_warning(judge->ctx, judge->now.cause, "%s", limit);
        else
            cv_error(judge->ctx, judge->now.cause, "%s", limit);
    }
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

// What reads the data that must hold still.
typedef enum {
    OPERAND, // a part of the statement that writes
    INDEX,   // an index of what is written, which the data may steer to any element
    CONTROL, // a condition, a bound or an initial value, read before a block that writes
} Reader;

// Whether all of its indices stand in the procedure in hand.
static bool is_plain(const CvAccess *access) {
    return !access->outer && !access->inner;
}

static CvOverlap clash(const CvAccess *read, const CvAccess *write, Reader reader) {
    if (!write->writes || write->restored || read->decl != write->decl)
        return CV_APART;
    bool roams =
        reader == CONTROL && (read->inner || write->inner ||
                              (write->place && uses_later_name(write->place, read->origin)));
    return cv_overlap(read, write, reader != INDEX && !roams);
}

// The inverse reads the same things later, and must find the same values. True if it reports that
// they may differ. What breaks the manual's rules is an error, as is a clash that is certain.
static bool need_unchanged(Judge *judge, CvAccesses reads, CvAccesses writes, Reader reader,
                           const char *which) {
    const CvAccess *suspect = NULL;
    CV_EACH (read, reads) {
        if (!read->decl->is_written && !judge->now.aliases)
            continue;
        if (!can_compare(judge, writes.count))
            return false;
        const CvAccess *certain = NULL;
        uint32_t clashes = 0;
        CV_EACH (write, writes) {
            CvOverlap overlap = clash(read, write, reader);
            if (overlap == CV_APART)
                continue;
            bool same = overlap == CV_SAME;
            if (!judge->now.lenient &&
                (reader == CONTROL || (same && is_plain(read) && is_plain(write))))
                return report_change(judge, write, true, which);
            clashes++;
            suspect = suspect ? suspect : write;
            certain = same && !read->doubtful && !write->doubtful ? write : NULL;
        }
        // Two writes may cancel, and a block may change only what its condition ignores.
        if (certain && clashes == 1 && reader != CONTROL && !judge->now.guarded)
            return report_change(judge, certain, true, which);
    }
    return suspect && report_change(judge, suspect, false, which);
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
                         const CvTree *modulus) {
    CvAccess written[2];
    CvAccesses reads = {0}, indices = {0};
    CvAccesses writes = {.items = written, .count = statement->kind == CV_S_SWAP ? 2 : 1};
    cv_find_in_tree(judge->ctx, value, &reads);
    cv_find_in_tree(judge->ctx, modulus, &reads);
    for (uint32_t i = 0; i < writes.count; i++) {
        const CvTree *place = i ? statement->partner : statement->target;
        cv_find_in_indices(judge->ctx, place, &indices);
        written[i] = cv_access_to(place, true);
        written[i].origin = statement->origin;
    }
    uint32_t errors = judge->ctx->errors;
    need_unchanged(judge, reads, writes, OPERAND, "which it also reads");
    if (judge->ctx->errors == errors)
        need_unchanged(judge, indices, writes, INDEX, "which it also reads for an index");
}

static void judge_assignment(Judge *judge, const CvStmt *statement) {
    const CvTree *factor = cv_field_factor(statement);
    CvExprOp op = statement->op;
    if (factor)
        judge_update(judge, statement, factor, statement->value->parts[2]);
    else if (op == CV_X_ADD || op == CV_X_SUB || op == CV_X_XOR)
        judge_update(judge, statement, statement->value, statement->modulus);
    else
        refuse(judge, statement->origin,
               cv_format(judge->ctx, "'%s=' can lose the old value, unlike '+=', '-=' and '^='",
                         op == CV_X_STORE ? "" : cv_expr_ops[op].spelling));
}

// Whether the case is new. A procedure is judged once for each pattern.
static bool is_new_pattern(Judge *judge, const Case *next) {
    CvText key = {.ctx = judge->ctx};
    cv_printf(&key, "%u %d %d %d", next->function->id, next->undone, next->lenient, next->guarded);
    for (uint32_t i = 0; i < next->function->params.count; i++) {
        const CvRefAlias *alias = &next->aliases[i];
        cv_printf(&key, ";%p", (void *)alias->whole);
        if (alias->indices)
            CV_EACH (index, *alias->indices)
                cv_printf(&key, " %u", *index ? (*index)->size : CV_NONE);
    }
    uint32_t *seen = cv_map_slot(judge->ctx, &judge->aliasings, key.data, key.length);
    bool is_new = *seen == CV_NONE;
    *seen = 0;
    return is_new;
}

static void note_aliasing(Judge *judge, const CvTree *call, bool undone) {
    if (judge->patterns[undone] > MOST_ALIASINGS)
        return;
    Case next = {.function = call->callee,
                 .cause = judge->now.aliases ? judge->now.cause : call->origin,
                 .aliases = cv_find_aliases(judge->ctx, call),
                 .undone = undone,
                 .lenient = judge->now.lenient || !undone,
                 .guarded = judge->now.guarded};
    if (!next.aliases)
        return;
    for (uint32_t i = 0; i < call->count; i++)
        next.lenient |= next.aliases[i].indices != NULL;
    if (!is_new_pattern(judge, &next))
        return;
    if (++judge->patterns[undone] <= MOST_ALIASINGS)
        CV_PUSH(judge->ctx, judge->aliased, next);
    else
        cv_warning(judge->ctx, call->origin,
                   "calls give the same data two names in more than 1,000 patterns; this one and "
                   "any later ones are trusted, so check the program with catcheck");
}

static void judge_call(Judge *judge, const CvTree *call) {
    CvFunction *callee = call->callee;
    CvAccesses reads = {0}, indices = {0}, all = {0};
    for (uint32_t i = 0; i < call->count; i++) {
        need_no_effects(judge, call->parts[i]);
        if (callee->params.items[i]->kind == CV_D_REF)
            cv_find_in_indices(judge->ctx, call->parts[i], &indices);
    }
    if (!callee->has_effects)
        return;
    const char *which = "which an argument of the same call reads";
    cv_find_in_arguments(judge->ctx, call, &reads);
    cv_find_in_tree(judge->ctx, call, &all);
    Case before = judge->now;
    if (callee->written_inverse) // which may allow for the change, so it is never certain
        judge->now.lenient = judge->now.guarded = true;
    if (!need_unchanged(judge, reads, all, OPERAND, which))
        need_unchanged(judge, indices, all, INDEX, which);
    judge->now = before;
    if (callee->written_inverse)
        return;
    if (!callee->must_be_undoable)
        CV_PUSH(judge->ctx, judge->pending, {callee, call->origin, .undone = true});
    note_aliasing(judge, call, true);
    callee->must_be_undoable = true;
}

// Whether its blocks may not run. A loop between sizes is taken to go round.
static bool is_guard(const CvStmt *statement) {
    if (statement->kind == CV_S_FOR)
        return !statement->from->is_size || !statement->to->is_size;
    return statement->kind == CV_S_IF || statement->kind == CV_S_WHILE;
}

static void judge_body(Judge *judge, const CvBody *body);

static void judge_control(Judge *judge, const CvStmt *statement) {
    CvAccesses reads = {0}, inside = {0};
    bool is_if = statement->kind == CV_S_IF, guarded = judge->now.guarded;
    CvParts parts = cv_parts_of(statement);
    CV_EACH (tree, parts.trees)
        cv_find_in_tree(judge->ctx, *tree, &reads);
    if (reads.count)
        CV_EACH (block, parts.blocks)
            cv_find_in_body(judge->ctx, *block, &inside);
    if (need_unchanged(judge, reads, inside, CONTROL,
                       is_if ? "which the condition round it reads"
                             : "which a bound of its loop reads"))
        cv_note(judge->ctx, statement->origin,
                "the inverse must know %s: keep that in %s declared outside what is undone, or put "
                "this in a procedure with an 'inverse' block",
                is_if ? "which way this went" : "these bounds",
                is_if ? "a flag bit" : "a variable");
    judge->now.guarded |= is_guard(statement);
    CV_EACH (block, parts.blocks)
        judge_body(judge, *block);
    judge->now.guarded = guarded;
}

static void need_constant(Judge *judge, const CvDecl *decl, CvAccesses later) {
    if (!decl->is_written || !can_compare(judge, later.count))
        return;
    const CvAccess *change = NULL;
    uint32_t writes = 0, reads = 0;
    CV_EACH (access, later) {
        if (access->decl != decl)
            continue;
        *(access->writes ? &writes : &reads) += 1;
        if (!change && access->writes && !access->restored)
            change = access;
    }
    if (!change)
        return;
    // An update reads its target too, so only a further read uses the value.
    bool certain = writes == 1 && reads > 1 && !change->doubtful && !judge->now.guarded;
    report_change(judge, change, certain || !judge->now.lenient,
                  "whose last value the inverse cannot know");
}

static void judge_statement(Judge *judge, const CvStmt *statement) {
    CvParts parts = cv_parts_of(statement);
    CV_EACH (tree, parts.trees)
        if (*tree != statement->call)
            need_no_effects(judge, *tree);
    switch (statement->kind) {
    case CV_S_ASSIGN:
    case CV_S_MODULAR: judge_assignment(judge, statement); break;
    case CV_S_SWAP: judge_update(judge, statement, NULL, NULL); break;
    case CV_S_CALL: judge_call(judge, statement->call); break;
    case CV_S_IF:
    case CV_S_FOR:
    case CV_S_BLOCK: judge_control(judge, statement); break;
    case CV_S_WITHIN: judge_body(judge, statement->action); break; // its first block always is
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
        need_constant(judge, statement->decl, later);
        need_unchanged(
            judge, reads, later, CONTROL,
            cv_format(judge->ctx, "which the initial value of '%s' reads", statement->decl->name));
    }
}

// A procedure that only runs forwards may still undo something inside.
static void find_calls(Judge *judge, const CvTree *tree) {
    if (!tree || tree->is_size)
        return;
    if (tree->kind == CV_E_CALL && tree->callee->undoes)
        note_aliasing(judge, tree, false);
    bool guarded = judge->now.guarded;
    for (uint32_t i = 0; i < tree->count; i++) {
        find_calls(judge, tree->parts[i]);
        judge->now.guarded |= cv_applies(tree, CV_X_CHOOSE) || cv_applies(tree, CV_X_BOTH) ||
                              cv_applies(tree, CV_X_EITHER);
    }
    judge->now.guarded = guarded;
}

// `within` is the innermost one whose second block this is in, and `looping` says whether a loop
// lies between.
static void find_undoing(Judge *judge, const CvBody *body, const CvStmt *within, bool looping) {
    bool guarded = judge->now.guarded;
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
        if (!judge->now.aliases)
            judge->now.cause = statement->origin;
        if (undoes)
            judge_body(judge, statement->body);
        CvParts parts = cv_parts_of(statement);
        CV_EACH (tree, parts.trees)
            find_calls(judge, *tree);
        bool next_is_guarded = judge->now.guarded || cv_may_leave(statement);
        judge->now.guarded |= is_guard(statement);
        find_undoing(judge, statement->body, undoes ? NULL : within,
                     looping || kind == CV_S_FOR || kind == CV_S_WHILE);
        find_undoing(judge, statement->then, within, looping);
        find_undoing(judge, statement->otherwise, within, looping);
        find_undoing(judge, statement->action, statement, false);
        if (statement->claim)
            find_undoing(judge, statement->claim->ghost, NULL, false);
        judge->now.guarded = next_is_guarded;
    }
    judge->now.guarded = guarded;
}

static void judge_case(Judge *judge, Case next) {
    const CvFunction *function = next.function;
    judge->now = next;
    judge->now.guarded |= !function->is_reached;
    for (uint32_t i = 0; next.aliases && i < function->params.count; i++)
        function->params.items[i]->alias = next.aliases[i];
    if (next.undone) {
        CvAccesses all = {0};
        judge_body(judge, function->body);
        cv_find_in_body(judge->ctx, function->body, &all);
        judge->now.lenient = next.aliases != NULL;
        CV_EACH (param, function->params)
            if ((*param)->kind == CV_D_PARAM)
                need_constant(judge, *param, all);
    } else {
        find_undoing(judge, function->body, NULL, false);
        find_undoing(judge, function->written_inverse, NULL, false);
    }
    CV_EACH (param, function->params)
        (*param)->alias = (CvRefAlias){0};
}

void cv_check_undoing(CvUnit *unit) {
    uint32_t errors = unit->ctx->errors;
    Judge judge = {.ctx = unit->ctx, .builder = unit->builder};
    CV_EACH (function, unit->functions)
        judge_case(&judge, (Case){.function = *function});
    for (uint32_t i = 0; i < judge.pending.count; i++)
        judge_case(&judge, judge.pending.items[i]);
    for (uint32_t i = 0; i < judge.aliased.count && unit->ctx->errors == errors; i++)
        judge_case(&judge, judge.aliased.items[i]);
}
