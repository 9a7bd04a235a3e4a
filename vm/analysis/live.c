#include "vm/analysis/live.h"

const CvLiveRange *cv_live_ranges(CvContext *ctx, const CvProgram *program) {
    CvLiveRange *ranges = CV_NEW(ctx, CvLiveRange, program->registers.count);
    CV_EACH (proc, program->procs) {
        CV_EACH (param, proc->params)
            CV_PUSH(ctx, ranges[*param], {proc->first, proc->end});
        for (uint32_t pc = proc->first; pc < proc->end; pc++) {
            const CvInstr *instr = &program->code.items[pc];
            if (instr->op == CV_ALLOC)
                CV_PUSH(ctx, ranges[instr->operands[0].id], {pc + 1, proc->end});
            for (uint32_t i = 0; instr->op == CV_FREE && i < instr->operand_count; i++)
                CV_LAST(ranges[instr->operands[i].id]).to = pc + 1;
        }
    }
    return ranges;
}
