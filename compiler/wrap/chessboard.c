// A moved register becomes a view of the stored bits, and its instructions stay as they are. Only
// an index term needs a clean copy; on a retraced board, every moved operand does.
// What stays clean of an array keeps the array's name.
#include "compiler/wrap/chessboard.h"

#include <string.h>

#include "compiler/pass/block.h"
#include "compiler/pass/pin.h"
#include "compiler/wrap/blocks.h"
#include "vm/analysis/operand.h"
#include "vm/base/map.h"
#include "vm/ir/index.h"

typedef struct {
    CvOperand old, copy;
    const CvIndex *index; // in the new program
    bool fetched;
} Copy;

typedef struct {
    CvBuilder *builder;
    const CvImage *image;
    const CvMove *moves;
    CvCopier copier;
    CvBlocks blocks;
    CvOperand *views; // by moved register
    CvName closing;   // the procedure that every `halt` calls first, or NULL
    CV_VEC(Copy) copies;
} Rewriter;

static const CvMove *move_of(const Rewriter *self, CvOperand old) {
    return old.kind == CV_REGISTER && self->moves[old.id].bits ? &self->moves[old.id] : NULL;
}

// Whether any of the register is left in the new program.
static bool remains(const Rewriter *self, uint32_t reg) {
    return !self->moves[reg].bits || self->moves[reg].rows < self->image->registers[reg].length;
}

// `rows` is 0 for one field.
static CvOperand new_view(CvBuilder *builder, const char *stem, uint64_t place, uint64_t rows,
                          uint64_t width) {
    CvShape shape = cv_scalar(cv_number(builder, width));
    shape.length = rows ? cv_number(builder, rows) : CV_NONE;
    if (cv_find_symbol(builder, cv_intern(builder->ctx, stem)) != CV_NONE) // saves a long search
        stem = cv_format(builder->ctx, "%s_%u", stem, builder->program->symbols.count);
    CvName name = cv_unused_name(builder, stem);
    uint32_t view = cv_define(builder, CV_CAT, name, cv_number(builder, place), shape);
    return (CvOperand){CV_VIEW, view, NULL};
}

static void declare(Rewriter *self, uint32_t reg) {
    CvShape shape = self->image->program->registers.items[reg].shape;
    uint64_t length = self->image->registers[reg].length, rows = self->moves[reg].rows;
    if (remains(self, reg))
        cv_copy_alloc_as(&self->copier, reg,
                         rows ? cv_array(cv_number(self->builder, length - rows), shape.width)
                              : shape);
}

static void release(Rewriter *self, uint32_t reg) {
    if (remains(self, reg))
        CV_EMIT(self->builder, CV_FREE, self->copier.registers[reg].operand);
}

// An array is cleared 64 bits at a time, whatever its elements.
static void clear(Rewriter *self, uint32_t reg) {
    CvBuilder *builder = self->builder;
    const CvRegister *old = &self->image->program->registers.items[reg];
    const CvMove *move = &self->moves[reg];
    CvOperand zero = cv_constant(builder, 0);
    if (old->shape.length == CV_NONE) {
        CV_EMIT(builder, CV_MOV, self->views[reg], zero);
        return;
    }
    const char *stem = cv_format(builder->ctx, "%s_bits", old->name);
    uint64_t words = move->bits / 64, rest = move->bits % 64;
    if (words) {
        CvOperand view = new_view(builder, stem, move->place, words, 64);
        CV_USE(self->blocks.library, "chess_zero", view, cv_constant(builder, words));
    }
    if (rest)
        CV_EMIT(builder, CV_MOV, new_view(builder, stem, move->place + 64 * words, 0, rest), zero);
}

static CvOperand copy_of(Rewriter *self, CvOperand old, const CvIndex *index, bool is_read) {
    Copy *copy = NULL;
    CV_EACH (earlier, self->copies)
        if (cv_same_operand(earlier->old, old))
            copy = earlier;
    if (!copy) {
        CvOperand reg = cv_temporary_bits(self->builder, cv_name_of(self->image->program, old),
                                          cv_operand_width(self->image, old));
        CV_PUSH(self->builder->ctx, self->copies, {old, reg, index, false});
        copy = &CV_LAST(self->copies);
    }
    if (is_read && !copy->fetched && self->blocks.board->retraced)
        cv_transfer(&self->blocks, move_of(self, old), index, copy->copy, CV_FETCH);
    else if (is_read && !copy->fetched)
        CV_EMIT(self->builder, CV_MOV, copy->copy, self->views[old.id]);
    copy->fetched |= is_read;
    return copy->copy;
}

static void free_copies(Rewriter *self, uint32_t kept) {
    while (self->copies.count > kept)
        CV_EMIT(self->builder, CV_FREE, self->copies.items[--self->copies.count].copy);
}

// For an array that moved in part, this is its clean part, with the old index.
static CvOperand rewritten(Rewriter *self, CvOperand old) {
    CvOperand operand = old.kind == CV_REGISTER && !remains(self, old.id)
                            ? self->views[old.id]
                            : cv_copy_operand(&self->copier, (CvOperand){old.kind, old.id, NULL});
    if (!old.index)
        return operand;
    CvIndex index = *old.index;
    for (CvTerm *term = index.terms; term < index.terms + index.term_count; term++)
        term->operand = move_of(self, term->operand) ? copy_of(self, term->operand, NULL, true)
                                                     : rewritten(self, term->operand);
    return cv_element(self->builder, operand, index);
}

// A view cannot be a loop's counter.
static void emit_counting(Rewriter *self, CvInstr loop, const CvOperand *old) {
    CvBuilder *builder = self->builder;
    CvOperand counter = loop.operands[0], end = loop.operands[1];
    CvLabel done = cv_new_label(builder, NULL), step = cv_new_label(builder, NULL);
    uint64_t most = cv_greatest_value(self->image, NULL, old[0]);
    if (cv_greatest_value(self->image, NULL, old[1]) <= most) { // either way, `add` cannot wrap
        CV_EMIT_JUMP(builder, CV_JGE, done, counter, end);
    } else {
        CV_EMIT_JUMP(builder, CV_JLT, step, counter, cv_constant(builder, most));
        CV_EMIT_JUMP(builder, CV_JLE, done, end, cv_constant(builder, most + 1));
        cv_emit_fail(builder, "a loop's counter is too narrow for its next value");
    }
    cv_place_label(builder, step);
    CV_EMIT(builder, CV_ADD, counter, counter, cv_constant(builder, 1));
    CV_EMIT_JUMP(builder, CV_JLT, loop.target, counter, end);
    cv_place_label(builder, done);
    CV_EMIT(builder, CV_MOV, counter, cv_constant(builder, 0));
}

static void store_results(Rewriter *self, const CvInstr *instr, const CvOperand *old) {
    for (uint32_t i = 0; i < instr->operand_count; i++)
        CV_EACH (copy, self->copies)
            if (cv_is_written(cv_role(instr, i)) && cv_same_operand(copy->old, old[i]))
                cv_transfer(&self->blocks, move_of(self, old[i]), copy->index, copy->copy,
                            CV_STORE);
}

// The views of a retraced board have no bits, and only check the index.
static void emit_on_copies(Rewriter *self, CvInstr instr, const CvOperand *old) {
    CvBuilder *builder = self->builder;
    uint32_t kept = self->copies.count;
    CvOperand *operands = cv_copy(builder->ctx, instr.operands, instr.operand_count, sizeof *old);
    for (uint32_t i = 0; i < instr.operand_count; i++) {
        if (!move_of(self, old[i]) || operands[i].kind != CV_VIEW)
            continue;
        CvOperand place = operands[i];
        if (place.index)
            cv_emit_touch(builder, place);
        if (place.index && instr.op == CV_SWAP) { // which may change a term of the index
            CvOperand element =
                cv_emit_index_value(builder, place.index, move_of(self, old[i])->rows);
            CV_PUSH(builder->ctx, self->copies, {.old = cv_size_operand(CV_NONE), .copy = element});
            place = cv_element(builder, place, cv_index_of(builder, element));
        }
        operands[i] = copy_of(self, old[i], place.index, cv_role(&instr, i) != CV_DESTINATION);
    }
    CvLabel target = instr.target;
    bool counts = instr.op == CV_LOOP && move_of(self, old[0]);
    instr.operands = operands;
    instr.target = counts ? cv_new_label(builder, NULL) : target;
    cv_emit(builder, instr);
    if (counts) // the counter is stored on both ways out, and is 0 only when the loop is over
        cv_place_label(builder, instr.target);
    store_results(self, &instr, old);
    if (counts)
        CV_EMIT_JUMP(builder, CV_JNE, target, operands[0], cv_constant(builder, 0));
    free_copies(self, kept);
}

// An index of one term is monotone, so that term can be compared in its place. An index that is
// out of range may go either way, and faults there.
static void jump_if_moved(Rewriter *self, CvOperand old, const CvIndex *index, CvLabel target) {
    CvBuilder *builder = self->builder;
    uint64_t rows = move_of(self, old)->rows;
    if (index->term_count > 1) {
        CvOperand element =
            cv_emit_index_value(builder, index, cv_extent(self->image, old)->length);
        CV_EMIT_JUMP(builder, CV_JLT, target, element, cv_constant(builder, rows));
        CV_EMIT(builder, CV_FREE, element);
        return;
    }
    CvWide factor = self->image->sizes[index->terms[0].factor];
    CvWide room = (CvWide)rows - self->image->sizes[index->offset];
    CvWide turn = factor > 0 ? (room + factor - 1) / factor : room / factor + 1;
    CV_EMIT_JUMP(builder, factor > 0 ? CV_JLT : CV_JGE, target, index->terms[0].operand,
                 cv_constant(builder, (uint64_t)turn));
}

// The instruction with operand `first`, and each that repeats it, in one part of its array.
static CvInstr in_part(Rewriter *self, CvInstr instr, const CvOperand *old, uint32_t first,
                       bool moved) {
    CvBuilder *builder = self->builder;
    CvOperand *operands = cv_copy(builder->ctx, instr.operands, instr.operand_count, sizeof *old);
    CvIndex index = *operands[first].index;
    if (!moved)
        index.offset = cv_binary(builder, CV_X_SUB, index.offset,
                                 cv_number(builder, move_of(self, old[first])->rows));
    CvOperand part =
        cv_element(builder, moved ? self->views[old[first].id] : operands[first], index);
    for (uint32_t i = first; i < instr.operand_count; i++)
        if (cv_same_operand(old[i], old[first]))
            operands[i] = part;
    instr.operands = operands;
    return instr;
}

static bool is_split(const Rewriter *self, const CvOperand *old, uint32_t i) {
    bool split = move_of(self, old[i]) && remains(self, old[i].id);
    for (uint32_t earlier = 0; split && earlier < i; earlier++)
        split = !cv_same_operand(old[earlier], old[i]);
    return split;
}

// Writes the instruction once for each way in which its operands from `i` on can fall in the two
// parts of their arrays.
static void emit_cases(Rewriter *self, CvInstr instr, const CvOperand *old, uint32_t i) {
    CvBuilder *builder = self->builder;
    while (i < instr.operand_count && !is_split(self, old, i))
        i++;
    if (i == instr.operand_count) {
        if (self->blocks.board->retraced)
            emit_on_copies(self, instr, old);
        else if (instr.op == CV_LOOP && move_of(self, old[0]))
            emit_counting(self, instr, old);
        else
            cv_emit(builder, instr);
        return;
    }
    CvRange range = cv_index_range(self->image, old[i].index);
    uint64_t rows = move_of(self, old[i])->rows;
    if (range.most < rows || range.least >= rows) {
        emit_cases(self, in_part(self, instr, old, i, range.most < rows), old, i + 1);
        return;
    }
    CvLabel moved = cv_new_label(builder, NULL), done = cv_new_label(builder, NULL);
    jump_if_moved(self, old[i], instr.operands[i].index, moved);
    emit_cases(self, in_part(self, instr, old, i, false), old, i + 1);
    cv_emit_jmp(builder, done);
    cv_place_label(builder, moved);
    emit_cases(self, in_part(self, instr, old, i, true), old, i + 1);
    cv_place_label(builder, done);
}

// Only the result is live while the blocks are closed.
static void emit_halt(Rewriter *self, const CvInstr *halt, CvOperand result) {
    CvBuilder *builder = self->builder;
    const CvRegSets *sets = &self->image->program->sets;
    CvOperand old = halt->operands[0];
    bool copied = cv_needs_result_copy(self->moves, old);
    uint32_t kept = old.kind == CV_REGISTER && !copied ? old.id : CV_NONE;
    if (copied) {
        CvOperand copy = cv_temporary_bits(builder, "result", cv_operand_width(self->image, old));
        emit_cases(self, (CvInstr){.op = CV_MOV, CV_OPERANDS(copy, result)},
                   (CvOperand[]){{CV_SIZE, CV_NONE, NULL}, old}, 1);
        free_copies(self, 0);
        result = copy;
    }
    CV_EACH_MEMBER (reg, sets, halt->live)
        if (reg != kept)
            release(self, reg);
    cv_emit(builder, (CvInstr){.op = CV_CALL, .target = cv_callee(builder, self->closing)});
    CV_EMIT(builder, CV_HALT, result);
    if (copied)
        CV_EMIT(builder, CV_FREE, result);
    CV_EACH_MEMBER (reg, sets, halt->live)
        if (reg != kept)
            declare(self, reg);
}

static void rewrite(Rewriter *self, const CvInstr *old) {
    if (old->op == CV_ALLOC) {
        if (move_of(self, old->operands[0]) && !self->blocks.board->retraced)
            clear(self, old->operands[0].id);
        declare(self, old->operands[0].id);
        return;
    }
    if (old->op == CV_FREE) {
        for (uint32_t i = 0; i < old->operand_count; i++)
            release(self, old->operands[i].id);
        return;
    }
    CvOperand *operands = CV_NEW(self->builder->ctx, CvOperand, old->operand_count);
    for (uint32_t i = 0; i < old->operand_count; i++)
        operands[i] = rewritten(self, old->operands[i]);
    CvInstr instr = *old;
    instr.operands = operands;
    if (cv_is_jump(old->op))
        instr.target = self->copier.labels[old->target];
    else if (old->op == CV_CALL)
        instr.target =
            cv_callee(self->builder, self->image->program->procs.items[old->target].name);
    if (old->op == CV_HALT && self->closing)
        emit_halt(self, old, operands[0]);
    else
        emit_cases(self, instr, old->operands, 0);
    free_copies(self, 0);
}

// The blocks go first on the tape, and the views move up behind them.
static void lay_out_tape(Rewriter *self) {
    CvBuilder *builder = self->builder;
    const CvImage *image = self->image;
    const CvBoard *board = self->blocks.board;
    uint64_t room = board->blocks << board->block_bits;
    CvProgram *program = builder->program;
    for (uint32_t id = 0; id < program->symbols.count; id++) {
        CvSymbol *view = &program->symbols.items[id];
        if (view->kind == CV_CAT)
            view->value = cv_number(builder, image->views[id].place + room);
    }
    cv_pin_tape_length(builder, image->tape_length + room);
    program->errors.value = cv_number(
        builder, cv_min(image->allowed_errors, UINT64_MAX - board->blocks) + board->blocks);
    self->blocks.view = new_view(builder, "board", 0, room, 1);
    for (uint32_t reg = 0; reg < image->program->registers.count; reg++) {
        const CvRegister *old = &image->program->registers.items[reg];
        const CvMove *move = &self->moves[reg];
        if (move->bits)
            self->views[reg] = new_view(builder, cv_format(builder->ctx, "moved_%s", old->name),
                                        move->place, old->shape.length == CV_NONE ? 0 : move->rows,
                                        board->retraced ? 0 : image->registers[reg].width);
    }
}

// Its name is longer than any that it could clash with, as in a program that is wrapped twice.
static void emit_closing(Rewriter *self) {
    CvContext *ctx = self->builder->ctx;
    self->closing = cv_intern(ctx, "close_blocks");
    CV_EACH (proc, self->image->program->procs)
        if (strncmp(proc->name, self->closing, strlen(self->closing)) == 0)
            self->closing = cv_intern(ctx, cv_format(ctx, "%s_again", proc->name));
    cv_begin_proc(self->builder, self->closing);
    cv_for_each_block(&self->blocks, CV_CLOSE);
    cv_emit(self->builder, (CvInstr){.op = CV_RET});
    cv_end_proc(self->builder);
}

static void emit_program(void *state) {
    Rewriter *self = state;
    const CvProgram *program = self->image->program;
    lay_out_tape(self);
    self->blocks.library = cv_open_library(self->builder, "chessboard.cas");
    if (self->blocks.used && !self->blocks.board->retraced)
        emit_closing(self);
    CV_EACH (proc, program->procs) {
        cv_copy_heading(&self->copier, proc);
        self->builder->origin = CV_NOWHERE;
        if (self->blocks.used && proc == &program->procs.items[program->main])
            cv_for_each_block(&self->blocks, CV_OPEN);
        cv_copy_labels(&self->copier, proc);
        for (uint32_t pc = proc->first; pc < proc->end; pc++)
            rewrite(self, cv_copy_place(&self->copier, pc));
        cv_end_blocks(self->builder);
    }
}

CvProgram *cv_wrap_chessboard(CvContext *ctx, const CvBoard *board, const CvPlacement *placement) {
    const CvProgram *program = placement->image->program;
    CvBuilder *builder = cv_builder_like(ctx, program);
    Rewriter self = {.builder = builder,
                     .image = placement->image,
                     .moves = placement->moves,
                     .copier = cv_copier_new(builder, program, NULL),
                     .blocks = {.builder = builder, .board = board, .used = placement->blocks_used},
                     .views = CV_NEW(ctx, CvOperand, program->registers.count)};
    return cv_build(builder, emit_program, &self);
}
