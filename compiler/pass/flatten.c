// Each procedure by which a recursive component is entered gets a copy of the whole component.
// A return site tells apart the calls within the component and, for that procedure, the way out.
// So a frame of no bits needs no care: its procedure has only one place to return to, and every
// cycle of calls has a procedure with two.
#include "compiler/pass/flatten.h"

#include "asm/assemble.h"
#include "compiler/pass/block.h"
#include "vm/base/map.h"

// A procedure within the copy of its component that is being made.
typedef struct {
    CvLabel start, back;
    CV_VEC(CvLabel) resumes; // by return site; CV_NONE is the way out
    uint32_t result_instance;
    unsigned result_width;
} Member;

typedef struct {
    CvBuilder *builder;
    const CvImage *image;
    const CvProgram *from;
    CvCopier copier;
    CvAssembler *library;
    Member *members; // by procedure
    uint32_t *sites; // by instruction: the return site of a call within a component
    uint64_t stack_length;
    CvOperand stack, top;
} Flattener;

static uint32_t component_at(const CvProgram *program, uint32_t pc) {
    return program->procs.items[program->code.items[pc].proc].component;
}

// After a push, the original holds all that is on the stack, and also the callee's parameters and
// the frames that called from one component into another.
static uint64_t least_outside_stack(CvContext *ctx, const CvImage *image) {
    const CvProgram *program = image->program;
    uint64_t *above = CV_NEW(ctx, uint64_t, program->procs.count), least = UINT64_MAX;
    CV_EACH (proc, program->procs)
        above[proc->component] = proc->sites.count ? CV_MAX_CLEAN_BITS : 0;
    for (uint32_t i = program->procs.count; i-- > 0;) {
        const CvProc *proc = &program->procs.items[program->callees_first[i]];
        uint64_t *bits = &above[proc->component];
        CV_EACH (site, proc->sites)
            *bits = cv_min(*bits, above[component_at(program, *site)] + image->live_bits[*site] +
                                      (proc->recursive ? 0 : cv_site_bits(proc)));
    }
    CV_EACH (proc, program->procs)
        if (proc->recursive)
            least = cv_min(least, above[proc->component] + image->live_bits[proc->first]);
    return least;
}

// By component.
static const bool *leads_to_recursion(CvContext *ctx, const CvProgram *program) {
    bool *leads = CV_NEW(ctx, bool, program->procs.count);
    for (uint32_t i = 0; i < program->procs.count; i++) {
        const CvProc *proc = &program->procs.items[program->callees_first[i]];
        leads[proc->component] |= proc->recursive;
        CV_EACH (site, proc->sites)
            leads[component_at(program, *site)] |= leads[proc->component];
    }
    return leads;
}

static void copy_main(Flattener *self) {
    CvBuilder *builder = self->builder;
    const CvProc *procs = self->from->procs.items, *proc = &procs[self->from->main];
    const bool *leads = leads_to_recursion(builder->ctx, self->from);
    uint32_t instance = cv_new_instance(builder);
    cv_copy_heading(&self->copier, proc);
    cv_copy_labels(&self->copier, proc);
    for (uint32_t pc = proc->first; pc < proc->end; pc++) {
        const CvInstr *instr = cv_copy_place(&self->copier, pc);
        if (instr->op != CV_CALL || !leads[procs[instr->target].component]) {
            cv_copy_instr(&self->copier, instr);
            continue;
        }
        CvExprId width = cv_number(builder, 1);
        self->stack = cv_emit_alloc(builder, cv_intern(builder->ctx, "stack"), instance,
                                    cv_array(cv_number(builder, self->stack_length), width));
        self->top = cv_emit_alloc(builder, cv_intern(builder->ctx, "top"), instance,
                                  cv_scalar(cv_number(builder, cv_bit_length(self->stack_length))));
        cv_copy_instr(&self->copier, instr);
        CV_EMIT(builder, CV_FREE, self->stack, self->top);
    }
    cv_end_proc(builder);
}

static unsigned site_width(const Member *member) {
    return cv_clog2(member->resumes.count);
}

static void check_room(Flattener *self, uint64_t bits) {
    if (!bits)
        return;
    CvOperand length = cv_constant(self->builder, self->stack_length);
    CV_USE(self->library, "stack_room", self->top, length, cv_constant(self->builder, bits));
}

static void move_field(Flattener *self, const char *macro, CvOperand field, unsigned width) {
    if (width)
        CV_USE(self->library, macro, self->stack, self->top, field,
               cv_constant(self->builder, width));
}

static void move_register(Flattener *self, uint32_t reg, bool push) {
    const CvExtent *extent = &self->image->registers[reg];
    CvOperand operand = self->copier.registers[reg].operand;
    if (!cv_register_bits(self->image, reg))
        return;
    if (self->from->registers.items[reg].shape.length == CV_NONE) {
        move_field(self, push ? "stack_push" : "stack_pop", operand, extent->width);
        return;
    }
    CvOperand length = cv_constant(self->builder, extent->length);
    CV_USE(self->library, push ? "stack_push_array" : "stack_pop_array", self->stack, self->top,
           operand, length, cv_constant(self->builder, extent->width));
}

static CvOperand alloc_result(Flattener *self, const Member *member) {
    CvBuilder *builder = self->builder;
    return cv_emit_alloc(builder, cv_intern(builder->ctx, "result"), member->result_instance,
                         cv_scalar(cv_number(builder, member->result_width)));
}

// The arguments wait in temporaries, since the parameters may be among the caller's registers.
static void pass_arguments(Flattener *self, const CvInstr *call, const CvProc *callee) {
    CvBuilder *builder = self->builder;
    CvOperand *arguments = CV_NEW(builder->ctx, CvOperand, callee->params.count);
    for (uint32_t i = 0; i < callee->params.count; i++) {
        const CvRegister *param = &self->from->registers.items[callee->params.items[i]];
        arguments[i] = cv_temporary(builder, param->name, param->shape.width);
        CV_EMIT(builder, CV_MOV, arguments[i], cv_copy_operand(&self->copier, call->operands[i]));
    }
    cv_copy_frees(&self->copier, call->live);
    for (uint32_t i = 0; i < callee->params.count; i++) {
        CvOperand param = cv_copy_alloc(&self->copier, callee->params.items[i]);
        CV_EMIT(builder, CV_MOV, param, arguments[i]);
        CV_EMIT(builder, CV_FREE, arguments[i]);
    }
}

static void pop_frame(Flattener *self, CvRegSet live) {
    CV_VEC(uint32_t) pushed = {0};
    CV_EACH_MEMBER (reg, &self->from->sets, live)
        CV_PUSH(self->builder->ctx, pushed, reg);
    cv_copy_allocs(&self->copier, live);
    while (pushed.count)
        move_register(self, pushed.items[--pushed.count], false);
}

static void emit_call(Flattener *self, uint32_t pc) {
    CvBuilder *builder = self->builder;
    const CvInstr *call = &self->from->code.items[pc];
    const CvProc *callee = &self->from->procs.items[call->target];
    const Member *member = &self->members[call->target];
    check_room(self, self->image->live_bits[pc] + site_width(member));
    CV_EACH_MEMBER (reg, &self->from->sets, call->live)
        move_register(self, reg, true);
    move_field(self, "stack_push", cv_constant(builder, self->sites[pc]), site_width(member));
    pass_arguments(self, call, callee);
    cv_emit_jmp(builder, member->start);
    cv_copy_frees(&self->copier, self->from->code.items[callee->first].live);

    CvOperand result = call->has_result ? alloc_result(self, member) : (CvOperand){0};
    cv_place_label(builder, member->resumes.items[self->sites[pc]]);
    pop_frame(self, call->live);
    if (call->has_result) {
        CV_EMIT(builder, CV_MOV,
                cv_copy_operand(&self->copier, call->operands[call->operand_count - 1]), result);
        CV_EMIT(builder, CV_FREE, result);
    }
}

static void emit_ret(Flattener *self, const CvInstr *ret) {
    const Member *member = &self->members[ret->proc];
    CvOperand result = alloc_result(self, member);
    if (ret->operand_count)
        CV_EMIT(self->builder, CV_MOV, result, cv_copy_operand(&self->copier, ret->operands[0]));
    cv_jump_with(self->builder, member->back, CV_CARRIED(result));
}

// The parameters are live before it, and nothing is after it.
static void copy_body(Flattener *self, uint32_t id) {
    const CvProc *procs = self->from->procs.items, *proc = &procs[id];
    cv_place_label(self->builder, self->members[id].start);
    cv_copy_labels(&self->copier, proc);
    for (uint32_t pc = proc->first; pc < proc->end; pc++) {
        const CvInstr *instr = cv_copy_place(&self->copier, pc);
        if (instr->op == CV_CALL && procs[instr->target].component == proc->component)
            emit_call(self, pc);
        else if (instr->op == CV_RET)
            emit_ret(self, instr);
        else
            cv_copy_instr(&self->copier, instr);
    }
    cv_copy_frees(&self->copier, self->from->code.items[proc->end - 1].live);
}

// Where every `ret` of a procedure goes: it pops the return site, and resumes there.
static void emit_way_back(Flattener *self, uint32_t id) {
    CvBuilder *builder = self->builder;
    const Member *member = &self->members[id];
    builder->origin = self->from->procs.items[id].origin;
    CvOperand result = alloc_result(self, member);
    cv_place_label(builder, member->back);
    CvOperand site = cv_temporary_bits(builder, "site", site_width(member));
    move_field(self, "stack_pop", site, site_width(member));
    for (uint32_t i = 0; i + 1 < member->resumes.count; i++)
        CV_EMIT_JUMP(builder, CV_JEQ, member->resumes.items[i], site, cv_constant(builder, i));
    if (CV_LAST(member->resumes) == CV_NONE)
        CV_EMIT(builder, CV_RET, result);
    else
        cv_jump_with(builder, CV_LAST(member->resumes), CV_CARRIED(site, result));
}

// No more than a `ret` can give, and no more than a call can take.
static unsigned result_width(const CvImage *image, const CvProc *proc) {
    const CvInstr *code = image->program->code.items;
    uint64_t given = 0, taken = 0;
    for (uint32_t pc = proc->first; pc < proc->end; pc++)
        if (code[pc].op == CV_RET && code[pc].operand_count)
            given = cv_max(given, cv_operand_width(image, code[pc].operands[0]));
    CV_EACH (site, proc->sites) {
        const CvInstr *call = &code[*site];
        if (call->has_result)
            taken = cv_max(taken, cv_operand_width(image, call->operands[call->operand_count - 1]));
    }
    return (unsigned)cv_min(given, taken);
}

static void prepare_member(Flattener *self, uint32_t id) {
    CvBuilder *builder = self->builder;
    const CvProc *proc = &self->from->procs.items[id];
    Member *member = &self->members[id];
    cv_make_locals_private(&self->copier, proc);
    *member = (Member){.result_instance = cv_new_instance(builder),
                       .result_width = result_width(self->image, proc)};
    member->start = cv_new_label(builder, proc->name);
    member->back = cv_new_label(builder, NULL);
    CV_EACH (site, proc->sites) {
        if (component_at(self->from, *site) == proc->component) {
            self->sites[*site] = member->resumes.count;
            CV_PUSH(builder->ctx, member->resumes, cv_new_label(builder, NULL));
        }
    }
}

static void copy_component(Flattener *self, uint32_t entry, const uint32_t *ids, uint32_t count) {
    CvBuilder *builder = self->builder;
    const CvProc *procs = self->from->procs.items;
    Member *first = &self->members[entry];
    for (uint32_t i = 0; i < count; i++)
        prepare_member(self, ids[i]);
    CV_PUSH(builder->ctx, first->resumes, CV_NONE);
    cv_copy_heading(&self->copier, &procs[entry]);
    check_room(self, site_width(first));
    move_field(self, "stack_push", cv_constant(builder, first->resumes.count - 1),
               site_width(first));
    copy_body(self, entry);
    for (uint32_t i = 0; i < count; i++) {
        if (ids[i] == entry)
            continue;
        builder->origin = procs[ids[i]].origin;
        cv_copy_allocs(&self->copier, self->from->code.items[procs[ids[i]].first].live);
        copy_body(self, ids[i]);
        emit_way_back(self, ids[i]);
    }
    emit_way_back(self, entry);
    cv_end_proc(builder);
}

static bool is_entry(const CvProgram *program, const CvProc *proc) {
    CV_EACH (site, proc->sites)
        if (component_at(program, *site) != proc->component)
            return true;
    return false;
}

static void emit_program(void *state) {
    Flattener *self = state;
    const CvProgram *program = self->from;
    const CvProc *procs = program->procs.items;
    self->library = cv_open_library(self->builder, "stack.cas");
    copy_main(self);
    const uint32_t *ids = program->callees_first;
    for (uint32_t first = 0, end = 0; ids[first] != program->main; first = end) {
        while (procs[ids[end]].component == procs[ids[first]].component)
            end++;
        for (uint32_t i = first; i < end; i++) {
            if (!procs[ids[i]].recursive)
                cv_copy_proc(&self->copier, &procs[ids[i]]);
            else if (is_entry(program, &procs[ids[i]]))
                copy_component(self, ids[i], &ids[first], end - first);
        }
    }
}

CvProgram *cv_flatten(CvContext *ctx, const CvImage *image, uint64_t clean_limit) {
    const CvProgram *program = image->program;
    CvBuilder *builder = cv_builder_like(ctx, program);
    uint64_t limit = cv_min(clean_limit, CV_MAX_CLEAN_BITS);
    Flattener self = {.builder = builder,
                      .image = image,
                      .from = program,
                      .copier = cv_copier_new(builder, program, NULL),
                      .members = CV_NEW(ctx, Member, program->procs.count),
                      .sites = CV_NEW(ctx, uint32_t, program->code.count),
                      .stack_length = limit - cv_min(limit, least_outside_stack(ctx, image))};
    return cv_build(builder, emit_program, &self);
}
