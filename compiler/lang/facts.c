// What conditions and the bounds of loops say about values, for as long as nothing changes them.
#include "compiler/lang/range.h"
#include "compiler/lang/wide.h"

// Only the latest facts are looked at, so that a long chain of `else if` stays quick to compile.
enum { MOST_FACTS = 16 };

// A fact that has dropped out of sight comes back when later ones end, so all must be kept true.
// Past this many, no more are learnt.
enum { MOST_FACTS_KEPT = 256 };

CvRange cv_range_by_facts(CvLowering *lowering, const CvSum *sum) {
    const CvSum *facts[MOST_FACTS];
    uint32_t count = 0;
    for (uint32_t i = lowering->facts.count; i-- > 0 && count < MOST_FACTS;)
        if (lowering->facts.items[i].frame == lowering->frame)
            facts[count++] = &lowering->facts.items[i].sum;
    return cv_sum_range(sum, facts, count);
}

void cv_learn_order(CvLowering *lowering, const CvSum *less, const CvSum *more, unsigned gap,
                    CvAccesses reads) {
    CvFact fact = {*more, lowering->frame, reads};
    fact.sum.constant -= gap;
    if (lowering->facts.count < MOST_FACTS_KEPT && cv_add_sum(&fact.sum, -1, less, true))
        CV_PUSH(lowering->ctx, lowering->facts, fact);
}

static bool known_at_most(CvLowering *lowering, const CvSum *less, const CvSum *more) {
    CvSum difference = *more;
    return cv_add_sum(&difference, -1, less, true) &&
           cv_range_by_facts(lowering, &difference).least >= 0;
}

static void learn_comparison(CvLowering *lowering, CvExprOp op, const CvSum *a, const CvSum *b,
                             CvAccesses reads) {
    if (op == CV_X_NE && known_at_most(lowering, a, b))
        op = CV_X_LT;
    else if (op == CV_X_NE && known_at_most(lowering, b, a))
        op = CV_X_GT;
    if (op == CV_X_LT || op == CV_X_LE || op == CV_X_EQ)
        cv_learn_order(lowering, a, b, op == CV_X_LT, reads);
    if (op == CV_X_GT || op == CV_X_GE || op == CV_X_EQ)
        cv_learn_order(lowering, b, a, op == CV_X_GT, reads);
}

static void learn(CvLowering *lowering, const CvTree *condition, bool truth) {
    static const CvExprOp opposite[CV_X_NE + 1] = {
        [CV_X_LT] = CV_X_GE, [CV_X_LE] = CV_X_GT, [CV_X_GT] = CV_X_LE,
        [CV_X_GE] = CV_X_LT, [CV_X_EQ] = CV_X_NE, [CV_X_NE] = CV_X_EQ};
    if (cv_is_wide(lowering, condition) || cv_compares_wide(lowering, condition))
        return;
    if (cv_applies(condition, CV_X_NOT)) {
        learn(lowering, condition->parts[0], !truth);
    } else if (cv_applies(condition, truth ? CV_X_BOTH : CV_X_EITHER)) {
        learn(lowering, condition->parts[0], truth);
        learn(lowering, condition->parts[1], truth);
    } else if (!condition->is_size && !cv_applies(condition, truth ? CV_X_EITHER : CV_X_BOTH)) {
        bool compares = cv_is_test(condition);
        CvExprOp op = compares ? condition->op : CV_X_NE;
        CvSum a = cv_estimate_value(lowering, compares ? condition->parts[0] : condition).sum;
        CvSum b = compares ? cv_estimate_value(lowering, condition->parts[1]).sum : (CvSum){0};
        CvAccesses reads = {0};
        cv_find_in_tree(lowering->ctx, condition, &reads);
        learn_comparison(lowering, truth ? op : opposite[op], &a, &b, reads);
    }
}

// Estimating a `?:` learns its condition twice, so nesting them there would take exponential time.
static bool has_choice(const CvTree *tree) {
    bool found = cv_applies(tree, CV_X_CHOOSE);
    for (uint32_t i = 0; !found && !tree->is_size && i < tree->count; i++)
        found = has_choice(tree->parts[i]);
    return found;
}

void cv_learn(CvLowering *lowering, const CvTree *condition, bool truth) {
    if (!cv_call_with_effects(condition) && !has_choice(condition))
        learn(lowering, condition, truth);
}

void cv_learn_counter(CvLowering *lowering, const CvStmt *loop) {
    if (cv_call_with_effects(loop->from) || cv_call_with_effects(loop->to) ||
        cv_is_wide(lowering, loop->from) || cv_is_wide(lowering, loop->to))
        return;
    CvTree *name = CV_NEW(lowering->ctx, CvTree, 1);
    *name = (CvTree){.kind = CV_E_PLACE, .name = loop->decl->name, .decl = loop->decl};
    CvSum counter = cv_estimate_value(lowering, name).sum;
    CvAccesses from_reads = {0}, to_reads = {0};
    cv_find_in_tree(lowering->ctx, loop->from, &from_reads);
    cv_find_in_tree(lowering->ctx, loop->to, &to_reads);
    CvSum to = loop->to->is_size ? cv_sum_of_size(lowering, loop->to->size)
                                 : cv_estimate_value(lowering, loop->to).sum;
    CvSum from = cv_estimate_value(lowering, loop->from).sum;
    if (to.count) // the counter's own range has the numbers
        cv_learn_order(lowering, &counter, &to, 1, to_reads);
    if (from.count &&
        (!loop->from->is_size || cv_never_negative(lowering->builder, loop->from->size)))
        cv_learn_order(lowering, &from, &counter, 0, from_reads);
}

static bool always_leaves(const CvBody *body) {
    if (!body || !body->statements.count)
        return false;
    const CvStmt *last = CV_LAST(body->statements);
    return last->kind == CV_S_RETURN || last->kind == CV_S_BREAK || last->kind == CV_S_CONTINUE ||
           (last->kind == CV_S_SIMPLE && !cv_falls_through(last->opcode)) ||
           (last->kind == CV_S_BLOCK && always_leaves(last->body));
}

void cv_learn_from_exit(CvLowering *lowering, const CvStmt *branch) {
    if (!branch->otherwise && always_leaves(branch->then))
        cv_learn(lowering, branch->condition, false);
}

void cv_forget_changed(CvLowering *lowering, const CvStmt *statement) {
    CvAccesses accesses = {0};
    CV_EACH (fact, lowering->facts) {
        if (fact->frame != lowering->frame || !fact->reads.count)
            continue;
        if (!accesses.count)
            cv_find_in_statement(lowering->ctx, statement, &accesses);
        if (cv_changes_reads(lowering, accesses, fact->reads))
            fact->frame = NULL;
    }
}

// A call may write at any point of its statement, and a `while` comes back to its condition.
void cv_forget_before(CvLowering *lowering, const CvStmt *statement) {
    bool early = statement->kind == CV_S_WHILE;
    CvParts parts = cv_parts_of(statement);
    CV_EACH (tree, parts.trees)
        early |= cv_call_with_effects(*tree) != NULL;
    if (early)
        cv_forget_changed(lowering, statement);
}

// The statements inside a block have seen to their own writes.
void cv_forget_after(CvLowering *lowering, const CvStmt *statement) {
    if (statement->target)
        cv_forget_changed(lowering, statement);
}
