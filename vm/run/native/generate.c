// C for procedures. Each becomes a function that can be called, or entered in its middle. A
// recursive one gets a function for each, so that its calls pay nothing for the other use.
#include "vm/base/file.h"
#include "vm/run/native/printer.h"

extern const CvEmbeddedFile cv_native_headers[];

typedef enum { CALLED = 1, ENTERED = 2, EITHER = CALLED | ENTERED } Use;

static void print_heading(CvPrinter *printer, uint32_t id, Use use) {
    const CvProc *proc = &printer->image->program->procs.items[id];
    cv_printf(&printer->out,
              "static %sCvReturned %s%u(CvVisit *const v, int64_t budget, const uint64_t base, "
              "uint32_t *const calls",
              use == CALLED ? "inline " : "", use & CALLED ? "call" : "enter", id);
    for (uint32_t i = 0; use & CALLED && i < proc->params.count; i++)
        cv_printf(&printer->out, ", uint64_t a%u", i);
    cv_puts(&printer->out, use & ENTERED ? ", const uint32_t entry)" : ")");
}

static void print_variables(CvPrinter *printer, uint32_t id, Use use) {
    const CvNativePlan *plan = printer->plan;
    const CvProcPlan *proc = &plan->procs[id];
    CV_LINE(printer, "uint64_t *const w = v->words, *const tape = v->tape, *to = 0;");
    CV_LINE(printer, "const uint64_t *const input = v->input;\nuint32_t pc;");
    if (!(use & ENTERED))
        CV_LINE(printer, "const uint32_t entry = NOWHERE;");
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
    CV_LINE(printer,
            "keep0: if (pc != NOWHERE) {\n"
            "v->pc = pc; v->base = base; v->calls = calls; v->steps_left = budget + (%u - pc);\n"
            "}\nreturn (CvReturned){0, -1};\n}",
            printer->image->program->procs.items[id].end);
}

static void print_function(CvPrinter *printer, uint32_t id, Use use) {
    const CvProgram *program = printer->image->program;
    const CvProc *proc = &program->procs.items[id];
    print_heading(printer, id, use);
    CV_LINE(printer, " {");
    print_variables(printer, id, use);
    if (use & ENTERED)
        print_entries(printer, id);
    for (uint32_t i = 0; use & CALLED && i < proc->params.count; i++)
        CV_LINE(printer, "%s = a%u;", cv_c_register(printer, proc->params.items[i]), i);
    if (use & CALLED)
        CV_LINE(printer, "if (RARELY((budget -= %u) < 0)) %s", proc->end - proc->first,
                cv_c_stop_at(printer, proc->first));
    else
        CV_LINE(printer, "__builtin_unreachable();");
    for (uint32_t pc = proc->first; pc < proc->end; pc += cv_c_instruction(printer, pc))
        CV_LINE(printer, "at%u:;", pc);
    print_ending(printer, id);
}

static void print_entry_point(CvPrinter *printer) {
    const CvProgram *program = printer->image->program;
    CV_LINE(printer, "void cv_enter(CvVisit *v) {");
    for (uint32_t id = 0; id < program->procs.count; id++) {
        const CvProc *proc = &program->procs.items[id];
        bool shared = id != program->main && !proc->recursive;
        cv_printf(&printer->out,
                  "if (v->pc < %u) { %s%u(v, v->steps_left - (%u - v->pc), v->base, v->calls",
                  proc->end, shared ? "call" : "enter", id, proc->end);
        for (uint32_t i = 0; shared && i < proc->params.count; i++)
            cv_puts(&printer->out, ", 0");
        CV_LINE(printer, ", v->pc); return; }");
    }
    CV_LINE(printer, "}");
}

const char *cv_generate_c(CvContext *ctx, const CvNativePlan *plan) {
    const CvProgram *program = plan->layout->image->program;
    CvPrinter printer = {.ctx = ctx, .plan = plan, .image = plan->layout->image, .out.ctx = ctx};
    for (const CvEmbeddedFile *header = cv_native_headers; header->name; header++)
        cv_puts(&printer.out, header->text);
    for (uint32_t id = 0; id < program->procs.count; id++) {
        if (id != program->main) {
            print_heading(&printer, id, program->procs.items[id].recursive ? CALLED : EITHER);
            CV_LINE(&printer, ";");
        }
    }
    for (uint32_t id = 0; id < program->procs.count; id++) {
        bool recursive = program->procs.items[id].recursive;
        if (recursive)
            print_function(&printer, id, CALLED);
        print_function(&printer, id, recursive || id == program->main ? ENTERED : EITHER);
    }
    print_entry_point(&printer);
    return cv_string(&printer.out);
}
