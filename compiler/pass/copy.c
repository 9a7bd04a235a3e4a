#include "compiler/pass/copy.h"

#include "vm/base/map.h"

CvCopier cv_copier_new(CvBuilder *builder, const CvProgram *from, const CvWide *sizes) {
    CvCopier copier = {builder,
                       from,
                       sizes,
                       CV_NEW(builder->ctx, CvCopiedRegister, from->registers.count),
                       CV_NEW(builder->ctx, CvLabel, from->code.count),
                       NULL};
    for (uint32_t reg = 0; reg < from->registers.count; reg++) {
        copier.registers[reg] =
            (CvCopiedRegister){.instance = from->registers.items[reg].instance, .proc = CV_NONE};
        builder->instances = (uint32_t)cv_max(builder->instances, copier.registers[reg].instance);
    }
    return copier;
}

CvExprId cv_copy_size(CvCopier *copier, CvExprId expr) {
    return copier->sizes && expr != CV_NONE ? cv_number(copier->builder, copier->sizes[expr])
                                            : expr;
}

CvShape cv_copy_shape(CvCopier *copier, const CvShape *shape) {
    CvExprId *dimensions = CV_NEW(copier->builder->ctx, CvExprId, shape->rank);
    for (uint32_t i = 0; i < shape->rank; i++)
        dimensions[i] = cv_copy_size(copier, shape->dimensions[i]);
    CvShape copy = *shape;
    copy.dimensions = dimensions;
    copy.width = cv_copy_size(copier, shape->width);
    copy.length = cv_copy_size(copier, shape->length);
    if (shape->is_wide)
        copy.value_width = cv_copy_size(copier, shape->value_width);
    return copy;
}

static CvOperand copy_part(void *data, CvOperand operand) {
    CvCopier *copier = data;
    if (operand.index && copier->sizes) {
        CvIndex *index = cv_copy(copier->builder->ctx, operand.index, 1, sizeof *index);
        index->offset = cv_copy_size(copier, index->offset);
        for (uint32_t i = 0; i < index->term_count; i++)
            index->terms[i].factor = cv_copy_size(copier, index->terms[i].factor);
        operand.index = index;
    }
    if (operand.kind == CV_SIZE) {
        operand.id = cv_copy_size(copier, operand.id);
    } else if (operand.kind == CV_VIEW && copier->symbols) {
        operand.id = copier->symbols[operand.id];
    } else if (operand.kind == CV_REGISTER) {
        const CvCopiedRegister *reg = &copier->registers[operand.id];
        operand.id =
            reg->proc == copier->builder->proc
                ? reg->operand.id
                : cv_global(copier->builder, cv_name_of(copier->from, operand), reg->instance).id;
    }
    return operand;
}

CvOperand cv_copy_operand(CvCopier *copier, CvOperand operand) {
    return cv_map_operand(copier->builder->ctx, operand, copy_part, copier);
}

static void make_private(CvCopier *copier, uint32_t reg) {
    copier->registers[reg].instance = cv_new_instance(copier->builder);
}

void cv_make_locals_private(CvCopier *copier, const CvProc *proc) {
    const CvInstr *code = copier->from->code.items;
    CV_EACH (param, proc->params)
        make_private(copier, *param);
    for (uint32_t pc = proc->first; pc < proc->end; pc++)
        if (code[pc].op == CV_ALLOC)
            make_private(copier, code[pc].operands[0].id);
}

static CvOperand note_declared(CvCopier *copier, uint32_t reg, CvOperand operand) {
    copier->registers[reg].proc = copier->builder->proc;
    copier->builder->program->registers.items[operand.id].origin =
        copier->from->registers.items[reg].origin;
    return copier->registers[reg].operand = operand;
}

CvOperand cv_copy_alloc_as(CvCopier *copier, uint32_t reg, CvShape shape) {
    return note_declared(copier, reg,
                         cv_emit_alloc(copier->builder, copier->from->registers.items[reg].name,
                                       copier->registers[reg].instance, shape));
}

CvOperand cv_copy_alloc(CvCopier *copier, uint32_t reg) {
    return cv_copy_alloc_as(copier, reg,
                            cv_copy_shape(copier, &copier->from->registers.items[reg].shape));
}

void cv_copy_allocs(CvCopier *copier, CvRegSet set) {
    CV_EACH_MEMBER (reg, &copier->from->sets, set)
        cv_copy_alloc(copier, reg);
}

void cv_copy_frees(CvCopier *copier, CvRegSet set) {
    CV_VEC(CvOperand) freed = {0};
    CV_EACH_MEMBER (reg, &copier->from->sets, set)
        CV_PUSH(copier->builder->ctx, freed, copier->registers[reg].operand);
    if (freed.count)
        cv_emit(copier->builder,
                (CvInstr){.op = CV_FREE, .operands = freed.items, .operand_count = freed.count});
}

void cv_copy_heading(CvCopier *copier, const CvProc *proc) {
    copier->builder->origin = proc->origin;
    cv_begin_proc(copier->builder, proc->name);
    CV_EACH (param, proc->params) {
        const CvRegister *reg = &copier->from->registers.items[*param];
        note_declared(copier, *param,
                      cv_add_param(copier->builder, reg->name, copier->registers[*param].instance,
                                   cv_copy_size(copier, reg->shape.width)));
    }
}

void cv_copy_labels(CvCopier *copier, const CvProc *proc) {
    const CvInstr *code = copier->from->code.items;
    for (uint32_t pc = proc->first; pc < proc->end; pc++)
        copier->labels[pc] = CV_NONE;
    for (uint32_t pc = proc->first; pc < proc->end; pc++)
        if (cv_is_jump(code[pc].op) && copier->labels[code[pc].target] == CV_NONE)
            copier->labels[code[pc].target] =
                cv_new_label(copier->builder, code[code[pc].target].label);
}

const CvInstr *cv_copy_place(CvCopier *copier, uint32_t pc) {
    const CvInstr *instr = &copier->from->code.items[pc];
    copier->builder->origin = instr->origin;
    if (copier->labels[pc] != CV_NONE)
        cv_place_label(copier->builder, copier->labels[pc]);
    return instr;
}

void cv_copy_instr(CvCopier *copier, const CvInstr *instr) {
    if (instr->op == CV_ALLOC) {
        cv_copy_alloc(copier, instr->operands[0].id);
        return;
    }
    CvInstr copy = *instr;
    copy.operands = cv_map_operands(copier->builder->ctx, instr, copy_part, copier);
    if (instr->op == CV_CALL)
        copy.target = cv_callee(copier->builder, copier->from->procs.items[instr->target].name);
    else if (cv_is_jump(instr->op))
        copy.target = copier->labels[instr->target];
    cv_emit(copier->builder, copy);
}

void cv_copy_proc(CvCopier *copier, const CvProc *proc) {
    cv_copy_heading(copier, proc);
    cv_copy_labels(copier, proc);
    for (uint32_t pc = proc->first; pc < proc->end; pc++)
        cv_copy_instr(copier, cv_copy_place(copier, pc));
    cv_end_proc(copier->builder);
}

CvOperand cv_temporary(CvBuilder *builder, const char *name, CvExprId width) {
    return cv_emit_alloc(builder, cv_intern(builder->ctx, name), cv_new_instance(builder),
                         cv_scalar(width));
}

CvOperand cv_temporary_bits(CvBuilder *builder, const char *name, unsigned width) {
    return cv_temporary(builder, name, cv_number(builder, width));
}

void cv_redeclare(CvBuilder *builder, CvOperand reg) {
    CvRegister known = builder->program->registers.items[reg.id];
    cv_emit_alloc(builder, known.name, known.instance, known.shape);
}

bool cv_may_fault(CvOperand operand) {
    return operand.kind == CV_VIEW || operand.index;
}

void cv_emit_touch(CvBuilder *builder, CvOperand operand) {
    if (!cv_may_fault(operand))
        return;
    CvLabel next = cv_new_label(builder, NULL);
    CV_EMIT_JUMP(builder, CV_JEQ, next, operand, cv_constant(builder, 0));
    cv_place_label(builder, next);
}
