// Claims, as code that ends in `fail` where one is broken. What a claim must do at the end of its
// block is a duty, which is emitted again at each way out.
#include "compiler/lang/residue.h"
#include "compiler/lang/wide_parts.h"
#include "vm/ir/index.h"

typedef CV_VEC(CvShownValue) Shown;

// Puts the instructions since the last such call down to the claim in hand, if there is one.
static void end_claim_code(CvLowering *lowering, Shown shown) {
    uint32_t end = lowering->builder->program->code.count;
    if (lowering->claim && lowering->claim_start < end) {
        CvClaimCode code = {
            .first = lowering->claim_start, .end = end, .claim = lowering->claim->id};
        CV_EACH (value, shown)
            CV_PUSH(lowering->ctx, code.shown, *value);
        CV_PUSH(lowering->ctx, lowering->build->code, code);
    }
    lowering->claim_start = end;
}

// What goes on after a claim's code.
typedef struct {
    const CvClaimTree *claim;
    CvOrigin origin;
    uint32_t nesting;
} Outside;

static Outside enter_claim(CvLowering *lowering, const CvClaimTree *claim) {
    Outside outside = {lowering->claim, lowering->builder->origin, lowering->nesting};
    end_claim_code(lowering, (Shown){0});
    lowering->claim = claim;
    lowering->nesting = lowering->block_nesting + CV_MAX_NESTING; // as deep as its trees can be
    cv_at(lowering, claim->origin);
    return outside;
}

static void leave_claim(CvLowering *lowering, Outside outside) {
    end_claim_code(lowering, (Shown){0});
    lowering->claim = outside.claim;
    lowering->builder->origin = outside.origin;
    lowering->nesting = outside.nesting;
}

// Gives a new list, since the old one serves again.
static Shown showing(CvContext *ctx, Shown shown, const char *label, CvOperand operand) {
    Shown longer = {0};
    CV_EACH (value, shown)
        CV_PUSH(ctx, longer, *value);
    CV_PUSH(ctx, longer, {label, operand});
    return longer;
}

static void fail_unless(CvLowering *lowering, const CvTree *condition, Shown shown) {
    CvLabel holds = cv_new_label(lowering->builder, NULL);
    cv_jump_if(lowering, condition, true, holds);
    cv_emit_fail(lowering->builder, "a claim is broken");
    end_claim_code(lowering, shown);
    cv_place_label(lowering->builder, holds);
}

static void compare(CvLowering *lowering, CvExprOp op, const CvOperand sides[2], Shown shown) {
    CvTree like = {.origin = lowering->claim->origin};
    const CvTree *trees[2];
    for (int i = 0; i < 2; i++)
        trees[i] = cv_operand_tree(lowering, &like,
                                   (CvField){sides[i], cv_term_width(lowering, sides[i])});
    fail_unless(lowering, cv_binary_tree(lowering, op, trees[0], trees[1]), shown);
}

// The loop of an `all` or a `sum`. Its body only shows what the third part may change.
CvStmt cv_loop_of(CvContext *ctx, const CvTree *quantifier) {
    CvStmt term = {CV_S_BLOCK, .value = quantifier->parts[2]};
    CvBody *body = CV_NEW(ctx, CvBody, 1);
    CV_PUSH(ctx, body->statements, cv_copy(ctx, &term, 1, sizeof term));
    return (CvStmt){CV_S_FOR,
                    quantifier->origin,
                    .decl = quantifier->decl,
                    .from = quantifier->parts[0],
                    .to = quantifier->parts[1],
                    .body = body};
}

void cv_store_quantifier(CvLowering *lowering, CvField d, const CvTree *tree) {
    CvBuilder *builder = lowering->builder;
    bool is_sum = tree->kind == CV_E_SUM;
    CvField total = cv_scratch_for(lowering, tree, d.width); // the terms may read d
    CvLabel done = cv_new_label(builder, NULL);
    CvStmt loop = cv_loop_of(lowering->ctx, tree);
    CvOpenLoop open = cv_begin_for(lowering, &loop);
    if (is_sum)
        cv_update(lowering, total, CV_X_ADD, tree->parts[2]);
    else
        cv_jump_if(lowering, tree->parts[2], false, done);
    cv_end_for(lowering, &loop, &open);
    if (!is_sum)
        CV_EMIT(builder, CV_MOV, total.operand, cv_constant(builder, 1));
    cv_place_label(builder, done);
    CV_EMIT(builder, CV_MOV, d.operand, total.operand);
}

// A report shows the whole of a wide integer, given any of its words.
static Shown showing_wide(CvLowering *lowering, Shown shown, const char *label,
                          const CvTree *wide) {
    return showing(lowering->ctx, shown, label, cv_top_word(lowering, wide->place));
}

// Of the two sides, only a wide integer that is simply named is stored anywhere, to be shown.
static void compare_wide(CvLowering *lowering, const CvTree *tree, Shown shown) {
    const CvTree *sides[2] = {tree->parts[0], tree->parts[1]};
    for (int i = 0; i < 2; i++) {
        if (sides[i]->kind != CV_E_PLACE || !cv_is_wide(lowering, sides[i]))
            continue;
        const char *label = cv_text_at(lowering->ctx, sides[i]->origin);
        sides[i] = cv_wide_tree(lowering, sides[i],
                                cv_locate_integer(lowering, sides[i], (CvAccesses){0}));
        shown = showing_wide(lowering, shown, label, sides[i]);
    }
    fail_unless(lowering, cv_binary_tree(lowering, tree->op, sides[0], sides[1]), shown);
}

// Follows the condition down to the comparison that breaks it, to show what that compared.
static void demand(CvLowering *lowering, const CvTree *tree, Shown shown) {
    CvContext *ctx = lowering->ctx;
    uint32_t mark = lowering->live.count;
    if (cv_applies(tree, CV_X_BOTH)) {
        demand(lowering, tree->parts[0], shown);
        demand(lowering, tree->parts[1], shown);
    } else if (cv_applies(tree, CV_X_EITHER)) {
        CvLabel holds = cv_new_label(lowering->builder, NULL);
        cv_jump_if(lowering, tree->parts[0], true, holds);
        demand(lowering, tree->parts[1], shown);
        cv_place_label(lowering->builder, holds);
    } else if (tree->kind == CV_E_ALL) {
        CvStmt loop = cv_loop_of(ctx, tree);
        CvOpenLoop open = cv_begin_for(lowering, &loop);
        demand(lowering, tree->parts[2],
               showing(ctx, shown, tree->decl->name, open.counter.operand));
        cv_end_for(lowering, &loop, &open);
    } else if (cv_is_test(tree) && tree->op != CV_X_NOT && cv_compares_wide(lowering, tree)) {
        compare_wide(lowering, tree, shown);
    } else if (cv_is_test(tree) && tree->op != CV_X_NOT) {
        CvOperand sides[2];
        cv_values(lowering, (const CvTree *const *)tree->parts, 2, CV_NONE, sides);
        for (int i = 0; i < 2; i++)
            if (tree->parts[i]->kind != CV_E_NUMBER)
                shown = showing(ctx, shown, cv_text_at(ctx, tree->parts[i]->origin), sides[i]);
        compare(lowering, tree->op, sides, shown);
    } else {
        fail_unless(lowering, tree, shown);
    }
    cv_free_since(lowering, mark);
}

// The field, row or array that the indices give now, whatever becomes of them.
static CvPlace pin(CvLowering *lowering, const CvTree *tree) {
    CvPlace place = cv_capture(lowering, cv_reduce_indices(lowering, tree), (CvAccesses){0});
    for (uint32_t i = 0; i < place.index.term_count; i++)
        place.index.terms[i].operand = cv_snapshot(lowering, tree, place.index.terms[i].operand);
    return place;
}

static CvExprId field_count(CvLowering *lowering, const CvPlace *place) {
    CvExprId count = place->rank ? place->dimensions[0] : CV_NONE;
    for (uint32_t i = 1; i < place->rank; i++)
        count = cv_fold(lowering->builder, CV_X_MUL, count, place->dimensions[i]);
    return count;
}

// A loop over the fields of two places of one shape. A single field needs none.
typedef struct {
    CvOperand fields[2];
    const CvTree *wide[2]; // in their place, if the fields are wide
    CvExprId count;        // CV_NONE for a single field
    CvOperand counter;
    CvLabel top, end;
    uint32_t mark;
} Pairs;

static Pairs begin_pairs(CvLowering *lowering, const CvTree *tree, CvPlace a, CvPlace b) {
    CvBuilder *builder = lowering->builder;
    CvPlace *places[] = {&a, &b};
    Pairs pairs = {.count = field_count(lowering, &a), .mark = lowering->live.count};
    if (pairs.count != CV_NONE) {
        pairs.top = cv_new_label(builder, NULL);
        pairs.end = cv_new_label(builder, NULL);
        CV_EMIT_JUMP(builder, CV_JEQ, pairs.end, cv_size_operand(pairs.count),
                     cv_constant(builder, 0));
        CvExprId width = cv_fold(builder, CV_X_CLOG2, pairs.count, 0);
        pairs.counter = cv_scratch_for(lowering, tree, width).operand;
        cv_place_label(builder, pairs.top);
    }
    for (int i = 0; i < 2; i++) {
        CvPlace *place = places[i];
        if (pairs.count != CV_NONE)
            cv_add_to_index(lowering, tree, place, cv_index_of(builder, pairs.counter));
        place->rank = 0;
        if (place->is_wide)
            pairs.wide[i] = cv_wide_tree(lowering, tree, *place);
        pairs.fields[i] =
            place->in_array ? cv_element(builder, place->base, place->index) : place->base;
    }
    return pairs;
}

static void end_pairs(CvLowering *lowering, const Pairs *pairs) {
    if (pairs->count == CV_NONE)
        return;
    cv_free_since(lowering, pairs->mark + 1);
    CV_EMIT_JUMP(lowering->builder, CV_LOOP, pairs->top, pairs->counter,
                 cv_size_operand(pairs->count));
    cv_free_since(lowering, pairs->mark);
    cv_place_label(lowering->builder, pairs->end);
}

static CvPlace copy_of_wide(CvLowering *lowering, const CvTree *tree, CvPlace place) {
    CvPlace copy =
        cv_allocate_wide(lowering, "old", tree->origin, place.width, place.rank, place.dimensions);
    Pairs pairs = begin_pairs(lowering, tree, copy, place);
    cv_update_wide(lowering, *pairs.wide[0]->place, CV_X_STORE, pairs.wide[1]);
    end_pairs(lowering, &pairs);
    return copy;
}

static CvPlace copy_of(CvLowering *lowering, const CvTree *tree, CvPlace place) {
    if (place.is_wide)
        return copy_of_wide(lowering, tree, place);
    CvShape shape = {.width = cv_is_borrowed_residue(&place)
                                  ? cv_fold(lowering->builder, CV_X_CLOG2, place.modulus->size, 0)
                                  : place.width,
                     .length = field_count(lowering, &place),
                     .rank = place.rank > 1 ? place.rank : 0,
                     .dimensions = place.dimensions};
    CvPlace copy = cv_whole(lowering, cv_allocate(lowering, "old", tree->origin, shape), &shape);
    Pairs pairs = begin_pairs(lowering, tree, copy, place);
    if (cv_is_borrowed_residue(&place))
        CV_EMIT(lowering->builder, CV_MOD, pairs.fields[0], pairs.fields[1],
                cv_size_operand(place.modulus->size));
    else
        CV_EMIT(lowering->builder, CV_MOV, pairs.fields[0], pairs.fields[1]);
    end_pairs(lowering, &pairs);
    copy.modulus = place.modulus;
    return copy;
}

static CvPlace value_in_register(CvLowering *lowering, const CvTree *tree, CvExprId width) {
    CvField field = cv_scratch_for(lowering, tree, width);
    cv_store(lowering, field, tree);
    CvShape shape = cv_scalar(width);
    return cv_whole(lowering, field.operand, &shape);
}

static CvPlace old_value(CvLowering *lowering, const CvTree *value) {
    if (value->kind == CV_E_PLACE && !cv_is_bit(lowering, value))
        return copy_of(lowering, value, cv_capture(lowering, value, (CvAccesses){0}));
    if (!cv_is_wide(lowering, value))
        return value_in_register(lowering, value, cv_width_of(lowering, value));
    CvPlace copy =
        cv_allocate_wide(lowering, "old", value->origin, cv_ring_of(lowering, value), 0, NULL);
    cv_update_wide(lowering, copy, CV_X_ADD, value);
    return copy;
}

static void keep_olds(CvLowering *lowering, const CvClaimTree *claim) {
    CV_EACH (old, claim->olds) {
        const CvTree *value = (*old)->value;
        value = value->kind == CV_E_PLACE ? cv_reduce_indices(lowering, value)
                                          : cv_reduce_reads(lowering, value);
        *cv_binding(lowering, *old) = old_value(lowering, value);
    }
}

// Runs the statement on a copy of its target.
static void expect_update(CvLowering *lowering, CvDuty *duty) {
    CvStmt update = *duty->claim->update;
    const CvTree *target = update.target;
    duty->place = pin(lowering, target);
    if (duty->place.rank) {
        cv_at(lowering, target->origin);
        cv_report_rank(lowering->ctx, lowering->builder->origin, target->name,
                       duty->place.rank + target->count, target->count);
        cv_give_up(lowering->builder);
    }
    CvPlace ring = duty->place;
    if (ring.param) // one that is only read is as narrow as its argument
        ring.width = ring.param->shape.width;
    duty->expected = copy_of(lowering, target, ring);
    CvField expected = {duty->expected.base, duty->expected.width};
    if (ring.modulus) {
        cv_assign_residue(lowering, expected, ring.modulus, &update);
        return;
    }
    update = *cv_reduce_statement(lowering, &update);
    uint32_t mark = lowering->live.count;
    update.target = ring.is_wide ? cv_wide_tree(lowering, target, duty->expected)
                                 : cv_operand_tree(lowering, target, expected);
    if (ring.is_wide)
        cv_lower_wide_statement(lowering, &update);
    else if (update.kind == CV_S_MODULAR)
        cv_lower_modular(lowering, &update);
    else
        cv_update(lowering, expected, update.op, update.value);
    cv_free_since(lowering, mark);
}

static void add_duty(CvLowering *lowering, const CvClaimTree *claim) {
    CvDuty duty = {.claim = claim, .block = lowering->block_nesting};
    keep_olds(lowering, claim);
    if (claim->update) {
        expect_update(lowering, &duty);
    } else if (claim->kind == CV_CLAIM_RESTORES) {
        duty.place = pin(lowering, claim->subject);
        duty.expected = copy_of(lowering, claim->subject, duty.place);
    }
    CV_PUSH(lowering->ctx, lowering->duties, duty);
}

void cv_lower_claim(CvLowering *lowering, const CvClaimTree *claim) {
    const CvFrame *frame = lowering->frame;
    if (frame->kept != CV_ALL_CLAIMS || frame->in_inverse || claim->kind == CV_CLAIM_DEPTH)
        return;
    Outside outside = enter_claim(lowering, claim);
    if (claim->ghost)
        cv_lower_statements(lowering, claim->ghost);
    else if (claim->kind == CV_CLAIM_ASSERT || claim->kind == CV_CLAIM_ASSUME)
        demand(lowering, cv_reduce_reads(lowering, claim->subject), (Shown){0});
    else
        add_duty(lowering, claim);
    leave_claim(lowering, outside);
}

void cv_allocate_call_counters(CvLowering *lowering, const CvUnit *unit) {
    lowering->open_calls = CV_NEW(lowering->ctx, CvOperand, unit->claims.count);
    CV_EACH (claim, unit->claims)
        if ((*claim)->kind == CV_CLAIM_DEPTH)
            lowering->open_calls[(*claim)->id] =
                cv_allocate(lowering, "open_calls", (*claim)->origin,
                            cv_scalar(cv_number(lowering->builder, 64)));
}

void cv_count_call(CvLowering *lowering) {
    CvBuilder *builder = lowering->builder;
    if (lowering->frame->kept == CV_NO_CLAIMS)
        return;
    CV_EACH (claim, lowering->frame->function->depth_claims) {
        Outside outside = enter_claim(lowering, *claim);
        const CvTree *size = (*claim)->subject;
        CvOperand open = lowering->open_calls[(*claim)->id];
        CvOperand most =
            cv_size_operand(cv_fold(builder, CV_X_MAX, size->size, cv_number(builder, 0)));
        CV_EMIT(builder, CV_ADD, open, open, cv_constant(builder, 1));
        Shown shown = showing(lowering->ctx, (Shown){0}, "the number of open calls", open);
        if (size->kind != CV_E_NUMBER)
            shown = showing(lowering->ctx, shown, cv_text_at(lowering->ctx, size->origin), most);
        compare(lowering, CV_X_LE, (CvOperand[]){open, most}, shown);
        add_duty(lowering, *claim);
        leave_claim(lowering, outside);
    }
}

static void demand_expected(CvLowering *lowering, const CvDuty *duty) {
    CvContext *ctx = lowering->ctx;
    const CvStmt *update = duty->claim->update;
    const CvTree *tree = update ? update->target : duty->claim->subject;
    const char *name = cv_text_at(ctx, tree->origin);
    Pairs pairs = begin_pairs(lowering, tree, duty->place, duty->expected);
    uint32_t mark = lowering->live.count;
    pairs.fields[0] = cv_reduce_field(lowering, &duty->place, pairs.fields[0]);
    Shown shown = {0};
    if (duty->place.rank) {
        shown = showing(ctx, shown, duty->place.rank > 1 ? "the flattened index" : "the index",
                        pairs.counter);
        name = "that field";
    }
    const char *expected = update ? "the claimed value" : "its old value";
    if (duty->place.is_wide) {
        shown = showing_wide(lowering, shown, name, pairs.wide[0]);
        shown = showing_wide(lowering, shown, expected, pairs.wide[1]);
        fail_unless(lowering, cv_binary_tree(lowering, CV_X_EQ, pairs.wide[0], pairs.wide[1]),
                    shown);
        end_pairs(lowering, &pairs);
        return;
    }
    shown = showing(ctx, shown, name, pairs.fields[0]);
    shown = showing(ctx, shown, expected, pairs.fields[1]);
    compare(lowering, CV_X_EQ, pairs.fields, shown);
    cv_free_since(lowering, mark);
    end_pairs(lowering, &pairs);
}

// It takes a copy, since the list may grow meanwhile.
static void discharge(CvLowering *lowering, CvDuty duty) {
    const CvClaimTree *claim = duty.claim;
    Outside outside = enter_claim(lowering, claim);
    if (claim->kind == CV_CLAIM_DEPTH) {
        CvOperand open = lowering->open_calls[claim->id];
        CV_EMIT(lowering->builder, CV_SUB, open, open, cv_constant(lowering->builder, 1));
    } else if (claim->update || claim->kind == CV_CLAIM_RESTORES) {
        demand_expected(lowering, &duty);
    } else {
        demand(lowering, cv_reduce_reads(lowering, claim->subject), (Shown){0});
    }
    leave_claim(lowering, outside);
}

// The innermost block goes first, and each block's duties go in the order of the text.
void cv_discharge(CvLowering *lowering, uint32_t first) {
    for (uint32_t end = lowering->duties.count; end > first;) {
        uint32_t start = end - 1, block = lowering->duties.items[start].block;
        while (start > first && lowering->duties.items[start - 1].block == block)
            start--;
        for (uint32_t i = start; i < end; i++)
            discharge(lowering, lowering->duties.items[i]);
        end = start;
    }
}

const CvTree *cv_discharge_with(CvLowering *lowering, const CvTree *value) {
    const CvFrame *frame = lowering->frame;
    const CvFunction *function = frame->function;
    if (value && lowering->duties.count > frame->duties) {
        CvPlace result = value_in_register(lowering, value,
                                           function->result_width ? function->result_width->size
                                                                  : cv_width_of(lowering, value));
        if (function->result)
            *cv_binding(lowering, function->result) = result;
        value = cv_operand_tree(lowering, value, (CvField){result.base, result.width});
    }
    cv_discharge(lowering, frame->duties);
    return value;
}
