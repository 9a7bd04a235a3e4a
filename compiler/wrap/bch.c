// The codes themselves are programs/lib/bch.cas and rs.cas. This only puts main between their
// macros.
#include "compiler/wrap/bch.h"

#include "asm/assemble.h"
#include "compiler/pass/block.h"
#include "vm/base/map.h"

static const struct {
    const char *file, *begin, *end, *kept[2];
} codes[] = {
    [CV_CODE_BCH] = {"bch.cas", "bch_begin", "bch_end", {"sketch", "first"}},
    [CV_CODE_RS] = {"rs.cas", "rs_begin", "rs_end", {"checks", "field"}},
};

static CvExprId joined(CvBuilder *builder, const char *stem, CvExprOp op, CvExprId so_far,
                       CvExprId next) {
    if (so_far == CV_NONE || (op == CV_X_MAX && so_far == next))
        return cv_shallow(builder, stem, next);
    return cv_shallow(builder, stem,
                      cv_binary(builder, op, so_far, cv_shallow(builder, stem, next)));
}

// The wrapped program names C, so its views would no longer set the default length by themselves.
static CvExprId furthest_view_end(CvBuilder *builder, const CvProgram *program) {
    CvExprId in_sequence = CV_NONE, placed = CV_NONE;
    CV_EACH (view, program->symbols) {
        if (view->kind != CV_CAT)
            continue;
        CvExprId bits = cv_shallow(builder, "VIEW", view->shape.width);
        if (view->shape.length != CV_NONE)
            bits = joined(builder, "VIEW", CV_X_MUL, bits, view->shape.length);
        if (view->value == CV_NONE)
            in_sequence = joined(builder, "VIEWS", CV_X_ADD, in_sequence, bits);
        else
            placed = joined(builder, "VIEWS", CV_X_MAX, placed,
                            joined(builder, "VIEW", CV_X_ADD, bits, view->value));
    }
    if (placed == CV_NONE)
        return in_sequence == CV_NONE ? cv_number(builder, 0) : in_sequence;
    return joined(builder, "VIEWS", CV_X_MAX, in_sequence, placed);
}

static CvExprId width_of(CvBuilder *builder, const CvProgram *program, CvOperand operand) {
    if (operand.kind != CV_SIZE)
        return cv_shape_of(program, operand)->width;
    if (program->exprs.items[operand.id].op == CV_X_NUMBER)
        return cv_number(builder, cv_bit_length(program->exprs.items[operand.id].value));
    CvExprId value = cv_shallow(builder, "RESULT", operand.id); // a negative one is taken mod 2^64
    return cv_unary(builder, CV_X_BITS,
                    cv_binary(builder, CV_X_AND, value, cv_number(builder, UINT64_MAX)));
}

static CvExprId result_width(CvBuilder *builder, const CvProgram *program) {
    CvExprId widest = CV_NONE;
    CV_EACH (instr, program->code)
        if (instr->op == CV_HALT)
            widest = joined(builder, "RESULT", CV_X_MAX, widest,
                            width_of(builder, program, instr->operands[0]));
    return widest == CV_NONE ? cv_number(builder, 0) : widest;
}

static CvArgument define_view(CvBuilder *builder, const char *stem, CvShape shape) {
    CvExprId place = cv_number(builder, 0);
    uint32_t view = cv_define(builder, CV_CAT, cv_unused_name(builder, stem), place, shape);
    return (CvArgument){.operand = {CV_VIEW, view, NULL}};
}

// Each `halt` keeps its result and jumps to `mend`, which frees the body's registers.
static void copy_body(CvCopier *copier, CvArgument result, CvExprId width, CvLabel mend) {
    CvBuilder *builder = copier->builder;
    const CvProc *main_proc = &copier->from->procs.items[copier->from->main];
    cv_copy_labels(copier, main_proc);
    for (uint32_t pc = main_proc->first; pc < main_proc->end; pc++) {
        const CvInstr *instr = cv_copy_place(copier, pc);
        if (instr->op != CV_HALT) {
            cv_copy_instr(copier, instr);
            continue;
        }
        CvOperand kept = cv_emit_alloc(builder, result.name, result.instance, cv_scalar(width));
        CV_EMIT(builder, CV_MOV, kept, cv_copy_operand(copier, instr->operands[0]));
        cv_jump_with(builder, mend, CV_CARRIED(kept));
    }
    cv_copy_frees(copier, copier->from->code.items[main_proc->end - 1].live);
}

typedef struct {
    CvBuilder *builder;
    const CvProgram *program;
    CvCode code;
    CvGiven errors;
} Request;

static void emit_program(void *state) {
    const Request *request = state;
    CvBuilder *builder = request->builder;
    CvContext *ctx = builder->ctx;
    const CvProgram *program = request->program;
    CvCode code = request->code;
    CvGiven errors = request->errors;
    CvCopier copier = cv_copier_new(builder, program, NULL);
    CvAssembler *library = cv_open_library(builder, codes[code].file);
    CvExprId own_errors =
        program->errors.value == CV_NONE ? cv_number(builder, 0) : program->errors.value;
    CvExprId mended =
        errors.known ? cv_number(builder, errors.value) : cv_shallow(builder, "ERRORS", own_errors);
    builder->program->errors = (CvDirective){.value = cv_number(builder, 0)};
    if (!errors.known && builder->program->exprs.items[mended].op != CV_X_NUMBER) {
        builder->origin = program->errors.origin;
        cv_require(builder, cv_binary(builder, CV_X_GE, mended, cv_number(builder, 0)),
                   "the number of errors cannot be negative");
        builder->origin = CV_NOWHERE;
    }
    if (program->tape.value == CV_NONE && !cv_names_tape_length(program))
        builder->program->tape.value = furthest_view_end(builder, program);

    CvExprId length = cv_leaf(builder, CV_X_C), width = result_width(builder, program);
    CvExprId position = cv_unary(builder, CV_X_CLOG2, length);
    CvExprId word = cv_binary(builder, CV_X_MAX, cv_number(builder, 2), position);
    CvArgument arguments[5];
    arguments[0] = define_view(builder, "whole_tape", cv_array(length, cv_number(builder, 1)));
    arguments[1] = define_view(builder, "borrowed_word", cv_scalar(word));
    arguments[2] = (CvArgument){.operand = cv_size_operand(mended)};
    arguments[3] = cv_new_name(builder, codes[code].kept[0]);
    arguments[4] = cv_new_name(builder, codes[code].kept[1]);
    CvArgument result = cv_new_name(builder, "result");

    cv_copy_heading(&copier, &program->procs.items[program->main]);
    CvLabel mend = cv_new_label(builder, cv_intern(ctx, "mend"));
    builder->origin = CV_NOWHERE;
    cv_use_macro_with(library, codes[code].begin, arguments, CV_COUNT(arguments));
    copy_body(&copier, result, width, mend);
    builder->origin = CV_NOWHERE;
    CvOperand kept = cv_emit_alloc(builder, result.name, result.instance, cv_scalar(width));
    cv_place_label(builder, mend);
    cv_use_macro_with(library, codes[code].end, arguments, CV_COUNT(arguments));
    CV_EMIT(builder, CV_HALT, kept);
    cv_end_proc(builder);
    for (uint32_t id = 0; id < program->procs.count; id++)
        if (id != program->main)
            cv_copy_proc(&copier, &program->procs.items[id]);
}

CvProgram *cv_wrap_bch(CvContext *ctx, const CvProgram *program, CvCode code, CvGiven errors) {
    CvBuilder *builder = cv_builder_like(ctx, program);
    return cv_build(builder, emit_program, &(Request){builder, program, code, errors});
}
