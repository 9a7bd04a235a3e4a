#include "vm/run/footprint.h"

#include "vm/base/map.h"
#include "vm/run/reference.h"

static uint32_t *topmost(CvFootprints *prints, CvCellId id) {
    return cv_map_slot(prints->ctx, &prints->topmost, &id, sizeof id);
}

void cv_add_cell(CvFootprints *prints, uint32_t start, CvCell cell) {
    uint32_t *place = topmost(prints, cell.id);
    if (*place == CV_NONE || *place < start) {
        cell.below = *place;
        *place = prints->stack.count;
        CV_PUSH(prints->ctx, prints->stack, cell);
        return;
    }
    CvCell *known = &prints->stack.items[*place];
    known->before = (known->before & known->touched) | (cell.before & ~known->touched);
    known->touched |= cell.touched;
    known->written |= cell.written;
}

static uint32_t depth_of(const CvState *state, uint32_t reg) {
    const CvProgram *program = state->image->program;
    return program->registers.items[reg].proc == program->main ? 0 : (uint32_t)state->depth;
}

void cv_add_field(CvFootprints *prints, uint32_t start, const CvState *state, CvOperand operand,
                  uint64_t element, bool written) {
    bool clean = operand.kind == CV_REGISTER;
    if (!clean && !cv_is_on(state->image->program, operand, CV_CAT))
        return;
    const CvExtent *extent = cv_extent(state->image, operand);
    uint64_t bit = clean ? 0 : extent->place + element * extent->width;
    for (uint64_t end = bit + extent->width; bit < end; bit += 64 - bit % 64) {
        CvCellId id = clean ? (CvCellId){operand.id, depth_of(state, operand.id), element}
                            : (CvCellId){CV_NONE, 0, bit / 64};
        uint64_t mask = cv_mask((unsigned)(end - bit)) << bit % 64;
        cv_add_cell(prints, start,
                    (CvCell){.id = id,
                             .touched = mask,
                             .written = written ? mask : 0,
                             .before = cv_cell_value(state, id)});
    }
}

void cv_take_cells(CvFootprints *prints, uint32_t start, CvCells *cells) {
    cells->count = 0;
    for (uint32_t i = start; i < prints->stack.count; i++) {
        CvCell cell = prints->stack.items[i];
        *topmost(prints, cell.id) = cell.below;
        CV_PUSH(prints->ctx, *cells, cell);
    }
    prints->stack.count = start;
}

bool cv_cell_in_reach(const CvState *state, CvCellId id) {
    const CvProgram *program = state->image->program;
    if (id.reg == CV_NONE)
        return true;
    uint32_t pc = id.depth == state->depth ? state->pc : id.depth ? CV_NONE : state->calls[0];
    return pc != CV_NONE && cv_set_has(&program->sets, program->code.items[pc].live, id.reg);
}

static uint64_t first_bit(const CvState *state, CvCellId id) {
    return cv_register_start(state, id.reg) + id.element * state->image->registers[id.reg].width;
}

uint64_t cv_cell_value(const CvState *state, CvCellId id) {
    return id.reg == CV_NONE ? state->tape.words[id.element]
                             : cv_field_get(state->clean.words, first_bit(state, id),
                                            state->image->registers[id.reg].width);
}

void cv_set_cell(CvState *state, CvCellId id, uint64_t mask, uint64_t value) {
    value = (value & mask) | (cv_cell_value(state, id) & ~mask);
    if (id.reg == CV_NONE)
        state->tape.words[id.element] = value;
    else
        cv_field_set(state->clean.words, first_bit(state, id),
                     state->image->registers[id.reg].width, value);
}

const char *cv_cell_name(CvContext *ctx, const CvImage *image, CvCellId id, uint64_t bits) {
    if (id.reg != CV_NONE)
        return cv_element_name(ctx, image, (CvOperand){CV_REGISTER, id.reg, NULL}, id.element);
    return cv_tape_field_at(ctx, image, id.element * 64 + (unsigned)__builtin_ctzll(bits)).name;
}
