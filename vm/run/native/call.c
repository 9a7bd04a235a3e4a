// C for what makes the clean bits grow: `alloc` and `call`.
//
// An ordinary function knows where its frame and its return site are, and records a new peak
// itself. A quick one (plan.h) has only `room`, and leaves a new peak to the interpreter.
#include "vm/run/native/printer.h"

enum { MOST_ROOM_BITS = (1 << CV_ROOM_BITS_WIDTH) - 1 };

static const CvInstr *instr_at(const CvPrinter *printer, uint32_t pc) {
    return &printer->image->program->code.items[pc];
}

// `calls` is the top of the call stack once the instruction is done.
static void print_peak_check(CvPrinter *printer, uint64_t bits, uint32_t next, const char *calls) {
    const char *total = cv_c_number(printer, bits);
    const CvInstr *instr = instr_at(printer, printer->pc);
    if (instr->proc != printer->image->program->main || instr->op == CV_CALL)
        CV_LINE(printer,
                "if (RARELY(base + %s > v->peak) && !v->raise_peak(v, base + %s, %u, %s)) %s",
                total, total, next, calls, printer->stop);
    else if (bits > printer->image->clean_limit)
        CV_LINE(printer, "%s", printer->stop);
    else
        CV_LINE(printer, "if (RARELY(%s > v->peak)) v->peak = %s, v->peak_pc = %u;", total, total,
                next);
}

// What the straight code from here takes, as far as its first call. It all runs, or faults.
static CvRoom room_needed(const CvPrinter *printer) {
    const CvImage *image = printer->image;
    CvRoom needed = {0};
    for (uint32_t pc = printer->pc; !needed.for_a_call; pc++) {
        const CvInstr *instr = instr_at(printer, pc);
        if (!cv_falls_through(instr->op) || cv_is_jump(instr->op))
            break;
        needed.for_a_call = instr->op == CV_CALL;
        needed.bits = cv_max(needed.bits, needed.for_a_call
                                              ? image->live_bits[pc] + cv_call_bits(image, instr)
                                              : image->live_bits[pc + 1]);
    }
    return needed;
}

// Within straight code a frame's room stays the same, so a check that an earlier one covers is left
// out.
static void print_room_check(CvPrinter *printer) {
    CvRoom needed = room_needed(printer), *checked = &printer->checked;
    bool first_call = needed.for_a_call && !checked->for_a_call;
    if (needed.bits > MOST_ROOM_BITS)
        CV_LINE(printer, "%s", printer->stop);
    else if (needed.bits > checked->bits || first_call)
        CV_LINE(printer, "if (RARELY(LACKS(room, ROOM(%" PRIu64 ", %d))%s)) %s", needed.bits,
                needed.for_a_call, first_call ? " || STACK_IS_FULL(v)" : "", printer->stop);
    *checked = (CvRoom){cv_max(checked->bits, needed.bits), checked->for_a_call || first_call};
}

void cv_c_alloc(CvPrinter *printer, const CvInstr *alloc) {
    const CvImage *image = printer->image;
    uint32_t reg = alloc->operands[0].id;
    if (!cv_register_bits(image, reg))
        return;
    if (printer->quick)
        print_room_check(printer);
    else
        print_peak_check(printer, image->live_bits[printer->pc + 1], printer->pc + 1, "calls");
    if (cv_words_of(image, reg) == 1)
        CV_LINE(printer, "%s = 0;", cv_c_register(printer, reg));
    else
        CV_LINE(printer, "__builtin_memset(&%s, 0, %s);", cv_c_register(printer, reg),
                cv_c_number(printer, cv_words_of(image, reg) * sizeof(uint64_t)));
}

typedef struct {
    const CvProgram *program;
    CvRegSet globals;
    bool found;
} GlobalSearch;

static void find_global(void *data, CvOperand operand) {
    GlobalSearch *search = data;
    search->found |= operand.kind == CV_REGISTER && !operand.index &&
                     cv_set_has(&search->program->sets, search->globals, operand.id);
}

// Once the callee has returned, it is too late to stop before its `ret`. And a frame that is partly
// in memory cannot be suspended on the C stack.
static bool can_call(const CvPrinter *printer, const CvInstr *call) {
    const CvProgram *program = printer->image->program;
    GlobalSearch search = {program, program->procs.items[call->target].globals, false};
    if (call->has_result && cv_c_may_fault(printer, call->operands[call->operand_count - 1]))
        cv_visit_operand(call->operands[call->operand_count - 1], find_global, &search);
    return !search.found && (printer->plan->procs[call->proc].all_local ||
                             !printer->plan->layout->saved[printer->pc].count);
}

// As they follow the other arguments of the C function.
static const char *arguments_of(CvPrinter *printer, const CvInstr *call, const CvProc *callee) {
    CvText arguments = {.ctx = printer->ctx};
    for (uint32_t i = 0; i < callee->params.count; i++) {
        CvLocated argument = cv_c_locate(printer, call->operands[i], true);
        uint64_t mask = cv_mask(printer->image->registers[callee->params.items[i]].width);
        cv_printf(&arguments, ", %s", cv_c_value(printer, &argument));
        if (argument.most > mask)
            cv_printf(&arguments, " & %s", cv_c_number(printer, mask));
    }
    return cv_string(&arguments);
}

static uint32_t steps_to_enter(const CvPrinter *printer, const CvInstr *call) {
    const CvProc *callee = &printer->image->program->procs.items[call->target];
    return callee->end - callee->first;
}

// Those of the next call, if straight code leads to it. Otherwise 0.
static uint32_t steps_for_next_call(const CvPrinter *printer) {
    for (uint32_t pc = printer->pc + 1; !printer->plan->is_target[pc]; pc++) {
        const CvInstr *instr = instr_at(printer, pc);
        if (instr->op == CV_CALL)
            return steps_to_enter(printer, instr);
        if (!cv_falls_through(instr->op) || cv_is_jump(instr->op))
            break;
    }
    return 0;
}

// A quick function takes its steps with no test, so its caller makes sure of them. Two calls in a
// row share one test: the first is not given the steps for the second. Gives that reserve.
static uint32_t print_steps_check(CvPrinter *printer, const CvInstr *call) {
    if (printer->call_is_paid) {
        printer->call_is_paid = false;
        return 0;
    }
    uint32_t reserve = printer->quick ? steps_for_next_call(printer) : 0;
    if (printer->quick || printer->image->program->procs.items[call->target].recursive)
        CV_LINE(printer, "if (RARELY(budget < %u)) %s", steps_to_enter(printer, call) + reserve,
                printer->stop);
    printer->call_is_paid = reserve > 0;
    return reserve;
}

// Makes the other checks, and gives the C expression that calls.
static const char *checked_call(CvPrinter *printer, const CvInstr *call, const char *arguments,
                                uint32_t reserve) {
    const CvImage *image = printer->image;
    const CvProc *callee = &image->program->procs.items[call->target];
    uint64_t live = image->live_bits[printer->pc], below = live + cv_site_bits(callee);
    if (printer->quick) {
        print_room_check(printer);
        return cv_format(printer->ctx, "quick%u(v, budget - %u, room - ROOM(%" PRIu64 ", 1)%s)",
                         call->target, reserve, below, arguments);
    }
    CV_LINE(printer, "if (RARELY(calls == v->calls_end || STACK_IS_FULL(v))) %s", printer->stop);
    CV_LINE(printer, "*calls = %u;", printer->pc);
    print_peak_check(printer, live + cv_call_bits(image, call), callee->first, "calls + 1");
    return cv_format(printer->ctx, "%s%u(v, budget, base + %s, calls + 1%s%s)",
                     callee->recursive ? "begin" : "call", call->target,
                     cv_c_number(printer, below), arguments, callee->recursive ? "" : ", NOWHERE");
}

// The activation has stopped within the callee, so this frame writes itself out.
static void print_suspension(CvPrinter *printer, const CvInstr *call, uint32_t reserve) {
    uint32_t pc = printer->pc, saved = printer->plan->layout->saved[pc].count;
    uint32_t rest = printer->image->program->procs.items[call->proc].end - pc - 1 + reserve;
    CV_LINE(printer, "if (RARELY(back.budget < 0)) {");
    if (printer->quick)
        CV_LINE(printer, "suspend_quick(v, %u, %u, %u);", pc, rest, saved);
    else
        CV_LINE(printer, "v->steps_left += %u; v->spill -= %u; pc = NOWHERE;", rest, saved);
    CV_LINE(printer, "%sgoto keep%u; }", saved ? "to = v->spill; " : "",
            cv_c_spill_label(printer, pc));
}

void cv_c_call(CvPrinter *printer, const CvInstr *call) {
    if (!can_call(printer, call)) {
        printer->call_is_paid = false;
        CV_LINE(printer, "%s", printer->stop);
        return;
    }
    const char *arguments =
        arguments_of(printer, call, &printer->image->program->procs.items[call->target]);
    if (call->has_result)
        cv_c_locate(printer, call->operands[call->operand_count - 1], false);
    uint32_t reserve = print_steps_check(printer, call);
    const char *calling = checked_call(printer, call, arguments, reserve);
    CV_LINE(printer, "const CvReturned back = %s;", calling);
    print_suspension(printer, call, reserve);
    CV_LINE(printer, "budget = back.budget + %u;", reserve);
    if (call->has_result) {
        printer->stop = "__builtin_unreachable();";
        CvLocated result = cv_c_locate(printer, call->operands[call->operand_count - 1], true);
        cv_c_store(printer, &result, "back.value", UINT64_MAX);
    }
}
