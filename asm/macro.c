// Defining and expanding macros. Arguments are evaluated once, where they are written.
#include <assert.h>

#include "asm/assembler.h"
#include "vm/base/map.h"

static uint64_t local_scope(const CvMacro *macro, CvLocalKind kind) {
    return (uint64_t)macro->id << 32 | kind;
}

uint32_t cv_asm_local(const CvAssembler *as, const CvMacro *macro, CvName name, CvLocalKind kind) {
    return cv_name_get(&as->locals, name, local_scope(macro, kind));
}

// False if the name is a parameter, or of this kind already.
static bool add_local(CvAssembler *as, CvName name, CvLocalKind kind, uint32_t value) {
    if (cv_asm_local(as, as->defining, name, CV_LOCAL_PARAM) != CV_NONE ||
        cv_asm_local(as, as->defining, name, kind) != CV_NONE)
        return false;
    *cv_name_slot(as->ctx, &as->locals, name, local_scope(as->defining, kind)) = value;
    return true;
}

CvMacro *cv_asm_find_macro(const CvAssembler *as, CvName name) {
    uint32_t id = cv_name_get(&as->macro_ids, name, 0);
    return id == CV_NONE ? NULL : as->macros.items[id];
}

void cv_asm_begin_macro(CvAssembler *as, const CvScope *scope, const CvStatement *heading) {
    CvMacro *macro = as->defining = CV_NEW(as->ctx, CvMacro, 1);
    *macro = (CvMacro){.name = heading->name,
                       .origin = cv_asm_origin(scope, heading->span),
                       .id = as->macros.count};
    CV_PUSH(as->ctx, as->macros, macro);
    const CvMacro *first = cv_asm_find_macro(as, macro->name);
    if (cv_asm_mnemonic(as, macro->name) != CV_NONE ||
        cv_find_function(macro->name) != CV_X_COUNT) {
        cv_error(as->ctx, macro->origin,
                 "a macro cannot be named like an instruction or a function");
    } else if (first) {
        cv_error(as->ctx, macro->origin, "the macro '%s' is already defined", macro->name);
        cv_note(as->ctx, first->origin, "the first definition is here");
    } else {
        *cv_name_slot(as->ctx, &as->macro_ids, macro->name, 0) = macro->id;
    }
    for (const CvNode *param = heading->operands; param;
         param = param->next, macro->param_count++) {
        CvValue name;
        if (cv_asm_bare_name(as, scope, param, "a parameter", &name) &&
            !add_local(as, name.name, CV_LOCAL_PARAM, macro->param_count))
            cv_error(as->ctx, name.origin, "there are two parameters '%s'", name.name);
    }
}

void cv_asm_record(CvAssembler *as, const CvScope *scope, const CvStatement *statement) {
    const CvNode *declared = statement->operands;
    if (statement->kind == CV_STATEMENT_ENDM) {
        as->defining = NULL;
        return;
    }
    if (statement->kind > CV_STATEMENT_BROKEN) {
        cv_error(as->ctx, cv_asm_origin(scope, statement->span),
                 "a macro holds only instructions and labels; does '%s' lack its '.endm'?",
                 as->defining->name);
        if (statement->kind == CV_STATEMENT_PROC)
            cv_give_up(as->builder);
        return;
    }
    if (statement->kind == CV_STATEMENT_LABEL)
        add_local(as, statement->name, CV_LOCAL_LABEL, 0);
    else if (declared && declared->width && cv_asm_mnemonic(as, statement->name) == CV_ALLOC &&
             add_local(as, declared->name, CV_LOCAL_REGISTER, 0))
        CV_PUSH(as->ctx, as->defining->registers, declared->name);
    CV_PUSH(as->ctx, as->defining->body, *statement);
}

// Worked out before expanding, so that a use that would pass a limit is refused at once.
static CvMacroCost cost_of(CvAssembler *as, CvMacro *macro, unsigned depth) {
    if (macro->cost.uses)
        return macro->cost;
    CvMacroCost cost = {.uses = 1, .depth = depth > CV_MAX_NESTING ? depth : 1};
    for (uint32_t i = 0; i < macro->body.count && cost.depth <= CV_MAX_NESTING; i++) {
        const CvStatement *statement = &macro->body.items[i];
        if (statement->kind != CV_STATEMENT_INSTRUCTION)
            continue;
        CvMacro *inner = cv_asm_find_macro(as, statement->name);
        CvMacroCost part = inner ? cost_of(as, inner, depth + 1) : (CvMacroCost){.instructions = 1};
        cost.instructions = cv_min(cost.instructions + part.instructions, UINT32_MAX);
        cost.uses = cv_min(cost.uses + part.uses, UINT32_MAX);
        cost.depth = cv_max(cost.depth, part.depth + 1);
    }
    return macro->cost = cost;
}

static void check_limits(CvAssembler *as, CvMacro *macro, uint32_t depth) {
    CvMacroCost cost = cost_of(as, macro, 1);
    const char *limit = NULL;
    if (depth + cost.depth > CV_MAX_NESTING)
        limit = "the nesting limit of 200 for macros";
    else if (as->builder->program->code.count + cost.instructions > CV_MAX_INSTRUCTIONS)
        limit = "the limit of 2^20 instructions";
    else if (as->macro_uses + cost.uses > CV_MAX_MACRO_USES)
        limit = "the limit of 2^24 macro uses";
    if (limit) {
        cv_error(as->ctx, as->builder->origin, "expanding '%s' goes past %s", macro->name, limit);
        cv_give_up(as->builder);
    }
}

static void check_freed(CvAssembler *as, const CvScope *scope) {
    CV_EACH (name, scope->macro->registers) {
        uint32_t id = cv_live_register(as->builder, *name, scope->instance);
        if (id != CV_NONE) {
            cv_error(as->ctx, as->builder->program->registers.items[id].origin,
                     "the macro '%s' must free '%s'", scope->macro->name, *name);
            CV_EMIT(as->builder, CV_FREE, {CV_REGISTER, id, NULL});
        }
    }
}

static uint64_t things_with_origins(const CvAssembler *as) {
    const CvBuilder *builder = as->builder;
    return (uint64_t)builder->program->code.count + builder->program->registers.count +
           builder->labels.count + as->ctx->diags.count;
}

// Nothing can jump to a private label of a macro that has no instructions. The first use still
// places it, to report its mistakes.
static bool is_idle_label(const CvAssembler *as, const CvMacro *macro,
                          const CvStatement *statement) {
    return statement->kind == CV_STATEMENT_LABEL && macro->used && macro->cost.instructions == 0 &&
           cv_asm_local(as, macro, statement->name, CV_LOCAL_LABEL) != CV_NONE;
}

// The arguments are the last on the stack, and the use is at the builder's origin.
static bool expand(CvAssembler *as, CvMacro *macro, uint32_t depth, uint32_t argument_count) {
    assert(argument_count <= as->arguments.count && !as->defining);
    CvOrigin origin = as->builder->origin;
    bool fine = argument_count == macro->param_count ||
                cv_error(as->ctx, origin, "'%s' takes %u argument%s, not %u", macro->name,
                         macro->param_count, cv_plural(macro->param_count), argument_count);
    if (fine) {
        check_limits(as, macro, depth);
        CvOrigin *use = as->spare_uses.count ? as->spare_uses.items[--as->spare_uses.count]
                                             : CV_NEW(as->ctx, CvOrigin, 1);
        *use = origin;
        uint64_t things_before = things_with_origins(as);
        CvScope scope = {macro->origin.source,         macro,
                         origin.source ? use : NULL,   as->arguments.count - argument_count,
                         cv_new_instance(as->builder), depth + 1};
        as->macro_uses++;
        for (uint32_t i = 0; i < macro->body.count && !cv_too_many_errors(as->ctx); i++)
            if (!is_idle_label(as, macro, &macro->body.items[i]))
                cv_asm_code(as, &scope, &macro->body.items[i]);
        macro->used = true;
        check_freed(as, &scope);
        // Millions of uses may expand to nothing, and need not each keep a record.
        if (things_with_origins(as) == things_before)
            CV_PUSH(as->ctx, as->spare_uses, use);
    }
    as->arguments.count -= argument_count;
    as->builder->origin = origin;
    return fine;
}

bool cv_asm_expand(CvAssembler *as, const CvScope *scope, CvMacro *macro, const CvStatement *use) {
    for (const CvNode *node = use->operands; node; node = node->next)
        CV_PUSH(as->ctx, as->arguments, cv_asm_value(as, scope, node));
    return expand(as, macro, scope->depth, cv_node_count(use->operands));
}

CvArgument cv_new_name(CvBuilder *builder, const char *name) {
    return (CvArgument){.name = cv_intern(builder->ctx, name),
                        .instance = cv_new_instance(builder)};
}

CvArgument cv_label_argument(CvAssembler *as, CvLabel label) {
    CvArgument argument = cv_new_name(as->builder, "label");
    *cv_asm_label_slot(as, argument.name, argument.instance) = label;
    return argument;
}

static void push_argument(CvAssembler *as, CvArgument argument) {
    CV_PUSH(as->ctx, as->arguments,
            {.kind = argument.name ? CV_VALUE_NAME : CV_VALUE_OPERAND,
             .name = argument.name,
             .register_instance = argument.instance,
             .label_instance = argument.instance,
             .operand = argument.operand,
             .origin = as->builder->origin});
}

static void use_by_name(CvAssembler *as, const char *name, uint32_t count) {
    CvMacro *macro = cv_asm_find_macro(as, cv_intern(as->ctx, name));
    assert(macro && "the built-in library has this macro");
    expand(as, macro, 0, count);
}

void cv_use_macro(CvAssembler *as, const char *name, const CvOperand *arguments, uint32_t count) {
    for (uint32_t i = 0; i < count; i++)
        push_argument(as, (CvArgument){.operand = arguments[i]});
    use_by_name(as, name, count);
}

void cv_use_macro_with(CvAssembler *as, const char *name, const CvArgument *arguments,
                       uint32_t count) {
    for (uint32_t i = 0; i < count; i++)
        push_argument(as, arguments[i]);
    use_by_name(as, name, count);
}
