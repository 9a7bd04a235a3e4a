#include "vm/ir/program.h"

#include <string.h>

const CvShape *cv_shape_of(const CvProgram *program, CvOperand operand) {
    return operand.kind == CV_REGISTER ? &program->registers.items[operand.id].shape
                                       : &program->symbols.items[operand.id].shape;
}

CvName cv_name_of(const CvProgram *program, CvOperand operand) {
    return operand.kind == CV_REGISTER ? program->registers.items[operand.id].name
                                       : program->symbols.items[operand.id].name;
}

bool cv_is_on(const CvProgram *program, CvOperand operand, CvSymbolKind view_kind) {
    return operand.kind == CV_VIEW && program->symbols.items[operand.id].kind == view_kind;
}

bool cv_is_number(const CvProgram *program, CvExprId expr, uint64_t number) {
    return program->exprs.items[expr].op == CV_X_NUMBER &&
           program->exprs.items[expr].value == number;
}

bool cv_changes_register(const CvInstr *instr, uint32_t reg) {
    for (uint32_t i = 0; i < instr->operand_count; i++)
        if (cv_role(instr, i) != CV_SOURCE && instr->operands[i].kind == CV_REGISTER &&
            instr->operands[i].id == reg)
            return true;
    return false;
}

bool cv_same_operand(CvOperand a, CvOperand b) {
    if (a.kind != b.kind || a.id != b.id || !a.index != !b.index)
        return false;
    if (a.index == b.index)
        return true;
    if (a.index->offset != b.index->offset || a.index->term_count != b.index->term_count)
        return false;
    for (uint32_t i = 0; i < a.index->term_count; i++) {
        const CvTerm *left = &a.index->terms[i], *right = &b.index->terms[i];
        if (left->factor != right->factor || !cv_same_operand(left->operand, right->operand))
            return false;
    }
    return true;
}

void cv_visit_operand(CvOperand operand, CvOperandVisitor *visit, void *data) {
    visit(data, operand);
    for (uint32_t i = 0; operand.index && i < operand.index->term_count; i++)
        cv_visit_operand(operand.index->terms[i].operand, visit, data);
}

void cv_visit_operands(const CvInstr *instr, CvOperandVisitor *visit, void *data) {
    for (uint32_t i = 0; i < instr->operand_count; i++)
        cv_visit_operand(instr->operands[i], visit, data);
}

CvOperand cv_map_operand(CvContext *ctx, CvOperand operand, CvOperandMapper *replace, void *data) {
    if (operand.index) {
        CvIndex index = *operand.index;
        bool changed = false;
        for (uint32_t i = 0; i < index.term_count; i++) {
            index.terms[i].operand = cv_map_operand(ctx, index.terms[i].operand, replace, data);
            changed |= !cv_same_operand(index.terms[i].operand, operand.index->terms[i].operand);
        }
        if (changed)
            operand.index = cv_copy(ctx, &index, 1, sizeof index);
    }
    return replace(data, operand);
}

CvOperand *cv_map_operands(CvContext *ctx, const CvInstr *instr, CvOperandMapper *replace,
                           void *data) {
    CvOperand *operands = CV_NEW(ctx, CvOperand, instr->operand_count);
    for (uint32_t i = 0; i < instr->operand_count; i++)
        operands[i] = cv_map_operand(ctx, instr->operands[i], replace, data);
    return operands;
}

uint32_t cv_symbol_named(const CvProgram *program, const char *name) {
    for (uint32_t id = 0; id < program->symbols.count; id++)
        if (strcmp(program->symbols.items[id].name, name) == 0)
            return id;
    return CV_NONE;
}

const CvInstr *cv_first_use(const CvProgram *program, CvOpcode op) {
    CV_EACH (instr, program->code)
        if (instr->op == op)
            return instr;
    return NULL;
}

const CvInstr *cv_first_draw(const CvProgram *program) {
    const CvInstr *coin = cv_first_use(program, CV_RAND);
    return coin ? coin : cv_first_use(program, CV_GUESS);
}

static void note_view(void *used, CvOperand operand) {
    if (operand.kind == CV_VIEW)
        ((bool *)used)[operand.id] = true;
}

const bool *cv_views_used(CvContext *ctx, const CvProgram *program) {
    bool *used = CV_NEW(ctx, bool, program->symbols.count);
    CV_EACH (instr, program->code)
        cv_visit_operands(instr, note_view, used);
    return used;
}

bool cv_has_views(const CvProgram *program, CvSymbolKind kind) {
    CV_EACH (symbol, program->symbols)
        if (symbol->kind == kind)
            return true;
    return false;
}

bool cv_has_inout(const CvProgram *program) {
    CV_EACH (symbol, program->symbols)
        if (symbol->is_inout)
            return true;
    return false;
}

bool cv_names_tape_length(const CvProgram *program) {
    CV_EACH (expr, program->exprs)
        if (expr->op == CV_X_C)
            return true;
    return false;
}

bool cv_is_recursive(const CvProgram *program) {
    CV_EACH (proc, program->procs)
        if (proc->recursive)
            return true;
    return false;
}

unsigned cv_control_bits(const CvProgram *program) {
    return cv_clog2(program->code.count);
}

unsigned cv_site_bits(const CvProc *proc) {
    return cv_clog2(proc->sites.count);
}
