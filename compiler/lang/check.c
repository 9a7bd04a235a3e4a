// Finds what each name means, works out the size expressions, and checks each statement's place.
#include "compiler/lang/check.h"

#include <string.h>

#include "compiler/lang/wide_syntax.h"
#include "vm/base/map.h"
#include "vm/ir/wide.h"

enum { MOST_PARAMETERS = 1000 };

static bool is_built_in(CvName name) {
    return strcmp(name, "C") == 0 || strcmp(name, "N") == 0;
}

static void declare(CvChecker *checker, CvDecl *decl) {
    uint32_t *slot = cv_name_slot(checker->ctx, &checker->visible, decl->name, 0);
    if (is_built_in(decl->name)) {
        cv_error(checker->ctx, decl->origin, "'%s' is built in: it is the length of the %s",
                 decl->name, *decl->name == 'C' ? "tape" : "input");
    } else if (*slot != CV_NONE && *slot >= checker->block_start) {
        cv_error(checker->ctx, decl->origin, "'%s' is already defined", decl->name);
        cv_note(checker->ctx, checker->scope.items[*slot].decl->origin,
                "the first definition is here");
    }
    decl->is_ghost = cv_in_ghost(checker);
    decl->slot = checker->function ? checker->function->slots++ : checker->unit->slots++;
    CV_PUSH(checker->ctx, checker->scope, {decl, *slot});
    *slot = checker->scope.count - 1;
}

// Gives what close_scope needs.
static uint32_t open_scope(CvChecker *checker) {
    uint32_t outer = checker->block_start;
    checker->block_start = checker->scope.count;
    return outer;
}

static void close_scope(CvChecker *checker, uint32_t outer) {
    for (; checker->scope.count > checker->block_start; checker->scope.count--)
        *cv_name_slot(checker->ctx, &checker->visible, CV_LAST(checker->scope).decl->name, 0) =
            CV_LAST(checker->scope).hidden;
    checker->block_start = outer;
}

static void make_size(CvTree *tree, CvExprId size) {
    tree->is_size = true;
    tree->size = size;
}

void cv_spoil(CvChecker *checker, CvTree *tree) {
    tree->kind = CV_E_NUMBER;
    make_size(tree, cv_number(checker->builder, 0));
}

static void report_unknown(CvChecker *checker, CvTree *tree) {
    CvSuggestion suggestion = {.typed = tree->name};
    for (uint32_t i = 0; i < checker->scope.count && !cv_too_many_errors(checker->ctx); i++)
        cv_suggest(&suggestion, checker->scope.items[i].decl->name);
    if (cv_name_get(&checker->functions, tree->name, 0) != CV_NONE)
        cv_error(checker->ctx, tree->origin, "'%s' is a procedure; call it as %s(...)", tree->name,
                 tree->name);
    else
        cv_error(checker->ctx, tree->origin, "'%s' is not defined%s", tree->name,
                 cv_did_you_mean(checker->ctx, &suggestion));
    cv_spoil(checker, tree);
}

void cv_check_place(CvChecker *checker, CvTree *tree, bool whole) {
    for (uint32_t i = 0; i < tree->count; i++)
        cv_check_value(checker, tree->parts[i]);
    uint32_t found = cv_name_get(&checker->visible, tree->name, 0);
    if (is_built_in(tree->name)) {
        make_size(tree, cv_leaf(checker->builder, *tree->name == 'C' ? CV_X_C : CV_X_N));
    } else if (found >= checker->scope.count) {
        if (!cv_check_result(checker, tree))
            report_unknown(checker, tree);
        return;
    } else {
        tree->decl = checker->scope.items[found].decl;
        if (tree->decl->kind == CV_D_SIZE)
            make_size(tree, tree->decl->size);
        if (tree->decl->is_ghost && !cv_in_ghost(checker))
            cv_error(checker->ctx, tree->origin,
                     "'%s' is a ghost, so only claims and ghost code can use it", tree->name);
    }
    uint32_t rank = tree->decl ? tree->decl->dimensions.count : 0;
    bool may_be_bit = !whole && !tree->is_size;
    if (tree->decl && tree->decl->kind == CV_D_REF)
        tree->decl->is_array |= tree->count > 0;
    else if (tree->count > rank + may_be_bit || (tree->count < rank && !whole))
        cv_report_rank(checker->ctx, tree->origin, tree->name, rank, tree->count);
}

bool cv_report_rank(CvContext *ctx, CvOrigin origin, CvName name, uint32_t rank, uint32_t given) {
    if (rank == 0)
        return cv_error(ctx, origin, "'%s' is not an array", name);
    return cv_error(ctx, origin, "'%s' is an array that takes %u ind%s, not %u", name, rank,
                    rank == 1 ? "ex" : "ices", given);
}

static void check_target(CvChecker *checker, CvTree *tree) {
    cv_check_place(checker, tree, false);
    if (tree->kind == CV_E_PLACE && tree->is_size)
        cv_error(checker->ctx, tree->origin, "'%s' is a size, so it cannot be written", tree->name);
    else if (tree->kind == CV_E_PLACE && cv_in_ghost(checker) && !tree->decl->is_ghost)
        cv_error(checker->ctx, tree->origin, "ghost code cannot write '%s', which is real memory",
                 tree->name);
}

void cv_check_count(CvChecker *checker, CvTree *call, uint32_t wanted) {
    if (call->count == wanted)
        return;
    cv_error(checker->ctx, call->origin, "'%s' takes %u argument%s, not %u", call->name, wanted,
             cv_plural(wanted), call->count);
    cv_spoil(checker, call);
}

static void mark_tested(const CvTree *tree) {
    if (tree->kind == CV_E_PLACE && tree->decl)
        tree->decl->is_tested = true;
    for (uint32_t i = 0; tree->kind == CV_E_APPLY && i < tree->count; i++)
        mark_tested(tree->parts[i]);
}

static void check_apply(CvChecker *checker, CvTree *tree) {
    CvExprId sizes[3] = {0};
    bool all_sizes = tree->kind == CV_E_APPLY;
    for (uint32_t i = 0; i < tree->count; i++) {
        cv_check_value(checker, tree->parts[i]);
        all_sizes &= tree->parts[i]->is_size;
        sizes[i] = tree->parts[i]->size;
    }
    if (tree->kind == CV_E_APPLY && tree->op >= CV_X_LT && tree->op <= CV_X_NE)
        mark_tested(tree);
    else if (cv_applies(tree, CV_X_CHOOSE) || cv_applies(tree, CV_X_BOTH))
        mark_tested(tree->parts[0]);
    checker->builder->origin = tree->origin;
    if (all_sizes)
        make_size(tree, cv_expr(checker->builder, tree->op, sizes));
    else if (tree->kind == CV_E_APPLY && tree->op == CV_X_GFPOLY)
        cv_error(checker->ctx, tree->origin,
                 "'gfpoly' takes a size, which is known before the run");
}

static void check_quantifier(CvChecker *checker, CvTree *tree) {
    if (!cv_in_ghost(checker))
        cv_error(checker->ctx, tree->origin,
                 "'%s' is only for claims and ghost code; write a 'for' here",
                 tree->kind == CV_E_ALL ? "all" : "sum");
    cv_check_value(checker, tree->parts[0]);
    cv_check_value(checker, tree->parts[1]);
    tree->decl->from = tree->parts[0];
    tree->decl->to = tree->parts[1];
    uint32_t outer = open_scope(checker);
    declare(checker, tree->decl);
    CV_PUSH(checker->ctx, checker->quantified, tree->decl);
    cv_check_value(checker, tree->parts[2]);
    checker->quantified.count--;
    close_scope(checker, outer);
}

// A program's own procedure of that name wins.
static bool is_old(const CvChecker *checker, const CvTree *tree) {
    return tree->kind == CV_E_CALL && strcmp(tree->name, "old") == 0 &&
           cv_name_get(&checker->functions, tree->name, 0) == CV_NONE;
}

static void check_ref_argument(CvChecker *checker, CvTree *argument, const CvDecl *param) {
    if (argument->kind == CV_E_PLACE)
        cv_check_place(checker, argument, true);
    else if (is_old(checker, argument))
        cv_check_old(checker, argument, true);
    else
        cv_check_value(checker, argument);
    if (argument->kind == CV_E_PLACE && !argument->is_size) {
        CvDeclKind kind = argument->decl->kind;
        if (checker->function && kind != CV_D_VIEW && kind != CV_D_GLOBAL && kind != CV_D_REF)
            checker->function->lends_locals = true;
    } else if (argument->kind != CV_E_NUMBER || !argument->name) {
        cv_error(checker->ctx, argument->origin,
                 "'%s' is a ref, so this must be a variable, a field or an array", param->name);
    }
}

static void check_library_call(CvChecker *checker, CvTree *call) {
    bool is_gfmul = strcmp(call->name, "gfmul") == 0;
    call->op = cv_find_function(call->name);
    if (is_gfmul || call->op != CV_X_COUNT) {
        call->kind = is_gfmul ? CV_E_GFMUL : CV_E_APPLY;
        cv_check_count(checker, call, is_gfmul ? 3 : cv_expr_ops[call->op].arity);
        if (!call->is_size)
            check_apply(checker, call);
        return;
    }
    CvSuggestion suggestion = {.typed = call->name};
    cv_suggest(&suggestion, "gfmul");
    for (CvExprOp op = CV_X_FIRST_FUNCTION; op < CV_X_COUNT; op++)
        cv_suggest(&suggestion, cv_expr_ops[op].spelling);
    for (uint32_t i = 0; i < checker->unit->functions.count && !cv_too_many_errors(checker->ctx);
         i++)
        cv_suggest(&suggestion, checker->unit->functions.items[i]->name);
    cv_error(checker->ctx, call->origin, "there is no procedure '%s'%s", call->name,
             cv_did_you_mean(checker->ctx, &suggestion));
    cv_spoil(checker, call);
}

// A program's own procedure wins over a built-in function of the same name.
static void check_call(CvChecker *checker, CvTree *call, bool wants_value) {
    uint32_t id = cv_name_get(&checker->functions, call->name, 0);
    if (id == CV_NONE) {
        check_library_call(checker, call);
        if (!wants_value && call->kind != CV_E_NUMBER)
            cv_error(checker->ctx, call->origin, "the value of '%s' is not used", call->name);
        return;
    }
    CvFunction *callee = call->callee = checker->unit->functions.items[id];
    if (callee == checker->unit->main)
        cv_error(checker->ctx, call->origin, "main cannot be called");
    else if (callee->is_ghost && !cv_in_ghost(checker))
        cv_error(checker->ctx, call->origin,
                 "'%s' is a ghost, so only claims and ghost code can call it", call->name);
    else if (wants_value && !callee->result_width)
        cv_error(checker->ctx, call->origin, "'%s' gives no value; declare one with '-> width'",
                 call->name);
    cv_check_count(checker, call, callee->params.count);
    for (uint32_t i = 0; !call->is_size && i < call->count; i++) {
        if (callee->params.items[i]->kind == CV_D_REF)
            check_ref_argument(checker, call->parts[i], callee->params.items[i]);
        else
            cv_check_value(checker, call->parts[i]);
    }
    if (cv_in_ghost(checker))
        CV_PUSH(checker->ctx, checker->unit->ghost_calls,
                {call, .in_claim = checker->claim && checker->claim->kind != CV_CLAIM_GHOST});
    if (checker->function)
        CV_PUSH(checker->ctx, checker->function->callees, callee);
    else
        cv_error(checker->ctx, call->origin, "a procedure cannot be called outside the others");
}

void cv_check_value(CvChecker *checker, CvTree *tree) {
    if (tree->kind == CV_E_NUMBER)
        make_size(tree, cv_number(checker->builder, tree->number));
    else if (tree->kind == CV_E_WORDS)
        for (uint32_t i = 0; i < tree->count; i++)
            cv_check_value(checker, tree->parts[i]);
    else if (tree->kind == CV_E_PLACE)
        cv_check_place(checker, tree, false);
    else if (tree->kind == CV_E_ALL || tree->kind == CV_E_SUM)
        check_quantifier(checker, tree);
    else if (is_old(checker, tree))
        cv_check_old(checker, tree, false);
    else if (tree->kind == CV_E_CALL)
        check_call(checker, tree, true);
    else
        check_apply(checker, tree);
}

CvExprId cv_check_size(CvChecker *checker, CvTree *tree) {
    if (!tree)
        return CV_NONE;
    uint32_t errors = checker->ctx->errors;
    cv_check_value(checker, tree);
    if (cv_wide_number_in(tree))
        cv_error(checker->ctx, cv_wide_number_in(tree)->origin,
                 "this number does not fit in 64 bits, as a size must");
    if (!tree->is_size && checker->ctx->errors == errors)
        cv_error(checker->ctx, tree->origin,
                 "this must be a size, which is known before the run starts");
    if (!tree->is_size)
        cv_spoil(checker, tree);
    return tree->size;
}

static void check_shape(CvChecker *checker, CvDecl *decl) {
    CvBuilder *builder = checker->builder;
    uint32_t rank = decl->dimensions.count;
    CvExprId *dimensions = CV_NEW(checker->ctx, CvExprId, rank), length = CV_NONE;
    for (uint32_t i = 0; i < rank; i++) {
        dimensions[i] = cv_check_size(checker, decl->dimensions.items[i]);
        builder->origin = decl->origin;
        length = i ? cv_binary(builder, CV_X_MUL, length, dimensions[i]) : dimensions[i];
    }
    decl->is_array = rank > 0;
    uint32_t errors = checker->ctx->errors;
    decl->shape = (CvShape){.width = cv_check_width(checker, decl),
                            .length = length,
                            .rank = rank > 1 ? rank : 0,
                            .dimensions = dimensions};
    if (decl->is_wide)
        decl->shape = cv_wide_shape(builder, decl->shape.width, rank, dimensions);
    if (decl->is_residue && checker->ctx->errors == errors)
        cv_check_modulus(checker, decl);
}

static void check_variable(CvChecker *checker, CvDecl *decl) {
    decl->kind = checker->function ? CV_D_LOCAL : CV_D_GLOBAL;
    check_shape(checker, decl);
    if (decl->value && decl->is_array)
        cv_error(checker->ctx, decl->value->origin, "an array starts as zeros, and takes no value");
    if (decl->value)
        cv_check_value(checker, decl->value);
    declare(checker, decl);
    decl->is_written = decl->is_ghost; // undoing is judged before any summary covers ghost blocks
}

static void define_symbol(CvChecker *checker, CvSymbolKind kind, CvDecl *decl) {
    CvExprId value = decl->value ? decl->value->size : CV_NONE;
    checker->builder->origin = decl->origin;
    decl->symbol = checker->unit->has_symbols
                       ? cv_find_symbol(checker->builder, decl->name)
                       : cv_define(checker->builder, kind, decl->name, value, decl->shape);
    checker->builder->program->symbols.items[decl->symbol].is_inout = decl->is_inout;
    if (decl->kind == CV_D_SIZE)
        decl->size = cv_size_of_symbol(checker->builder, decl->symbol);
}

static void check_symbol(CvChecker *checker, const CvStmt *statement) {
    CvDecl *decl = statement->decl;
    uint32_t errors = checker->ctx->errors;
    if (decl->kind == CV_D_VIEW)
        check_shape(checker, decl);
    cv_check_size(checker, decl->value);
    declare(checker, decl);
    if (decl->is_residue)
        cv_check_residue_view(checker, statement);
    checker->builder->origin = decl->origin;
    decl->is_input = statement->symbol_kind == CV_INPUT;
    decl->size = cv_number(checker->builder, 0);
    if (checker->ctx->errors != errors)
        return;
    if (statement->symbol_kind == CV_CAT && checker->unit->residues.count)
        CV_PUSH(checker->ctx, checker->tape_views, decl);
    else
        define_symbol(checker, statement->symbol_kind, decl);
}

static void check_directive(CvChecker *checker, const CvStmt *statement) {
    CvBuilder *builder = checker->builder;
    CvExprId value = cv_check_size(checker, statement->value); // later phases walk every tree
    if (checker->unit->has_symbols)
        return;
    builder->origin = statement->origin;
    if (statement->kind == CV_S_REQUIRE)
        cv_require(builder, value, statement->text);
    else if (statement->kind == CV_S_VARIES)
        builder->program->varies = true;
    else
        cv_set_directive(builder,
                         statement->kind == CV_S_TAPE ? &builder->program->tape
                                                      : &builder->program->errors,
                         value);
}

static void check_exit(CvChecker *checker, const CvStmt *statement) {
    const CvFunction *function = checker->function;
    bool in_main = function == checker->unit->main;
    const char *problem = cv_ghost_problem(checker, statement);
    if (problem)
        problem = cv_format(checker->ctx, "ghost code cannot %s", problem);
    else if (statement->kind == CV_S_BREAK || statement->kind == CV_S_CONTINUE)
        problem = checker->loops ? NULL : "this is not inside a loop";
    else if (statement->kind == CV_S_SIMPLE && statement->opcode == CV_HALT)
        problem = in_main ? NULL : "only main can halt; go back to it with 'return'";
    else if (statement->kind != CV_S_RETURN || !function)
        problem = NULL;
    else if (in_main)
        problem = "main has no caller to return to; end it with 'halt'";
    else if (!statement->value != !function->result_width)
        problem = statement->value ? "this procedure gives no value; declare one with '-> width'"
                                   : "this 'return' must give a value";
    if (problem)
        cv_error(checker->ctx, statement->origin, "%s", problem);
}

static void check_block(CvChecker *checker, const CvBody *body) {
    uint32_t outer = open_scope(checker);
    if (body)
        cv_check_statements(checker, body);
    close_scope(checker, outer);
}

static void check_operation(CvChecker *checker, const CvStmt *statement) {
    CvParts parts = cv_parts_of(statement);
    CV_EACH (tree, parts.trees) {
        if (*tree == statement->target || *tree == statement->partner)
            check_target(checker, *tree);
        else if (*tree == statement->call)
            check_call(checker, *tree, false);
        else
            cv_check_value(checker, *tree);
    }
    check_exit(checker, statement);
    if (statement->kind == CV_S_IF)
        mark_tested(statement->condition);
    bool loops = statement->kind == CV_S_FOR || statement->kind == CV_S_WHILE;
    uint32_t outer = open_scope(checker);
    if (statement->kind == CV_S_FOR) {
        statement->decl->from = statement->from;
        statement->decl->to = statement->to;
        declare(checker, statement->decl);
    }
    checker->loops += loops;
    CV_EACH (block, parts.blocks)
        check_block(checker, *block);
    checker->loops -= loops;
    close_scope(checker, outer);
}

void cv_check_statements(CvChecker *checker, const CvBody *body) {
    for (uint32_t i = 0; i < body->statements.count && !cv_too_many_errors(checker->ctx); i++) {
        const CvStmt *statement = body->statements.items[i];
        if (statement->kind == CV_S_VAR) {
            check_variable(checker, statement->decl);
        } else if (statement->kind == CV_S_CONST) {
            statement->decl->size = cv_check_size(checker, statement->decl->value);
            declare(checker, statement->decl);
        } else if (statement->kind == CV_S_CLAIM) {
            cv_check_claim(checker, body, i);
        } else if (statement->kind == CV_S_SYMBOL) {
            check_symbol(checker, statement);
        } else if (statement->kind > CV_S_SYMBOL) {
            check_directive(checker, statement);
        } else {
            check_operation(checker, statement);
        }
    }
}

static void check_function(CvChecker *checker, CvFunction *function) {
    checker->function = function;
    cv_check_size(checker, function->result_width);
    if (function->params.count > MOST_PARAMETERS)
        cv_error(checker->ctx, function->origin, "'%s' is past the limit of %d parameters",
                 function->name, MOST_PARAMETERS);
    CV_EACH (param, function->params)
        if ((*param)->kind == CV_D_PARAM)
            check_shape(checker, *param);
    uint32_t outer = open_scope(checker);
    CV_EACH (param, function->params)
        declare(checker, *param);
    check_block(checker, function->body);
    check_block(checker, function->written_inverse);
    close_scope(checker, outer);
}

static void name_functions(CvChecker *checker) {
    CvUnit *unit = checker->unit;
    for (uint32_t id = 0; id < unit->functions.count; id++) {
        CvFunction *function = unit->functions.items[id];
        uint32_t *slot = cv_name_slot(checker->ctx, &checker->functions, function->name, 0);
        function->id = id;
        if (*slot != CV_NONE) {
            cv_error(checker->ctx, function->origin, "the procedure '%s' is already defined",
                     function->name);
            cv_note(checker->ctx, unit->functions.items[*slot]->origin,
                    "the first definition is here");
            continue;
        }
        *slot = id;
        if (strcmp(function->name, "main") == 0)
            unit->main = function;
    }
    if (!unit->main)
        cv_error(checker->ctx, checker->builder->origin,
                 "there is no procedure 'main', where a run starts");
    else if (unit->main->params.count || unit->main->result_width || unit->main->written_inverse)
        cv_error(checker->ctx, unit->main->origin,
                 "main has no parameters, no '->' and no inverse; it gives its result by 'halt'");
    else if (unit->main->is_ghost)
        cv_error(checker->ctx, unit->main->origin, "main cannot be a ghost");
}

void cv_check_cat(CvUnit *unit) {
    CvChecker checker = {.ctx = unit->ctx, .unit = unit, .builder = unit->builder};
    name_functions(&checker);
    cv_check_statements(&checker, &unit->top);
    cv_widen_residues(&checker);
    CV_EACH (view, checker.tape_views)
        define_symbol(&checker, CV_CAT, *view);
    CV_EACH (function, unit->functions)
        check_function(&checker, *function);
}
