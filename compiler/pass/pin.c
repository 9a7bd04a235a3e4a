#include "compiler/pass/pin.h"

#include <assert.h>

#include "compiler/pass/copy.h"

// What the program's behaviour depends on.
typedef struct {
    bool *exprs, *symbols;
    bool input_length;
} Needs;

static void need(Needs *needs, CvExprId expr) {
    if (expr != CV_NONE)
        needs->exprs[expr] = true;
}

static void need_shape(Needs *needs, const CvShape *shape) {
    need(needs, shape->width);
    need(needs, shape->length);
    for (uint32_t i = 0; i < shape->rank; i++)
        need(needs, shape->dimensions[i]);
}

static void need_operand(void *needs, CvOperand operand) {
    if (operand.kind == CV_SIZE)
        need(needs, operand.id);
    if (!operand.index)
        return;
    need(needs, operand.index->offset);
    for (uint32_t i = 0; i < operand.index->term_count; i++)
        need(needs, operand.index->terms[i].factor);
}

// Parts come before wholes, so one pass from the end finds them all.
static void need_parts(Needs *needs, const CvProgram *program) {
    for (CvExprId id = program->exprs.count; id-- > 0;) {
        const CvExpr *expr = &program->exprs.items[id];
        if (!needs->exprs[id])
            continue;
        for (unsigned i = 0; i < cv_expr_ops[expr->op].arity; i++)
            need(needs, expr->parts[i]);
        needs->input_length |= expr->op == CV_X_N;
        if (expr->op == CV_X_SYMBOL) {
            needs->symbols[expr->value] = true;
            need(needs, program->symbols.items[expr->value].value);
        }
    }
}

typedef enum { ONLY_NUMBERS, NUMBERS_AND_N, OTHER_NAMES } Makeup;

// By expression.
static const Makeup *find_makeups(CvContext *ctx, const CvProgram *program) {
    Makeup *makeups = CV_NEW(ctx, Makeup, program->exprs.count);
    for (CvExprId id = 0; id < program->exprs.count; id++) {
        const CvExpr *expr = &program->exprs.items[id];
        makeups[id] = expr->op == CV_X_SYMBOL || expr->op == CV_X_C ? OTHER_NAMES
                      : expr->op == CV_X_N                          ? NUMBERS_AND_N
                                                                    : ONLY_NUMBERS;
        for (unsigned i = 0; i < cv_expr_ops[expr->op].arity; i++)
            makeups[id] = (Makeup)cv_max(makeups[id], makeups[expr->parts[i]]);
    }
    return makeups;
}

// Whether this is a branch that compares a field with a size made of N and numbers.
static bool compares_with_n(const Makeup *makeups, const CvInstr *instr) {
    const CvOperand *operands = instr->operands;
    return cv_class_of(instr->op) == CV_CLASS_BRANCH && operands[0].kind != CV_SIZE &&
           operands[1].kind == CV_SIZE && makeups[operands[1].id] == NUMBERS_AND_N;
}

static Needs find_needs(CvContext *ctx, const CvProgram *program, const Makeup *makeups) {
    Needs needs = {.exprs = CV_NEW(ctx, bool, program->exprs.count),
                   .symbols = CV_NEW(ctx, bool, program->symbols.count)};
    need(&needs, program->errors.value);
    need(&needs, program->tape.value);
    CV_EACH (requirement, program->requirements)
        need(&needs, requirement->value);
    CV_EACH (symbol, program->symbols) {
        if (cv_is_view(symbol)) {
            need(&needs, symbol->value);
            need_shape(&needs, &symbol->shape);
        }
    }
    CV_EACH (reg, program->registers)
        need_shape(&needs, &reg->shape);
    CV_EACH (instr, program->code) {
        if (compares_with_n(makeups, instr))
            cv_visit_operand(instr->operands[0], need_operand, &needs);
        else
            cv_visit_operands(instr, need_operand, &needs);
    }
    need_parts(&needs, program);
    return needs;
}

static void require_value(CvBuilder *builder, CvExprId size, const char *name, CvWide value) {
    cv_require(builder, cv_binary(builder, CV_X_EQ, size, cv_number(builder, value)),
               cv_format(builder->ctx,
                         "this program was made for %s = %s; for another value, wrap the original "
                         "again",
                         name, cv_decimal(builder->ctx, value)));
}

static void pin_param(CvBuilder *builder, CvName name, CvGiven given, bool needed) {
    CvExprId value = given.known ? cv_number(builder, given.value) : CV_NONE;
    uint32_t param = cv_define(builder, CV_PARAM, name, value, (CvShape){0});
    if (given.known && needed)
        require_value(builder, cv_size_of_symbol(builder, param), name, given.value);
}

// An input view gets no placement of its own, since that would let a data file leave it out.
static uint32_t pin_view(CvCopier *copier, const CvSymbol *view, const CvExtent *extent) {
    CvExprId place = view->kind == CV_CAT ? cv_number(copier->builder, extent->place)
                                          : cv_copy_size(copier, view->value);
    return cv_define(copier->builder, view->kind, view->name, place,
                     cv_copy_shape(copier, &view->shape));
}

static void add_tape_length(CvBuilder *builder, uint64_t length) {
    CvOrigin origin = builder->origin;
    builder->origin = CV_NOWHERE;
    builder->program->tape = (CvDirective){.value = cv_number(builder, length)};
    require_value(builder, cv_leaf(builder, CV_X_C), "the tape length C", length);
    builder->origin = origin;
}

// Which requirement of a pinned program is `C == number` or `N == number`, or CV_NONE.
static uint32_t requirement_on(const CvProgram *pinned, CvExprOp c_or_n) {
    const CvExpr *exprs = pinned->exprs.items;
    for (uint32_t i = 0; i < pinned->requirements.count; i++) {
        const CvExpr *condition = &exprs[pinned->requirements.items[i].value];
        assert(condition->op == CV_X_EQ);
        if (exprs[condition->parts[0]].op == c_or_n)
            return i;
    }
    return CV_NONE;
}

void cv_pin_tape_length(CvBuilder *builder, uint64_t length) {
    CvProgram *program = builder->program;
    uint32_t old = requirement_on(program, CV_X_C);
    assert(old != CV_NONE);
    program->requirements.items[old] = CV_LAST(program->requirements);
    program->requirements.count--;
    add_tape_length(builder, length);
}

bool cv_pins_input_length(const CvProgram *pinned) {
    return requirement_on(pinned, CV_X_N) != CV_NONE;
}

// `copies` is by expression, and holds the new id plus 1 of each that has been copied.
static CvExprId copy_expression(CvCopier *copier, CvExprId id, CvExprId *copies) {
    const CvExpr *expr = &copier->from->exprs.items[id];
    if (expr->op == CV_X_NUMBER)
        return cv_number(copier->builder, expr->value);
    if (!copies[id]) {
        CvExprId parts[CV_COUNT(expr->parts)];
        for (unsigned i = 0; i < cv_expr_ops[expr->op].arity; i++)
            parts[i] = copy_expression(copier, expr->parts[i], copies);
        copies[id] = cv_expr(copier->builder, expr->op, parts) + 1;
    }
    return copies[id] - 1;
}

static void pin_code(CvCopier *copier, const Makeup *makeups, bool n_is_free) {
    CvExprId *copies = CV_NEW(copier->builder->ctx, CvExprId, copier->from->exprs.count);
    CV_EACH (proc, copier->from->procs) {
        cv_copy_heading(copier, proc);
        cv_copy_labels(copier, proc);
        for (uint32_t pc = proc->first; pc < proc->end; pc++) {
            const CvInstr *instr = cv_copy_place(copier, pc);
            if (!n_is_free || !compares_with_n(makeups, instr)) {
                cv_copy_instr(copier, instr);
                continue;
            }
            CvOperand field = cv_copy_operand(copier, instr->operands[0]);
            CV_EMIT_JUMP(copier->builder, instr->op, copier->labels[instr->target], field,
                         cv_size_operand(copy_expression(copier, instr->operands[1].id, copies)));
        }
        cv_end_proc(copier->builder);
    }
}

typedef struct {
    CvBuilder *builder;
    const CvImage *image;
} Pinning;

static void emit_program(void *state) {
    CvBuilder *builder = ((Pinning *)state)->builder;
    const CvImage *image = ((Pinning *)state)->image;
    const CvProgram *program = image->program;
    CvContext *ctx = builder->ctx;
    CvCopier copier = cv_copier_new(builder, program, image->sizes);
    const Makeup *makeups = find_makeups(ctx, program);
    Needs needs = find_needs(ctx, program, makeups);
    uint32_t *views = CV_NEW(ctx, uint32_t, program->symbols.count);
    copier.symbols = views;
    for (uint32_t id = 0; id < program->symbols.count; id++) {
        const CvSymbol *symbol = &program->symbols.items[id];
        builder->origin = symbol->origin;
        if (symbol->kind == CV_PARAM)
            pin_param(builder, symbol->name, image->symbols[id], needs.symbols[id]);
        else if (cv_is_view(symbol))
            views[id] = pin_view(&copier, symbol, &image->views[id]);
    }
    builder->origin = CV_NOWHERE;
    if (needs.input_length)
        require_value(builder, cv_leaf(builder, CV_X_N), "the input length N", image->input_length);
    add_tape_length(builder, image->tape_length);
    builder->program->errors = (CvDirective){.value = cv_number(builder, image->allowed_errors),
                                             .origin = program->errors.origin};
    builder->program->varies = program->varies;
    pin_code(&copier, makeups, !needs.input_length);
}

CvProgram *cv_pin(CvContext *ctx, const CvImage *image) {
    CvBuilder *builder = cv_builder_new(ctx);
    return cv_build(builder, emit_program, &(Pinning){builder, image});
}
