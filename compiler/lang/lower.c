// Statements.
#include "compiler/lang/lower.h"

#include "compiler/lang/range.h"
#include "compiler/lang/residue.h"
#include "compiler/lang/wide.h"
#include "vm/base/map.h"

// Far past what a program within the limit on instructions needs, unless it emits nothing.
enum { MOST_STATEMENTS = CV_MAX_MACRO_USES };

static void lower_wide_variable(CvLowering *lowering, const CvDecl *decl) {
    const CvShape *shape = &decl->shape;
    CvPlace place = cv_allocate_wide(lowering, decl->name, decl->origin, shape->value_width,
                                     shape->rank, shape->dimensions);
    if (decl->value && !cv_is_literal(lowering, decl->value, 0)) // it starts as 0
        cv_update_wide(lowering, place, CV_X_ADD, cv_reduce_reads(lowering, decl->value));
    *cv_binding(lowering, decl) = place;
}

static void lower_variable(CvLowering *lowering, const CvDecl *decl) {
    if (decl->is_wide) {
        lower_wide_variable(lowering, decl);
        return;
    }
    CvOperand reg = cv_allocate(lowering, decl->name, decl->origin, decl->shape);
    const CvTree *value =
        decl->value && !cv_is_literal(lowering, decl->value, 0) ? decl->value : NULL;
    if (value && decl->is_residue)
        cv_add_residue(lowering, reg, cv_modulus_of(decl), value);
    else if (value)
        cv_store(lowering, (CvField){reg, decl->shape.width}, cv_reduce_reads(lowering, value));
    *cv_binding(lowering, decl) = cv_whole(lowering, reg, &decl->shape);
    cv_binding(lowering, decl)->modulus = cv_modulus_of(decl);
}

// A value that is worked out now, and is the same after `later` has been located.
static const CvTree *evaluate_before(CvLowering *lowering, const CvTree *tree, CvExprId low_bits,
                                     const CvTree *later) {
    CvOperand value = cv_value(lowering, tree, low_bits);
    if (cv_tree_changes(lowering, later, value))
        value = cv_snapshot(lowering, tree, value);
    return cv_operand_tree(lowering, tree, (CvField){value, cv_term_width(lowering, value)});
}

// The right side runs first, and then the left is located. That matters only if a call has effects.
static bool needs_order(CvLowering *lowering, const CvStmt *statement) {
    if (cv_call_with_effects(statement->target))
        return true;
    if (!cv_call_with_effects(statement->value))
        return false;
    CvAccesses value = {0}, indices = {0};
    cv_find_in_tree(lowering->ctx, statement->value, &value);
    cv_find_in_indices(lowering->ctx, statement->target, &indices);
    bool writes_once = statement->op == CV_X_STORE && statement->value->kind == CV_E_CALL;
    return cv_changes_reads(lowering, value, indices) ||
           (!writes_once && cv_touches(lowering, statement->value,
                                       cv_binding(lowering, statement->target->decl)->base));
}

static void lower_assignment(CvLowering *lowering, const CvStmt *statement) {
    const CvTree *target = statement->target, *value = statement->value;
    CvExprOp op = statement->op;
    if (needs_order(lowering, statement)) {
        bool whole = op == CV_X_DIV || op == CV_X_MOD || op == CV_X_SHL || op == CV_X_SHR;
        value = evaluate_before(lowering, value, whole ? CV_NONE : cv_width_of(lowering, target),
                                target);
    } else if (op == CV_X_STORE && value->kind == CV_E_APPLY && !value->is_size &&
               (value->op == CV_X_ADD || value->op == CV_X_SUB || value->op == CV_X_XOR) &&
               !cv_call_with_effects(value)) {
        bool on_left = cv_same_tree(target, value->parts[0]); // x = x + y is x += y
        if (on_left || (value->op != CV_X_SUB && cv_same_tree(target, value->parts[1]))) {
            op = value->op;
            value = on_left ? value->parts[1] : value->parts[0];
        }
    }
    cv_update(lowering, cv_locate_field(lowering, target), op, value);
}

void cv_lower_modular(CvLowering *lowering, const CvStmt *statement) {
    CvBuilder *builder = lowering->builder;
    const CvTree *value = statement->value;
    bool product = cv_applies(value, CV_X_MUL);
    const CvTree *trees[] = {product ? value->parts[0] : value,
                             product ? value->parts[1] : statement->modulus, statement->modulus};
    CvOperand parts[3];
    cv_values(lowering, trees, product ? 3 : 2, CV_NONE, parts);
    for (int i = 0; i < 2 + product; i++)
        if (cv_tree_changes(lowering, statement->target, parts[i]))
            parts[i] = cv_snapshot(lowering, trees[i], parts[i]);
    CvOperand d = cv_locate_field(lowering, statement->target).operand;
    CV_EMIT(builder, statement->op == CV_X_ADD ? CV_MODMAC : CV_MODMSUB, d, parts[0],
            product ? parts[1] : cv_constant(builder, 1), parts[1 + product]);
}

static void lower_swap(CvLowering *lowering, const CvStmt *statement) {
    CvAccesses second = {0};
    cv_find_in_indices(lowering->ctx, statement->partner, &second);
    CvOperand a = cv_capture_field(lowering, statement->target, second).operand;
    CvOperand b = cv_locate_field(lowering, statement->partner).operand;
    CV_EMIT(lowering->builder, CV_SWAP, a, b);
}

static void lower_simple(CvLowering *lowering, const CvStmt *statement) {
    CvOperand operand = {0};
    const CvTree *value = statement->value;
    if (statement->opcode == CV_HALT)
        value = cv_discharge_with(lowering, value);
    if (statement->target)
        operand = cv_locate_field(lowering, statement->target).operand;
    else if (value)
        operand = cv_value(lowering, value, CV_NONE);
    if (statement->opcode == CV_HALT)
        cv_halt_unshifted(lowering, operand, true);
    else
        cv_emit(lowering->builder, (CvInstr){.op = statement->opcode,
                                             .operands = &operand,
                                             .operand_count = statement->opcode != CV_FAIL,
                                             .text = statement->text});
}

static CvLabel new_label(CvLowering *lowering, const char *name) {
    return cv_new_label(lowering->builder, cv_intern(lowering->ctx, name));
}

static void lower_branch(CvLowering *lowering, const CvStmt *statement, bool truth) {
    uint32_t facts = lowering->facts.count;
    cv_learn(lowering, statement->condition, truth);
    cv_lower_body(lowering, truth ? statement->then : statement->otherwise);
    lowering->facts.count = facts;
}

static void lower_if(CvLowering *lowering, const CvStmt *statement) {
    CvLabel end = new_label(lowering, "end_if");
    CvLabel otherwise = statement->otherwise ? new_label(lowering, "else") : end;
    cv_jump_if(lowering, statement->condition, false, otherwise);
    lower_branch(lowering, statement, true);
    if (statement->otherwise) {
        cv_emit_jmp(lowering->builder, end);
        cv_place_label(lowering->builder, otherwise);
        lower_branch(lowering, statement, false);
    }
    cv_place_label(lowering->builder, end);
    cv_learn_from_exit(lowering, statement);
}

static void lower_region(CvLowering *lowering, CvCodeRegion region, const CvBody *body) {
    cv_begin_region(lowering->builder, region);
    cv_lower_body(lowering, body);
    cv_end_region(lowering->builder);
}

static void lower_within(CvLowering *lowering, const CvStmt *within) {
    lower_region(lowering, (CvCodeRegion){.kind = CV_REGION_FIRST_BLOCK}, within->body);
    lower_region(lowering, (CvCodeRegion){.kind = CV_REGION_SECOND_BLOCK}, within->action);
    lower_region(lowering, (CvCodeRegion){.kind = CV_REGION_INVERSE_BLOCK},
                 cv_inverse(lowering->ctx, within->body));
}

static void lower_loop_body(CvLowering *lowering, const CvStmt *loop, CvLabel next, CvLabel end) {
    CvFrame *frame = lowering->frame, outer = *frame;
    frame->loop_next = next;
    frame->loop_end = end;
    frame->loop_duties = lowering->duties.count;
    CvCodeRegion round = {.kind = CV_REGION_LOOP_BODY};
    if (loop->kind == CV_S_FOR)
        cv_describe_binding(lowering, &round, loop->decl);
    lower_region(lowering, round, loop->body);
    *frame = outer;
}

static void lower_while(CvLowering *lowering, const CvStmt *statement) {
    CvLabel top = new_label(lowering, "while"), end = new_label(lowering, "end_while");
    cv_place_label(lowering->builder, top);
    cv_jump_if(lowering, statement->condition, false, end);
    uint32_t facts = lowering->facts.count;
    cv_learn(lowering, statement->condition, true);
    lower_loop_body(lowering, statement, top, end);
    lowering->facts.count = facts;
    cv_emit_jmp(lowering->builder, top);
    cv_place_label(lowering->builder, end);
}

// A bound is worked out again whenever it is needed, unless that could give another value.
static const CvTree *bound_of(CvLowering *lowering, const CvStmt *loop, const CvTree *tree) {
    if (tree->is_size)
        return tree;
    if (cv_is_wide(lowering, tree)) {
        CvOperand word = cv_value(lowering, tree, CV_NONE);
        return cv_operand_tree(lowering, tree, (CvField){word, cv_term_width(lowering, word)});
    }
    CvAccesses reads = {0}, body = {0};
    cv_find_in_tree(lowering->ctx, tree, &reads);
    if (tree == (loop->counts_down ? loop->from : loop->to))
        cv_find_in_body(lowering->ctx, loop->body, &body);
    if (!cv_call_with_effects(loop->from) && !cv_call_with_effects(loop->to) &&
        !cv_changes_reads(lowering, body, reads))
        return tree;
    CvField copy = cv_scratch_for(lowering, tree, cv_width_of(lowering, tree));
    cv_trim_constant(lowering, copy, tree);
    cv_store(lowering, copy, tree);
    return cv_operand_tree(lowering, tree, copy);
}

static const CvTree *at_least_zero(CvLowering *lowering, const CvTree *tree) {
    if (!tree->is_size || cv_never_negative(lowering->builder, tree->size))
        return tree;
    return cv_binary_tree(lowering, CV_X_MAX, tree, cv_literal(lowering, tree, 0));
}

static CvExprId counter_width(CvLowering *lowering, const CvTree *end) {
    if (end->is_size)
        return cv_fold(lowering->builder, CV_X_CLOG2, end->size, 0);
    bool one_past = cv_applies(end, CV_X_ADD) && cv_is_literal(lowering, end->parts[1], 1);
    return cv_width_of(lowering, one_past ? end->parts[0] : end);
}

CvOpenLoop cv_begin_for(CvLowering *lowering, const CvStmt *loop) {
    CvBuilder *builder = lowering->builder;
    const CvTree *from = at_least_zero(lowering, bound_of(lowering, loop, loop->from));
    const CvTree *to = bound_of(lowering, loop, loop->to), *one = cv_literal(lowering, to, 1);
    CvLabel top = new_label(lowering, "for"), next = new_label(lowering, "next");
    CvLabel end = new_label(lowering, "end_for");
    cv_jump_if(
        lowering,
        cv_binary_tree(lowering, CV_X_LT, from, from->is_size ? to : at_least_zero(lowering, to)),
        false, end);
    uint32_t mark = lowering->live.count;
    CvShape shape = cv_scalar(counter_width(lowering, loop->to));
    CvField i = {cv_allocate(lowering, loop->decl->name, loop->decl->origin, shape), shape.width};
    *cv_binding(lowering, loop->decl) = cv_whole(lowering, i.operand, &shape);
    cv_trim_counter(lowering, i, from, to);
    if (loop->counts_down || !cv_is_literal(lowering, from, 0))
        cv_store(lowering, i,
                 loop->counts_down ? cv_binary_tree(lowering, CV_X_SUB, to, one) : from);
    cv_place_label(builder, top);
    uint32_t facts = lowering->facts.count;
    cv_learn_counter(lowering, loop);
    cv_forget_changed(lowering, loop);
    return (CvOpenLoop){from, to, one, i, top, next, end, mark, facts};
}

void cv_end_for(CvLowering *lowering, const CvStmt *loop, const CvOpenLoop *open) {
    CvBuilder *builder = lowering->builder;
    lowering->facts.count = open->facts;
    cv_place_label(builder, open->next);
    if (loop->counts_down) {
        const CvTree *counter = cv_operand_tree(lowering, open->from, open->counter);
        cv_jump_if(lowering, cv_binary_tree(lowering, CV_X_LE, counter, open->from), true,
                   open->end);
        cv_update(lowering, open->counter, CV_X_SUB, open->one);
        cv_emit_jmp(builder, open->top);
    } else {
        CvOperand rounds = cv_value(lowering, open->to, CV_NONE);
        CV_EMIT_JUMP(builder, CV_LOOP, open->top, open->counter.operand, rounds);
    }
    cv_free_since(lowering, open->mark);
    cv_place_label(builder, open->end);
}

static void lower_for(CvLowering *lowering, const CvStmt *loop) {
    CvOpenLoop open = cv_begin_for(lowering, loop);
    lower_loop_body(lowering, loop, open.next, open.end);
    cv_end_for(lowering, loop, &open);
}

static void leave_loop_body(CvLowering *lowering, CvLabel target) {
    cv_discharge(lowering, lowering->frame->loop_duties);
    cv_emit_jmp(lowering->builder, target);
}

static void lower_statement(CvLowering *lowering, const CvStmt *statement) {
    if (cv_lower_residue_write(lowering, statement))
        return;
    statement = cv_reduce_statement(lowering, statement);
    if (cv_lower_wide_statement(lowering, statement))
        return;
    switch (statement->kind) {
    case CV_S_VAR: lower_variable(lowering, statement->decl); break;
    case CV_S_ASSIGN: lower_assignment(lowering, statement); break;
    case CV_S_MODULAR: cv_lower_modular(lowering, statement); break;
    case CV_S_GFDIVIDE: cv_lower_field_division(lowering, statement); break;
    case CV_S_SWAP: lower_swap(lowering, statement); break;
    case CV_S_SIMPLE: lower_simple(lowering, statement); break;
    case CV_S_CALL: cv_lower_call(lowering, statement->call, statement->backwards, NULL); break;
    case CV_S_RETURN: cv_lower_return(lowering, statement); break;
    case CV_S_IF: lower_if(lowering, statement); break;
    case CV_S_WHILE: lower_while(lowering, statement); break;
    case CV_S_FOR: lower_for(lowering, statement); break;
    case CV_S_BREAK: leave_loop_body(lowering, lowering->frame->loop_end); break;
    case CV_S_CONTINUE: leave_loop_body(lowering, lowering->frame->loop_next); break;
    case CV_S_UNDO: cv_lower_body(lowering, cv_inverse(lowering->ctx, statement->body)); break;
    case CV_S_WITHIN: lower_within(lowering, statement); break;
    default: break; // sizes, views and directives have no code
    }
}

static void check_limits(CvLowering *lowering) {
    const char *problem = ++lowering->statements > MOST_STATEMENTS ? "limit of 2^24 statements"
                          : lowering->block_nesting > CV_DEEPEST_LOWERING ? "nesting limit"
                                                                          : NULL;
    if (!problem)
        return;
    cv_error(lowering->ctx, lowering->builder->origin,
             "with its calls and inverses written out, the program is past the %s", problem);
    cv_give_up_at_limit(lowering->builder);
}

static uint32_t deepest_expression(const CvStmt *statement) {
    CvParts parts = cv_parts_of(statement);
    uint32_t depth = 0;
    CV_EACH (tree, parts.trees)
        depth = (uint32_t)cv_max(depth, (*tree)->depth);
    return depth;
}

static CvCodeRegionKind region_kind(const CvStmt *statement) {
    if (statement->kind == CV_S_FOR || statement->kind == CV_S_WHILE)
        return CV_REGION_LOOP;
    return statement->kind == CV_S_WITHIN ? CV_REGION_WITHIN : CV_REGION_STATEMENT;
}

// An inverse ends its variables in the reverse of the order in which it declared them.
static void end_variable(CvLowering *lowering, const CvDecl *decl) {
    assert(cv_same_operand(CV_LAST(lowering->live), cv_binding(lowering, decl)->base));
    cv_free_since(lowering, lowering->live.count - (decl->is_wide ? 2 : 1));
}

void cv_lower_statements(CvLowering *lowering, const CvBody *body) {
    for (uint32_t i = 0; i < body->statements.count; i++) {
        check_limits(lowering);
        const CvStmt *statement = body->statements.items[i];
        uint32_t mark = lowering->live.count;
        cv_at(lowering, statement->origin);
        lowering->nesting = lowering->block_nesting + deepest_expression(statement);
        bool in_inverse = lowering->frame->in_inverse;
        lowering->frame->in_inverse |= statement->backwards;
        if (statement->kind == CV_S_CLAIM) {
            cv_lower_claim(lowering, statement->claim);
        } else if (statement->kind == CV_S_END_VAR) {
            end_variable(lowering, statement->decl);
        } else if (statement->kind == CV_S_BLOCK) {
            cv_lower_body(lowering, statement->body);
        } else {
            cv_begin_region(lowering->builder, (CvCodeRegion){.kind = region_kind(statement),
                                                              .backwards = statement->backwards});
            cv_forget_before(lowering, statement);
            lower_statement(lowering, statement);
            cv_forget_after(lowering, statement);
            if (statement->kind != CV_S_VAR) // a variable lives on, unlike temporaries
                cv_free_since(lowering, mark);
            cv_end_region(lowering->builder);
        }
        lowering->frame->in_inverse = in_inverse;
    }
}

// Whether a run may go on past the end of the block. It may not in a procedure that owes a value.
static bool may_reach_end(const CvFrame *frame, const CvBody *body) {
    if (body == frame->function->body && frame->function->result_width)
        return false;
    return !body->statements.count || CV_LAST(body->statements)->kind != CV_S_RETURN;
}

void cv_lower_body(CvLowering *lowering, const CvBody *body) {
    CvOrigin origin = lowering->builder->origin;
    uint32_t mark = lowering->live.count;
    uint32_t nesting = lowering->nesting, duties = lowering->duties.count;
    uint32_t facts = lowering->facts.count;
    lowering->block_nesting++;
    cv_lower_statements(lowering, body);
    if (may_reach_end(lowering->frame, body))
        cv_discharge(lowering, duties);
    lowering->duties.count = duties;
    lowering->facts.count = facts;
    lowering->block_nesting--;
    lowering->nesting = nesting;
    cv_free_since(lowering, mark);
    lowering->builder->origin = origin;
}

static void lower_main(CvLowering *lowering, const CvUnit *unit) {
    CvBuilder *builder = lowering->builder;
    const CvBody *body = unit->main->body;
    cv_allocate_call_counters(lowering, unit);
    cv_count_call(lowering);
    cv_apply_shift(lowering);
    cv_lower_statements(lowering, &unit->top);
    cv_lower_statements(lowering, body);
    if (!body->statements.count || CV_LAST(body->statements)->kind != CV_S_SIMPLE ||
        cv_falls_through(CV_LAST(builder->program->code).op)) {
        builder->origin = unit->main->origin;
        cv_discharge_with(lowering, cv_literal(lowering, &(CvTree){.origin = builder->origin}, 0));
        const CvStmt *last = body->statements.count ? CV_LAST(body->statements) : NULL;
        if (last && last->kind == CV_S_SIMPLE && last->opcode == CV_HALT)
            CV_EMIT(builder, CV_HALT, cv_constant(builder, 0)); // it never runs
        else
            cv_halt_unshifted(lowering, cv_constant(builder, 0), false);
    }
}

static void lower_assumptions(CvLowering *lowering, const CvUnit *unit) {
    CV_EACH (claim, unit->claims)
        if ((*claim)->kind == CV_CLAIM_ASSUME)
            cv_lower_claim(lowering, *claim);
    CV_EMIT(lowering->builder, CV_HALT, cv_constant(lowering->builder, 0));
}

void cv_lower_cat(CvUnit *unit) {
    cv_lower_claims(unit, NULL, false);
}

void cv_lower_claims(CvUnit *unit, CvClaimBuild *build, bool only_assumptions) {
    CvBuilder *builder = unit->builder;
    CvContext *ctx = unit->ctx;
    CvFrame frame = {
        .function = unit->main, .places = CV_NEW(ctx, CvPlace, unit->main->slots), .exit = CV_NONE};
    CvLowering lowering = {.ctx = ctx,
                           .builder = builder,
                           .globals = CV_NEW(ctx, CvPlace, unit->slots),
                           .frame = &frame,
                           .residues = unit->residues,
                           .shift.width = unit->shift_width,
                           .build = build,
                           .only_assumptions = only_assumptions};
    CV_EACH (statement, unit->top.statements) {
        const CvDecl *decl = (*statement)->decl;
        if ((*statement)->kind == CV_S_SYMBOL && decl->kind == CV_D_VIEW)
            lowering.globals[decl->slot] =
                cv_whole(&lowering, (CvOperand){CV_VIEW, decl->symbol, NULL}, &decl->shape);
    }
    CV_EACH (decl, unit->residues)
        cv_binding(&lowering, *decl)->modulus = cv_modulus_of(*decl);
    builder->origin = unit->main->origin;
    *cv_name_slot(ctx, &lowering.names, unit->main->name, 0) = 2;
    cv_begin_proc(builder, unit->main->name);
    cv_begin_region(builder, (CvCodeRegion){.kind = CV_REGION_PROCEDURE, .name = unit->main->name});
    if (only_assumptions)
        lower_assumptions(&lowering, unit);
    else
        lower_main(&lowering, unit);
    cv_end_region(builder);
    cv_end_proc(builder);
    lowering.live.count = lowering.duties.count = 0;
    for (uint32_t i = 0; i < lowering.instances.count; i++)
        cv_lower_instance(&lowering, lowering.instances.items[i]);
    unit->full_widths.count = 0;
    CV_EACH (reg, builder->program->registers)
        CV_PUSH(ctx, unit->full_widths, reg->shape.width);
    cv_apply_trims(&lowering);
}
