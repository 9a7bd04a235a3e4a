// The machine's frames, as the source has them.
//
// One frame of the machine holds the variables of all the calls that were inlined into it. The
// table of structure.h gives those calls, and the refs and parameters that stand for other data. A
// register belongs to the call in which it was declared, which its origin's chain of uses tells.
#include <string.h>

#include "api/frames.h"
#include "vm/ir/shape.h"
#include "vm/run/names.h"
#include "vm/run/reference.h"
#include "vm/run/shown.h"

static uint32_t inlined_depth(CvOrigin origin) {
    uint32_t depth = 0;
    for (const CvOrigin *use = cv_users_own(origin).use; use; use = use->use)
        depth++;
    return depth;
}

static bool is_passed_as_value(const CvBinding *binding, uint32_t reg) {
    return !binding->is_ref &&
           cv_same_operand(binding->operand, (CvOperand){CV_REGISTER, reg, NULL});
}

// How many inlined calls deep a register belongs, of those round `region`. The caller makes the
// register of a parameter, but it is the call's unless it was there before the calling statement.
static uint32_t level_of(const CvProgram *program, const CvCodeRegion *region, uint32_t reg) {
    uint32_t declared_at = inlined_depth(program->registers.items[reg].origin);
    for (bool is_parameter = false; region; region = cv_parent_region(program, region)) {
        if (is_parameter && cv_is_statement(region)) {
            if (!cv_set_has(&program->sets, program->code.items[region->first].live, reg))
                return declared_at + 1;
            is_parameter = false;
        }
        if (region->kind == CV_REGION_INLINED_CALL)
            CV_EACH (binding, region->bindings)
                is_parameter |= is_passed_as_value(binding, reg);
    }
    return declared_at;
}

// The element must be there.
static uint64_t content_of(const CvState *state, CvOperand operand, uint64_t element) {
    const CvExtent *extent = cv_extent(state->image, operand);
    if (!extent->width)
        return 0;
    uint64_t offset = element * extent->width;
    if (operand.kind == CV_REGISTER)
        return cv_field_get(state->clean.words, cv_register_start(state, operand.id) + offset,
                            extent->width);
    bool on_tape = cv_is_on(state->image->program, operand, CV_CAT);
    return cv_field_get(on_tape ? state->tape.words : state->input, extent->place + offset,
                        extent->width);
}

static void read_values(CvContext *ctx, const CvState *state, CvOperand operand, uint64_t first,
                        CvVariableView *variable) {
    CvValueLayout layout = cv_value_layout(state->image, operand);
    CvWideVariable wide;
    bool is_wide = layout.fields > 1 ||
                   (cv_find_wide_variable(state->image, operand, &wide) && wide.full_words);
    for (uint64_t i = 0; i < cv_min(variable->length, CV_MOST_ELEMENTS_SHOWN); i++) {
        uint64_t element = first + i * layout.fields;
        if (element >= cv_usable_length(state->image, operand))
            break;
        uint64_t content = content_of(state, operand, element);
        if (is_wide)
            CV_PUSH(ctx, variable->wide_values,
                    cv_show_element(ctx, state, operand, element, content, UINT64_MAX).digits);
        else
            CV_PUSH(ctx, variable->values, content);
    }
}

// "R[2]" for a row of R: the name of its first element, less an index for each of the ref's own.
static const char *referent(CvContext *ctx, const CvImage *image, const CvBinding *binding,
                            CvWide first) {
    char *name = (char *)cv_format(ctx, "%s", cv_element_name(ctx, image, binding->operand, first));
    for (uint32_t i = 0; i < binding->rank && cv_ends_with(name, "[0]"); i++)
        *strrchr(name, '[') = '\0';
    return name;
}

static void add_binding(CvContext *ctx, const CvState *state, const CvBinding *binding,
                        CvFrameView *frame) {
    CvOperand operand = binding->operand;
    CV_EACH (variable, frame->variables) {
        if (is_passed_as_value(binding, variable->reg)) {
            variable->name = binding->name;
            return;
        }
    }
    CvVariableView variable = {
        .name = binding->name, .reg = CV_NONE, .is_array = binding->rank > 0, .length = 1};
    for (uint32_t i = 0; i < binding->rank; i++)
        variable.length *= cv_size_value(state->image, binding->dimensions[i]);
    uint64_t value;
    CvWide first;
    if (!cv_peek(state, operand, &value, &first))
        return;
    if (operand.kind == CV_SIZE) {
        CV_PUSH(ctx, variable.values, value);
    } else {
        variable.refers_to = referent(ctx, state->image, binding, first);
        read_values(ctx, state, operand, (uint64_t)first, &variable);
    }
    CV_PUSH(ctx, frame->variables, variable);
}

// The frame of the call round `region`, which is `level` inlined calls deep.
static CvFrameView view_call(CvContext *ctx, const CvState *state, const CvFrameView *whole,
                             const CvCodeRegion *region, uint32_t level) {
    const CvProgram *program = state->image->program;
    const CvCodeRegion *innermost = cv_region_at(program, state->pc);
    const CvCodeRegion *call = cv_enclosing_call(program, region);
    CvFrameView frame = {.procedure = call->name, .origin = whole->origin};
    CV_EACH (variable, whole->variables) {
        uint32_t own_level = level_of(program, innermost, variable->reg);
        if (own_level == level || (region == innermost && own_level > level))
            CV_PUSH(ctx, frame.variables, *variable);
    }
    bool is_placed = false;
    for (;; region = cv_parent_region(program, region)) {
        if (!is_placed && cv_is_statement(region)) {
            frame.origin = cv_users_own(region->origin);
            frame.backwards = region->backwards;
            is_placed = true;
        }
        CV_EACH (binding, region->bindings)
            add_binding(ctx, state, binding, &frame);
        if (region == call)
            return frame;
    }
}

// `state` has `whole` as its top frame.
static void split_frame(CvContext *ctx, const CvState *state, const CvFrameView *whole,
                        CvFrameViews *frames) {
    const CvProgram *program = state->image->program;
    const CvCodeRegion *innermost = cv_region_at(program, state->pc);
    uint32_t levels = 0;
    for (const CvCodeRegion *region = innermost; region; region = cv_parent_region(program, region))
        levels += region == cv_enclosing_call(program, region);
    if (!levels)
        CV_PUSH(ctx, *frames, *whole);
    for (const CvCodeRegion *region = innermost; levels > 0;
         levels--, region = cv_parent_region(program, cv_enclosing_call(program, region)))
        CV_PUSH(ctx, *frames, view_call(ctx, state, whole, region, levels - 1));
}

static void add_return_site(CvContext *ctx, const CvState *state, CvFrameView *frame) {
    const CvProgram *program = state->image->program;
    unsigned bits = cv_site_bits(&program->procs.items[program->code.items[state->pc].proc]);
    if (!state->depth || !bits)
        return;
    CvVariableView site = {.name = "(return site)", .reg = CV_NONE, .bits = bits, .length = 1};
    CV_PUSH(ctx, site.values, program->code.items[state->calls[state->depth - 1]].site);
    CV_PUSH(ctx, frame->variables, site);
}

CvFrameViews cv_source_frames(CvContext *ctx, const CvState *state) {
    CvFrameViews machine = cv_open_frames(ctx, state), frames = {0};
    CV_EACH (whole, machine) {
        CvState then = *state; // it shares the memory, and is only read
        then.pc = whole->pc;
        then.depth = whole->depth;
        then.clean.length = whole->clean_length;
        split_frame(ctx, &then, whole, &frames);
        add_return_site(ctx, &then, &CV_LAST(frames));
    }
    return frames;
}
