// An instruction that names moved bits runs on clean copies, which are fetched just before it and
// stored just after. What stays clean of a moved register keeps the register's name.
#include "compiler/wrap/chessboard.h"

#include "compiler/pass/block.h"
#include "compiler/pass/pin.h"
#include "compiler/wrap/blocks.h"
#include "vm/analysis/operand.h"
#include "vm/base/map.h"
#include "vm/ir/index.h"

typedef struct {
    CvOperand original; // in the old program
    CvOperand copy;
    CvOperand element;    // a number, or a register that holds it
    const CvIndex *index; // in its place, if the number is worked out anew for each transfer
    bool fetched;
} Copy;

typedef struct {
    const CvMove *move; // NULL if the register stays
    // An array of no bits and the old length, so that a bad index is still a fault.
    CvArgument bounds;
} Moved;

typedef struct {
    CvBuilder *builder;
    const CvImage *image;
    CvCopier copier;
    CvBlocks blocks;
    Moved *moved;   // by register
    CvName closing; // the procedure that every `halt` calls first, or NULL

    // For the instruction in hand.
    const CvInstr *instr;
    CV_VEC(Copy) copies;
    CV_VEC(CvOperand) temporaries;
} Rewriter;

static const CvMove *move_of(const Rewriter *rewriter, CvOperand operand) {
    return operand.kind == CV_REGISTER ? rewriter->moved[operand.id].move : NULL;
}

static bool keeps_rows(const Rewriter *rewriter, const CvMove *move) {
    return move->rows < rewriter->image->registers[move->reg].length;
}

static bool keeps_columns(const Rewriter *rewriter, const CvMove *move) {
    return move->columns < rewriter->image->registers[move->reg].width;
}

static void declare(Rewriter *rewriter, uint32_t reg) {
    CvBuilder *builder = rewriter->builder;
    Moved *moved = &rewriter->moved[reg];
    const CvExtent *extent = &rewriter->image->registers[reg];
    CvShape shape = rewriter->image->program->registers.items[reg].shape;
    if (moved->move && shape.length != CV_NONE)
        moved->bounds.operand = cv_emit_alloc(builder, moved->bounds.name, moved->bounds.instance,
                                              cv_array(shape.length, cv_number(builder, 0)));
    if (moved->move && keeps_rows(rewriter, moved->move))
        shape = cv_array(cv_number(builder, extent->length - moved->move->rows), shape.width);
    else if (moved->move)
        shape.width = cv_number(builder, extent->width - moved->move->columns);
    cv_copy_alloc_as(&rewriter->copier, reg, shape);
}

// Adds what stands for an old register to those that the instruction frees when it is over.
static void list_for_freeing(Rewriter *rewriter, uint32_t reg) {
    CvContext *ctx = rewriter->builder->ctx;
    CV_PUSH(ctx, rewriter->temporaries, rewriter->copier.registers[reg].operand);
    if (rewriter->moved[reg].move &&
        rewriter->image->program->registers.items[reg].shape.length != CV_NONE)
        CV_PUSH(ctx, rewriter->temporaries, rewriter->moved[reg].bounds.operand);
}

static void free_listed(Rewriter *rewriter) {
    if (rewriter->temporaries.count)
        cv_emit(rewriter->builder, (CvInstr){.op = CV_FREE,
                                             .operands = rewriter->temporaries.items,
                                             .operand_count = rewriter->temporaries.count});
    rewriter->temporaries.count = 0;
}

static CvOperand temporary(Rewriter *rewriter, const char *name, unsigned width) {
    CvOperand reg = cv_temporary_bits(rewriter->builder, name, width);
    CV_PUSH(rewriter->builder->ctx, rewriter->temporaries, reg);
    return reg;
}

// The clean part of an element, whose number there is less by `skipped`.
static CvOperand clean_part(Rewriter *rewriter, const Copy *copy, uint64_t skipped) {
    CvBuilder *builder = rewriter->builder;
    CvOperand reg = rewriter->copier.registers[copy->original.id].operand;
    if (!copy->original.index)
        return reg;
    CvIndex index = copy->index ? *copy->index : cv_index_of(builder, copy->element);
    CvIndex less = cv_index_of(builder, cv_constant(builder, skipped));
    cv_index_add(builder, &index, CV_X_SUB, &less);
    return cv_element(builder, reg, index);
}

static void transfer_moved(Rewriter *rewriter, const Copy *copy, CvDirection direction) {
    CvBuilder *builder = rewriter->builder;
    const CvMove *move = move_of(rewriter, copy->original);
    CvOperand columns = cv_constant(builder, move->columns);
    if (keeps_columns(rewriter, move) && direction == CV_FETCH)
        CV_EMIT(builder, CV_SHL, copy->copy, clean_part(rewriter, copy, 0), columns);
    else if (keeps_columns(rewriter, move))
        CV_EMIT(builder, CV_SHR, clean_part(rewriter, copy, 0), copy->copy, columns);
    if (copy->index)
        cv_transfer_at(&rewriter->blocks, move, copy->index, copy->copy, direction);
    else
        cv_transfer(&rewriter->blocks, move, copy->element, copy->copy, direction);
}

// An index of one term is monotone, so that term can be compared in its place.
static void jump_if_moved(Rewriter *rewriter, const Copy *copy, CvLabel target) {
    CvBuilder *builder = rewriter->builder;
    const CvImage *image = rewriter->image;
    const CvIndex *index = copy->index;
    uint64_t rows = move_of(rewriter, copy->original)->rows;
    if (!index) {
        CV_EMIT_JUMP(builder, CV_JLT, target, copy->element, cv_constant(builder, rows));
        return;
    }
    CvWide factor = image->sizes[index->terms[0].factor];
    CvWide room = (CvWide)rows - image->sizes[index->offset];
    if (index->term_count > 1 || factor == 0) {
        CvOperand element =
            cv_emit_index_value(builder, index, image->registers[copy->original.id].length);
        CV_EMIT_JUMP(builder, CV_JLT, target, element, cv_constant(builder, rows));
        CV_EMIT(builder, CV_FREE, element);
    } else if (factor > 0) {
        uint64_t first_clean = room > 0 ? (uint64_t)((room + factor - 1) / factor) : 0;
        CV_EMIT_JUMP(builder, CV_JLT, target, index->terms[0].operand,
                     cv_constant(builder, first_clean));
    } else {
        uint64_t first_moved = room > 0 ? 0 : (uint64_t)(room / factor + 1);
        CV_EMIT_JUMP(builder, CV_JGE, target, index->terms[0].operand,
                     cv_constant(builder, first_moved));
    }
}

static void transfer(Rewriter *rewriter, const Copy *copy, CvDirection direction) {
    CvBuilder *builder = rewriter->builder;
    const CvMove *move = move_of(rewriter, copy->original);
    if (!keeps_rows(rewriter, move)) {
        transfer_moved(rewriter, copy, direction);
        return;
    }
    CvLabel on_tape = cv_new_label(builder, NULL), done = cv_new_label(builder, NULL);
    CvOperand clean = clean_part(rewriter, copy, move->rows);
    jump_if_moved(rewriter, copy, on_tape);
    CV_EMIT(builder, CV_MOV, direction == CV_FETCH ? copy->copy : clean,
            direction == CV_FETCH ? clean : copy->copy);
    cv_emit_jmp(builder, done);
    cv_place_label(builder, on_tape);
    transfer_moved(rewriter, copy, direction);
    cv_place_label(builder, done);
}

static CvOperand rewritten(Rewriter *rewriter, CvOperand operand, bool is_read);

static const CvIndex *rewritten_index(Rewriter *rewriter, const CvIndex *old) {
    CvIndex *index = cv_copy(rewriter->builder->ctx, old, 1, sizeof *old);
    for (uint32_t i = 0; i < index->term_count; i++)
        index->terms[i].operand = rewritten(rewriter, old->terms[i].operand, true);
    return index;
}

// Checks the index of a moved array, and says how to find the element.
static void locate(Rewriter *rewriter, Copy *copy) {
    CvBuilder *builder = rewriter->builder;
    CvOperand operand = copy->original;
    const CvImage *image = rewriter->image;
    uint64_t length = image->registers[operand.id].length;
    CvRange range = cv_index_range(image, operand.index);
    const CvIndex *index = rewritten_index(rewriter, operand.index);
    bool inside = range.least >= 0 && range.most < length;
    if (!inside)
        cv_emit_touch(builder,
                      cv_element(builder, rewriter->moved[operand.id].bounds.operand, *index));
    if (index->term_count == 0) {
        copy->element = cv_constant(builder, inside ? (uint64_t)range.least : 0);
    } else if (cv_may_change_index(rewriter->instr)) {
        copy->element = cv_emit_index_value(builder, index, length);
        CV_PUSH(builder->ctx, rewriter->temporaries, copy->element);
    } else if (cv_is_plain_index(image, operand.index)) {
        copy->element = index->terms[0].operand;
    } else {
        copy->index = index;
    }
}

static Copy *copy_of(Rewriter *rewriter, CvOperand operand) {
    CV_EACH (copy, rewriter->copies)
        if (cv_same_operand(copy->original, operand))
            return copy;
    Copy copy = {.original = operand, .element = cv_constant(rewriter->builder, 0)};
    if (operand.index)
        locate(rewriter, &copy);
    copy.copy = temporary(rewriter, cv_name_of(rewriter->image->program, operand),
                          rewriter->image->registers[operand.id].width);
    CV_PUSH(rewriter->builder->ctx, rewriter->copies, copy);
    return &CV_LAST(rewriter->copies);
}

static CvOperand rewritten(Rewriter *rewriter, CvOperand operand, bool is_read) {
    if (move_of(rewriter, operand)) {
        Copy *copy = copy_of(rewriter, operand);
        if (is_read && !copy->fetched)
            transfer(rewriter, copy, CV_FETCH);
        copy->fetched |= is_read;
        return copy->copy;
    }
    if (operand.index)
        operand.index = rewritten_index(rewriter, operand.index);
    if (operand.kind == CV_REGISTER)
        operand.id = rewriter->copier.registers[operand.id].operand.id;
    return operand;
}

static void store_results(Rewriter *rewriter) {
    const CvInstr *instr = rewriter->instr;
    for (uint32_t i = 0; i < instr->operand_count; i++)
        if (cv_is_written(cv_role(instr, i)) && move_of(rewriter, instr->operands[i]))
            transfer(rewriter, copy_of(rewriter, instr->operands[i]), CV_STORE);
}

// The counter is stored on both ways out.
static void emit_moved_loop(Rewriter *rewriter, CvInstr loop) {
    CvBuilder *builder = rewriter->builder;
    CvLabel target = loop.target, done = cv_new_label(builder, NULL);
    loop.target = cv_new_label(builder, NULL);
    cv_emit(builder, loop);
    store_results(rewriter);
    cv_emit_jmp(builder, done);
    cv_place_label(builder, loop.target);
    store_results(rewriter);
    cv_emit_jmp(builder, target);
    cv_place_label(builder, done);
}

// Only the result is live while the blocks are closed.
static void emit_halt(Rewriter *rewriter, CvOperand result) {
    CvBuilder *builder = rewriter->builder;
    if (result.index && (result.kind == CV_REGISTER || result.index->term_count)) {
        CvOperand kept = temporary(rewriter, "result",
                                   cv_extent(rewriter->image, rewriter->instr->operands[0])->width);
        CV_EMIT(builder, CV_MOV, kept, result);
        result = kept;
    }
    CV_EACH_MEMBER (reg, &rewriter->image->program->sets, rewriter->instr->live)
        list_for_freeing(rewriter, reg);
    CV_EACH (reg, rewriter->temporaries) {
        if (cv_same_operand(*reg, result)) {
            *reg = rewriter->temporaries.items[--rewriter->temporaries.count];
            break;
        }
    }
    free_listed(rewriter);
    cv_emit(builder, (CvInstr){.op = CV_CALL, .target = cv_callee(builder, rewriter->closing)});
    CV_EMIT(builder, CV_HALT, result);
    if (result.kind == CV_REGISTER)
        CV_EMIT(builder, CV_FREE, result);
    CV_EACH_MEMBER (reg, &rewriter->image->program->sets, rewriter->instr->live)
        declare(rewriter, reg);
}

static void rewrite_use(Rewriter *rewriter) {
    const CvInstr *instr = rewriter->instr;
    CvOperand *operands = CV_NEW(rewriter->builder->ctx, CvOperand, instr->operand_count);
    rewriter->copies.count = 0;
    for (uint32_t i = 0; i < instr->operand_count; i++)
        operands[i] = rewritten(rewriter, instr->operands[i], cv_role(instr, i) != CV_DESTINATION);
    CvInstr new = *instr;
    new.operands = operands;
    if (cv_is_jump(instr->op))
        new.target = rewriter->copier.labels[instr->target];
    if (instr->op == CV_HALT && rewriter->closing) {
        emit_halt(rewriter, operands[0]);
    } else if (instr->op == CV_LOOP && move_of(rewriter, instr->operands[0])) {
        emit_moved_loop(rewriter, new);
    } else {
        cv_emit(rewriter->builder, new);
        store_results(rewriter);
    }
}

static void rewrite(Rewriter *rewriter, const CvInstr *instr) {
    rewriter->instr = instr;
    if (instr->op == CV_ALLOC) {
        const CvMove *move = move_of(rewriter, instr->operands[0]);
        if (move && !rewriter->blocks.board->retraced)
            cv_clear_stored(&rewriter->blocks, move->place, cv_moved_bits(move));
        declare(rewriter, instr->operands[0].id);
    } else if (instr->op == CV_FREE) {
        for (uint32_t i = 0; i < instr->operand_count; i++)
            list_for_freeing(rewriter, instr->operands[i].id);
    } else {
        rewrite_use(rewriter);
    }
    free_listed(rewriter);
}

// The blocks go first on the tape, and the views move up behind them.
static void make_room(CvBuilder *builder, const CvImage *image, const CvBoard *board) {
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
}

typedef struct {
    CvBuilder *builder;
    const CvImage *image;
    const CvBoard *board;
    CvMoves moves;
} Request;

static void emit_program(void *state) {
    const Request *request = state;
    CvBuilder *builder = request->builder;
    CvContext *ctx = builder->ctx;
    const CvImage *image = request->image;
    const CvBoard *board = request->board;
    CvMoves moves = request->moves;
    const CvProgram *program = image->program;
    const CvProc *main_proc = &program->procs.items[program->main];
    make_room(builder, image, board);
    Rewriter rewriter = {.builder = builder,
                         .image = image,
                         .copier = cv_copier_new(builder, program, NULL),
                         .moved = CV_NEW(ctx, Moved, program->registers.count)};
    rewriter.blocks = cv_blocks_new(builder, board, cv_blocks_used(moves, board->block_bits));
    CV_EACH (move, moves)
        rewriter.moved[move->reg] =
            (Moved){move, cv_new_name(builder, program->registers.items[move->reg].name)};
    if (moves.count && !board->retraced) {
        rewriter.closing = cv_intern(ctx, "close_blocks");
        cv_begin_proc(builder, rewriter.closing);
        cv_close_blocks(&rewriter.blocks);
        cv_emit(builder, (CvInstr){.op = CV_RET});
        cv_end_proc(builder);
    }
    cv_copy_heading(&rewriter.copier, main_proc);
    builder->origin = CV_NOWHERE;
    if (moves.count)
        cv_open_blocks(&rewriter.blocks);
    cv_copy_labels(&rewriter.copier, main_proc);
    for (uint32_t pc = 0; pc < program->code.count; pc++)
        rewrite(&rewriter, cv_copy_place(&rewriter.copier, pc));
    cv_end_blocks(builder);
}

CvProgram *cv_wrap_chessboard(CvContext *ctx, const CvImage *image, const CvBoard *board,
                              CvMoves moves) {
    CvBuilder *builder = cv_builder_like(ctx, image->program);
    return cv_build(builder, emit_program, &(Request){builder, image, board, moves});
}
