// C for procedures. Each becomes a function that can be called, or entered in its middle. Those
// of a recursion are called through quick functions instead.
#include "vm/base/file.h"
#include "vm/run/native/printer.h"

extern const CvEmbeddedFile cv_native_headers[];

// The functions of a procedure.
typedef enum {
    ENTERED, // in its middle, and never called
    EITHER,  // entered or called
    QUICK,   // called within a recursion. It does the base cases, and is always inlined
    BEGINS,  // the same, but called from outside the recursion, so it works out the first `room`
    BODY,    // called by those two for all but the base cases
} Use;

static void print_parameters(CvPrinter *printer, uint32_t id, const char *type) {
    for (uint32_t i = 0; i < printer->image->program->procs.items[id].params.count; i++)
        cv_printf(&printer->out, ", %sa%u", type, i);
}

static void print_heading(CvPrinter *printer, uint32_t id, Use use) {
    static const char *const starts[] = {[ENTERED] = "CvReturned call",
                                         [EITHER] = "CvReturned call",
                                         [QUICK] = "WITHIN CvReturned quick",
                                         [BODY] = "inline CvReturned body",
                                         [BEGINS] = "CvReturned begin"};
    cv_printf(&printer->out, "static %s%u(CvActivation *const v, int64_t budget, %s", starts[use],
              id,
              use == QUICK || use == BODY ? "const uint32_t room"
                                          : "const uint64_t base, uint32_t *const calls");
    if (use != ENTERED)
        print_parameters(printer, id, "uint64_t ");
    cv_puts(&printer->out, use == ENTERED || use == EITHER ? ", const uint32_t entry)" : ")");
}

static void print_variables(CvPrinter *printer, uint32_t id) {
    const CvNativePlan *plan = printer->plan;
    const CvProcPlan *proc = &plan->procs[id];
    CV_LINE(printer, "uint64_t *const w = v->words, *const tape = v->tape, *to = 0;");
    CV_LINE(printer, "const uint64_t *const input = v->input;\nuint32_t pc;");

    for (uint32_t i = 0; i < plan->spread.count; i++)
        CV_LINE(printer, "uint%u_t *const s%u = v->views[%u];",
                plan->spread.items[i].item_bytes * 8, i, i);
    CV_EACH (word, proc->locals)
        CV_LINE(printer, "uint64_t r%u = 0;", *word);
}

// A jump back is done again here, so that its loop has no way in but through the top.
static void print_entries(CvPrinter *printer, uint32_t id) {
    const CvProgram *program = printer->image->program;
    const CvProc *proc = &program->procs.items[id];
    CV_LINE(printer, "if (entry != NOWHERE) {");
    CV_EACH (word, printer->plan->procs[id].locals)
        CV_LINE(printer, "r%u = w[%u];", *word, *word);
    CV_LINE(printer, "switch (entry) {");
    for (uint32_t pc = proc->first; pc < proc->end; pc++) {
        const CvInstr *instr = &program->code.items[pc];
        if (!printer->plan->is_entry[pc])
            continue;
        bool goes_back = cv_is_jump(instr->op) && instr->target <= pc;
        CV_LINE(printer, "case %u:", pc);
        if (goes_back)
            cv_c_instruction(printer, pc);
        if (!goes_back || instr->op != CV_JMP)
            CV_LINE(printer, "goto at%u;", pc + goes_back);
    }
    CV_LINE(printer, "default: __builtin_unreachable();\n}\n}");
}

static void print_ending(CvPrinter *printer, uint32_t id) {
    const CvProcPlan *proc = &printer->plan->procs[id];
    for (uint32_t count = proc->locals.count; count; count--) {
        uint32_t word = proc->locals.items[count - 1];
        CV_LINE(printer, "keep%u: *(to ? to + %u : v->words + %u) = r%u;", count,
                word - proc->first_word, word, word);
    }
    if (printer->quick) {
        CV_LINE(printer, "keep0: return (CvReturned){0, -1};\n}");
        return;
    }
    CV_LINE(printer,
            "keep0: if (pc != NOWHERE) {\n"
            "v->pc = pc; v->base = base; v->calls = calls; v->steps_left = budget + (%u - pc);\n"
            "}\nreturn (CvReturned){0, -1};\n}",
            printer->image->program->procs.items[id].end);
}

static bool cannot_fault(const CvPrinter *printer, const CvInstr *instr) {
    for (uint32_t i = 0; i < instr->operand_count; i++)
        if (cv_c_may_fault(printer, instr->operands[i]))
            return false;
    return true;
}

// A base case is a test that jumps over a `ret`. Gives the first instruction after those that the
// procedure starts with. They must not fault, since a BEGINS function has no `room` to stop with.
static uint32_t after_base_cases(const CvPrinter *printer, const CvProc *proc) {
    const CvInstr *code = printer->image->program->code.items;
    uint32_t pc = proc->first;
    while (cv_class_of(code[pc].op) == CV_CLASS_BRANCH && code[pc].target == pc + 2 &&
           code[pc + 1].op == CV_RET && cannot_fault(printer, &code[pc]) &&
           cannot_fault(printer, &code[pc + 1]))
        pc += 2;
    return pc;
}

// Half the calls of a recursion that branches end in a base case, and these cost no C call.
static void print_base_cases(CvPrinter *printer, uint32_t id, Use use) {
    const CvProc *proc = &printer->image->program->procs.items[id];
    uint32_t end = after_base_cases(printer, proc);
    CV_LINE(printer, "budget -= %u;", proc->end - proc->first);
    for (uint32_t pc = proc->first; pc < end; pc++) {
        CV_LINE(printer, "at%u:;", pc);
        cv_c_instruction(printer, pc);
    }
    if (use == QUICK)
        cv_printf(&printer->out, "at%u: return body%u(v, budget, room", end, id);
    else // inlining it here would only take the compiler's time
        cv_printf(&printer->out,
                  "at%u: return HIDDEN(body%u)(v, budget, first_room(v, base, calls)", end, id);
    print_parameters(printer, id, "");
    CV_LINE(printer, ");\n}");
}

static void print_instructions(CvPrinter *printer, uint32_t id, Use use) {
    const CvProc *proc = &printer->image->program->procs.items[id];
    if (use == BODY)
        CV_LINE(printer, "goto at%u;", after_base_cases(printer, proc));
    else if (use == EITHER)
        CV_LINE(printer, "if (RARELY((budget -= %u) < 0)) %s", proc->end - proc->first,
                cv_c_stop_at(printer, proc->first));
    else
        CV_LINE(printer, "__builtin_unreachable();");
    for (uint32_t pc = proc->first; pc < proc->end; pc += cv_c_instruction(printer, pc)) {
        CV_LINE(printer, "at%u:;", pc);
        if (pc == proc->first || printer->plan->is_target[pc]) {
            printer->checked = (CvRoom){0};
            printer->call_is_paid = false;
        }
        if (printer->plan->is_target[pc])
            cv_c_sure_rounds(printer, pc);
    }
    print_ending(printer, id);
}

// Knowing their widths, the compiler can leave out masks.
static void print_taking_arguments(CvPrinter *printer, const CvProc *proc) {
    for (uint32_t i = 0; i < proc->params.count; i++) {
        uint32_t reg = proc->params.items[i];
        CV_LINE(printer, "if (a%u > %s) __builtin_unreachable();", i,
                cv_c_number(printer, cv_mask(printer->image->registers[reg].width)));
        CV_LINE(printer, "%s = a%u;", cv_c_register(printer, reg), i);
    }
}

static void print_function(CvPrinter *printer, uint32_t id, Use use) {
    const CvProc *proc = &printer->image->program->procs.items[id];
    print_heading(printer, id, use);
    CV_LINE(printer, " {");

    printer->quick = use != ENTERED && use != EITHER;
    print_variables(printer, id);
    if (!printer->quick)
        print_entries(printer, id);
    if (use != ENTERED)
        print_taking_arguments(printer, proc);
    if (use == QUICK || use == BEGINS)
        print_base_cases(printer, id, use);
    else
        print_instructions(printer, id, use);
}

static Use ordinary_use(const CvProgram *program, uint32_t id) {
    return id == program->main || program->procs.items[id].recursive ? ENTERED : EITHER;
}

static void print_entry_point(CvPrinter *printer) {
    const CvProgram *program = printer->image->program;
    CV_LINE(printer, "void cv_enter(CvActivation *v) {");
    for (uint32_t id = 0; id < program->procs.count; id++) {
        const CvProc *proc = &program->procs.items[id];
        cv_printf(&printer->out,
                  "if (v->pc < %u) { call%u(v, v->steps_left - (%u - v->pc), v->base, v->calls",
                  proc->end, id, proc->end);
        for (uint32_t i = 0; ordinary_use(program, id) == EITHER && i < proc->params.count; i++)
            cv_puts(&printer->out, ", 0");
        CV_LINE(printer, ", v->pc); return; }");
    }
    CV_LINE(printer, "}");
}

static void print_declaration(CvPrinter *printer, uint32_t id, Use use) {
    print_heading(printer, id, use);
    CV_LINE(printer, ";");
}

static void for_each_function(CvPrinter *printer, void (*print)(CvPrinter *, uint32_t, Use)) {
    const CvProgram *program = printer->image->program;
    for (uint32_t id = 0; id < program->procs.count; id++) {
        if (printer->plan->procs[id].has_quick) {
            print(printer, id, QUICK);
            print(printer, id, BODY);
        }
        if (program->procs.items[id].recursive)
            print(printer, id, BEGINS);
        print(printer, id, ordinary_use(program, id));
    }
}

const char *cv_generate_c(CvContext *ctx, const CvNativePlan *plan) {
    CvPrinter printer = {
        .ctx = ctx, .plan = plan, .image = plan->layout->image, .out.ctx = ctx, .counter = CV_NONE};
    for (const CvEmbeddedFile *header = cv_native_headers; header->name; header++)
        cv_puts(&printer.out, header->text);
    for_each_function(&printer, print_declaration);
    for_each_function(&printer, print_function);
    print_entry_point(&printer);
    return cv_string(&printer.out);
}
