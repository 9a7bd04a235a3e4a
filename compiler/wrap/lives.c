#include "compiler/wrap/lives.h"

typedef struct {
    CvContext *ctx;
    const CvProgram *program;
    CvLives lives;
    uint32_t pc;
} Tracer;

static void note_use(void *data, CvOperand operand) {
    Tracer *tracer = data;
    if (operand.kind == CV_REGISTER)
        CV_PUSH(tracer->ctx, tracer->lives.of[operand.id].uses, tracer->pc);
}

static void note_call_index(void *lives, CvOperand term) {
    if (term.kind == CV_REGISTER)
        ((CvLife *)lives)[term.id].obstacle = "it is in an index of a call";
}

static void note_call(const CvProgram *program, const CvInstr *call, CvLife *lives) {
    const CvProc *procs = program->procs.items;
    CV_EACH_MEMBER (reg, &program->sets, call->live) {
        lives[reg].outlasts_call = true;
        if (procs[call->target].component == procs[call->proc].component)
            lives[reg].obstacle = "each frame of the recursion has its own";
    }
    for (uint32_t i = 0; i < call->operand_count; i++) {
        CvOperand operand = call->operands[i];
        if (operand.kind == CV_REGISTER)
            lives[operand.id].is_in_call = true;
        for (uint32_t term = 0; operand.index && term < operand.index->term_count; term++)
            cv_visit_operand(operand.index->terms[term].operand, note_call_index, lives);
    }
}

// Finds the procedures that no chain of calls reaches without the register live, callers first.
static void trace_callees(Tracer *tracer, uint32_t reg) {
    const CvProgram *program = tracer->program;
    const CvProc *procs = program->procs.items;
    CvLife *life = &tracer->lives.of[reg];
    bool *without = CV_NEW(tracer->ctx, bool, program->procs.count); // by component
    without[procs[program->main].component] = true;
    for (uint32_t i = program->procs.count; i-- > 0;) {
        const CvProc *proc = &procs[program->callees_first[i]];
        CV_EACH (site, proc->sites) {
            const CvInstr *call = &program->code.items[*site];
            without[proc->component] |= without[procs[call->proc].component] &&
                                        !cv_set_has(&program->sets, call->live, reg);
        }
    }
    for (uint32_t id = 0; id < program->procs.count; id++) {
        if (!without[procs[id].component]) {
            CV_PUSH(tracer->ctx, life->spans, {procs[id].first, procs[id].end});
            CV_PUSH(tracer->ctx, tracer->lives.beneath[id], reg);
        }
    }
}

CvLives cv_trace_lives(CvContext *ctx, const CvProgram *program) {
    const CvLiveRange *ranges = cv_live_ranges(ctx, program);
    CvLife *lives = CV_NEW(ctx, CvLife, program->registers.count);
    Tracer tracer = {ctx, program, {lives, CV_NEW(ctx, CvIds, program->procs.count)}, 0};
    CV_EACH (proc, program->procs)
        CV_EACH (param, proc->params)
            lives[*param].obstacle = "it is a parameter of a call";
    for (; tracer.pc < program->code.count; tracer.pc++) {
        cv_visit_operands(&program->code.items[tracer.pc], note_use, &tracer);
        if (program->code.items[tracer.pc].op == CV_CALL)
            note_call(program, &program->code.items[tracer.pc], lives);
    }
    for (uint32_t reg = 0; reg < program->registers.count; reg++) {
        lives[reg].spans = ranges[reg];
        if (lives[reg].outlasts_call && !lives[reg].obstacle)
            trace_callees(&tracer, reg);
    }
    return tracer.lives;
}

int64_t *cv_most_clean_bits(CvContext *ctx, const CvImage *image, CvGiven clean_limit) {
    const CvProgram *program = image->program;
    uint64_t limit =
        clean_limit.known ? cv_min((uint64_t)clean_limit.value, CV_MAX_CLEAN_BITS) : INT64_MAX;
    int64_t *most = CV_NEW(ctx, int64_t, program->code.count);
    for (uint32_t i = program->procs.count; i-- > 0;) {
        const CvProc *proc = &program->procs.items[program->callees_first[i]];
        uint64_t beneath = proc->recursive ? limit : 0;
        CV_EACH (site, proc->sites)
            beneath = cv_max(beneath, (uint64_t)most[*site] + cv_site_bits(proc));
        for (uint32_t pc = proc->first; pc < proc->end; pc++)
            most[pc] = (int64_t)cv_min(limit, beneath + image->live_bits[pc]);
    }
    return most;
}
