// What no front end can get wrong but a .cbc can: ids, counts, spellings and spans. Once a program
// is well formed, the rest of the verifier can follow its references.
#include <string.h>

#include "vm/base/map.h"
#include "vm/ir/shape.h"
#include "vm/ir/verify.h"

static bool is_expr(const CvProgram *program, CvExprId id) {
    return id < program->exprs.count;
}

static bool is_expr_or_none(const CvProgram *program, CvExprId id) {
    return id == CV_NONE || is_expr(program, id);
}

// One line of UTF-8, so that it can be written as a string literal.
static bool is_text(const char *text) {
    if (!text)
        return false;
    for (size_t left = strlen(text), size; left; left -= size, text += size) {
        size = cv_utf8_length(text, left);
        if (!size || *text == '\n' || *text == '\r')
            return false;
    }
    return true;
}

static bool is_shape(const CvProgram *program, const CvShape *shape) {
    for (uint32_t i = 0; i < shape->rank; i++)
        if (!is_expr(program, shape->dimensions[i]))
            return false;
    if (!is_expr(program, shape->width) || !is_expr_or_none(program, shape->length))
        return false;
    return !shape->is_wide ||
           (is_expr(program, shape->value_width) && cv_follows_from_dimensions(program, shape));
}

bool cv_is_operand(const CvProgram *program, CvOperand operand) {
    if (operand.index) {
        if (!is_expr(program, operand.index->offset))
            return false;
        for (uint32_t i = 0; i < operand.index->term_count; i++) {
            const CvTerm *term = &operand.index->terms[i];
            if (!is_expr(program, term->factor) || !cv_is_operand(program, term->operand))
                return false;
        }
    }
    switch (operand.kind) {
    case CV_SIZE: return is_expr(program, operand.id) && !operand.index;
    case CV_REGISTER: return operand.id < program->registers.count;
    case CV_VIEW:
        return operand.id < program->symbols.count &&
               cv_is_view(&program->symbols.items[operand.id]);
    default: return false;
    }
}

static bool is_size_defined_before(const CvProgram *program, uint64_t symbol, CvExprId use) {
    if (symbol >= program->symbols.count)
        return false;
    const CvSymbol *size = &program->symbols.items[symbol];
    return !cv_is_view(size) && (size->value == CV_NONE || size->value < use);
}

static bool exprs_are_sound(CvContext *ctx, const CvProgram *program) {
    uint32_t *depths = CV_NEW(ctx, uint32_t, program->exprs.count);
    for (CvExprId id = 0; id < program->exprs.count; id++) {
        const CvExpr *expr = &program->exprs.items[id];
        if (expr->op == CV_X_SYMBOL && !is_size_defined_before(program, expr->value, id))
            return false;
        for (unsigned i = 0; i < cv_expr_ops[expr->op].arity; i++) {
            if (expr->parts[i] >= id || depths[expr->parts[i]] == CV_MAX_NESTING)
                return false;
            depths[id] = (uint32_t)cv_max(depths[id], depths[expr->parts[i]] + 1);
        }
    }
    return true;
}

static bool is_new_name(CvContext *ctx, CvMap *seen, CvName name) {
    uint32_t *slot = cv_name_slot(ctx, seen, name, 0);
    bool is_new = *slot == CV_NONE;
    *slot = 0;
    return is_new && cv_is_name(name);
}

static bool names_only_before(const uint32_t *ends, CvExprId size, uint32_t symbol) {
    return size == CV_NONE || ends[size] <= symbol;
}

// A listing defines the symbols in their order, so none may need a later one.
static bool symbols_are_in_order(CvContext *ctx, const CvProgram *program) {
    uint32_t *ends = CV_NEW(ctx, uint32_t, program->exprs.count); // the last symbol named, plus 1
    for (CvExprId id = 0; id < program->exprs.count; id++) {
        const CvExpr *expr = &program->exprs.items[id];
        ends[id] = expr->op == CV_X_SYMBOL ? (uint32_t)expr->value + 1 : 0;
        for (unsigned i = 0; i < cv_expr_ops[expr->op].arity; i++)
            ends[id] = (uint32_t)cv_max(ends[id], ends[expr->parts[i]]);
    }
    for (uint32_t id = 0; id < program->symbols.count; id++) {
        const CvSymbol *symbol = &program->symbols.items[id];
        if (!names_only_before(ends, symbol->value, id) ||
            (cv_is_view(symbol) && !(names_only_before(ends, symbol->shape.width, id) &&
                                     names_only_before(ends, symbol->shape.length, id))))
            return false;
    }
    return true;
}

static bool symbols_are_sound(CvContext *ctx, const CvProgram *program) {
    CvMap seen = {0};
    is_new_name(ctx, &seen, cv_intern(ctx, "C"));
    is_new_name(ctx, &seen, cv_intern(ctx, "N"));
    CV_EACH (symbol, program->symbols) {
        if (symbol->kind > CV_CAT || !is_new_name(ctx, &seen, symbol->name) ||
            !is_expr_or_none(program, symbol->value) ||
            (symbol->is_inout && symbol->kind != CV_CAT) ||
            (symbol->kind == CV_CONST && symbol->value == CV_NONE) ||
            (cv_is_view(symbol) && !is_shape(program, &symbol->shape)))
            return false;
    }
    return symbols_are_in_order(ctx, program);
}

static bool directives_are_sound(const CvProgram *program) {
    CV_EACH (requirement, program->requirements)
        if (!is_expr(program, requirement->value) || !is_text(requirement->text))
            return false;
    return is_expr_or_none(program, program->errors.value) &&
           is_expr_or_none(program, program->tape.value);
}

static bool registers_are_sound(const CvProgram *program) {
    CV_EACH (reg, program->registers)
        if (!cv_is_name(reg->name) || reg->proc >= program->procs.count ||
            !is_shape(program, &reg->shape))
            return false;
    return true;
}

static bool has_its_operands(const CvInstr *instr) {
    switch (instr->op) {
    case CV_CALL: return instr->operand_count >= instr->has_result;
    case CV_FREE: return instr->operand_count >= 1 && !instr->has_result;
    case CV_RET: return instr->operand_count <= 1 && !instr->has_result;
    default:
        return instr->operand_count == strlen(cv_opcodes[instr->op].roles) && !instr->has_result;
    }
}

static bool is_instr(const CvProgram *program, const CvProc *proc, const CvInstr *instr) {
    for (uint32_t i = 0; i < instr->operand_count; i++)
        if (!cv_is_operand(program, instr->operands[i]))
            return false;
    if (cv_is_jump(instr->op) && (instr->target < proc->first || instr->target >= proc->end))
        return false;
    return has_its_operands(instr) && (!instr->label || cv_is_name(instr->label)) &&
           (instr->op != CV_CALL || instr->target < program->procs.count) &&
           (instr->op != CV_FAIL || is_text(instr->text));
}

static bool procs_are_sound(CvContext *ctx, const CvProgram *program) {
    CvMap seen = {0};
    uint32_t pc = 0;
    CV_EACH (proc, program->procs) {
        if (!is_new_name(ctx, &seen, proc->name) || proc->first != pc || proc->end < pc ||
            proc->end > program->code.count)
            return false;
        CV_EACH (param, proc->params)
            if (*param >= program->registers.count ||
                program->registers.items[*param].shape.length != CV_NONE)
                return false;
        for (; pc < proc->end; pc++)
            if (!is_instr(program, proc, &program->code.items[pc]))
                return false;
    }
    return pc == program->code.count && program->main < program->procs.count &&
           strcmp(program->procs.items[program->main].name, "main") == 0;
}

const char *cv_malformation(CvContext *ctx, const CvProgram *program) {
    if (program->code.count > CV_MAX_INSTRUCTIONS)
        return "it is past the limit of 2^20 instructions";
    if (!exprs_are_sound(ctx, program))
        return "a size expression is not sound";
    if (!symbols_are_sound(ctx, program))
        return "a size or a view is not sound";
    if (!directives_are_sound(program))
        return "a directive is not sound";
    if (!registers_are_sound(program))
        return "a register is not sound";
    return procs_are_sound(ctx, program) ? NULL : "a procedure is not sound";
}
