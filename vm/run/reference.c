// Clean memory here is one array of `clean_limit` bits, filled from the bottom with no gaps.
// Whatever a program remembers, return sites included, is in its first `clean.length` bits, and
// that length is what the audit reports. Nothing else passes from one step to the next.
#include "vm/run/reference.h"

#include <assert.h>

#include "vm/ir/semantics.h"

// A field that has been located.
typedef struct {
    uint64_t *words; // NULL for a size, for input, and for a field of no bits
    uint64_t first, value;
    unsigned width;
    CvWide index;
} Field;

// The top frame, or the frame that a `ret` goes back to.
typedef struct {
    uint32_t pc;
    uint64_t base; // where its registers start
} Frame;

enum { MOST_FIXED_OPERANDS = 4 };

static bool stop(CvState *state, CvEnd end) {
    state->end = end;
    return false;
}

static const CvInstr *instr_at(const CvState *state, uint32_t pc) {
    return &state->image->program->code.items[pc];
}

static Frame top_frame(const CvState *state) {
    return (Frame){state->pc, state->clean.length - state->image->live_bits[state->pc]};
}

static Frame caller_of(const CvState *state, Frame frame) {
    const CvProc *proc = &state->image->program->procs.items[instr_at(state, frame.pc)->proc];
    uint64_t site_at = frame.base - cv_site_bits(proc);
    uint32_t pc = proc->sites.items[cv_field_get(state->clean.words, site_at, cv_site_bits(proc))];
    return (Frame){pc, site_at - state->image->live_bits[pc]};
}

static uint64_t register_start(const CvState *state, Frame frame, uint32_t reg) {
    const CvProgram *program = state->image->program;
    // A global. Following the return sites down to main would find the same call, only slowly.
    if (program->registers.items[reg].proc != instr_at(state, frame.pc)->proc)
        frame = (Frame){state->calls[0], 0};
    return frame.base + cv_bits_below(state->image, instr_at(state, frame.pc)->live, reg);
}

static CvEnd check_bounds(const CvImage *image, CvOperand operand, CvWide index) {
    const CvExtent *extent = cv_extent(image, operand);
    bool inside = index >= 0 && index < extent->length;
    if (operand.kind == CV_REGISTER || index < 0 || (inside && extent->width == 0))
        return inside ? CV_RUNNING : CV_BAD_INDEX;
    CvWide end = extent->place + ((index < INT64_MAX ? index : INT64_MAX) + 1) * extent->width;
    if (cv_is_on(image->program, operand, CV_CAT))
        return end > image->tape_length ? CV_PAST_TAPE : inside ? CV_RUNNING : CV_BAD_INDEX;
    return !inside ? CV_BAD_INDEX : end > image->input_length ? CV_PAST_INPUT : CV_RUNNING;
}

static bool locate(CvState *state, Frame frame, CvOperand operand, Field *field) {
    const CvImage *image = state->image;
    *field = (Field){0};
    if (operand.kind == CV_SIZE) {
        field->value = cv_size_value(image, operand.id);
        return true;
    }
    CvWide index = operand.index ? image->sizes[operand.index->offset] : 0;
    for (uint32_t i = 0; operand.index && i < operand.index->term_count; i++) {
        Field term;
        if (!locate(state, frame, operand.index->terms[i].operand, &term))
            return false;
        index += image->sizes[operand.index->terms[i].factor] * term.value;
    }
    CvEnd end = check_bounds(image, operand, index);
    if (end != CV_RUNNING) {
        state->culprit = operand;
        state->culprit_index = index;
        return stop(state, end);
    }
    const CvExtent *extent = cv_extent(image, operand);
    field->index = index;
    field->width = extent->width;
    if (field->width == 0)
        return true;
    bool clean = operand.kind == CV_REGISTER;
    field->first = (clean ? register_start(state, frame, operand.id) : extent->place) +
                   (uint64_t)index * field->width;
    field->words = clean                                       ? state->clean.words
                   : cv_is_on(image->program, operand, CV_CAT) ? state->tape.words
                                                               : NULL;
    if (state->watch && field->words == state->tape.words)
        cv_watch_field(state->watch, field->first, field->width);
    field->value =
        cv_field_get(field->words ? field->words : state->input, field->first, field->width);
    return true;
}

static void store(CvState *state, const Field *field, uint64_t value) {
    if (!field->words)
        return;
    uint64_t flipped =
        (cv_field_get(field->words, field->first, field->width) ^ value) & cv_mask(field->width);
    cv_field_set(field->words, field->first, field->width, value);
    if (field->words == state->tape.words && flipped && state->observer &&
        state->observer->tape_change)
        state->observer->tape_change(state->observer->data, state, field->first, flipped);
}

// Moves on within a procedure. Registers that are not live there go, and the rest close up.
static void go_to(CvState *state, uint32_t target) {
    const CvRegSets *sets = &state->image->program->sets;
    CvRegSet before = instr_at(state, state->pc)->live, after = instr_at(state, target)->live;
    Frame frame = top_frame(state);
    uint64_t freed = 0;
    for (uint32_t reg = cv_set_missing(sets, before, after), next; reg != CV_NONE; reg = next) {
        next = cv_set_next_missing(sets, before, after, reg + 1);
        uint64_t bits = cv_register_bits(state->image, reg);
        uint64_t above = register_start(state, frame, reg) + bits;
        uint64_t end = next == CV_NONE ? state->clean.length : register_start(state, frame, next);
        freed += bits;
        cv_bits_copy(state->clean.words, above - freed, state->clean.words, above, end - above);
    }
    state->clean.length -= freed;
    state->pc = target;
}

static bool make_room(CvState *state, uint64_t bits) {
    uint64_t length = state->clean.length;
    if (length + bits > state->image->clean_limit)
        return stop(state, CV_OUT_OF_CLEAN);
    for (size_t word = cv_words_for(length); word < cv_words_for(length + bits); word++)
        state->clean.words[word] = 0; // see cv_state_init
    return true;
}

static bool allocate(CvState *state, uint32_t reg) {
    uint64_t bits = cv_register_bits(state->image, reg),
             at = register_start(state, top_frame(state), reg);
    if (!make_room(state, bits))
        return false;
    cv_bits_copy(state->clean.words, at + bits, state->clean.words, at, state->clean.length - at);
    cv_bits_clear(state->clean.words, at, bits);
    state->clean.length += bits;
    state->pc++;
    return true;
}

static bool call(CvState *state, const CvInstr *instr) {
    const CvProc *callee = &state->image->program->procs.items[instr->target];
    Frame caller = top_frame(state),
          frame = {callee->first, state->clean.length + cv_site_bits(callee)};
    Field argument;
    for (uint32_t i = 0; i < callee->params.count; i++) {
        const CvOperand *operand = &instr->operands[i];
        bool may_fault = operand->kind == CV_VIEW || operand->index;
        if (may_fault && !locate(state, caller, *operand, &argument))
            return false;
    }
    if (!make_room(state, cv_call_bits(state->image, instr)))
        return false;
    if (state->depth == state->calls_capacity && !cv_grow_calls(state))
        return stop(state, CV_HOST_MEMORY);
    cv_field_set(state->clean.words, state->clean.length, cv_site_bits(callee), instr->site);
    for (uint64_t i = 0, left = state->image->live_bits[callee->first]; left; i++) {
        uint32_t param = callee->params.items[i];
        if (!state->image->registers[param].width)
            continue;
        left -= state->image->registers[param].width;
        locate(state, caller, instr->operands[i], &argument);
        cv_field_set(state->clean.words, register_start(state, frame, param),
                     state->image->registers[param].width, argument.value);
    }
    cv_record_call(state, state->pc);
    state->clean.length += cv_call_bits(state->image, instr);
    state->pc = callee->first;
    return true;
}

static bool give_back(CvState *state, uint64_t value) {
    Frame caller = caller_of(state, top_frame(state));
    const CvInstr *site = instr_at(state, caller.pc);
    Field result = {0};
    if (site->has_result &&
        !locate(state, caller, site->operands[site->operand_count - 1], &result))
        return false;
    store(state, &result, value);
    state->depth--;
    state->clean.length = caller.base + state->image->live_bits[caller.pc];
    state->pc = caller.pc + 1;
    return true;
}

static bool draw(CvState *state, CvStream *stream, const Field *field) {
    if (stream->length - stream->used < field->width) {
        state->wanted_bits = state->pause_at_draw ? field->width : 0;
        return stop(state, state->pause_at_draw ? CV_RUNNING : CV_STREAM_USED_UP);
    }
    store(state, field, cv_fill_read(&stream->bits, stream->used, field->width));
    stream->used += field->width;
    return true;
}

static bool count(CvState *state, const CvInstr *instr, const Field *counter, uint64_t rounds) {
    bool again = (CvWide)counter->value + 1 < rounds;
    if (again && counter->value == cv_mask(counter->width))
        return stop(state, CV_NARROW_COUNTER);
    store(state, counter, again ? counter->value + 1 : 0);
    go_to(state, again ? instr->target : state->pc + 1);
    return true;
}

static bool branch(CvState *state, const CvInstr *instr, bool taken) {
    go_to(state, taken ? instr->target : state->pc + 1);
    return true;
}

static bool assign(CvState *state, CvOpcode op, const Field fields[]) {
    uint64_t d = fields[0].value, a = fields[1].value, b = fields[2].value, p = fields[3].value;
    if (!cv_is_defined(op, b, p))
        return stop(state, CV_ZERO_DIVISOR);
    store(state, &fields[0], cv_compute(op, d, a, b, p, cv_mask(fields[0].width)));
    return true;
}

// False if the instruction did not complete, and so had no effect.
static bool execute(CvState *state, const CvInstr *instr) {
    if (instr->op == CV_ALLOC)
        return allocate(state, instr->operands[0].id);
    if (instr->op == CV_FREE)
        return branch(state, instr, false);
    if (instr->op == CV_CALL)
        return call(state, instr);
    Field fields[MOST_FIXED_OPERANDS] = {0};
    for (uint32_t i = 0; i < instr->operand_count; i++)
        if (!locate(state, top_frame(state), instr->operands[i], &fields[i]))
            return false;
    switch (cv_class_of(instr->op)) {
    case CV_CLASS_ALLOC:
    case CV_CLASS_FREE:
    case CV_CLASS_CALL: abort(); // done above
    case CV_CLASS_FAIL: return stop(state, CV_FAILED);
    case CV_CLASS_RETURN: return give_back(state, fields[0].value);
    case CV_CLASS_JUMP: return branch(state, instr, true);
    case CV_CLASS_BRANCH:
        return branch(state, instr, cv_is_taken(instr->op, fields[0].value, fields[1].value));
    case CV_CLASS_LOOP: return count(state, instr, &fields[0], fields[1].value);
    case CV_CLASS_HALT:
        state->result = fields[0].value;
        state->end = CV_HALTED;
        return true;
    case CV_CLASS_OUTPUT:
        if (state->output_count == state->output_capacity && !cv_grow_output(state))
            return stop(state, CV_HOST_MEMORY);
        state->output[state->output_count++] = fields[0].value;
        break;
    case CV_CLASS_SWAP:
        store(state, &fields[0], fields[1].value);
        store(state, &fields[1], fields[0].value);
        break;
    case CV_CLASS_DRAW:
        if (!draw(state, instr->op == CV_RAND ? &state->coins : &state->witness, &fields[0]))
            return false;
        break;
    case CV_CLASS_COMPUTE:
        if (!assign(state, instr->op, fields))
            return false;
    }
    state->pc++;
    return true;
}

void cv_reference_step(CvState *state) {
    assert(!state->unpacked.current);
    if (state->observer && state->observer->step)
        state->observer->step(state->observer->data, state);
    uint32_t pc = state->pc;
    bool completed = execute(state, instr_at(state, pc));
    if (state->visits) // a draw that pauses the run is tried again
        state->visits[pc] += completed || state->end != CV_RUNNING;
    if (!completed)
        return;
    assert(state->clean.length <= state->image->clean_limit);
    state->steps++;
    if (state->clean.length > state->peak)
        cv_record_peak(state, state->clean.length, state->pc);
}

// The verifier and the loader see to this for the operands of an instruction, but for no others.
static bool can_be_located(const CvState *state, CvOperand operand) {
    const CvProgram *program = state->image->program;
    for (uint32_t i = 0; operand.index && i < operand.index->term_count; i++) {
        const CvTerm *term = &operand.index->terms[i];
        CvWide factor = state->image->sizes[term->factor];
        if (factor < -CV_MAX_INDEX_FACTOR || factor > CV_MAX_INDEX_FACTOR ||
            !can_be_located(state, term->operand))
            return false;
    }
    if (operand.kind != CV_REGISTER)
        return true;
    const CvInstr *instr = instr_at(state, state->pc);
    if (program->registers.items[operand.id].proc != instr->proc && state->depth)
        instr = instr_at(state, state->calls[0]);
    return cv_set_has(&program->sets, instr->live, operand.id);
}

bool cv_peek(const CvState *state, CvOperand operand, uint64_t *value, CvWide *index) {
    CvState copy = *state;
    Field field = {0};
    copy.watch = NULL;
    bool found = can_be_located(state, operand) && locate(&copy, top_frame(state), operand, &field);
    *value = field.value;
    *index = field.index;
    return found;
}

uint64_t cv_register_start(const CvState *state, uint32_t reg) {
    return register_start(state, top_frame(state), reg);
}

void cv_clear_draw_register(CvState *state) {
    CvOperand operand = instr_at(state, state->pc)->operands[0];
    Field field;
    if (operand.kind == CV_REGISTER && locate(state, top_frame(state), operand, &field))
        store(state, &field, 0);
}
