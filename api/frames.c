#include "api/frames.h"

#include <assert.h>

// `bit` is where the frame's registers start in clean memory.
static CvFrameView view_frame(CvContext *ctx, const CvState *state, uint32_t pc, uint64_t bit) {
    const CvImage *image = state->image;
    const CvProgram *program = image->program;
    const CvInstr *instr = &program->code.items[pc];
    CvFrameView frame = {.procedure = program->procs.items[instr->proc].name,
                         .origin = cv_users_own(instr->origin)};
    CV_EACH_MEMBER (reg, &program->sets, instr->live) {
        const CvExtent *extent = &image->registers[reg];
        CvVariableView variable = {.name = program->registers.items[reg].name,
                                   .is_array =
                                       program->registers.items[reg].shape.length != CV_NONE,
                                   .bits = cv_register_bits(image, reg),
                                   .length = extent->length};
        for (uint64_t i = 0; i < cv_min(extent->length, CV_MOST_ELEMENTS_SHOWN); i++)
            CV_PUSH(ctx, variable.values,
                    cv_field_get(state->clean.words, bit + i * extent->width, extent->width));
        CV_PUSH(ctx, frame.variables, variable);
        bit += variable.bits;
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
        CV_PUSH(ctx, frames, view_frame(ctx, state, pc, top));
        top -= cv_site_bits(&image->program->procs.items[image->program->code.items[pc].proc]);
        pc = state->calls[--depth];
    }
    if (state->clean.words)
        CV_PUSH(ctx, frames, view_frame(ctx, state, state->depth ? state->calls[0] : state->pc, 0));
    return frames;
}
