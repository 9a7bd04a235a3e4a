// Calls. Most are inlined, which costs no clean bits. The others go to a copy of the procedure that
// is made for their refs, and that takes only the refs' run-time indices as further parameters.
#include "compiler/lang/lower.h"
#include "compiler/lang/range.h"
#include "compiler/lang/wide.h"
#include "compiler/pass/copy.h"
#include "vm/base/map.h"

static bool is_ref(const CvTree *call, uint32_t position) {
    return call->callee->params.items[position]->kind == CV_D_REF;
}

static CvBody *body_of(CvContext *ctx, const CvFunction *function, bool inverted) {
    if (!inverted)
        return function->body;
    return function->written_inverse ? function->written_inverse : cv_inverse(ctx, function->body);
}

// The places of main, and views, can be named from any procedure.
static bool is_shared(const CvLowering *lowering, CvOperand base) {
    return base.kind != CV_REGISTER ||
           lowering->builder->program->registers.items[base.id].proc == 0;
}

static bool must_inline(CvLowering *lowering, const CvTree *call) {
    for (uint32_t i = 0; i < call->count; i++) {
        if (!is_ref(call, i) ||
            is_shared(lowering, cv_binding(lowering, call->parts[i]->decl)->base))
            continue;
        if (!call->callee->recursive)
            return true;
        cv_at(lowering, call->parts[i]->origin);
        cv_error(lowering->ctx, lowering->builder->origin,
                 "'%s' is recursive, so it cannot take a ref to a local of recursive code; make "
                 "'%s' a global, or pass its value",
                 call->name, call->parts[i]->name);
        cv_give_up(lowering->builder);
    }
    return call->callee->lends_locals && call->callee->reaches_recursion &&
           !call->callee->recursive;
}

static CvPlace place_of(CvField field) {
    const CvIndex *index = field.operand.index;
    field.operand.index = NULL;
    return (CvPlace){.base = field.operand,
                     .in_array = index != NULL,
                     .index = index ? *index : (CvIndex){0},
                     .width = field.width};
}

static CvField cut_size(CvLowering *lowering, CvExprId size, CvExprId width) {
    CvBuilder *builder = lowering->builder;
    CvExprId own = cv_size_width(builder, CV_X_BITS, size);
    if (!cv_never_negative(builder, size) || !cv_no_wider(builder, own, width))
        size = cv_fold(builder, CV_X_AND, size, cv_all_ones(builder, width));
    return (CvField){cv_size_operand(size), cv_narrower(builder, own, width)};
}

// A parameter that is only read is another name for its argument, if that holds still.
static CvPlace bind_value(CvLowering *lowering, const CvDecl *param, const CvTree *argument,
                          CvAccesses call) {
    CvBuilder *builder = lowering->builder;
    bool is_wide = cv_is_wide(lowering, argument);
    argument = cv_bit_as_test(lowering, argument);
    CvField given = {.width = cv_width_of(lowering, argument)}, own = {.width = param->shape.width};
    uint32_t mark = lowering->live.count;
    if (!param->is_written && !is_wide && cv_is_direct(argument)) {
        given.operand = cv_value(lowering, argument, CV_NONE);
        if (given.operand.kind == CV_SIZE)
            return place_of(cut_size(lowering, given.operand.id, own.width));
        if (lowering->live.count == mark && cv_no_wider(builder, given.width, own.width) &&
            !cv_changes(lowering, call, given.operand)) {
            cv_emit_touch(builder, given.operand);
            return place_of(given);
        }
        argument = cv_operand_tree(lowering, argument, given);
    }
    uint32_t own_position = lowering->live.count;
    if (!param->is_written && !is_wide)
        own.width = cv_narrower(builder, own.width, given.width);
    own.operand = cv_allocate(lowering, param->name, param->origin, cv_scalar(own.width));
    if (!param->is_written && !is_wide)
        cv_trim_constant(lowering, own, argument);
    cv_store(lowering, own, argument);
    cv_free_range(lowering, mark, own_position);
    return place_of(own);
}

static void begin_region_of(CvLowering *lowering, const CvFrame *frame, bool inverted) {
    const CvFunction *function = frame->function;
    CvCodeRegion region = {.kind = frame->exit == CV_NONE ? CV_REGION_PROCEDURE
                                                          : CV_REGION_INLINED_CALL,
                           .name = function->name};
    if (inverted)
        region.version = function->written_inverse ? CV_WRITTEN_INVERSE : CV_GENERATED_INVERSE;
    CV_EACH (param, function->params)
        cv_describe_binding(lowering, &region, *param);
    cv_at(lowering,
          region.version == CV_WRITTEN_INVERSE ? function->inverse_origin : function->origin);
    cv_begin_region(lowering->builder, region);
}

static void lower_in_frame(CvLowering *lowering, CvFrame *frame, bool inverted) {
    const CvBody *body = body_of(lowering->ctx, frame->function, inverted);
    CvFrame *outer = lowering->frame;
    frame->last = body->statements.count ? CV_LAST(body->statements) : NULL;
    uint32_t block_nesting = lowering->block_nesting;
    lowering->frame = frame;
    lowering->block_nesting = frame->exit == CV_NONE ? 0 : lowering->nesting;
    CvOrigin caller = lowering->builder->origin;
    begin_region_of(lowering, frame, inverted);
    lowering->builder->origin = caller;
    frame->duties = lowering->duties.count;
    cv_count_call(lowering);
    cv_lower_body(lowering, body);
    bool returned = frame->last && frame->last->kind == CV_S_RETURN;
    if (!returned)
        cv_discharge(lowering, frame->duties);
    lowering->duties.count = frame->duties;
    lowering->block_nesting = block_nesting;
    cv_at(lowering, frame->function->origin);
    if (frame->function->result_width && !inverted && !(returned && frame->exit != CV_NONE))
        cv_emit_fail(lowering->builder,
                     cv_format(lowering->ctx, "'%s' ended without a value", frame->function->name));
    else if (frame->exit == CV_NONE)
        cv_emit(lowering->builder, (CvInstr){.op = CV_RET});
    cv_end_region(lowering->builder);
    lowering->frame = outer;
}

// Which code of a procedure a call runs.
typedef struct {
    bool inverted;
    CvKeptClaims kept;
} Version;

static Version version_for(const CvLowering *lowering, const CvFunction *callee, bool undone,
                           bool is_statement) {
    const CvFrame *caller = lowering->frame;
    Version version = {undone && (callee->needs_inverse || callee->written_inverse), CV_ALL_CLAIMS};
    if (!lowering->build)
        return version;
    bool for_claim = lowering->claim || caller->function->is_ghost;
    if (caller->kept == CV_NO_CLAIMS || lowering->only_assumptions ||
        (for_claim && !callee->is_ghost))
        version.kept = CV_NO_CLAIMS;
    else if (!version.inverted && (undone || (is_statement && caller->kept == CV_DEPTH_CLAIMS)))
        version.kept = CV_DEPTH_CLAIMS;
    return version;
}

static void inline_call(CvLowering *lowering, const CvTree *call, Version version,
                        const CvField *result, CvAccesses accesses) {
    const CvFunction *callee = call->callee;
    CvOrigin use = call->origin;
    use.use = lowering->frame->use;
    CvFrame frame = {.function = callee,
                     .places = CV_NEW(lowering->ctx, CvPlace, callee->slots),
                     .use = cv_copy(lowering->ctx, &use, 1, sizeof use),
                     .depth = lowering->frame->depth + 1,
                     .exit = cv_new_label(lowering->builder, NULL),
                     .result = result,
                     .kept = version.kept};
    if (frame.depth >= CV_MAX_NESTING) {
        cv_error(lowering->ctx, use, "calls that must be inlined are past the nesting limit of %d",
                 CV_MAX_NESTING);
        cv_give_up_at_limit(lowering->builder);
    }
    for (uint32_t i = 0; i < call->count; i++) {
        frame.places[i] = is_ref(call, i) ? cv_capture(lowering, call->parts[i], accesses)
                                          : bind_value(lowering, callee->params.items[i],
                                                       call->parts[i], accesses);
        if (!is_ref(call, i))
            frame.places[i].param = callee->params.items[i];
    }
    lower_in_frame(lowering, &frame, version.inverted);
    cv_place_label(lowering->builder, frame.exit);
}

static CvName unused_name(CvLowering *lowering, const char *stem) {
    CvContext *ctx = lowering->ctx;
    CvName first = cv_intern(ctx, stem), name = first;
    while (cv_name_get(&lowering->names, name, 0) != CV_NONE)
        name = cv_intern(
            ctx, cv_format(ctx, "%s_%u", stem, (*cv_name_slot(ctx, &lowering->names, first, 0))++));
    *cv_name_slot(ctx, &lowering->names, name, 0) = 2;
    return name;
}

static CvName instance_for(CvLowering *lowering, const CvTree *call, Version version,
                           CvPlace *places) {
    CvContext *ctx = lowering->ctx;
    CvText key = {.ctx = ctx};
    cv_printf(&key, "%u %d %d", call->callee->id, version.inverted, version.kept);
    for (uint32_t i = 0; i < call->count; i++) {
        const CvPlace *place = &places[i];
        cv_printf(&key, ";%d %u %u %u", place->base.kind, place->base.id, place->rank,
                  place->index.offset);
        if (lowering->build && place->param) // `ensure r += 1` works in that width
            cv_printf(&key, " w%u", place->param->shape.width);
        for (uint32_t t = 0; t < place->index.term_count; t++)
            cv_printf(&key, " %u:%u", place->index.terms[t].factor,
                      cv_term_width(lowering, place->index.terms[t].operand));
    }
    uint32_t *id = cv_name_slot(ctx, &lowering->instance_ids, cv_intern(ctx, key.data), 0);
    if (*id == CV_NONE) {
        *id = lowering->instances.count;
        const char *stem = version.inverted ? cv_format(ctx, "undo_%s", call->name) : call->name;
        CV_PUSH(
            ctx, lowering->instances,
            {call->callee, version.inverted, unused_name(lowering, stem), places, version.kept});
    }
    return lowering->instances.items[*id].name;
}

// For `v + size` or `v - size`, v itself can carry the argument, and is put right afterwards.
static bool can_borrow(CvLowering *lowering, const CvTree *call, uint32_t position,
                       const CvField *result, CvAccesses accesses) {
    const CvTree *argument = call->parts[position];
    if (argument->kind != CV_E_APPLY || argument->is_size ||
        (argument->op != CV_X_ADD && argument->op != CV_X_SUB) || !argument->parts[1]->is_size ||
        argument->parts[0]->kind != CV_E_PLACE || argument->parts[0]->count)
        return false;
    const CvPlace *place = cv_binding(lowering, argument->parts[0]->decl);
    if (place->base.kind != CV_REGISTER || place->in_array || place->is_wide ||
        !cv_no_wider(lowering->builder, call->callee->params.items[position]->shape.width,
                     cv_term_width(lowering, place->base)))
        return false;
    unsigned uses = 0;
    CV_EACH (access, accesses) {
        const CvPlace *other = cv_binding(lowering, access->decl);
        uses += cv_operand_reads(lowering, other->base, &other->index, place->base);
    }
    return uses == 1 && !(result && cv_operand_reads(lowering, result->operand,
                                                     result->operand.index, place->base));
}

static void real_call(CvLowering *lowering, const CvTree *call, Version version,
                      const CvField *result, CvAccesses accesses) {
    CvContext *ctx = lowering->ctx;
    CvPlace *places = CV_NEW(ctx, CvPlace, call->callee->slots);
    CV_VEC(CvOperand) operands = {0};
    CV_VEC(const CvTree *) borrowed = {0};
    for (uint32_t i = 0; i < call->count; i++) {
        const CvTree *argument = call->parts[i];
        CvAccesses later = {0};
        for (uint32_t j = i + 1; j < call->count; j++)
            if (cv_call_with_effects(call->parts[j]))
                cv_find_in_tree(ctx, call->parts[j], &later);
        if (is_ref(call, i)) {
            places[i] = cv_capture(lowering, argument, later);
            for (uint32_t t = 0; t < places[i].index.term_count; t++)
                CV_PUSH(ctx, operands, places[i].index.terms[t].operand);
            continue;
        }
        if (can_borrow(lowering, call, i, result, accesses)) {
            CV_PUSH(ctx, borrowed, argument);
            cv_make_room_for(lowering, cv_binding(lowering, argument->parts[0]->decl)->base,
                             argument);
            cv_update(lowering, cv_locate_field(lowering, argument->parts[0]), argument->op,
                      argument->parts[1]);
            argument = argument->parts[0];
        }
        CvOperand value = cv_value(lowering, argument, call->callee->params.items[i]->shape.width);
        CV_PUSH(ctx, operands,
                cv_changes(lowering, later, value) ? cv_snapshot(lowering, argument, value)
                                                   : value);
    }
    if (result)
        CV_PUSH(ctx, operands, result->operand);
    CvName name = instance_for(lowering, call, version, places);
    cv_emit(lowering->builder, (CvInstr){.op = CV_CALL,
                                         .operands = operands.items,
                                         .operand_count = operands.count,
                                         .has_result = result != NULL,
                                         .target = cv_callee(lowering->builder, name)});
    CV_EACH (argument, borrowed)
        cv_update(lowering, cv_locate_field(lowering, (*argument)->parts[0]),
                  (*argument)->op == CV_X_ADD ? CV_X_SUB : CV_X_ADD, (*argument)->parts[1]);
}

void cv_lower_call(CvLowering *lowering, const CvTree *call, bool inverted, const CvField *result) {
    const CvFunction *callee = call->callee;
    CvOrigin origin = lowering->builder->origin;
    uint32_t mark = lowering->live.count;
    CvAccesses accesses = {0};
    cv_find_in_tree(lowering->ctx, call, &accesses);
    Version version = version_for(lowering, callee, inverted, result == NULL);
    if (must_inline(lowering, call) ||
        (cv_prefers_inlining(callee) && lowering->frame->depth < CV_MAX_NESTING / 2 &&
         lowering->nesting < CV_DEEPEST_LOWERING / 4))
        inline_call(lowering, call, version, result, accesses);
    else
        real_call(lowering, call, version, result, accesses);
    lowering->builder->origin = origin;
    cv_free_since(lowering, mark);
}

// A value is cut to the procedure's width, since its destination may be wider.
static void return_inlined(CvLowering *lowering, const CvTree *value) {
    CvBuilder *builder = lowering->builder;
    const CvField *d = lowering->frame->result;
    CvExprId width = lowering->frame->function->result_width->size;
    if (!d) {
        cv_emit_touch(builder, cv_value(lowering, value, width));
        return;
    }
    if (cv_is_wide(lowering, value) ||
        (cv_call_with_effects(value) && cv_touches(lowering, value, d->operand))) {
        CvOperand early = cv_value(lowering, value, width);
        value = cv_operand_tree(lowering, value, (CvField){early, cv_term_width(lowering, early)});
    }
    cv_store(lowering, *d, value);
    if (!cv_no_wider(builder, d->width, width) &&
        !cv_no_wider(builder, cv_width_of(lowering, value), width))
        CV_EMIT(builder, CV_AND, d->operand, d->operand,
                cv_size_operand(cv_all_ones(builder, width)));
}

static void return_for_real(CvLowering *lowering, const CvTree *value) {
    CvBuilder *builder = lowering->builder;
    CvExprId width = lowering->frame->function->result_width->size;
    CvField result = {cv_value(lowering, value, width), width};
    if (result.operand.kind == CV_SIZE) {
        result = cut_size(lowering, result.operand.id, width);
    } else if (!cv_no_wider(builder, cv_term_width(lowering, result.operand), width)) {
        CvOperand whole = result.operand;
        if (is_shared(lowering, whole))
            result = cv_scratch_for(lowering, value, width);
        CV_EMIT(builder, CV_AND, result.operand, whole,
                cv_size_operand(cv_all_ones(builder, width)));
    }
    CV_EMIT(builder, CV_RET, result.operand);
}

void cv_lower_return(CvLowering *lowering, const CvStmt *statement) {
    const CvFrame *frame = lowering->frame;
    const CvTree *value = cv_discharge_with(lowering, statement->value);
    if (frame->exit == CV_NONE && value)
        return_for_real(lowering, value);
    else if (frame->exit == CV_NONE)
        cv_emit(lowering->builder, (CvInstr){.op = CV_RET});
    else if (value)
        return_inlined(lowering, value);
    if (frame->exit != CV_NONE && statement != frame->last)
        cv_emit_jmp(lowering->builder, frame->exit);
}

void cv_lower_instance(CvLowering *lowering, CvInstance instance) {
    CvBuilder *builder = lowering->builder;
    const CvFunction *function = instance.function;
    builder->origin = function->origin;
    cv_begin_proc(builder, instance.name);
    CV_EACH (param, function->params) {
        CvPlace *place = &instance.places[(*param)->slot];
        builder->origin = (*param)->origin;
        if ((*param)->kind == CV_D_PARAM)
            *place = cv_whole(lowering,
                              cv_add_param(builder, (*param)->name, cv_new_instance(builder),
                                           (*param)->shape.width),
                              &(*param)->shape);
        for (CvTerm *term = place->index.terms; term < place->index.terms + place->index.term_count;
             term++)
            term->operand = cv_add_param(
                builder,
                cv_intern(lowering->ctx, cv_format(lowering->ctx, "%s_index", (*param)->name)),
                cv_new_instance(builder), cv_term_width(lowering, term->operand));
    }
    CvFrame frame = {
        .function = function, .places = instance.places, .exit = CV_NONE, .kept = instance.kept};
    lower_in_frame(lowering, &frame, instance.inverted);
    assert(lowering->live.count == 0);
    cv_end_proc(builder);
}
