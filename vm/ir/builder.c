#include "vm/ir/builder.h"

#include <assert.h>
#include <string.h>

#include "vm/base/map.h"

CvBuilder *cv_builder_new(CvContext *ctx) {
    CvBuilder *builder = CV_NEW(ctx, CvBuilder, 1);
    *builder = (CvBuilder){.ctx = ctx,
                           .program = CV_NEW(ctx, CvProgram, 1),
                           .proc = CV_NONE,
                           .region = CV_NONE,
                           .errors_before = ctx->errors};
    builder->program->errors.value = builder->program->tape.value = CV_NONE;
    return builder;
}

CvProgram *cv_build(CvBuilder *builder, void (*emit)(void *state), void *state) {
    jmp_buf escape;
    if (setjmp(escape)) {
        builder->escape = NULL;
        return NULL;
    }
    builder->escape = &escape;
    emit(state);
    builder->escape = NULL;
    return cv_too_many_errors(builder->ctx) ? NULL : cv_link(builder);
}

void cv_give_up(CvBuilder *builder) {
    assert(builder->escape && builder->ctx->errors > 0);
    longjmp(*builder->escape, 1);
}

void cv_give_up_at_limit(CvBuilder *builder) {
    builder->past_limit = true;
    cv_give_up(builder);
}

static uint32_t depth_of(const CvBuilder *builder, const CvExpr *expr) {
    uint32_t depth = 0;
    for (unsigned i = 0; i < cv_expr_ops[expr->op].arity; i++)
        depth = (uint32_t)cv_max(depth, builder->depths.items[expr->parts[i]] + 1);
    return depth;
}

static CvExprId append_expr(CvBuilder *builder, CvExpr expr) {
    CV_PUSH(builder->ctx, builder->depths, depth_of(builder, &expr));
    CV_PUSH(builder->ctx, builder->program->exprs, expr);
    return *cv_map_slot(builder->ctx, &builder->exprs, &expr, sizeof expr) =
               builder->depths.count - 1;
}

static uint32_t append_symbol(CvBuilder *builder, CvSymbol symbol) {
    CV_PUSH(builder->ctx, builder->program->symbols, symbol);
    return *cv_name_slot(builder->ctx, &builder->symbols, symbol.name, 0) =
               builder->program->symbols.count - 1;
}

CvBuilder *cv_builder_like(CvContext *ctx, const CvProgram *base) {
    CvBuilder *builder = cv_builder_new(ctx);
    CV_EACH (expr, base->exprs)
        append_expr(builder, *expr);
    CV_EACH (symbol, base->symbols)
        append_symbol(builder, *symbol);
    CV_EACH (requirement, base->requirements)
        CV_PUSH(ctx, builder->program->requirements, *requirement);
    CV_EACH (reg, base->registers)
        if (reg->instance == 0)
            *cv_name_slot(ctx, &builder->reserved, reg->name, 0) = 0;
    builder->program->errors = base->errors;
    builder->program->tape = base->tape;
    builder->program->varies = base->varies;
    return builder;
}

static CvExprId intern(CvBuilder *builder, CvExpr expr) {
    CvExprId known = cv_map_get(&builder->exprs, &expr, sizeof expr);
    if (known != CV_NONE)
        return known;
    if (depth_of(builder, &expr) <= CV_MAX_NESTING)
        return append_expr(builder, expr);
    cv_error(builder->ctx, builder->origin,
             "this expression is past the nesting limit of %d; name a part of it as a constant",
             CV_MAX_NESTING);
    cv_give_up_at_limit(builder);
}

CvExprId cv_number(CvBuilder *builder, CvWide value) {
    CvExprId magnitude = intern(
        builder, (CvExpr){.op = CV_X_NUMBER, .value = (uint64_t)(value < 0 ? -value : value)});
    return value < 0 ? cv_unary(builder, CV_X_NEG, magnitude) : magnitude;
}

CvExprId cv_size_of_symbol(CvBuilder *builder, uint32_t symbol) {
    return intern(builder, (CvExpr){.op = CV_X_SYMBOL, .value = symbol});
}

CvExprId cv_expr(CvBuilder *builder, CvExprOp op, const CvExprId parts[]) {
    CvExpr expr = {.op = op};
    memcpy(expr.parts, parts, cv_expr_ops[op].arity * sizeof *parts);
    return intern(builder, expr);
}

CvExprId cv_unary(CvBuilder *builder, CvExprOp op, CvExprId a) {
    return intern(builder, (CvExpr){.op = op, .parts = {a}});
}

CvExprId cv_binary(CvBuilder *builder, CvExprOp op, CvExprId a, CvExprId b) {
    return intern(builder, (CvExpr){.op = op, .parts = {a, b}});
}

CvExprId cv_leaf(CvBuilder *builder, CvExprOp c_or_n) {
    return intern(builder, (CvExpr){.op = c_or_n});
}

CvOperand cv_constant(CvBuilder *builder, uint64_t value) {
    return cv_size_operand(cv_number(builder, value));
}

uint32_t cv_find_symbol(const CvBuilder *builder, CvName name) {
    return cv_name_get(&builder->symbols, name, 0);
}

CvName cv_unused_name(CvBuilder *builder, const char *stem) {
    CvName name = cv_intern(builder->ctx, stem);
    for (unsigned n = 2; cv_find_symbol(builder, name) != CV_NONE ||
                         cv_name_get(&builder->reserved, name, 0) != CV_NONE;
         n++)
        name = cv_intern(builder->ctx, cv_format(builder->ctx, "%s_%u", stem, n));
    return name;
}

static void report_second(CvBuilder *builder, const char *what, CvOrigin first) {
    cv_error(builder->ctx, builder->origin, "%s is already defined", what);
    cv_note(builder->ctx, first, "the first definition is here");
}

uint32_t cv_define(CvBuilder *builder, CvSymbolKind kind, CvName name, CvExprId value,
                   CvShape shape) {
    uint32_t first = cv_find_symbol(builder, name);
    if (first != CV_NONE)
        report_second(builder, cv_format(builder->ctx, "'%s'", name),
                      builder->program->symbols.items[first].origin);
    else if (strcmp(name, "C") == 0 || strcmp(name, "N") == 0)
        cv_error(builder->ctx, builder->origin, "'%s' is built in: it is the length of the %s",
                 name, *name == 'C' ? "tape" : "input");
    else
        return append_symbol(builder, (CvSymbol){.kind = kind,
                                                 .name = name,
                                                 .origin = builder->origin,
                                                 .value = value,
                                                 .shape = shape});
    return first;
}

CvExprId cv_shallow(CvBuilder *builder, const char *stem, CvExprId value) {
    enum { DEEPEST_UNNAMED = 20 };
    if (builder->depths.items[value] <= DEEPEST_UNNAMED)
        return value;
    CvName name = cv_unused_name(
        builder, cv_format(builder->ctx, "%s_%u", stem, builder->program->symbols.count));
    return cv_size_of_symbol(builder, cv_define(builder, CV_CONST, name, value, (CvShape){0}));
}

void cv_require(CvBuilder *builder, CvExprId condition, const char *text) {
    CV_PUSH(builder->ctx, builder->program->requirements, {condition, builder->origin, text});
}

void cv_set_directive(CvBuilder *builder, CvDirective *directive, CvExprId value) {
    if (directive->value == CV_NONE)
        *directive = (CvDirective){value, builder->origin, NULL};
    else
        report_second(builder,
                      directive == &builder->program->tape ? "the tape's length"
                                                           : "the number of errors",
                      directive->origin);
}

void cv_begin_proc(CvBuilder *builder, CvName name) {
    assert(builder->proc == CV_NONE);
    CvProgram *program = builder->program;
    uint32_t *slot = cv_name_slot(builder->ctx, &builder->procs, name, 0);
    builder->proc = program->procs.count;
    if (*slot == CV_NONE)
        *slot = builder->proc;
    else
        report_second(builder, cv_format(builder->ctx, "the procedure '%s'", name),
                      program->procs.items[*slot].origin);
    CV_PUSH(builder->ctx, program->procs,
            {.name = name, .origin = builder->origin, .first = program->code.count});
}

static void resolve_jump(CvBuilder *builder, CvInstr *jump) {
    CvProgram *program = builder->program;
    const CvLabelInfo *label = &builder->labels.items[jump->target];
    const char *name = label->name ? label->name : "";
    if (label->pc < program->code.count) {
        jump->target = label->pc;
        program->code.items[label->pc].label = label->name;
        return;
    }
    if (label->pc != CV_NONE) {
        cv_error(builder->ctx, label->origin, "no instruction follows the label '%s'", name);
    } else if (!cv_too_many_errors(builder->ctx)) {
        CvSuggestion suggestion = {.typed = name};
        CV_EACH (other, builder->labels)
            if (other->name && other->pc != CV_NONE)
                cv_suggest(&suggestion, other->name);
        cv_error(builder->ctx, label->origin, "'%s' has no label '%s'%s",
                 CV_LAST(program->procs).name, name, cv_did_you_mean(builder->ctx, &suggestion));
    }
    *jump = (CvInstr){.op = CV_FAIL, .text = "", .origin = jump->origin};
}

void cv_end_proc(CvBuilder *builder) {
    assert(builder->proc != CV_NONE && builder->region == CV_NONE);
    CvProgram *program = builder->program;
    CV_LAST(program->procs).end = program->code.count;
    for (uint32_t pc = CV_LAST(program->procs).first; pc < program->code.count; pc++)
        if (cv_is_jump(program->code.items[pc].op))
            resolve_jump(builder, &program->code.items[pc]);
    builder->labels.count = 0;
    builder->proc = CV_NONE;
}

uint32_t cv_new_instance(CvBuilder *builder) {
    return ++builder->instances;
}

static uint64_t scope(const CvBuilder *builder, uint32_t instance) {
    return (uint64_t)builder->proc << 32 | instance;
}

uint32_t cv_live_register(const CvBuilder *builder, CvName name, uint32_t instance) {
    return cv_name_get(&builder->live, name, scope(builder, instance));
}

// Makes the register live, or reports why not.
static bool declare(CvBuilder *builder, CvName name, uint32_t instance, CvShape shape,
                    CvOperand *operand) {
    CvProgram *program = builder->program;
    uint32_t *live = cv_name_slot(builder->ctx, &builder->live, name, scope(builder, instance));
    *operand = (CvOperand){CV_REGISTER, *live, NULL};
    if (*live != CV_NONE) {
        cv_error(builder->ctx, builder->origin, "'%s' is already live; free it first", name);
        cv_note(builder->ctx, program->registers.items[*live].origin, "it is declared here");
        return false;
    }
    uint64_t key[] = {(uintptr_t)name, scope(builder, instance),
                      (uint64_t)shape.length << 32 | shape.width};
    uint32_t *id = cv_map_slot(builder->ctx, &builder->registers, key, sizeof key);
    if (*id == CV_NONE) {
        *id = program->registers.count;
        CV_PUSH(builder->ctx, program->registers,
                {name, instance, builder->proc, shape, builder->origin});
    }
    operand->id = *live = *id;
    return true;
}

CvOperand cv_add_param(CvBuilder *builder, CvName name, uint32_t instance, CvExprId width) {
    CvOperand param;
    if (declare(builder, name, instance, cv_scalar(width), &param))
        CV_PUSH(builder->ctx, CV_LAST(builder->program->procs).params, param.id);
    return param;
}

CvOperand cv_emit_alloc(CvBuilder *builder, CvName name, uint32_t instance, CvShape shape) {
    CvOperand reg;
    if (declare(builder, name, instance, shape, &reg))
        CV_EMIT(builder, CV_ALLOC, reg);
    return reg;
}

CvOperand cv_global(CvBuilder *builder, CvName name, uint32_t instance) {
    CV_PUSH(builder->ctx, builder->program->registers,
            {name, instance, CV_NONE, {0}, builder->origin});
    return (CvOperand){CV_REGISTER, builder->program->registers.count - 1, NULL};
}

bool cv_is_unresolved(const CvBuilder *builder, CvOperand operand) {
    return operand.kind == CV_REGISTER &&
           builder->program->registers.items[operand.id].proc == CV_NONE;
}

void cv_report_unknown(CvBuilder *builder, CvOrigin origin, CvName name, uint32_t instance,
                       uint32_t proc) {
    if (cv_too_many_errors(builder->ctx))
        return;
    CvSuggestion suggestion = {.typed = name};
    uint32_t main_proc = cv_name_get(&builder->procs, cv_intern(builder->ctx, "main"), 0);
    CV_EACH (reg, builder->program->registers) {
        if (reg->proc == CV_NONE || (reg->proc != proc && reg->proc != main_proc))
            continue;
        if (reg->name == name && reg->instance == instance && reg->proc == proc) {
            cv_error(builder->ctx, origin, "'%s' is not live here", name);
            cv_note(builder->ctx, reg->origin, "it is live from this line to its 'free'");
            return;
        }
        if (reg->instance == 0 || reg->origin.use == origin.use)
            cv_suggest(&suggestion, reg->name);
    }
    CV_EACH (symbol, builder->program->symbols)
        cv_suggest(&suggestion, symbol->name);
    cv_suggest(&suggestion, "C");
    cv_suggest(&suggestion, "N");
    bool too_late = cv_find_symbol(builder, name) != CV_NONE;
    cv_error(builder->ctx, origin, "'%s' is not defined%s", name,
             too_late ? " until after this use" : cv_did_you_mean(builder->ctx, &suggestion));
}

CvLabel cv_new_label(CvBuilder *builder, CvName name) {
    CV_PUSH(builder->ctx, builder->labels, {name, builder->origin, CV_NONE});
    return builder->labels.count - 1;
}

void cv_place_label(CvBuilder *builder, CvLabel label) {
    assert(label < builder->labels.count); // labels last only as long as their procedure
    CvLabelInfo *info = &builder->labels.items[label];
    if (info->pc == CV_NONE)
        *info = (CvLabelInfo){info->name, builder->origin, builder->program->code.count};
    else
        report_second(builder,
                      cv_format(builder->ctx, "the label '%s'", info->name ? info->name : ""),
                      info->origin);
}

uint32_t cv_callee(CvBuilder *builder, CvName name) {
    uint32_t *slot = cv_name_slot(builder->ctx, &builder->callee_names, name, 0);
    if (*slot == CV_NONE) {
        *slot = builder->callees.count;
        CV_PUSH(builder->ctx, builder->callees, name);
    }
    return *slot;
}

void cv_begin_region(CvBuilder *builder, CvCodeRegion region) {
    assert((builder->region == CV_NONE) == (region.kind == CV_REGION_PROCEDURE));
    region.first = builder->program->code.count;
    region.parent = builder->region;
    region.origin = builder->origin;
    builder->region = builder->structure.regions.count;
    CV_PUSH(builder->ctx, builder->structure.regions, region);
}

void cv_end_region(CvBuilder *builder) {
    assert(builder->region != CV_NONE);
    CvCodeRegion *region = &builder->structure.regions.items[builder->region];
    region->end = builder->program->code.count;
    if (region->first == region->end)
        builder->structure.regions.count = builder->region;
    builder->region = region->parent;
}

void cv_emit(CvBuilder *builder, CvInstr instr) {
    assert(builder->proc != CV_NONE);
    CvProgram *program = builder->program;
    if (program->code.count == CV_MAX_INSTRUCTIONS) {
        cv_error(builder->ctx, builder->origin,
                 "the program is past the limit of 2^20 instructions");
        cv_give_up_at_limit(builder);
    }
    for (uint32_t i = 0; instr.op == CV_FREE && i < instr.operand_count; i++) {
        assert(instr.operands[i].kind == CV_REGISTER);
        const CvRegister *reg = &program->registers.items[instr.operands[i].id];
        *cv_name_slot(builder->ctx, &builder->live, reg->name, scope(builder, reg->instance)) =
            CV_NONE;
    }
    instr.operands = cv_copy(builder->ctx, instr.operands, instr.operand_count, sizeof(CvOperand));
    instr.origin = builder->origin;
    instr.label = NULL;
    CV_PUSH(builder->ctx, program->code, instr);
}

void cv_emit_jmp(CvBuilder *builder, CvLabel label) {
    cv_emit(builder, (CvInstr){.op = CV_JMP, .target = label});
}

void cv_emit_fail(CvBuilder *builder, const char *text) {
    cv_emit(builder, (CvInstr){.op = CV_FAIL, .text = text});
}

void cv_emit_placeholder(CvBuilder *builder) {
    cv_emit_fail(builder, "");
}
