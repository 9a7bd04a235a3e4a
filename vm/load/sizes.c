#include "vm/load/sizes.h"

#include "vm/base/gf2.h"
#include "vm/ir/spell.h"

CvSizes cv_sizes_new(CvContext *ctx, const CvProgram *program) {
    return (CvSizes){.ctx = ctx,
                     .program = program,
                     .params = CV_NEW(ctx, CvGiven, program->symbols.count),
                     .values = CV_NEW(ctx, CvWide, program->exprs.count),
                     .failed = CV_NEW(ctx, CvExprId, program->exprs.count),
                     .reported = CV_NEW(ctx, bool, program->exprs.count),
                     .gfpolys = CV_NEW(ctx, CvGiven, CV_MAX_GFPOLY_DEGREE + 1)};
}

CvGiven cv_symbol_value(const CvSizes *sizes, uint32_t symbol) {
    CvExprId definition = sizes->program->symbols.items[symbol].value;
    if (sizes->params[symbol].known || definition == CV_NONE)
        return sizes->params[symbol];
    return (CvGiven){sizes->failed[definition] == CV_NONE, sizes->values[definition]};
}

static void set(CvSizes *sizes, CvExprId id, CvGiven given) {
    sizes->values[id] = given.value;
    sizes->failed[id] = given.known ? CV_NONE : id;
}

static void copy(CvSizes *sizes, CvExprId id, CvExprId from) {
    sizes->values[id] = sizes->values[from];
    sizes->failed[id] = sizes->failed[from];
}

static const char *apply(const CvSizes *sizes, const CvExpr *expr, CvWide *result) {
    return cv_apply(expr->op, sizes->values[expr->parts[0]], sizes->values[expr->parts[1]], result);
}

// The search for a polynomial takes milliseconds, so each degree has only one.
static CvGiven applied(CvSizes *sizes, const CvExpr *expr) {
    CvWide first = sizes->values[expr->parts[0]];
    CvGiven fresh = {0}, *result = &fresh;
    if (expr->op == CV_X_GFPOLY && first >= 1 && first <= CV_MAX_GFPOLY_DEGREE)
        result = &sizes->gfpolys[first];
    if (!result->known)
        result->known = apply(sizes, expr, &result->value) == NULL;
    return *result;
}

static void evaluate_operator(CvSizes *sizes, CvExprId id, const CvExpr *expr) {
    CvExprId first = expr->parts[0], second = expr->parts[1];
    bool truth = sizes->values[first] != 0;
    if (sizes->failed[first] != CV_NONE) {
        copy(sizes, id, first);
    } else if (expr->op == CV_X_CHOOSE) {
        copy(sizes, id, expr->parts[truth ? 1 : 2]);
    } else if (expr->op == (truth ? CV_X_EITHER : CV_X_BOTH)) {
        set(sizes, id, (CvGiven){true, truth});
    } else if (cv_expr_ops[expr->op].arity == 2 && sizes->failed[second] != CV_NONE) {
        copy(sizes, id, second);
    } else {
        set(sizes, id, applied(sizes, expr));
    }
}

// Parts come before wholes, so one pass in order does it, however long a chain of constants is.
void cv_evaluate(CvSizes *sizes) {
    const CvProgram *program = sizes->program;
    for (CvExprId id = 0; id < program->exprs.count; id++) {
        const CvExpr *expr = &program->exprs.items[id];
        if (expr->op == CV_X_NUMBER)
            set(sizes, id, (CvGiven){true, expr->value});
        else if (expr->op == CV_X_C || expr->op == CV_X_N)
            set(sizes, id, expr->op == CV_X_C ? sizes->tape_length : sizes->input_length);
        else if (expr->op != CV_X_SYMBOL)
            evaluate_operator(sizes, id, expr);
        else if (sizes->params[expr->value].known ||
                 program->symbols.items[expr->value].value == CV_NONE)
            set(sizes, id, sizes->params[expr->value]);
        else
            copy(sizes, id, program->symbols.items[expr->value].value);
    }
}

static void report_failure(CvSizes *sizes, CvExprId id, CvOrigin user) {
    CvContext *ctx = sizes->ctx;
    const CvExpr *expr = &sizes->program->exprs.items[id];
    if (sizes->may_be_open && cv_expr_ops[expr->op].arity == 0) {
        sizes->is_open = true;
    } else if (expr->op == CV_X_SYMBOL) {
        const CvSymbol *param = &sizes->program->symbols.items[expr->value];
        cv_error(ctx, param->origin,
                 "the parameter '%s' has no value; give it one with -D %s=..., --data or --graph",
                 param->name, param->name);
    } else if (expr->op == CV_X_C) {
        cv_error(ctx, user, "this needs the tape's length C; give it with --cat");
    } else if (expr->op == CV_X_N) {
        cv_error(ctx, user,
                 "this needs the input's length N, but here the input views set N, so it cannot "
                 "size one; use --input or --input-file");
    } else {
        CvWide unused;
        CvText parts = {.ctx = ctx};
        for (unsigned i = 0; i < cv_expr_ops[expr->op].arity; i++)
            cv_printf(&parts, "%s%s", i ? " and " : "",
                      cv_decimal(ctx, sizes->values[expr->parts[i]]));
        cv_error(ctx, user, "%s in '%s', where '%s' gets %s", apply(sizes, expr, &unused),
                 cv_expr_text(ctx, sizes->program, id), cv_expr_ops[expr->op].spelling,
                 cv_string(&parts));
    }
}

bool cv_need(CvSizes *sizes, CvExprId expr, CvOrigin user) {
    CvExprId failed = sizes->failed[expr];
    if (failed != CV_NONE && !sizes->reported[failed]) {
        sizes->reported[failed] = true;
        report_failure(sizes, failed, user);
    }
    return failed == CV_NONE;
}

bool cv_need_within(CvSizes *sizes, CvExprId expr, CvOrigin user, CvWide least, CvWide most,
                    const char *rule) {
    if (!cv_need(sizes, expr, user))
        return false;
    CvWide value = sizes->values[expr];
    if (value >= least && value <= most)
        return true;
    if (sizes->reported[expr])
        return false;
    sizes->reported[expr] = true;
    const char *text =
        sizes->program->exprs.items[expr].op == CV_X_NUMBER
            ? "this"
            : cv_format(sizes->ctx, "'%s'", cv_expr_text(sizes->ctx, sizes->program, expr));
    return cv_error(sizes->ctx, user, "%s, but %s is %s", rule, text,
                    cv_decimal(sizes->ctx, value));
}
