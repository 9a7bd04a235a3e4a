#include "vm/run/undoing.h"

#include <stdlib.h>
#include <string.h>

#include "vm/base/map.h"
#include "vm/run/foresee.h"
#include "vm/run/names.h"
#include "vm/run/reference.h"

enum {
    MOST_REMEMBERED = 1 << 20, // cells, stretches and kinds of call, together
    STEPS_PER_REPORT = 1 << 14,
    MOST_READS = 8, // of one statement, among which a clash is looked for
};

// A forward run that has ended, and waits for its undo.
typedef struct Forward {
    struct Forward *earlier; // with the same key
    const CvCodeRegion *region;
    CvClash clash;
    uint32_t count;
    CvCell cells[];
} Forward;

// A forward run or an undo that is under way.
typedef struct {
    const CvCodeRegion *region;
    uint64_t depth;
    uint32_t start; // of its cells
    uint32_t key;   // equal for a forward run and its undo
    CvClash clash;
    Forward *answers; // of an undo
    CvCellBits disturbed;
    bool rewritten;
    CvName twins[2];
} Stretch;

typedef struct {
    CvOperand operand;
    CvWide element;
} Read;

typedef CV_VEC(const CvCodeRegion *) Regions;

typedef struct {
    CvContext ctx;
    const CvUndoWatch *watch;
    CvState *state;
    const CvProgram *program;
    Regions *starting;      // by instruction: the stretches that start there, outermost first
    bool *starts_statement; // by instruction
    CV_VEC(Stretch) open;
    CvFootprints prints;
    CvCells cells; // of the stretch that has just ended
    CvMap keys;
    CvText key;
    CV_VEC(Forward *) waiting; // by key
    uint64_t waiting_cells;
    Read reads[MOST_READS];
    unsigned read_count;
    bool ended;
} Pairing;

static bool is_call(const CvCodeRegion *region) {
    return region->kind == CV_REGION_PROCEDURE || region->kind == CV_REGION_INLINED_CALL;
}

static bool is_undo(const CvCodeRegion *region) {
    return region->kind == CV_REGION_INVERSE_BLOCK ||
           (is_call(region) && region->version == CV_WRITTEN_INVERSE);
}

bool cv_has_undos(const CvProgram *program) {
    if (program->structure)
        CV_EACH (region, program->structure->regions)
            if (is_undo(region))
                return true;
    return false;
}

static void find_stretches(Pairing *pairing) {
    CvContext *ctx = &pairing->ctx;
    const CvProgram *program = pairing->program;
    CvMap has_inverse = {0};
    pairing->starting = CV_NEW(ctx, Regions, program->code.count);
    pairing->starts_statement = CV_NEW(ctx, bool, program->code.count);
    CV_EACH (region, program->structure->regions)
        if (is_call(region) && is_undo(region))
            *cv_name_slot(ctx, &has_inverse, region->name, 0) = 0;
    CV_EACH (region, program->structure->regions) {
        pairing->starts_statement[region->first] |= cv_is_statement(region);
        if (is_call(region) ? cv_name_get(&has_inverse, region->name, 0) != CV_NONE
                            : is_undo(region) || region->kind == CV_REGION_FIRST_BLOCK)
            CV_PUSH(ctx, pairing->starting[region->first], region);
    }
}

static void spend(Pairing *pairing, uint64_t work) {
    *pairing->watch->work_left -= cv_min(*pairing->watch->work_left, work);
}

// A `within` in its frame, or a procedure with the values and the places that it is given.
static uint32_t key_of(Pairing *pairing, const CvCodeRegion *region) {
    CvText *key = &pairing->key;
    uint64_t head[] = {is_call(region), is_call(region) ? (uintptr_t)region->name : region->parent,
                       is_call(region) ? 0 : pairing->state->depth};
    key->length = 0;
    cv_append(key, head, sizeof head);
    CV_EACH (binding, region->bindings) {
        uint64_t value = 0;
        CvWide element = 0;
        cv_peek(pairing->state, binding->operand, &value, &element);
        uint64_t place[] = {binding->operand.kind, binding->operand.id, (uint64_t)element};
        cv_append(key, binding->is_ref ? place : &value,
                  binding->is_ref ? sizeof place : sizeof value);
    }
    uint32_t *id = cv_map_slot(&pairing->ctx, &pairing->keys, key->data, key->length);
    if (*id == CV_NONE) {
        *id = pairing->waiting.count;
        CV_PUSH(&pairing->ctx, pairing->waiting, NULL);
    }
    spend(pairing, region->bindings.count);
    return *id;
}

// What a report names: the `within`, or whichever of the two calls is the inverse.
static const CvCodeRegion *undo_of(const Pairing *pairing, const Stretch *undo) {
    if (!is_call(undo->region))
        return cv_parent_region(pairing->program, undo->region);
    return is_undo(undo->region) ? undo->region : undo->answers->region;
}

static bool tries(const Pairing *pairing, const Stretch *undo, CvExperiment experiment) {
    return pairing->watch->experiment == experiment &&
           cv_same_place(pairing->watch->subject, undo_of(pairing, undo)->origin);
}

// Compares what the undo is about to start from with what the forward run left.
static void find_disturbance(Pairing *pairing, Stretch *undo) {
    bool calms = is_undo(undo->region) && tries(pairing, undo, CV_UNDISTURBED);
    for (uint32_t i = 0; i < undo->answers->count; i++) {
        const CvCell *cell = &undo->answers->cells[i];
        if (!cv_cell_in_reach(pairing->state, cell->id))
            continue;
        if (calms)
            cv_set_cell(pairing->state, cell->id, cell->touched, cell->after);
        uint64_t changed = (cv_cell_value(pairing->state, cell->id) ^ cell->after) & cell->touched;
        if (!changed)
            continue;
        bool rewritten = cell->id.reg == CV_NONE && (changed & cell->written);
        if (!undo->disturbed.bits || (rewritten && !undo->rewritten))
            undo->disturbed = (CvCellBits){cell->id, rewritten ? changed & cell->written : changed};
        undo->rewritten |= rewritten;
    }
}

static void find_twins(const CvState *state, Stretch *undo) {
    CV_EACH (ref, undo->region->bindings)
        CV_EACH (other, undo->region->bindings) {
            uint64_t value;
            CvWide element;
            if (other == ref || !other->is_ref || !ref->is_ref ||
                !cv_peek(state, other->operand, &value, &element) ||
                cv_element_of_ref(state, ref, other->operand, element) < 0)
                continue;
            undo->twins[0] = ref->name;
            undo->twins[1] = other->name;
            return;
        }
}

static void begin_stretch(Pairing *pairing, const CvCodeRegion *region) {
    Stretch stretch = {.region = region,
                       .depth = pairing->state->depth,
                       .start = pairing->prints.stack.count,
                       .key = key_of(pairing, region)};
    CV_PUSH(&pairing->ctx, pairing->open, stretch);
    Forward **latest = &pairing->waiting.items[stretch.key];
    if (!*latest || is_undo((*latest)->region) == is_undo(region))
        return;
    CV_LAST(pairing->open).answers = *latest;
    pairing->waiting_cells -= (*latest)->count + 1;
    *latest = (*latest)->earlier;
    find_disturbance(pairing, &CV_LAST(pairing->open));
    find_twins(pairing->state, &CV_LAST(pairing->open));
    spend(pairing, (uint64_t)region->bindings.count * region->bindings.count / 4);
}

typedef struct {
    uint32_t reg;
    unsigned uses;
} Uses;

static void count_use(void *data, CvOperand operand) {
    Uses *uses = data;
    uses->uses += operand.kind == CV_REGISTER && operand.id == uses->reg;
}

// Whether a register only hands a call its values and its indices. The key stands for those.
static bool is_argument(const CvCodeRegion *region, uint32_t reg) {
    Uses all = {reg, 0}, as_ref = {reg, 0};
    CV_EACH (binding, region->bindings) {
        cv_visit_operand(binding->operand, count_use, &all);
        if (binding->is_ref)
            count_use(&as_ref, binding->operand);
    }
    return all.uses && !as_ref.uses;
}

static bool outlives(const Pairing *pairing, const Stretch *stretch, CvCellId id) {
    const CvProgram *program = pairing->program;
    if (id.reg == CV_NONE)
        return true;
    return cv_cell_in_reach(pairing->state, id) &&
           (id.depth < stretch->depth ||
            cv_set_has(&program->sets, program->code.items[stretch->region->first].live, id.reg));
}

// Leaves the innermost stretch's cells in `cells`, and counts them for the next one out too.
static void collect_cells(Pairing *pairing) {
    const Stretch *stretch = &CV_LAST(pairing->open);
    uint32_t kept = 0;
    cv_take_cells(&pairing->prints, stretch->start, &pairing->cells);
    spend(pairing, pairing->cells.count / 2);
    CV_EACH (cell, pairing->cells) {
        if (!outlives(pairing, stretch, cell->id))
            continue;
        if (pairing->open.count > 1)
            cv_add_cell(&pairing->prints, stretch[-1].start, *cell);
        cell->after = cv_cell_value(pairing->state, cell->id);
        if (cell->id.reg == CV_NONE || !is_argument(stretch->region, cell->id.reg))
            pairing->cells.items[kept++] = *cell;
    }
    pairing->cells.count = kept;
}

static void wait_for_undo(Pairing *pairing, const Stretch *stretch) {
    uint32_t count = pairing->cells.count;
    Forward *forward = malloc(sizeof *forward + count * sizeof(CvCell));
    if (!forward)
        cv_out_of_memory(&pairing->ctx);
    *forward =
        (Forward){pairing->waiting.items[stretch->key], stretch->region, stretch->clash, count};
    if (count)
        memcpy(forward->cells, pairing->cells.items, count * sizeof(CvCell));
    pairing->waiting.items[stretch->key] = forward;
    pairing->waiting_cells += count + 1;
}

static uint64_t wrong_at_the_end(const CvReplay *replay, CvCellId id) {
    return id.reg == CV_NONE ? cv_wrong_in_word(replay, id.element) : 0;
}

static void judge_undo(Pairing *pairing, const Stretch *undo) {
    const CvUndoWatch *watch = pairing->watch;
    const Forward *forward = undo->answers;
    CvFailedUndo failure = {.region = undo_of(pairing, undo),
                            .step = pairing->state->steps,
                            .disturbed = undo->disturbed,
                            .rewritten = undo->rewritten,
                            .twins = {undo->twins[0], undo->twins[1]},
                            .clash = forward->clash.writer ? forward->clash : undo->clash};
    bool mends = tries(pairing, undo, CV_ALL_MENDED) ||
                 (tries(pairing, undo, CV_MENDED) && !undo->rewritten);
    uint32_t start = pairing->prints.stack.count;
    for (uint32_t i = 0; i < forward->count; i++)
        cv_add_cell(&pairing->prints, start, forward->cells[i]);
    CV_EACH (cell, pairing->cells)
        cv_add_cell(&pairing->prints, start, *cell);
    cv_take_cells(&pairing->prints, start, &pairing->cells);

    CV_EACH (cell, pairing->cells) {
        // A variable that the second block has a hand in is not the undo's alone to put back.
        if (!cv_cell_in_reach(pairing->state, cell->id) ||
            (cell->id.reg != CV_NONE && undo->disturbed.bits))
            continue;
        uint64_t missed = (cv_cell_value(pairing->state, cell->id) ^ cell->before) & cell->written;
        uint64_t lasting = missed ? missed & wrong_at_the_end(watch->replay, cell->id) : 0;
        if (!failure.lasting && (lasting || !failure.field.bits)) {
            failure.field = (CvCellBits){cell->id, lasting ? lasting : missed};
            failure.lasting = lasting != 0;
        }
        if (missed && mends)
            cv_set_cell(pairing->state, cell->id, missed, cell->before);
    }
    if (failure.field.bits && watch->failed && !watch->failed(watch->data, &failure))
        pairing->ended = true;
}

static void end_stretch(Pairing *pairing) {
    Stretch *stretch = &CV_LAST(pairing->open);
    collect_cells(pairing);
    if (stretch->answers)
        judge_undo(pairing, stretch);
    else
        wait_for_undo(pairing, stretch);
    if (pairing->open.count > 1 && !stretch[-1].clash.writer)
        stretch[-1].clash = stretch->clash;
    free(stretch->answers);
    pairing->open.count--;
}

static bool has_left(const CvState *state, const Stretch *stretch) {
    if (state->depth != stretch->depth)
        return state->depth < stretch->depth;
    return state->pc < stretch->region->first || state->pc >= stretch->region->end;
}

// A loop may come back to the first instruction of a stretch that is open.
static bool is_open(const Pairing *pairing, const CvCodeRegion *region) {
    if (!pairing->open.count)
        return false;
    const Stretch *innermost = &CV_LAST(pairing->open);
    return innermost->depth == pairing->state->depth && innermost->region >= region;
}

static void note_read(void *data, CvOperand operand) {
    Pairing *pairing = data;
    uint64_t value;
    CvWide element = 0;
    if (operand.kind == CV_SIZE || cv_is_on(pairing->program, operand, CV_INPUT) ||
        (operand.index && !cv_peek(pairing->state, operand, &value, &element)))
        return;
    cv_add_field(&pairing->prints, CV_LAST(pairing->open).start, pairing->state, operand,
                 (uint64_t)element, false);
    if (operand.index && pairing->read_count < MOST_READS)
        pairing->reads[pairing->read_count++] = (Read){operand, element};
}

static void note_write(Pairing *pairing, const CvInstr *instr, const CvWrite *write) {
    Stretch *stretch = &CV_LAST(pairing->open);
    CvState room;
    cv_add_field(&pairing->prints, stretch->start, cv_writing_frame(pairing->state, &room),
                 write->operand, (uint64_t)write->element, true);
    for (unsigned i = 0; i < pairing->read_count && !stretch->clash.writer; i++) {
        const Read *read = &pairing->reads[i];
        if (read->operand.kind == write->operand.kind && read->operand.id == write->operand.id &&
            read->element == write->element && !cv_same_operand(read->operand, write->operand) &&
            cv_class_of(instr->op) == CV_CLASS_COMPUTE)
            stretch->clash = (CvClash){instr, write->operand, read->operand, write->element};
    }
}

static void note_step(Pairing *pairing) {
    const CvInstr *instr = &pairing->program->code.items[pairing->state->pc];
    if (instr->op == CV_ALLOC || instr->op == CV_FREE)
        return;
    cv_visit_operands(instr, note_read, pairing);
    CvWrites writes = cv_foresee_writes(pairing->state);
    for (uint32_t i = 0; i < writes.count; i++)
        note_write(pairing, instr, &writes.items[i]);
}

static bool may_go_on(const Pairing *pairing) {
    const CvUndoWatch *watch = pairing->watch;
    const CvReplay *replay = watch->replay;
    const CvState *state = pairing->state;
    uint64_t remembered = pairing->waiting_cells + pairing->waiting.count + pairing->open.count +
                          pairing->prints.stack.count + pairing->prints.topmost.count;
    if (remembered > MOST_REMEMBERED || pairing->ended || !*watch->work_left)
        return false;
    if (state->steps % STEPS_PER_REPORT == 0 && replay->progress &&
        !replay->progress(replay->data, (double)state->steps / (double)watch->most_steps))
        *watch->work_left = 0;
    return state->end == CV_RUNNING && state->steps < watch->most_steps;
}

static void follow(void *data) {
    Pairing *pairing = data;
    CvState *state = pairing->state;
    find_stretches(pairing);
    while (may_go_on(pairing)) {
        CV_EACH (region, pairing->starting[state->pc])
            if (!is_open(pairing, *region))
                begin_stretch(pairing, *region);
        if (pairing->starts_statement[state->pc])
            pairing->read_count = 0;
        if (pairing->open.count)
            note_step(pairing);
        cv_reference_step(state);
        spend(pairing, pairing->open.count ? 4 : 1);
        while (!pairing->ended && pairing->open.count && has_left(state, &CV_LAST(pairing->open)))
            end_stretch(pairing);
    }
}

void cv_watch_undos(const CvUndoWatch *watch, CvState *state) {
    Pairing pairing = {.watch = watch, .state = state, .program = state->image->program};
    pairing.prints.ctx = pairing.key.ctx = &pairing.ctx;
    if (!cv_guard(&pairing.ctx, follow, &pairing))
        *watch->work_left = 0;
    CV_EACH (stretch, pairing.open)
        free(stretch->answers);
    CV_EACH (latest, pairing.waiting)
        for (Forward *forward = *latest, *earlier; forward; forward = earlier) {
            earlier = forward->earlier;
            free(forward);
        }
    cv_context_free(&pairing.ctx);
}
