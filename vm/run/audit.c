#include "vm/run/audit.h"

#include "vm/ir/shape.h"
#include "vm/load/inout.h"

static void list_shares(CvContext *ctx, CvAudit *audit) {
    const CvState *state = audit->state;
    const CvProgram *program = state->image->program;
    uint64_t *frames_at = CV_NEW(ctx, uint64_t, program->code.count);
    uint64_t *frames_of_proc = CV_NEW(ctx, uint64_t, program->procs.count);
    uint64_t *frames_of_register = CV_NEW(ctx, uint64_t, program->registers.count);
    frames_at[state->peak_pc]++;
    for (uint64_t i = 0; i < state->peak_depth; i++)
        frames_at[state->peak_calls[i]]++;
    for (uint32_t pc = 0; pc < program->code.count; pc++) {
        const CvInstr *instr = &program->code.items[pc];
        frames_of_proc[instr->proc] += frames_at[pc];
        CV_EACH_MEMBER (reg, &program->sets, frames_at[pc] ? instr->live : 0)
            frames_of_register[reg] += frames_at[pc];
    }
    for (uint32_t id = 0; id < program->registers.count; id++) {
        const CvRegister *reg = &program->registers.items[id];
        uint64_t frames = frames_of_register[id];
        if (frames && audit->shares.items && cv_holds_full_words(program, id - 1) &&
            frames_of_register[id - 1] == frames)
            CV_LAST(audit->shares).bits += frames * cv_register_bits(state->image, id);
        else if (frames)
            CV_PUSH(ctx, audit->shares,
                    {reg->name, program->procs.items[reg->proc].name, reg->origin,
                     frames * cv_register_bits(state->image, id), frames});
    }
    for (uint32_t id = 0; id < program->procs.count; id++) {
        const CvProc *proc = &program->procs.items[id];
        uint64_t frames = frames_of_proc[id];
        if (frames && cv_site_bits(proc))
            CV_PUSH(ctx, audit->shares,
                    {cv_format(ctx, "return site of %s", proc->name), proc->name, proc->origin,
                     frames * cv_site_bits(proc), frames});
    }
}

CvAudit cv_audit(CvContext *ctx, const CvState *state, const CvFill *initial_tape) {
    CvAudit audit = {.state = state,
                     .errors = cv_count_errors(state->image, initial_tape, state->tape)};
    audit.status = cv_status(state, audit.errors);
    list_shares(ctx, &audit);
    return audit;
}
