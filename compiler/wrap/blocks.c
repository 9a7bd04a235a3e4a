#include "compiler/wrap/blocks.h"

#include <assert.h>

#include "compiler/pass/copy.h"

enum { MOST_ARGUMENTS = 9 };

// Block number `first + q * stride`.
typedef struct {
    CvOperand q;
    uint64_t stride, first;
} Block;

static CvOperand number(const CvBlocks *blocks, uint64_t value) {
    return cv_constant(blocks->builder, value);
}

static CvOperand tape_bits(const CvBlocks *blocks, uint64_t count) {
    return number(blocks, count << blocks->board->block_bits);
}

// Uses a macro on one bit of a block. Its last arguments are `field`, if any, and then `numbers`.
static void use_on_block(const CvBlocks *blocks, const char *macro, Block block, uint64_t bit,
                         const CvOperand *field, const uint64_t *numbers, size_t number_count) {
    CvOperand arguments[MOST_ARGUMENTS] = {blocks->view, block.q};
    uint32_t count = 2;
    arguments[count++] = tape_bits(blocks, block.stride);
    arguments[count++] = tape_bits(blocks, block.first);
    arguments[count++] = number(blocks, bit);
    if (field)
        arguments[count++] = *field;
    assert(count + number_count <= MOST_ARGUMENTS);
    for (size_t i = 0; i < number_count; i++)
        arguments[count++] = number(blocks, numbers[i]);
    cv_use_macro(blocks->library, macro, arguments, count);
}

#define ON_BLOCK(blocks, macro, block, bit, field, ...)                       \
    use_on_block(blocks, macro, block, bit, field, (uint64_t[]){__VA_ARGS__}, \
                 sizeof((uint64_t[]){__VA_ARGS__}) / sizeof(uint64_t))

CvBlocks cv_blocks_new(CvBuilder *builder, const CvBoard *board, uint64_t used) {
    CvExprId length = cv_number(builder, board->blocks << board->block_bits);
    CvShape shape = cv_array(length, cv_number(builder, 1));
    CvExprId place = cv_number(builder, 0);
    uint32_t view = cv_define(builder, CV_CAT, cv_unused_name(builder, "board"), place, shape);
    return (CvBlocks){builder, cv_open_library(builder, "chessboard.cas"), board,
                      (CvOperand){CV_VIEW, view, NULL}, used};
}

static void fold_all(const CvBlocks *blocks, Block block) {
    for (unsigned bit = 0; bit < blocks->board->block_bits; bit++)
        ON_BLOCK(blocks, "chess_fold", block, bit, NULL, blocks->board->block_bits);
}

static void zero_all(const CvBlocks *blocks, Block block) {
    for (unsigned bit = 0; bit < blocks->board->block_bits; bit++)
        ON_BLOCK(blocks, "chess_write", block, bit, NULL, 0, 0);
}

static void open_one(const CvBlocks *blocks, Block block) {
    fold_all(blocks, block);
    CvOperand value = cv_temporary_bits(blocks->builder, "value", blocks->board->block_bits);
    for (unsigned bit = 0; bit < blocks->board->block_bits; bit++)
        ON_BLOCK(blocks, "chess_read", block, bit, &value, bit);
    use_on_block(blocks, "chess_flip", block, 0, &value, NULL, 0);
    CV_EMIT(blocks->builder, CV_FREE, value);
    zero_all(blocks, block); // what that flip does to a folded block
    if (blocks->board->retraced)
        fold_all(blocks, block);
}

static void close_one(const CvBlocks *blocks, Block block) {
    zero_all(blocks, block);
    fold_all(blocks, block);
}

static void for_each_block(const CvBlocks *blocks, void (*emit)(const CvBlocks *, Block)) {
    CvBuilder *builder = blocks->builder;
    CvOperand q = cv_temporary_bits(builder, "block", cv_clog2(blocks->used));
    CvLabel next = cv_new_label(builder, NULL);
    cv_place_label(builder, next);
    emit(blocks, (Block){q, 1, 0});
    CV_EMIT_JUMP(builder, CV_LOOP, next, q, number(blocks, blocks->used));
    CV_EMIT(builder, CV_FREE, q);
}

void cv_open_blocks(const CvBlocks *blocks) {
    for_each_block(blocks, open_one);
}

void cv_close_blocks(const CvBlocks *blocks) {
    for_each_block(blocks, close_one);
}

void cv_clear_stored(const CvBlocks *blocks, uint64_t place, uint64_t bits) {
    unsigned k = blocks->board->block_bits;
    CvOperand zero = number(blocks, 0);
    for (uint64_t at = place; at < place + cv_min(bits, k); at++) {
        uint64_t count = (place + bits - at + k - 1) / k;
        if (count == 1) {
            ON_BLOCK(blocks, "chess_write", ((Block){zero, 0, at / k}), at % k, NULL, 0, 0);
            continue;
        }
        CvOperand stride = tape_bits(blocks, 1), base = tape_bits(blocks, at / k);
        CvOperand bit = number(blocks, at % k);
        CV_USE(blocks->library, "chess_clear", blocks->view, stride, base, bit,
               number(blocks, count));
    }
}

// `bits` stored bits from `place`, counted from the start of `block`.
static void transfer_bits(const CvBlocks *blocks, Block block, uint64_t place, unsigned bits,
                          CvOperand copy, CvDirection direction) {
    unsigned k = blocks->board->block_bits;
    for (unsigned at = 0, piece = 1; at < bits; at += piece) {
        uint64_t bit = (place + at) % k;
        block.first = (place + at) / k;
        if (blocks->board->retraced) {
            piece = (unsigned)cv_min(bits - at, k - bit);
            ON_BLOCK(blocks, direction == CV_FETCH ? "chess_scan" : "chess_move", block, bit, &copy,
                     at, piece, k);
        } else {
            ON_BLOCK(blocks, direction == CV_FETCH ? "chess_read" : "chess_write", block, bit,
                     &copy, at);
        }
    }
}

// An index is linear, and a check's position is not. So there is a case for each way in which an
// element can lie in its blocks, and only the block is left to the index.
static const CvLabel *dispatch(const CvBlocks *blocks, CvOperand element, uint64_t period,
                               uint64_t rows) {
    CvBuilder *builder = blocks->builder;
    CvLabel *cases = CV_NEW(builder->ctx, CvLabel, period);
    bool repeats = period > 1 && period < rows;
    CvOperand phase = repeats ? cv_temporary_bits(builder, "phase", cv_clog2(period)) : element;
    if (repeats)
        CV_EMIT(builder, CV_MOD, phase, element, number(blocks, period));
    for (uint64_t i = 0; i < cv_min(period, rows); i++) {
        cases[i] = cv_new_label(builder, NULL);
        if (i)
            CV_EMIT_JUMP(builder, CV_JEQ, cases[i], phase, number(blocks, i));
    }
    if (repeats)
        CV_EMIT(builder, CV_FREE, phase);
    return cases;
}

// If `element` is expendable, the block's number takes its place.
static void transfer_cases(const CvBlocks *blocks, const CvMove *move, CvOperand element,
                           bool expendable, CvOperand copy, CvDirection direction) {
    CvBuilder *builder = blocks->builder;
    Block block = {number(blocks, 0), 0, 0};
    uint64_t period = cv_move_period(move, blocks->board->block_bits);
    uint64_t rounds = (move->rows + period - 1) / period;
    const CvLabel *cases = dispatch(blocks, element, period, move->rows);
    CvLabel done = cv_new_label(builder, NULL);
    block.stride = period * move->columns / blocks->board->block_bits;
    for (uint64_t i = 0; i < cv_min(period, move->rows); i++) {
        if (i)
            cv_emit_jmp(builder, done);
        cv_place_label(builder, cases[i]);
        bool divides = period > 1 && rounds > 1;
        if (divides) {
            block.q = expendable ? element : cv_temporary_bits(builder, "block", cv_clog2(rounds));
            CV_EMIT(builder, CV_DIV, block.q, element, number(blocks, period));
        } else if (period == 1) {
            block.q = element;
        }
        transfer_bits(blocks, block, move->place + i * move->columns, move->columns, copy,
                      direction);
        if (divides && !expendable)
            CV_EMIT(builder, CV_FREE, block.q);
    }
    cv_place_label(builder, done);
}

void cv_transfer(const CvBlocks *blocks, const CvMove *move, CvOperand element, CvOperand copy,
                 CvDirection direction) {
    if (element.kind != CV_SIZE) {
        transfer_cases(blocks, move, element, false, copy, direction);
        return;
    }
    uint64_t row = blocks->builder->program->exprs.items[element.id].value;
    transfer_bits(blocks, (Block){number(blocks, 0), 0, 0}, move->place + row * move->columns,
                  move->columns, copy, direction);
}

CvOperand cv_emit_index_value(CvBuilder *builder, const CvIndex *index, uint64_t length) {
    CvOperand element = cv_temporary_bits(builder, "element", cv_clog2(length));
    CV_EMIT(builder, CV_MOV, element, cv_size_operand(index->offset));
    for (uint32_t i = 0; i < index->term_count; i++)
        CV_EMIT(builder, CV_MAC, element, index->terms[i].operand,
                cv_size_operand(index->terms[i].factor));
    return element;
}

void cv_transfer_at(const CvBlocks *blocks, const CvMove *move, const CvIndex *index,
                    CvOperand copy, CvDirection direction) {
    CvOperand element = cv_emit_index_value(blocks->builder, index, move->rows);
    transfer_cases(blocks, move, element, true, copy, direction);
    CV_EMIT(blocks->builder, CV_FREE, element);
}
