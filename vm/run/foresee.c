#include "vm/run/foresee.h"

#include "vm/ir/semantics.h"
#include "vm/run/reference.h"

enum { MOST_FIXED_OPERANDS = 4 };

static const CvInstr *current(const CvState *state) {
    return &state->image->program->code.items[state->pc];
}

const CvState *cv_writing_frame(const CvState *state, CvState *room) {
    if (current(state)->op != CV_RET)
        return state;
    *room = *state;
    room->pc = state->calls[--room->depth];
    room->clean.length -= state->image->live_bits[state->pc] +
                          cv_site_bits(&state->image->program->procs.items[current(state)->proc]);
    return room;
}

static CvWrites returned(const CvState *state, uint64_t value) {
    CvState room;
    const CvState *caller = cv_writing_frame(state, &room);
    const CvInstr *call = current(caller);
    if (!call->has_result)
        return (CvWrites){0};
    CvWrite write = {.operand = call->operands[call->operand_count - 1]};
    bool found = cv_peek(caller, write.operand, &write.value, &write.element);
    write.value = value & cv_mask(cv_operand_width(state->image, write.operand));
    return (CvWrites){{write}, found};
}

CvWrites cv_foresee_writes(const CvState *state) {
    const CvInstr *instr = current(state);
    uint64_t values[MOST_FIXED_OPERANDS] = {0};
    CvWide elements[MOST_FIXED_OPERANDS] = {0};
    CvWrites none = {0};
    if (instr->op == CV_CALL ||
        (instr->op != CV_RET && !(instr->operand_count && cv_is_written(cv_role(instr, 0)))))
        return none;
    for (uint32_t i = 0; i < instr->operand_count; i++)
        if (!cv_peek(state, instr->operands[i], &values[i], &elements[i]))
            return none;
    if (instr->op == CV_RET)
        return returned(state, values[0]);

    CvWrite write = {instr->operands[0], elements[0], values[1]};
    unsigned width = cv_operand_width(state->image, write.operand);
    if (instr->op == CV_SWAP)
        return (CvWrites){{write, {instr->operands[1], elements[1], values[0]}}, 2};
    if (instr->op == CV_LOOP) {
        write.value = (CvWide)values[0] + 1 < values[1] ? values[0] + 1 : 0;
        return (CvWrites){{write}, write.value <= cv_mask(width)};
    }
    if (cv_class_of(instr->op) == CV_CLASS_DRAW) {
        const CvStream *stream = instr->op == CV_RAND ? &state->coins : &state->witness;
        if (stream->length - stream->used < width)
            return none;
        write.value = width ? cv_fill_read(&stream->bits, stream->used, width) : 0;
    } else if (cv_is_defined(instr->op, values[2], values[3])) {
        write.value =
            cv_compute(instr->op, values[0], values[1], values[2], values[3], cv_mask(width));
    } else {
        return none;
    }
    write.value &= cv_mask(width);
    return (CvWrites){{write}, 1};
}
