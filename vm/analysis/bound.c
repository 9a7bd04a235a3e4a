#include "vm/analysis/bound.h"

// Procedures are done in topological order, callees first. Those on a cycle of calls never are.
CvGiven cv_clean_bound(CvContext *ctx, const CvImage *image, bool by_sizes) {
    const CvProgram *program = image->program;
    const CvInstr *code = program->code.items;
    const bool *reached = cv_reachable(ctx, image, by_sizes);
    uint64_t *bound = CV_NEW(ctx, uint64_t, program->procs.count);
    uint32_t *open_calls = CV_NEW(ctx, uint32_t, program->procs.count);
    for (uint32_t pc = 0; pc < program->code.count; pc++) {
        if (reached[pc]) {
            bound[code[pc].proc] = cv_max(bound[code[pc].proc], image->live_bits[pc]);
            open_calls[code[pc].proc] += code[pc].op == CV_CALL;
        }
    }
    CV_VEC(uint32_t) done = {0};
    for (uint32_t id = 0; id < program->procs.count; id++)
        if (open_calls[id] == 0)
            CV_PUSH(ctx, done, id);
    for (uint32_t i = 0; i < done.count; i++) {
        const CvProc *callee = &program->procs.items[done.items[i]];
        CV_EACH (site, callee->sites) {
            uint32_t caller = code[*site].proc;
            if (!reached[*site])
                continue;
            bound[caller] = cv_max(bound[caller], image->live_bits[*site] + cv_site_bits(callee) +
                                                      bound[done.items[i]]);
            if (--open_calls[caller] == 0)
                CV_PUSH(ctx, done, caller);
        }
    }
    return (CvGiven){open_calls[program->main] == 0, bound[program->main]};
}

unsigned cv_result_bits(const CvImage *image) {
    uint64_t widest = 0;
    CV_EACH (instr, image->program->code)
        if (instr->op == CV_HALT)
            widest = cv_max(widest, cv_operand_width(image, instr->operands[0]));
    return (unsigned)widest;
}
