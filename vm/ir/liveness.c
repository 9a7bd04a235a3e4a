// The live set of every instruction, and the rules on jumps and globals that rest on it.
#include "vm/base/map.h"
#include "vm/ir/verify.h"

// The registers of one procedure that share a name.
typedef struct {
    uint32_t registers;
    uint32_t live; // the one that is live now, or CV_NONE
} Namesakes;

typedef struct {
    CvContext *ctx;
    CvProgram *program;
    CvMap names; // by name, instance and procedure: an index of `namesakes`
    CV_VEC(Namesakes) namesakes;
    bool *declared; // for each register: whether it has an alloc or is a parameter
    uint32_t proc;
    CvRegSet live;
    CvOrigin origin;
} Walk;

static uint64_t scope_of(const CvRegister *reg, uint32_t proc) {
    return (uint64_t)proc << 32 | reg->instance;
}

static Namesakes *namesakes_in(Walk *walk, uint32_t id, uint32_t proc) {
    const CvRegister *reg = &walk->program->registers.items[id];
    uint32_t found = cv_name_get(&walk->names, reg->name, scope_of(reg, proc));
    return found == CV_NONE ? NULL : &walk->namesakes.items[found];
}

static void group_by_name(Walk *walk) {
    CV_EACH (reg, walk->program->registers) {
        uint32_t *slot = cv_name_slot(walk->ctx, &walk->names, reg->name, scope_of(reg, reg->proc));
        if (*slot == CV_NONE) {
            *slot = walk->namesakes.count;
            CV_PUSH(walk->ctx, walk->namesakes, {0, CV_NONE});
        }
        walk->namesakes.items[*slot].registers++;
    }
}

static void set_live(Walk *walk, uint32_t id, bool live) {
    const CvRegister *reg = &walk->program->registers.items[id];
    Namesakes *namesakes = namesakes_in(walk, id, reg->proc);
    if (reg->proc != walk->proc) {
        cv_error(walk->ctx, walk->origin,
                 "'%s' belongs to '%s', and only that can allocate or free it", reg->name,
                 walk->program->procs.items[reg->proc].name);
    } else if (namesakes->live != (live ? CV_NONE : id)) {
        cv_error(walk->ctx, walk->origin, "'%s' is %s live", reg->name, live ? "already" : "not");
    } else {
        namesakes->live = live ? id : CV_NONE;
        walk->declared[id] = true;
        walk->live = cv_set_with(walk->ctx, &walk->program->sets, walk->live, id, live);
    }
}

static void check_use(void *data, CvOperand operand) {
    Walk *walk = data;
    CvProgram *program = walk->program;
    if (operand.kind != CV_REGISTER || cv_set_has(&program->sets, walk->live, operand.id))
        return;
    const CvRegister *reg = &program->registers.items[operand.id];
    CvProc *proc = &program->procs.items[walk->proc];
    if (reg->proc != program->main || namesakes_in(walk, operand.id, walk->proc))
        cv_error(walk->ctx, walk->origin, "'%s' is not live here", reg->name);
    else if (namesakes_in(walk, operand.id, program->main)->registers > 1)
        cv_error(walk->ctx, walk->origin,
                 "'%s' cannot be a global: main declares it with different sizes", reg->name);
    else
        proc->globals = cv_set_with(walk->ctx, &program->sets, proc->globals, operand.id, true);
}

static void walk_proc(Walk *walk, uint32_t id) {
    CvProc *proc = &walk->program->procs.items[id];
    walk->proc = id;
    walk->live = proc->globals = 0;
    walk->origin = proc->origin;
    CV_EACH (param, proc->params)
        set_live(walk, *param, true);
    for (uint32_t pc = proc->first; pc < proc->end; pc++) {
        CvInstr *instr = &walk->program->code.items[pc];
        instr->live = walk->live;
        walk->origin = instr->origin;
        if (instr->op != CV_ALLOC && instr->op != CV_FREE) {
            cv_visit_operands(instr, check_use, walk);
            continue;
        }
        for (uint32_t i = 0; i < instr->operand_count; i++)
            set_live(walk, instr->operands[i].id, instr->op == CV_ALLOC);
    }
}

// Gives each procedure the globals of all that it can lead to.
static void inherit_globals(CvContext *ctx, CvProgram *program) {
    CvRegSet *of_component = CV_NEW(ctx, CvRegSet, program->procs.count);
    for (uint32_t i = 0; program->callees_first[i] != program->main; i++) {
        const CvProc *proc = &program->procs.items[program->callees_first[i]];
        CvRegSet globals =
            cv_set_union(ctx, &program->sets, of_component[proc->component], proc->globals);
        for (uint32_t pc = proc->first; pc < proc->end; pc++) {
            const CvInstr *instr = &program->code.items[pc];
            if (instr->op == CV_CALL)
                globals = cv_set_union(ctx, &program->sets, globals,
                                       of_component[program->procs.items[instr->target].component]);
        }
        of_component[proc->component] = globals;
    }
    CV_EACH (proc, program->procs)
        if (proc->component != CV_NONE)
            proc->globals = of_component[proc->component];
}

static uint32_t first_dead(const CvProgram *program, CvRegSet needed, const CvInstr *instr,
                           CvRegSet *known) {
    return cv_set_within(&program->sets, needed, instr->live, known)
               ? CV_NONE
               : cv_set_missing(&program->sets, needed, instr->live);
}

static void check_transfer(CvContext *ctx, const CvProgram *program, const CvInstr *instr,
                           CvRegSet *known) {
    const CvRegister *registers = program->registers.items;
    if (cv_is_jump(instr->op)) {
        uint32_t id = first_dead(program, program->code.items[instr->target].live, instr, known);
        if (id == CV_NONE)
            return;
        cv_error(
            ctx, instr->origin,
            "'%s' is live at the target of this jump, so it must be live here, with the same sizes",
            registers[id].name);
        cv_note(ctx, registers[id].origin, "it is declared here");
    } else if (instr->op == CV_CALL && instr->proc == program->main) {
        const CvProc *callee = &program->procs.items[instr->target];
        uint32_t id = first_dead(program, callee->globals, instr, known);
        if (id != CV_NONE)
            cv_error(ctx, instr->origin,
                     "'%s' can use the global '%s', which is not live at this call", callee->name,
                     registers[id].name);
    }
}

void cv_check_liveness(CvContext *ctx, CvProgram *program) {
    Walk walk = {
        .ctx = ctx, .program = program, .declared = CV_NEW(ctx, bool, program->registers.count)};
    program->sets = cv_sets_new(ctx, program->registers.count);
    group_by_name(&walk);
    for (uint32_t id = 0; id < program->procs.count; id++)
        walk_proc(&walk, id);
    inherit_globals(ctx, program);
    CvRegSet *known = CV_NEW(ctx, CvRegSet, program->sets.nodes.count);
    for (uint32_t pc = 0; pc < program->code.count && !cv_too_many_errors(ctx); pc++)
        check_transfer(ctx, program, &program->code.items[pc], known);
    cv_release(ctx, known, program->sets.nodes.count * sizeof *known);
    for (uint32_t id = 0; id < program->registers.count && !ctx->errors; id++)
        if (!walk.declared[id])
            cv_error(ctx, program->registers.items[id].origin, "'%s' is never allocated",
                     program->registers.items[id].name);
}
