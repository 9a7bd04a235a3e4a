#include "vm/analysis/formula/sizes.h"

#include "vm/analysis/formula/order.h"
#include "vm/analysis/formula/simplify.h"
#include "vm/base/map.h"
#include "vm/ir/claims.h"

// Facts simplify sizes, and the simpler sizes give plainer facts.
enum { LEARNING_ROUNDS = 2 };

static const CvFormula *number_or_name(CvAlgebra *algebra, CvGiven given, const char *name) {
    return given.known ? cv_formula_number(algebra, given.value)
                       : cv_formula_name(algebra, cv_intern(algebra->ctx, name));
}

// Parts come before wholes, so one pass does it.
static const CvFormula **translate(CvAlgebra *algebra, const CvProgram *program,
                                   CvFixedSizes fixed) {
    const CvFormula **formulas = CV_NEW(algebra->ctx, const CvFormula *, program->exprs.count);
    for (CvExprId id = 0; id < program->exprs.count; id++) {
        const CvExpr *expr = &program->exprs.items[id];
        if (expr->op == CV_X_NUMBER) {
            formulas[id] = cv_formula_number(algebra, expr->value);
        } else if (expr->op == CV_X_C || expr->op == CV_X_N) {
            formulas[id] =
                number_or_name(algebra, expr->op == CV_X_C ? fixed.tape_length : fixed.input_length,
                               cv_expr_ops[expr->op].spelling);
        } else if (expr->op == CV_X_SYMBOL) {
            const CvSymbol *symbol = &program->symbols.items[expr->value];
            formulas[id] = symbol->kind == CV_PARAM
                               ? number_or_name(algebra, fixed.params[expr->value], symbol->name)
                               : formulas[symbol->value];
        } else {
            const CvFormula *parts[3] = {0};
            for (unsigned i = 0; i < cv_expr_ops[expr->op].arity; i++)
                parts[i] = formulas[expr->parts[i]];
            formulas[id] = cv_formula_apply(algebra, expr->op, parts);
        }
    }
    return formulas;
}

static void know_shape(const CvSizeFormulas *sizes, const CvShape *shape) {
    cv_know_not_negative(sizes->algebra, sizes->of_expr[shape->width]);
    if (shape->is_wide)
        cv_know_not_negative(sizes->algebra, sizes->of_expr[shape->value_width]);
    if (shape->length != CV_NONE)
        cv_know_not_negative(sizes->algebra, sizes->of_expr[shape->length]);
    for (uint32_t i = 0; i < shape->rank; i++)
        cv_know_not_negative(sizes->algebra, sizes->of_expr[shape->dimensions[i]]);
}

// Each fact is one that vm/load/load.c checks.
static void learn_facts(const CvSizeFormulas *sizes) {
    CvAlgebra *algebra = sizes->algebra;
    cv_know_not_negative(algebra, number_or_name(algebra, (CvGiven){0}, "C"));
    cv_know_not_negative(algebra, number_or_name(algebra, (CvGiven){0}, "N"));
    CV_EACH (requirement, sizes->program->requirements)
        cv_know_true(algebra, sizes->of_expr[requirement->value]);
    CV_EACH (symbol, sizes->program->symbols)
        if (cv_is_view(symbol))
            know_shape(sizes, &symbol->shape);
    CV_EACH (reg, sizes->program->registers) {
        know_shape(sizes, &reg->shape);
        cv_know_not_negative(algebra, cv_minus(algebra, cv_formula_number(algebra, 64),
                                               sizes->of_expr[reg->shape.width]));
    }
    cv_apply_facts(algebra);
}

const CvFormula *cv_shape_bits(const CvSizeFormulas *sizes, const CvShape *shape) {
    const CvFormula *width = sizes->of_expr[shape->width];
    return shape->length == CV_NONE
               ? width
               : cv_times(sizes->algebra, sizes->of_expr[shape->length], width);
}

static const CvFormula *end_of_tape_views(const CvSizeFormulas *sizes) {
    CvAlgebra *algebra = sizes->algebra;
    const CvFormula *next = cv_formula_number(algebra, 0), *end = next;
    CV_EACH (view, sizes->program->symbols) {
        if (view->kind != CV_CAT)
            continue;
        const CvFormula *bits = cv_shape_bits(sizes, &view->shape);
        if (view->value == CV_NONE)
            next = cv_plus(algebra, next, bits);
        else
            end = cv_formula_binary(algebra, CV_X_MAX, end,
                                    cv_plus(algebra, sizes->of_expr[view->value], bits));
    }
    return cv_formula_binary(algebra, CV_X_MAX, next, end);
}

static const CvFormula *tape_length(const CvSizeFormulas *sizes, CvGiven given) {
    const CvProgram *program = sizes->program;
    if (!given.known && program->tape.value != CV_NONE)
        return sizes->of_expr[program->tape.value];
    if (given.known || cv_names_tape_length(program))
        return number_or_name(sizes->algebra, given, "C");
    return end_of_tape_views(sizes);
}

static void mention_shape(bool *mentioned, const CvShape *shape) {
    mentioned[shape->width] = true;
    if (shape->length != CV_NONE)
        mentioned[shape->length] = true;
}

// By symbol. Any other constant could match a part of a formula only by chance.
static const bool *symbols_in_shapes(CvContext *ctx, const CvProgram *program) {
    bool *mentioned = CV_NEW(ctx, bool, program->exprs.count);
    bool *symbols = CV_NEW(ctx, bool, program->symbols.count);
    CV_EACH (reg, program->registers)
        mention_shape(mentioned, &reg->shape);
    CV_EACH (symbol, program->symbols)
        if (symbol->kind == CV_CAT)
            mention_shape(mentioned, &symbol->shape);
    for (CvExprId id = program->exprs.count; id-- > 0;) {
        const CvExpr *expr = &program->exprs.items[id];
        for (unsigned i = 0; mentioned[id] && i < cv_expr_ops[expr->op].arity; i++)
            mentioned[expr->parts[i]] = true;
        if (mentioned[id] && expr->op == CV_X_SYMBOL) {
            symbols[expr->value] = true;
            if (program->symbols.items[expr->value].value != CV_NONE)
                mentioned[program->symbols.items[expr->value].value] = true;
        }
    }
    return symbols;
}

static bool deserves_name(const CvSizeFormulas *sizes, const CvFormula *value) {
    enum { MOST_NAMES = 100 };
    if (!value || cv_is_constant(value, NULL) || cv_as_atom(sizes->algebra, value, CV_X_SYMBOL))
        return false;
    CV_EACH (earlier, sizes->constants)
        if (earlier->value == value)
            return false;
    return sizes->constants.count < MOST_NAMES;
}

static void list_definitions(CvSizeFormulas *sizes, CvFixedSizes fixed) {
    CvContext *ctx = sizes->algebra->ctx;
    const bool *mentioned = symbols_in_shapes(ctx, sizes->program);
    for (uint32_t id = 0; id < sizes->program->symbols.count; id++) {
        const CvSymbol *symbol = &sizes->program->symbols.items[id];
        if (cv_is_view(symbol) || symbol->value == CV_NONE)
            continue;
        CvDefinition definition = {cv_intern(ctx, symbol->name), sizes->of_expr[symbol->value]};
        if (symbol->kind == CV_PARAM && !fixed.params[id].known && definition.value)
            CV_PUSH(ctx, sizes->defaults, definition);
        if (symbol->kind == CV_CONST && mentioned[id] && deserves_name(sizes, definition.value))
            CV_PUSH(ctx, sizes->constants, definition);
    }
    if (!fixed.tape_length.known && sizes->program->tape.value != CV_NONE && sizes->tape_length)
        CV_PUSH(ctx, sizes->defaults, {cv_intern(ctx, "C"), sizes->tape_length});
}

static void translate_depths(CvSizeFormulas *sizes, CvFixedSizes fixed) {
    const CvClaims *claims = sizes->program->claims;
    sizes->depths = CV_NEW(sizes->algebra->ctx, const CvFormula *, claims->list.count);
    if (!claims->checked.program)
        return;
    const CvFormula **checked = translate(sizes->algebra, claims->checked.program, fixed);
    for (uint32_t i = 0; i < claims->list.count; i++)
        if (claims->list.items[i].most_calls != CV_NONE)
            sizes->depths[i] = checked[claims->list.items[i].most_calls];
}

CvSizeFormulas cv_size_formulas(CvContext *ctx, const CvProgram *program, CvFixedSizes fixed) {
    CvSizeFormulas sizes = {.algebra = CV_NEW(ctx, CvAlgebra, 1), .program = program};
    sizes.algebra->ctx = ctx;
    sizes.of_expr = translate(sizes.algebra, program, fixed);
    for (int round = 0; round < LEARNING_ROUNDS; round++) {
        learn_facts(&sizes);
        sizes.of_expr = translate(sizes.algebra, program, fixed);
    }
    if (program->claims)
        translate_depths(&sizes, fixed);
    sizes.tape_length = tape_length(&sizes, fixed.tape_length);
    list_definitions(&sizes, fixed);
    return sizes;
}
