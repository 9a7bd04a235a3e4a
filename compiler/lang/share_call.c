// A call that puts its arguments in the registers of their families, and puts the old values back.
#include "compiler/lang/share.h"

typedef struct {
    const CvSharing *sharing;
    const CvInstr *call;
    const uint32_t *params; // the callee's
    uint32_t count;
    CvHandover plan;
} Call;

static Call call_at(const CvSharing *sharing, uint32_t pc) {
    const CvInstr *instr = &sharing->program->code.items[pc];
    return (Call){sharing, instr, sharing->program->procs.items[instr->target].params.items,
                  .count = cv_argument_count(instr)};
}

// CV_NONE if the operand at this position is not for a shared parameter.
static uint32_t family_at(const Call *call, uint32_t position) {
    return position < call->count ? call->sharing->family[call->params[position]] : CV_NONE;
}

// The caller's parameter in the same family, or CV_NONE.
static uint32_t relative_at(const Call *call, uint32_t position) {
    uint32_t family = family_at(call, position);
    if (family == CV_NONE)
        return CV_NONE;
    CV_EACH (param, call->sharing->program->procs.items[call->call->proc].params)
        if (call->sharing->family[*param] == family)
            return *param;
    return CV_NONE;
}

static bool is_unchanged(const Call *call, uint32_t position) {
    CvOperand argument = call->call->operands[position];
    return cv_is_scalar_register(argument) &&
           call->sharing->family[argument.id] == family_at(call, position);
}

static bool stays_in_place(const Call *call, uint32_t position) {
    return call->plan.changes[position] || is_unchanged(call, position);
}

// Whether the argument is a register of the caller's own, which it can do without during the call.
static bool can_swap(const Call *call, uint32_t position) {
    const CvSharing *sharing = call->sharing;
    CvOperand argument = call->call->operands[position];
    if (!cv_is_scalar_register(argument) ||
        sharing->program->registers.items[argument.id].proc != call->call->proc ||
        !cv_equal_widths(sharing, argument.id, call->params[position]))
        return false;
    for (uint32_t i = 0; i < call->count; i++) {
        if (i == position || family_at(call, i) == CV_NONE)
            continue;
        if (stays_in_place(call, i)
                ? sharing->family[argument.id] == family_at(call, i)
                : i < position && cv_same_operand(argument, call->call->operands[i]))
            return false;
    }
    return true;
}

static bool needs_new_local(const Call *call, uint32_t position) {
    return family_at(call, position) != CV_NONE && !stays_in_place(call, position) &&
           !can_swap(call, position);
}

// Whether the change at this position takes no more bits just before the call than where it stood.
static bool has_room(const Call *call, uint32_t position) {
    const CvInstr *code = call->sharing->program->code.items;
    const CvChange *change = call->plan.changes[position];
    uint32_t others = (uint32_t)(call->call - code) - change->end; // instructions
    for (uint32_t i = 0; i < call->count; i++) {
        const CvChange *other = call->plan.changes[i];
        if (needs_new_local(call, i))
            return false;
        if (other && other->first >= change->end)
            others -= other->end - other->first;
    }
    for (const CvInstr *instr = code + change->end; instr < call->call; instr++)
        if (instr->op == CV_ALLOC)
            return others == 0;
    return true;
}

// Whether the call needs the parameter's old value after the changes have been made.
static bool needs_old_value(const Call *call, uint32_t param) {
    for (uint32_t i = 0; i < call->call->operand_count; i++)
        if (family_at(call, i) == CV_NONE && cv_operand_uses(call->call->operands[i], param))
            return true;
    return false;
}

static bool is_in_order(const Call *call, const CvChange *change) {
    CV_EACH (earlier, call->plan.order)
        if (*earlier == change)
            return true;
    return false;
}

// A change waits for the others that read its parameter.
static bool must_wait(const Call *call, uint32_t position) {
    uint32_t param = relative_at(call, position);
    for (uint32_t i = 0; i < call->count; i++) {
        const CvChange *other = call->plan.changes[i];
        if (other && i != position &&
            cv_code_uses(other->forwards.items, other->forwards.count, param) &&
            !is_in_order(call, other))
            return true;
    }
    return false;
}

// Puts the changes in order. Gives the position of one that has to be given up, or else CV_NONE.
static uint32_t order_changes(Call *call) {
    uint32_t waiting, before;
    for (uint32_t i = 0; i < call->count; i++)
        if (call->plan.changes[i] && (needs_old_value(call, relative_at(call, i)) ||
                                      (call->plan.changes[i]->needs_room && !has_room(call, i))))
            return i;
    call->plan.order.count = 0;
    do {
        waiting = CV_NONE;
        before = call->plan.order.count;
        for (uint32_t i = 0; i < call->count; i++) {
            if (!call->plan.changes[i] || is_in_order(call, call->plan.changes[i]))
                continue;
            if (must_wait(call, i))
                waiting = i;
            else
                CV_PUSH(call->sharing->ctx, call->plan.order, call->plan.changes[i]);
        }
    } while (call->plan.order.count > before);
    return waiting;
}

CvHandover cv_plan_handover(const CvSharing *sharing, uint32_t pc) {
    Call call = call_at(sharing, pc);
    call.plan.changes = CV_NEW(sharing->ctx, CvChange *, call.count);
    for (uint32_t i = 0; i < call.count; i++) {
        uint32_t param = relative_at(&call, i);
        CvChange change;
        if (param != CV_NONE && cv_find_change(sharing, pc, i, param, &change))
            call.plan.changes[i] = cv_copy(sharing->ctx, &change, 1, sizeof change);
    }
    for (uint32_t bad = order_changes(&call); bad != CV_NONE; bad = order_changes(&call))
        call.plan.changes[bad] = NULL;
    return call.plan;
}

typedef struct {
    const uint32_t *family;
    CvInstrs made;
} Swaps;

// Where what a register held is after the swaps.
static CvOperand after_swaps(void *data, CvOperand operand) {
    const Swaps *swaps = data;
    if (!cv_is_scalar_register(operand))
        return operand;
    if (swaps->family[operand.id] != CV_NONE)
        operand.id = swaps->family[operand.id];
    CV_EACH (swap, swaps->made)
        if (operand.id == swap->operands[0].id || operand.id == swap->operands[1].id)
            operand = swap->operands[operand.id == swap->operands[0].id];
    return operand;
}

static void add_all(CvRewrite *rewrite, CvInstrs code) {
    CV_EACH (instr, code)
        cv_rewrite_add(rewrite, *instr);
}

// Main makes the family's register. Any other caller makes a local to swap with it.
static CvOperand copy_argument(const Call *call, CvRewrite *rewrite, uint32_t position) {
    CvOperand copy = cv_register_operand(family_at(call, position));
    if (call->call->proc != rewrite->from->main) {
        CvRegister local = rewrite->from->registers.items[call->params[position]];
        local.proc = call->call->proc;
        local.instance = cv_new_instance(call->sharing->builder);
        copy.id = rewrite->to->registers.count;
        CV_PUSH(rewrite->ctx, rewrite->to->registers, local);
    }
    CV_REWRITE_ADD(rewrite, CV_ALLOC, copy);
    CV_REWRITE_ADD(rewrite, CV_MOV, copy, call->call->operands[position]);
    return copy;
}

static void add_call(const Call *call, CvRewrite *rewrite, Swaps *swaps) {
    CvOperand *operands = cv_map_operands(rewrite->ctx, call->call, after_swaps, swaps);
    CvInstr instr = *call->call;
    instr.operands = operands;
    instr.operand_count = 0;
    for (uint32_t i = 0; i < call->call->operand_count; i++)
        if (family_at(call, i) == CV_NONE)
            operands[instr.operand_count++] = operands[i];
    cv_rewrite_add(rewrite, instr);
}

void cv_hand_over(const CvSharing *sharing, CvRewrite *rewrite, uint32_t pc, CvHandover plan) {
    CvContext *ctx = sharing->ctx;
    Call call = call_at(sharing, pc);
    call.plan = plan;
    bool from_main = call.call->proc == sharing->program->main;
    CV_VEC(CvOperand) copies = {0};
    CvOperand *sources = CV_NEW(ctx, CvOperand, call.count); // a size where none is made
    for (uint32_t i = 0; i < call.count; i++) {
        if (from_main ? family_at(&call, i) == CV_NONE : !needs_new_local(&call, i))
            continue;
        if (!copies.count)
            cv_touch_arguments(rewrite, call.call);
        sources[i] = copy_argument(&call, rewrite, i);
        CV_PUSH(ctx, copies, sources[i]);
    }
    CV_EACH (change, plan.order)
        add_all(rewrite, (*change)->forwards);
    Swaps swaps = {.family = sharing->family};
    for (uint32_t i = 0; i < call.count && !from_main; i++) {
        if (family_at(&call, i) == CV_NONE || stays_in_place(&call, i))
            continue;
        CvOperand shared = cv_register_operand(family_at(&call, i));
        CvOperand source = sources[i].kind == CV_REGISTER
                               ? sources[i]
                               : after_swaps(&swaps, call.call->operands[i]);
        if (source.id == shared.id)
            continue;
        CV_REWRITE_ADD(rewrite, CV_SWAP, shared, source);
        CV_PUSH(ctx, swaps.made, CV_LAST(rewrite->to->code));
    }
    add_call(&call, rewrite, &swaps);
    while (swaps.made.count)
        cv_rewrite_add(rewrite, swaps.made.items[--swaps.made.count]);
    while (plan.order.count)
        add_all(rewrite, plan.order.items[--plan.order.count]->backwards);
    if (copies.count)
        cv_rewrite_add(
            rewrite,
            (CvInstr){.op = CV_FREE, .operands = copies.items, .operand_count = copies.count});
}
