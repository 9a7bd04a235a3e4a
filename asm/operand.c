// From expressions to sizes, operands and indexes.
#include <string.h>

#include "asm/assembler.h"
#include "vm/ir/index.h"
#include "vm/ir/verify.h"
#include "vm/ir/wide.h"

static const CvValue bad = {.kind = CV_VALUE_BAD};

static CvValue operand_value(CvOperand operand, CvOrigin origin) {
    return (CvValue){.kind = CV_VALUE_OPERAND, .operand = operand, .origin = origin};
}

static bool is_size(const CvValue *value) {
    return value->kind == CV_VALUE_OPERAND && value->operand.kind == CV_SIZE;
}

static CvValue value_of_name(CvAssembler *as, const CvScope *scope, CvName name, CvSpan span) {
    CvValue value = {.kind = CV_VALUE_NAME, .name = name, .origin = cv_asm_origin(scope, span)};
    if (!scope->macro)
        return value;
    uint32_t position = cv_asm_local(as, scope->macro, name, CV_LOCAL_PARAM);
    if (position != CV_NONE)
        return as->arguments.items[scope->first_argument + position];
    if (cv_asm_local(as, scope->macro, name, CV_LOCAL_REGISTER) != CV_NONE)
        value.register_instance = scope->instance;
    if (cv_asm_local(as, scope->macro, name, CV_LOCAL_LABEL) != CV_NONE)
        value.label_instance = scope->instance;
    return value;
}

// Takes a name as that of a register, a view or a size.
static CvValue resolve(CvAssembler *as, CvValue value) {
    CvBuilder *builder = as->builder;
    if (value.kind != CV_VALUE_NAME)
        return value;
    uint32_t reg = cv_live_register(builder, value.name, value.register_instance);
    if (reg != CV_NONE)
        return operand_value((CvOperand){CV_REGISTER, reg, NULL}, value.origin);
    if (value.register_instance == 0) {
        uint32_t symbol = cv_find_symbol(builder, value.name);
        if (symbol != CV_NONE && cv_is_view(&builder->program->symbols.items[symbol]))
            return operand_value((CvOperand){CV_VIEW, symbol, NULL}, value.origin);
        if (symbol != CV_NONE)
            return operand_value(cv_size_operand(cv_size_of_symbol(builder, symbol)), value.origin);
        if (strcmp(value.name, "C") == 0 || strcmp(value.name, "N") == 0)
            return operand_value(
                cv_size_operand(cv_leaf(builder, *value.name == 'C' ? CV_X_C : CV_X_N)),
                value.origin);
        if (builder->proc != CV_NONE &&
            strcmp(CV_LAST(builder->program->procs).name, "main") != 0) {
            CvOperand global = cv_global(builder, value.name, 0);
            CV_LAST(builder->program->registers).origin = value.origin;
            return operand_value(global, value.origin);
        }
    }
    cv_report_unknown(builder, value.origin, value.name, value.register_instance, builder->proc);
    return bad;
}

static CvValue resolved_value(CvAssembler *as, const CvScope *scope, const CvNode *node) {
    return resolve(as, cv_asm_value(as, scope, node));
}

static CvIndex as_index(CvAssembler *as, const CvValue *value) {
    return value->kind == CV_VALUE_SUM ? value->sum : cv_index_of(as->builder, value->operand);
}

// A name that was taken for a global is more likely a misspelt size.
static CvValue not_a_size(CvAssembler *as, const CvValue *value, const char *rule) {
    if (value->kind == CV_VALUE_BAD)
        return bad;
    CvOperand culprit = as_index(as, value).terms[0].operand;
    CvName name = cv_name_of(as->builder->program, culprit);
    uint32_t errors = as->ctx->errors;
    if (cv_is_unresolved(as->builder, culprit) && value->kind == CV_VALUE_OPERAND) {
        CvSuggestion suggestion = {.typed = name};
        CV_EACH (symbol, as->builder->program->symbols)
            cv_suggest(&suggestion, symbol->name);
        if (suggestion.best)
            cv_report_unknown(as->builder, value->origin, name, 0, as->builder->proc);
    }
    if (as->ctx->errors == errors)
        cv_error(as->ctx, value->origin, "'%s' is not a size; %s", name, rule);
    return bad;
}

static CvValue combine_terms(CvAssembler *as, CvExprOp op, const CvValue parts[], CvOrigin origin) {
    CvValue value = {.kind = CV_VALUE_SUM, .sum = as_index(as, &parts[0]), .origin = origin};
    if (op == CV_X_NEG) {
        value.sum = cv_index_negate(as->builder, value.sum);
    } else if (op == CV_X_ADD || op == CV_X_SUB) {
        CvIndex other = as_index(as, &parts[1]);
        if (!cv_index_add(as->builder, &value.sum, op, &other)) {
            cv_error(as->ctx, origin, "an index has at most %d terms that are not sizes",
                     CV_MAX_INDEX_TERMS);
            return bad;
        }
    } else if (op == CV_X_MUL && (is_size(&parts[0]) || is_size(&parts[1]))) {
        bool size_first = is_size(&parts[0]);
        value.sum = cv_index_scale(as->builder, as_index(as, &parts[size_first]),
                                   parts[!size_first].operand.id);
    } else if (op == CV_X_MUL) {
        return not_a_size(as, &parts[1],
                          "in an index, a register can be multiplied only by a size");
    } else {
        while (is_size(parts))
            parts++;
        return not_a_size(as, parts,
                          cv_format(as->ctx, "'%s' works on sizes only", cv_expr_ops[op].spelling));
    }
    return value;
}

static CvValue apply(CvAssembler *as, const CvScope *scope, CvExprOp op, const CvNode *node) {
    CvValue parts[3] = {0};
    CvExprId sizes[3] = {0};
    bool all_sizes = true, any_bad = false;
    unsigned count = 0;
    for (const CvNode *part = node->parts; part; part = part->next, count++) {
        parts[count] = resolved_value(as, scope, part);
        sizes[count] = parts[count].operand.id;
        all_sizes &= is_size(&parts[count]);
        any_bad |= parts[count].kind == CV_VALUE_BAD;
    }
    CvOrigin origin = cv_asm_origin(scope, node->span);
    if (any_bad)
        return bad;
    if (all_sizes)
        return operand_value(cv_size_operand(cv_expr(as->builder, op, sizes)), origin);
    return combine_terms(as, op, parts, origin);
}

static bool is_wide(const CvNode *node) {
    return node->kind == CV_NODE_FUNCTION && strcmp(node->name, "wide") == 0;
}

static CvValue apply_function(CvAssembler *as, const CvScope *scope, const CvNode *node) {
    CvExprOp op = cv_find_function(node->name);
    CvOrigin origin = cv_asm_origin(scope, node->span);
    if (is_wide(node)) {
        cv_error(as->ctx, origin,
                 "'wide' is only for the whole width of a view, as in '.cat x : wide(300)'");
    } else if (op == CV_X_COUNT) {
        CvSuggestion suggestion = {.typed = node->name};
        for (op = CV_X_FIRST_FUNCTION; op < CV_X_COUNT; op++)
            cv_suggest(&suggestion, cv_expr_ops[op].spelling);
        cv_error(as->ctx, origin, "there is no function '%s'%s", node->name,
                 cv_did_you_mean(as->ctx, &suggestion));
    } else if (cv_node_count(node->parts) != cv_expr_ops[op].arity) {
        cv_error(as->ctx, origin, "'%s' takes %u argument%s", node->name, cv_expr_ops[op].arity,
                 cv_plural(cv_expr_ops[op].arity));
    } else {
        return apply(as, scope, op, node);
    }
    return bad;
}

static bool nests_too_deep(const CvIndex *index, unsigned levels) {
    for (uint32_t i = 0; i < index->term_count; i++) {
        const CvIndex *inner = index->terms[i].operand.index;
        if (inner && (levels == 0 || nests_too_deep(inner, levels - 1)))
            return true;
    }
    return false;
}

static CvValue element(CvAssembler *as, const CvScope *scope, const CvNode *node) {
    CvValue array = resolve(as, value_of_name(as, scope, node->name, node->span));
    CvValue position = resolved_value(as, scope, node->parts);
    CvOrigin origin = cv_asm_origin(scope, node->span);
    if (array.kind == CV_VALUE_BAD || position.kind == CV_VALUE_BAD)
        return bad;
    CvIndex index = as_index(as, &position);
    if (array.kind != CV_VALUE_OPERAND || array.operand.kind == CV_SIZE || array.operand.index)
        cv_error(as->ctx, origin, "'%s' is not an array", node->name);
    else if (node->parts->next)
        cv_error(as->ctx, origin,
                 "an instruction gives one index, which counts row by row, as in '%s[i * n + j]'",
                 node->name);
    else if (nests_too_deep(&index, 1))
        cv_error(as->ctx, origin,
                 "within an index, the index of an input field may use only scalar registers");
    else
        return operand_value(cv_element(as->builder, array.operand, index), origin);
    return bad;
}

CvValue cv_asm_value(CvAssembler *as, const CvScope *scope, const CvNode *node) {
    CvOrigin origin = cv_asm_origin(scope, node->span);
    if (node->width) {
        cv_error(as->ctx, origin, "only a declaration has a width");
        return bad;
    }
    switch (node->kind) {
    case CV_NODE_NUMBER: return operand_value(cv_constant(as->builder, node->number), origin);
    case CV_NODE_NAME: return value_of_name(as, scope, node->name, node->span);
    case CV_NODE_ELEMENT: return element(as, scope, node);
    case CV_NODE_APPLY: return apply(as, scope, node->op, node);
    case CV_NODE_FUNCTION: return apply_function(as, scope, node);
    default: cv_error(as->ctx, origin, "only 'fail' takes a string"); return bad;
    }
}

static bool uses_global(const CvBuilder *builder, CvOperand operand) {
    for (uint32_t i = 0; operand.index && i < operand.index->term_count; i++)
        if (uses_global(builder, operand.index->terms[i].operand))
            return true;
    return cv_is_unresolved(builder, operand);
}

bool cv_asm_operand(CvAssembler *as, const CvScope *scope, const CvNode *node, CvRole role,
                    CvOperand *operand) {
    CvValue value = resolved_value(as, scope, node);
    if (value.kind == CV_VALUE_SUM)
        not_a_size(as, &value, "outside an index, arithmetic on it takes an instruction");
    if (value.kind != CV_VALUE_OPERAND)
        return false;
    *operand = value.operand;
    // The shape of a global is not known yet, so the verifier will look at it later.
    const char *problem = uses_global(as->builder, *operand)
                              ? NULL
                              : cv_operand_problem(as->ctx, as->builder->program, role, *operand);
    return !problem || cv_error(as->ctx, cv_asm_origin(scope, node->span), "%s", problem);
}

bool cv_asm_bare_name(CvAssembler *as, const CvScope *scope, const CvNode *node, const char *what,
                      CvValue *name) {
    bool is_name = node->kind == CV_NODE_NAME && !node->width;
    if (is_name)
        *name = value_of_name(as, scope, node->name, node->span);
    if (!is_name || (name->kind != CV_VALUE_NAME && name->kind != CV_VALUE_BAD))
        return cv_error(as->ctx, cv_asm_origin(scope, node->span), "this must be the name of %s",
                        what);
    return name->kind == CV_VALUE_NAME;
}

CvExprId cv_asm_size(CvAssembler *as, const CvScope *scope, const CvNode *node) {
    CvValue value = resolved_value(as, scope, node);
    if (is_size(&value))
        return value.operand.id;
    not_a_size(as, &value, "this must be known before the run starts");
    return cv_number(as->builder, 0);
}

CvShape cv_asm_shape(CvAssembler *as, const CvScope *scope, const CvNode *declaration) {
    CV_VEC(CvExprId) dimensions = {0};
    const CvNode *first = declaration->parts;
    CvExprId length = first ? cv_asm_size(as, scope, first) : CV_NONE;
    if (first && first->next) {
        CV_PUSH(as->ctx, dimensions, length);
        for (const CvNode *part = first->next; part; part = part->next) {
            CV_PUSH(as->ctx, dimensions, cv_asm_size(as, scope, part));
            length = cv_binary(as->builder, CV_X_MUL, length, CV_LAST(dimensions));
        }
    }
    return (CvShape){.width = cv_asm_size(as, scope, declaration->width),
                     .length = length,
                     .rank = dimensions.count,
                     .dimensions = dimensions.items};
}

CvShape cv_asm_view_shape(CvAssembler *as, const CvScope *scope, const CvNode *declaration) {
    const CvNode *width = declaration->width;
    if (!is_wide(width) || cv_node_count(width->parts) != 1)
        return cv_asm_shape(as, scope, declaration);
    CV_VEC(CvExprId) dimensions = {0};
    for (const CvNode *part = declaration->parts; part; part = part->next)
        CV_PUSH(as->ctx, dimensions, cv_asm_size(as, scope, part));
    return cv_wide_shape(as->builder, cv_asm_size(as, scope, width->parts), dimensions.count,
                         dimensions.items);
}
