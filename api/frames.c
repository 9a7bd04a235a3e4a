#include "api/frames.h"

#include <assert.h>

#include "vm/run/shown.h"

static CvVariableView view_register(CvContext *ctx, const CvState *state, uint32_t reg,
                                    uint64_t bit) {
    const CvRegister *declared = &state->image->program->registers.items[reg];
    const CvExtent *extent = &state->image->registers[reg];
    CvVariableView variable = {.name = declared->name,
                               .reg = reg,
                               .is_array = declared->shape.length != CV_NONE,
                               .bits = cv_register_bits(state->image, reg),
                               .length = extent->length};
    for (uint64_t i = 0; i < cv_min(extent->length, CV_MOST_ELEMENTS_SHOWN); i++)
        CV_PUSH(ctx, variable.values,
                cv_field_get(state->clean.words, bit + i * extent->width, extent->width));
    return variable;
}

// Its two registers are neighbours, from `bit` on.
static CvVariableView view_wide(CvContext *ctx, const CvState *state, const CvWideVariable *wide,
                                uint64_t bit) {
    uint64_t full_bits = cv_register_bits(state->image, wide->full);
    CvVariableView variable = view_register(ctx, state, wide->top, bit + full_bits);
    variable.bits += full_bits;
    if (!wide->full_words)
        return variable;
    for (uint64_t i = 0; i < variable.values.count; i++) {
        CvBits bits = cv_gather_wide(ctx, state, wide, bit, bit + full_bits, i);
        CvNatural value = cv_natural_at(ctx, bits.words, 0, bits.length);
        CV_PUSH(ctx, variable.wide_values, cv_natural_text(ctx, value, bits.length));
    }
    variable.values.count = 0;
    return variable;
}

// `bit` is where the frame's registers start in clean memory.
static CvFrameView view_frame(CvContext *ctx, const CvState *state, uint32_t pc, uint64_t depth,
                              uint64_t bit) {
    const CvProgram *program = state->image->program;
    const CvInstr *instr = &program->code.items[pc];
    CvFrameView frame = {.procedure = program->procs.items[instr->proc].name,
                         .origin = cv_users_own(instr->origin),
                         .pc = pc,
                         .depth = depth,
                         .clean_length = bit + state->image->live_bits[pc]};
    CV_EACH_MEMBER (reg, &program->sets, instr->live) {
        CvWideVariable wide;
        bool is_wide =
            cv_find_wide_variable(state->image, (CvOperand){CV_REGISTER, reg, NULL}, &wide) &&
            cv_set_has(&program->sets, instr->live, wide.full) &&
            cv_set_has(&program->sets, instr->live, wide.top);
        if (is_wide && reg == wide.top)
            continue;
        CV_PUSH(ctx, frame.variables,
                is_wide ? view_wide(ctx, state, &wide, bit) : view_register(ctx, state, reg, bit));
        bit += CV_LAST(frame.variables).bits;
    }
    return frame;
}

CvFrameViews cv_open_frames(CvContext *ctx, const CvState *state) {
    assert(!state->unpacked.current);
    const CvImage *image = state->image;
    CvFrameViews frames = {0};
    uint32_t pc = state->pc;
    uint64_t top = state->clean.length;
    for (uint64_t depth = state->depth; depth > 0 && frames.count + 1 < CV_MOST_FRAMES_SHOWN;) {
        top -= image->live_bits[pc];
        CV_PUSH(ctx, frames, view_frame(ctx, state, pc, depth, top));
        top -= cv_site_bits(&image->program->procs.items[image->program->code.items[pc].proc]);
        pc = state->calls[--depth];
    }
    if (state->clean.words)
        CV_PUSH(ctx, frames,
                view_frame(ctx, state, state->depth ? state->calls[0] : state->pc, 0, 0));
    return frames;
}
