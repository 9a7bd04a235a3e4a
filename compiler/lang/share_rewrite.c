// Makes the program in which parameters are shared, with its side table.
#include <assert.h>

#include "compiler/lang/share.h"
#include "compiler/pass/copy.h"
#include "vm/ir/verify.h"

// The target of a new jump that only leads on to the next instruction.
#define NEXT CV_NONE

static CvRewrite begin_rewrite(const CvSharing *sharing) {
    CvContext *ctx = sharing->ctx;
    const CvProgram *from = sharing->program;
    CvProgram *to = cv_copy(ctx, from, 1, sizeof *from);
    to->registers = (__typeof__(to->registers)){0};
    to->procs = (__typeof__(to->procs)){0};
    to->code = (__typeof__(to->code)){0};
    CV_EACH (reg, from->registers)
        CV_PUSH(ctx, to->registers, *reg);
    return (CvRewrite){ctx, from, to, CV_NEW(ctx, uint32_t, from->code.count),
                       .new_end = CV_NEW(ctx, uint32_t, from->code.count)};
}

void cv_rewrite_add(CvRewrite *rewrite, CvInstr instr) {
    instr.operands = cv_copy(rewrite->ctx, instr.operands, instr.operand_count, sizeof(CvOperand));
    instr.origin = rewrite->origin;
    instr.label = NULL;
    CV_PUSH(rewrite->ctx, rewrite->to->code, instr);
}

void cv_touch_arguments(CvRewrite *rewrite, const CvInstr *call) {
    for (uint32_t i = 0; i < cv_argument_count(call); i++)
        if (cv_may_fault(call->operands[i]))
            cv_rewrite_add(rewrite, (CvInstr){.op = CV_JEQ,
                                              .target = NEXT,
                                              CV_OPERANDS(call->operands[i], call->operands[i])});
}

static const CvInstr *begin_instr(CvRewrite *rewrite, uint32_t pc) {
    rewrite->new_pc[pc] = rewrite->to->code.count;
    rewrite->origin = rewrite->from->code.items[pc].origin;
    return &rewrite->from->code.items[pc];
}

static void end_instr(CvRewrite *rewrite, uint32_t pc) {
    rewrite->new_end[pc] = rewrite->to->code.count;
    if (rewrite->new_pc[pc] < rewrite->new_end[pc])
        rewrite->to->code.items[rewrite->new_pc[pc]].label = rewrite->from->code.items[pc].label;
}

// With the parameters that `family` does not share.
static void add_proc(CvRewrite *rewrite, const CvProc *old, const uint32_t *family) {
    CvProc proc = {old->name, old->origin, rewrite->new_pc[old->first],
                   .end = rewrite->new_end[old->end - 1]};
    CV_EACH (param, old->params)
        if (!family || family[*param] == CV_NONE)
            CV_PUSH(rewrite->ctx, proc.params, *param);
    CV_PUSH(rewrite->ctx, rewrite->to->procs, proc);
}

static CvCodeRegion moved_region(const CvRewrite *rewrite, CvCodeRegion region) {
    region.first = rewrite->new_pc[region.first];
    region.end = rewrite->new_end[region.end - 1];
    return region;
}

static CvProgram *end_rewrite(CvRewrite *rewrite, CvStructure structure) {
    CvProgram *program = rewrite->to;
    if (program->code.count > CV_MAX_INSTRUCTIONS)
        return NULL;
    for (uint32_t pc = 0; pc < program->code.count; pc++) {
        CvInstr *instr = &program->code.items[pc];
        if (cv_is_jump(instr->op))
            instr->target = instr->target == NEXT ? pc + 1 : rewrite->new_pc[instr->target];
    }
    program->structure = cv_copy(rewrite->ctx, &structure, 1, sizeof structure);
    bool sound = cv_verify(rewrite->ctx, program);
    assert(sound);
    return program;
}

static CvOperand renumbered(void *new_ids, CvOperand operand) {
    if (operand.kind == CV_REGISTER)
        operand.id = ((const uint32_t *)new_ids)[operand.id];
    return operand;
}

// Keeps one register of each family, as main's, and drops the temporaries that are no longer made.
static uint32_t *merge_registers(const CvSharing *sharing, CvProgram *program) {
    uint32_t count = program->registers.count, old_count = sharing->program->registers.count;
    uint32_t *new_ids = CV_NEW(sharing->ctx, uint32_t, count);
    bool *kept = CV_NEW(sharing->ctx, bool, count);
    CV_EACH (instr, program->code)
        if (instr->op == CV_ALLOC)
            kept[instr->operands[0].id] = true;
    CV_EACH (proc, program->procs)
        CV_EACH (param, proc->params)
            kept[*param] = true;
    program->registers.count = 0;
    for (uint32_t id = 0; id < count; id++) {
        CvRegister reg = program->registers.items[id];
        if (id < old_count && sharing->family[id] == id)
            reg.proc = program->main;
        new_ids[id] = kept[id] ? program->registers.count : CV_NONE;
        if (kept[id])
            program->registers.items[program->registers.count++] = reg;
    }
    for (uint32_t id = 0; id < old_count; id++)
        if (sharing->family[id] != CV_NONE)
            new_ids[id] = new_ids[sharing->family[id]];
    CV_EACH (instr, program->code)
        instr->operands = cv_map_operands(sharing->ctx, instr, renumbered, new_ids);
    CV_EACH (proc, program->procs)
        CV_EACH (param, proc->params)
            *param = new_ids[*param];
    return new_ids;
}

static void add_free(CvRewrite *rewrite, const CvInstr *instr, const bool *is_gone) {
    CV_VEC(CvOperand) rest = {0};
    for (uint32_t i = 0; i < instr->operand_count; i++)
        if (!is_gone[instr->operands[i].id])
            CV_PUSH(rewrite->ctx, rest, instr->operands[i]);
    if (rest.count)
        cv_rewrite_add(
            rewrite, (CvInstr){.op = CV_FREE, .operands = rest.items, .operand_count = rest.count});
}

static void add_shared_code(const CvSharing *sharing, CvRewrite *rewrite) {
    const CvProgram *from = sharing->program;
    CvHandover *plans = CV_NEW(sharing->ctx, CvHandover, from->code.count);
    bool *moves = CV_NEW(sharing->ctx, bool, from->code.count); // to its call
    bool *is_gone = CV_NEW(sharing->ctx, bool, from->registers.count);
    for (uint32_t pc = 0; pc < from->code.count; pc++) {
        if (from->code.items[pc].op == CV_CALL)
            plans[pc] = cv_plan_handover(sharing, pc);
        CV_EACH (change, plans[pc].order) {
            uint32_t temporary = (*change)->temporary;
            assert(temporary < rewrite->to->registers.count);
            is_gone[temporary] = true;
            // It was trimmed for the whole argument, and may now serve for just a term of that.
            rewrite->to->registers.items[temporary].shape.width = sharing->full_widths[temporary];
            for (uint32_t step = (*change)->first; step < (*change)->end; step++)
                moves[step] = true;
        }
    }
    for (uint32_t pc = 0; pc < from->code.count; pc++) {
        const CvInstr *instr = begin_instr(rewrite, pc);
        if (instr->op == CV_CALL)
            cv_hand_over(sharing, rewrite, pc, plans[pc]);
        else if (instr->op == CV_FREE && !moves[pc])
            add_free(rewrite, instr, is_gone);
        else if (!moves[pc])
            cv_rewrite_add(rewrite, *instr);
        end_instr(rewrite, pc);
    }
}

CvProgram *cv_rewrite_shared(const CvSharing *sharing) {
    CvContext *ctx = sharing->ctx;
    CvRewrite rewrite = begin_rewrite(sharing);
    add_shared_code(sharing, &rewrite);
    CV_EACH (proc, sharing->program->procs)
        add_proc(&rewrite, proc, sharing->family);
    uint32_t *new_ids = merge_registers(sharing, rewrite.to);
    CvStructure structure = {0};
    CV_EACH (old, sharing->program->structure->regions) {
        CvCodeRegion region = moved_region(&rewrite, *old);
        region.bindings = (__typeof__(region.bindings)){0};
        CV_EACH (binding, old->bindings) {
            CV_PUSH(ctx, region.bindings, *binding);
            CV_LAST(region.bindings).operand =
                cv_map_operand(ctx, binding->operand, renumbered, new_ids);
        }
        CV_PUSH(ctx, structure.regions, region);
    }
    return end_rewrite(&rewrite, structure);
}

// The same place, as one that is reached through this call.
static CvOrigin through_call(CvContext *ctx, CvOrigin origin, const CvInstr *call) {
    CvOrigin use = origin.use ? through_call(ctx, *origin.use, call) : call->origin;
    origin.use = cv_copy(ctx, &use, 1, sizeof use);
    return origin;
}

// The frame's registers become main's, and live just as long. A jump frees them.
static void add_body(CvRewrite *rewrite, const CvInstr *call) {
    const CvProc *proc = &rewrite->from->procs.items[call->target];
    uint32_t after = (uint32_t)(call - rewrite->from->code.items) + 1;
    cv_touch_arguments(rewrite, call);
    for (uint32_t i = 0; i < proc->params.count; i++) {
        CV_REWRITE_ADD(rewrite, CV_ALLOC, cv_register_operand(proc->params.items[i]));
        CV_REWRITE_ADD(rewrite, CV_MOV, cv_register_operand(proc->params.items[i]),
                       call->operands[i]);
    }
    for (uint32_t pc = proc->first; pc < proc->end; pc++) {
        CvInstr instr = *begin_instr(rewrite, pc);
        rewrite->origin = through_call(rewrite->ctx, instr.origin, call);
        if (instr.op == CV_RET && instr.operand_count) {
            CvOperand value = instr.operands[0];
            if (call->has_result)
                CV_REWRITE_ADD(rewrite, CV_MOV, call->operands[call->operand_count - 1], value);
            else
                cv_touch_arguments(rewrite, &instr);
        }
        cv_rewrite_add(rewrite,
                       instr.op == CV_RET ? (CvInstr){.op = CV_JMP, .target = after} : instr);
        end_instr(rewrite, pc);
    }
    rewrite->origin = call->origin;
    CV_EACH (param, proc->params)
        CV_REWRITE_ADD(rewrite, CV_FREE, cv_register_operand(*param));
}

// The procedure's regions go under the statement that calls it.
static CvStructure regions_with_body(const CvRewrite *rewrite, const CvProc *proc) {
    const CvProgram *from = rewrite->from;
    const CvCodeRegion *regions = from->structure->regions.items;
    uint32_t count = from->structure->regions.count, call = proc->sites.items[0];
    uint32_t *new_ids = CV_NEW(rewrite->ctx, uint32_t, count);
    CvStructure structure = {0};
    enum { BEFORE, INSIDE, AFTER };
    for (int part = BEFORE; part <= AFTER; part++) {
        for (uint32_t id = 0; id < count; id++) {
            bool inside = regions[id].first >= proc->first && regions[id].first < proc->end;
            if (part != (inside ? INSIDE : regions[id].first <= call ? BEFORE : AFTER))
                continue;
            CvCodeRegion region = moved_region(rewrite, regions[id]);
            if (inside)
                region.origin = through_call(rewrite->ctx, region.origin, &from->code.items[call]);
            if (inside && region.kind == CV_REGION_PROCEDURE) {
                region.kind = CV_REGION_INLINED_CALL;
                region.parent = (uint32_t)(cv_region_at(from, call) - regions);
            }
            region.parent = region.parent == CV_NONE ? CV_NONE : new_ids[region.parent];
            new_ids[id] = structure.regions.count;
            CV_PUSH(rewrite->ctx, structure.regions, region);
        }
    }
    return structure;
}

CvProgram *cv_write_into_main(const CvSharing *sharing, uint32_t proc) {
    const CvProgram *from = sharing->program;
    const CvProc *written = &from->procs.items[proc];
    assert(written->sites.count == 1 && from->main < proc);
    CvRewrite rewrite = begin_rewrite(sharing);
    for (uint32_t pc = 0; pc < from->code.count; pc++) {
        if (from->code.items[pc].proc == proc)
            continue;
        const CvInstr *instr = begin_instr(&rewrite, pc);
        if (pc == written->sites.items[0])
            add_body(&rewrite, instr);
        else
            cv_rewrite_add(&rewrite, *instr);
        end_instr(&rewrite, pc);
    }
    CV_EACH (other, from->procs)
        if (other != written)
            add_proc(&rewrite, other, NULL);
    CV_EACH (instr, rewrite.to->code)
        instr->target -= instr->op == CV_CALL && instr->target > proc;
    CV_EACH (reg, rewrite.to->registers)
        reg->proc = reg->proc == proc ? from->main : reg->proc - (reg->proc > proc);
    return end_rewrite(&rewrite, regions_with_body(&rewrite, written));
}
