// Finds the changes to a parameter that can be undone: in an argument, and in its own procedure.
#include "compiler/lang/share.h"
#include "compiler/pass/copy.h"
#include "vm/base/map.h"

// How far before its call an argument is looked for, in instructions.
enum { FARTHEST = 200 };

bool cv_operand_uses(CvOperand operand, uint32_t reg) {
    for (uint32_t i = 0; operand.index && i < operand.index->term_count; i++)
        if (cv_operand_uses(operand.index->terms[i].operand, reg))
            return true;
    return operand.kind == CV_REGISTER && operand.id == reg;
}

static uint32_t count_uses(const CvInstr *instr, uint32_t first_operand, uint32_t reg) {
    uint32_t uses = 0;
    for (uint32_t i = first_operand; i < instr->operand_count; i++)
        uses += cv_operand_uses(instr->operands[i], reg);
    return uses;
}

bool cv_code_uses(const CvInstr *code, uint32_t count, uint32_t reg) {
    for (uint32_t i = 0; i < count; i++)
        if (count_uses(&code[i], 0, reg))
            return true;
    return false;
}

static CvExprId width_of(const CvSharing *sharing, uint32_t reg) {
    return sharing->program->registers.items[reg].shape.width;
}

// No width is past 64, which is what the width of a sum is capped at.
static bool fits_in(const CvSharing *sharing, CvExprId width, CvExprId room) {
    const CvExpr *least = &sharing->program->exprs.items[room];
    if (least->op == CV_X_MIN && room != width)
        return (fits_in(sharing, width, least->parts[0]) &&
                fits_in(sharing, width, least->parts[1])) ||
               cv_no_wider(sharing->builder, width, room);
    return cv_no_wider(sharing->builder, width, room);
}

bool cv_equal_widths(const CvSharing *sharing, uint32_t a, uint32_t b) {
    return fits_in(sharing, width_of(sharing, a), width_of(sharing, b)) &&
           fits_in(sharing, width_of(sharing, b), width_of(sharing, a));
}

// An argument's code, as it is cut into steps. A step updates the parameter once, and frees all the
// temporaries that it makes, so it is undone by the same code with the update inverted.
typedef struct {
    const CvSharing *sharing;
    const CvInstr *call;
    uint32_t param;
    CvChange *change;
    bool holds_param; // the temporary has taken in the parameter, which now stands for it
    uint32_t inner;   // how many further temporaries are live
    CvInstrs step;
    uint32_t update; // its position in the step, or CV_NONE
    bool may_fault;
} Cutter;

static bool is_own_temporary(const Cutter *cutter, uint32_t reg) {
    uint32_t alloc = cutter->sharing->alloc[reg];
    return alloc >= cutter->change->first && alloc < cutter->change->end;
}

// Whether it reads the same from the argument's code until the call has returned.
static bool holds_still(const Cutter *cutter, CvOperand operand) {
    const CvSharing *sharing = cutter->sharing;
    const CvProgram *program = sharing->program;
    for (uint32_t i = 0; operand.index && i < operand.index->term_count; i++)
        if (!holds_still(cutter, operand.index->terms[i].operand))
            return false;
    if (operand.kind != CV_REGISTER)
        return !cv_is_on(program, operand, CV_CAT) || !sharing->tape_is_written;
    if (operand.id == cutter->change->temporary)
        return !cutter->holds_param;
    if (is_own_temporary(cutter, operand.id))
        return true;
    if (program->registers.items[operand.id].proc == program->main)
        return !sharing->is_written[operand.id];
    for (const CvInstr *instr = &program->code.items[cutter->change->end]; instr <= cutter->call;
         instr++)
        if (cv_changes_register(instr, operand.id))
            return false;
    return operand.id != cutter->param;
}

// The position of the operand that `d = a op b` can be solved for, if that is `reg`; or else 0.
static uint32_t solvable_for(const CvInstr *instr, uint32_t reg) {
    if (instr->op != CV_ADD && instr->op != CV_SUB && instr->op != CV_XOR)
        return 0;
    return cv_is_register(instr->operands[1], reg)   ? 1
           : cv_is_register(instr->operands[2], reg) ? 2
                                                     : 0;
}

static CvInstr inverse_of(CvContext *ctx, CvInstr update) {
    if (update.op == CV_MOV) // d = d
        return update;
    if (solvable_for(&update, update.operands[0].id) != 2) {
        update.op = cv_opcodes[update.op].inverse;
    } else if (update.op == CV_ADD) { // d = a - d and d = a ^ d are their own inverses
        CvOperand d = update.operands[0];
        update.op = CV_SUB;
        update.operands = cv_copy(ctx, (CvOperand[]){d, d, update.operands[1]}, 3, sizeof d);
    }
    return update;
}

static void end_step(Cutter *cutter) {
    CvContext *ctx = cutter->sharing->ctx;
    CvChange *change = cutter->change;
    CvInstrs step = cutter->step, backwards = {0};
    if (step.count && cv_changes_register(&step.items[0], change->temporary)) {
        CvInstr free = step.items[0];
        free.op = CV_FREE;
        CV_PUSH(ctx, step, free);
    }
    for (uint32_t i = 0; i < step.count; i++) {
        CV_PUSH(ctx, change->forwards, step.items[i]);
        CV_PUSH(ctx, backwards,
                i == cutter->update ? inverse_of(ctx, step.items[i]) : step.items[i]);
    }
    CV_EACH (instr, change->backwards)
        CV_PUSH(ctx, backwards, *instr);
    change->backwards = backwards;
    cutter->step = (CvInstrs){0};
    cutter->update = CV_NONE;
}

// The position of the operand that carries the parameter into an instruction that writes the
// temporary: 0 if that is the destination itself, and CV_NONE if there is none.
static uint32_t carrier_in(const Cutter *cutter, const CvInstr *instr) {
    uint32_t position =
        solvable_for(instr, cutter->holds_param ? cutter->change->temporary : cutter->param);
    if (position)
        return position;
    if (cutter->holds_param)
        return instr->op == CV_MAC || instr->op == CV_MSUB || instr->op == CV_FLIP ||
                       instr->op == CV_GFMAC
                   ? 0
                   : CV_NONE;
    return instr->op == CV_MOV && cv_is_register(instr->operands[1], cutter->param) ? 1 : CV_NONE;
}

static bool take_computation(Cutter *cutter, CvInstr instr) {
    CvContext *ctx = cutter->sharing->ctx;
    CvOperand d = instr.operands[0];
    if (!cv_is_scalar_register(d) || !is_own_temporary(cutter, d.id))
        return false;
    uint32_t carrier = d.id == cutter->change->temporary ? carrier_in(cutter, &instr) : CV_NONE;
    cutter->may_fault |= cv_opcodes[instr.op].divisor != 0;
    for (uint32_t i = carrier != CV_NONE; i < instr.operand_count; i++) {
        cutter->may_fault |= cv_may_fault(instr.operands[i]);
        if (i != carrier && !holds_still(cutter, instr.operands[i]))
            return false;
    }
    if (carrier != CV_NONE) {
        if (cutter->update != CV_NONE)
            return false;
        CvOperand *operands = cv_copy(ctx, instr.operands, instr.operand_count, sizeof d);
        operands[0] = operands[carrier] = cv_register_operand(cutter->param);
        instr.operands = operands;
        if (cutter->step.count == 1 && !cutter->holds_param &&
            !count_uses(&instr, 0, cutter->change->temporary))
            cutter->step.count = 0; // the temporary is not needed at all
        cutter->holds_param = true;
        if (instr.op == CV_MOV && !cutter->step.count)
            return true;
        cutter->update = cutter->step.count;
    }
    CV_PUSH(ctx, cutter->step, instr);
    return true;
}

static bool take(Cutter *cutter, CvInstr instr) {
    instr.label = NULL;
    if (cv_class_of(instr.op) == CV_CLASS_COMPUTE)
        return take_computation(cutter, instr);
    if (instr.op != CV_ALLOC && instr.op != CV_FREE)
        return false;
    for (uint32_t i = 0; i < instr.operand_count; i++) {
        if (!is_own_temporary(cutter, instr.operands[i].id))
            return false;
        if (instr.operands[i].id == cutter->change->temporary)
            continue;
        cutter->inner = instr.op == CV_ALLOC ? cutter->inner + 1 : cutter->inner - 1;
        cutter->change->needs_room = true;
    }
    CV_PUSH(cutter->sharing->ctx, cutter->step, instr);
    return true;
}

// The steps move to the call. A fault must not move past another, or past anything that takes bits.
static bool can_delay_fault(const Cutter *cutter) {
    const CvInstr *code = cutter->sharing->program->code.items;
    for (const CvInstr *instr = code + cutter->change->end; instr <= cutter->call; instr++) {
        if (instr != cutter->call && instr->op != CV_ADD && instr->op != CV_SUB)
            return false;
        for (uint32_t i = 0; i < instr->operand_count; i++)
            if (cv_may_fault(instr->operands[i]))
                return false;
    }
    return true;
}

static bool cut_into_steps(Cutter *cutter) {
    const CvSharing *sharing = cutter->sharing;
    const CvInstr *code = sharing->program->code.items;
    const CvChange *change = cutter->change;
    for (uint32_t pc = change->first; pc < change->end; pc++) {
        bool is_entered = sharing->is_target[pc] || sharing->starts_region[pc];
        if ((pc > change->first && is_entered) || sharing->follows_region[pc + 1] ||
            !take(cutter, code[pc]))
            return false;
        if (!cutter->inner && cutter->update != CV_NONE)
            end_step(cutter);
    }
    if (cutter->may_fault && !can_delay_fault(cutter))
        return false;
    cutter->change->needs_room |= cutter->may_fault; // no copy may be made before the fault
    return cutter->holds_param && !cutter->step.count;
}

// False unless the temporary serves only as this one argument, and ends just after the call.
static bool find_extent(const CvSharing *sharing, uint32_t call, CvChange *change) {
    const CvInstr *code = sharing->program->code.items;
    change->first = sharing->alloc[change->temporary];
    if (change->first > call || call - change->first > FARTHEST ||
        count_uses(&code[call], 0, change->temporary) != 1)
        return false;
    for (change->end = call; !count_uses(&code[change->end - 1], 0, change->temporary);)
        change->end--;
    while (code[change->end].op == CV_FREE)
        change->end++;
    for (uint32_t pc = call + 1; !sharing->is_target[pc]; pc++) {
        const CvInstr *instr = &code[pc];
        if (sharing->follows_region[pc]) // an inlined call may have a name for it
            return false;
        if (count_uses(instr, 0, change->temporary))
            return instr->op == CV_FREE;
        if (instr->op != CV_ADD && instr->op != CV_SUB)
            return false;
    }
    return false;
}

bool cv_find_change(const CvSharing *sharing, uint32_t call, uint32_t position, uint32_t param,
                    CvChange *change) {
    const CvInstr *code = sharing->program->code.items;
    CvOperand argument = code[call].operands[position];
    *change = (CvChange){.temporary = argument.id};
    if (!cv_is_scalar_register(argument) || !find_extent(sharing, call, change) ||
        !fits_in(sharing, width_of(sharing, param), sharing->full_widths[argument.id]))
        return false;
    for (uint32_t pc = change->end; pc <= call; pc++)
        if (cv_changes_register(&code[pc], param))
            return false;
    Cutter cutter = {sharing, &code[call], param, change, .update = CV_NONE};
    return cut_into_steps(&cutter);
}

// The updates by sizes that are yet to be taken back form a stack. Equal stacks get one number.
typedef struct {
    uint32_t below, op, size;
} Pending;

typedef struct {
    CvContext *ctx;
    CvMap ids;
    CV_VEC(Pending) tops; // the empty stack is the first
} Stacks;

// CV_NONE if the instruction is no such update.
static uint32_t stack_after(Stacks *stacks, uint32_t stack, const CvInstr *instr, uint32_t param) {
    if (!cv_changes_register(instr, param))
        return stack;
    if (solvable_for(instr, param) != 1 || instr->operands[2].kind != CV_SIZE)
        return CV_NONE;
    Pending top = stacks->tops.items[stack], next = {stack, instr->op, instr->operands[2].id};
    if (stack && top.op == cv_opcodes[instr->op].inverse && top.size == next.size)
        return top.below;
    uint32_t *id = cv_map_slot(stacks->ctx, &stacks->ids, &next, sizeof next);
    if (*id == CV_NONE) {
        *id = stacks->tops.count;
        CV_PUSH(stacks->ctx, stacks->tops, next);
    }
    return *id;
}

// Compiled code reaches each instruction from above before it jumps back to it, so one pass serves.
bool cv_comes_back(const CvSharing *sharing, uint32_t param) {
    if (!sharing->is_written[param])
        return true;
    const CvProgram *program = sharing->program;
    const CvProc *proc = &program->procs.items[program->registers.items[param].proc];
    Stacks stacks = {.ctx = sharing->ctx};
    CV_PUSH(stacks.ctx, stacks.tops, {0});
    CvMap at_targets = {0};
    uint32_t stack = 0; // CV_NONE where no run comes
    for (uint32_t pc = proc->first; pc < proc->end; pc++) {
        const CvInstr *instr = &program->code.items[pc];
        if (sharing->is_target[pc]) {
            uint32_t *known = cv_map_slot(stacks.ctx, &at_targets, &pc, sizeof pc);
            if (*known != CV_NONE && stack != CV_NONE && *known != stack)
                return false;
            stack = *known = stack == CV_NONE ? *known : stack;
        }
        if (stack == CV_NONE)
            continue;
        stack = stack_after(&stacks, stack, instr, param);
        if (stack == CV_NONE || (instr->op == CV_RET && stack))
            return false;
        if (cv_is_jump(instr->op)) {
            uint32_t *known = cv_map_slot(stacks.ctx, &at_targets, &instr->target, sizeof pc);
            if (*known != stack && (*known != CV_NONE || instr->target <= pc))
                return false;
            *known = stack;
        }
        stack = cv_falls_through(instr->op) ? stack : CV_NONE;
    }
    return true;
}
