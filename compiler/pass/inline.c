#include "compiler/pass/inline.h"

#include "compiler/pass/copy.h"

// A copy that is being made. They are kept in a list, since a chain of calls may be very long.
typedef struct {
    const CvProc *proc;
    const CvInstr *call; // NULL for main
    uint32_t pc;
    CvLabel after;
} Copy;

typedef struct {
    uint64_t discarding, keeping; // by what the call does with the value
} CopyLength;

// The `free` that ends a copy does for its last `ret` what a jump would.
static bool runs_into_free(const CvProgram *program, const CvInstr *ret) {
    return ret->live && ret == &program->code.items[program->procs.items[ret->proc].end - 1];
}

static CopyLength length_of(const CvProgram *program, const CvProc *proc, const CopyLength *known) {
    const CvInstr *code = program->code.items;
    uint64_t shared = 2 * (uint64_t)proc->params.count, touches = 0, moves = 0;
    shared += proc->sites.count && code[proc->end - 1].live;
    for (const CvInstr *instr = &code[proc->first]; instr != &code[proc->end]; instr++) {
        if (instr->op == CV_CALL) {
            const CopyLength *callee = &known[instr->target];
            shared += instr->has_result ? callee->keeping : callee->discarding;
        } else if (instr->op == CV_RET) {
            shared += !runs_into_free(program, instr);
            touches += instr->operand_count && cv_may_fault(instr->operands[0]);
            moves++;
        } else {
            shared++;
        }
    }
    shared = cv_min(shared, CV_MAX_INSTRUCTIONS + 1);
    return (CopyLength){shared + touches, shared + moves};
}

static bool can_inline(CvContext *ctx, const CvProgram *program) {
    CopyLength *lengths = CV_NEW(ctx, CopyLength, program->procs.count);
    for (uint32_t i = 0; i < program->procs.count; i++) {
        uint32_t id = program->callees_first[i];
        const CvProc *proc = &program->procs.items[id];
        if (proc->recursive)
            return cv_error(ctx, proc->origin, "'%s' is recursive, so it cannot be inlined",
                            proc->name);
        lengths[id] = length_of(program, proc, lengths);
        if (lengths[id].discarding > CV_MAX_INSTRUCTIONS)
            return cv_error(ctx, proc->origin,
                            "with its calls inlined, '%s' is past the limit of 2^20 instructions",
                            proc->name);
    }
    return true;
}

static Copy enter(CvCopier *copier, const CvInstr *call) {
    CvBuilder *builder = copier->builder;
    const CvProc *callee = &copier->from->procs.items[call->target];
    cv_make_locals_private(copier, callee);
    for (uint32_t i = 0; i < callee->params.count; i++) {
        CvOperand param = cv_copy_alloc(copier, callee->params.items[i]);
        CV_EMIT(builder, CV_MOV, param, cv_copy_operand(copier, call->operands[i]));
    }
    cv_copy_labels(copier, callee);
    return (Copy){callee, call, callee->first, cv_new_label(builder, NULL)};
}

static void give_back(CvCopier *copier, const Copy *copy, const CvInstr *ret) {
    const CvInstr *call = copy->call;
    if (ret->operand_count) {
        CvOperand value = cv_copy_operand(copier, ret->operands[0]);
        if (call->has_result)
            CV_EMIT(copier->builder, CV_MOV,
                    cv_copy_operand(copier, call->operands[call->operand_count - 1]), value);
        else
            cv_emit_touch(copier->builder, value);
    }
    if (!runs_into_free(copier->from, ret))
        cv_emit_jmp(copier->builder, copy->after);
}

static void leave(CvCopier *copier, const Copy *copy) {
    cv_copy_frees(copier, copier->from->code.items[copy->proc->end - 1].live);
    cv_place_label(copier->builder, copy->after);
}

static void emit_main(void *state) {
    CvCopier *copier = state;
    const CvProgram *program = copier->from;
    CvContext *ctx = copier->builder->ctx;
    const CvProc *main_proc = &program->procs.items[program->main];
    cv_copy_heading(copier, main_proc);
    cv_copy_labels(copier, main_proc);
    CV_VEC(Copy) open = {0};
    CV_PUSH(ctx, open, {.proc = main_proc, .pc = main_proc->first});
    while (open.count) {
        Copy *copy = &CV_LAST(open);
        if (copy->pc == copy->proc->end) {
            if (copy->call)
                leave(copier, copy);
            open.count--;
            continue;
        }
        const CvInstr *instr = cv_copy_place(copier, copy->pc++);
        if (instr->op == CV_CALL)
            CV_PUSH(ctx, open, enter(copier, instr));
        else if (instr->op == CV_RET && copy->call)
            give_back(copier, copy, instr);
        else
            cv_copy_instr(copier, instr);
    }
    cv_end_proc(copier->builder);
}

CvProgram *cv_inline(CvContext *ctx, const CvProgram *program) {
    if (!can_inline(ctx, program))
        return NULL;
    CvBuilder *builder = cv_builder_like(ctx, program);
    CvCopier copier = cv_copier_new(builder, program, NULL);
    return cv_build(builder, emit_main, &copier);
}
