#include "compiler/wrap/blocks.h"

#include "compiler/pass/copy.h"

// Block number `first + q * stride`.
typedef struct {
    CvOperand q;
    CvWide stride, first;
} Block;

static CvOperand number(const CvBlocks *blocks, CvWide value) {
    return cv_size_operand(cv_number(blocks->builder, value));
}

// Uses a macro on one bit of a block. `rest` are its arguments after that bit.
static void use_on_block(const CvBlocks *blocks, const char *macro, Block block, unsigned bit,
                         const CvOperand *rest, uint32_t rest_count) {
    enum { MOST_ARGUMENTS = 9 };
    CvWide size = (CvWide)1 << blocks->board->block_bits;
    CvOperand arguments[MOST_ARGUMENTS] = {blocks->view, block.q};
    uint32_t count = 2;
    arguments[count++] = number(blocks, block.stride * size);
    arguments[count++] = number(blocks, block.first * size);
    arguments[count++] = number(blocks, bit);
    for (uint32_t i = 0; i < rest_count; i++)
        arguments[count++] = rest[i];
    cv_use_macro(blocks->library, macro, arguments, count);
}

static void on_each_bit(const CvBlocks *blocks, const char *macro, Block block, bool rising) {
    unsigned k = blocks->board->block_bits;
    CvOperand bits = number(blocks, k);
    for (unsigned i = 0; i < k; i++)
        use_on_block(blocks, macro, block, rising ? i : k - 1 - i, &bits, 1);
}

static void open_one(const CvBlocks *blocks, CvOperand q) {
    Block block = {q, 1, 0};
    unsigned k = blocks->board->block_bits;
    on_each_bit(blocks, "chess_fold", block, true);
    CvOperand value = cv_temporary_bits(blocks->builder, "value", k);
    for (unsigned bit = 0; bit < k; bit++)
        use_on_block(blocks, "chess_read", block, bit, (CvOperand[]){value, number(blocks, bit)},
                     2);
    use_on_block(blocks, "chess_flip", block, 0, &value, 1);
    CV_EMIT(blocks->builder, CV_FREE, value);
    CvOperand zero = number(blocks, 0); // what that flip leaves in the checks of a folded block
    for (unsigned bit = 0; bit < k; bit++)
        use_on_block(blocks, "chess_write", block, bit, (CvOperand[]){zero, zero}, 2);
    on_each_bit(blocks, blocks->board->retraced ? "chess_fold" : "chess_gather", block, true);
}

// From the last block down, since gathering a block displaces bits of those before it.
static void close_one(const CvBlocks *blocks, CvOperand q) {
    Block block = {q, -1, (CvWide)blocks->used - 1};
    on_each_bit(blocks, "chess_scatter", block, false);
    on_each_bit(blocks, "chess_fold", block, true);
}

void cv_for_each_block(const CvBlocks *blocks, CvBlockPhase phase) {
    CvBuilder *builder = blocks->builder;
    CvOperand q = cv_temporary_bits(builder, "block", cv_clog2(blocks->used));
    CvLabel next = cv_new_label(builder, NULL);
    cv_place_label(builder, next);
    (phase == CV_OPEN ? open_one : close_one)(blocks, q);
    CV_EMIT_JUMP(builder, CV_LOOP, next, q, number(blocks, blocks->used));
    CV_EMIT(builder, CV_FREE, q);
}

CvOperand cv_emit_index_value(CvBuilder *builder, const CvIndex *index, uint64_t length) {
    CvOperand element = cv_temporary_bits(builder, "element", cv_clog2(length));
    CV_EMIT(builder, CV_MOV, element, cv_size_operand(index->offset));
    for (uint32_t i = 0; i < index->term_count; i++)
        CV_EMIT(builder, CV_MAC, element, index->terms[i].operand,
                cv_size_operand(index->terms[i].factor));
    return element;
}

// `width` stored bits from `place`, with one scan for each block that they lie in.
static void transfer_bits(const CvBlocks *blocks, Block block, uint64_t place, uint64_t width,
                          CvOperand copy, CvDirection direction) {
    unsigned k = blocks->board->block_bits;
    for (uint64_t at = 0, piece; at < width; at += piece) {
        unsigned bit = (unsigned)((place + at) % k);
        block.first = (place + at) / k;
        piece = cv_min(width - at, k - bit);
        CvOperand rest[4] = {copy, number(blocks, at)};
        rest[2] = number(blocks, piece);
        rest[3] = number(blocks, k);
        use_on_block(blocks, direction == CV_FETCH ? "chess_scan" : "chess_move", block, bit, rest,
                     CV_COUNT(rest));
    }
}

// Elements lie the same way in their blocks again after each `period` of them. So there is a case
// for each way, and only the block is left to the index.
void cv_transfer(const CvBlocks *blocks, const CvMove *move, const CvIndex *index, CvOperand copy,
                 CvDirection direction) {
    CvBuilder *builder = blocks->builder;
    uint64_t width = move->bits / move->rows, period = 1;
    if (!index) {
        transfer_bits(blocks, (Block){.q = number(blocks, 0)}, move->place, width, copy, direction);
        return;
    }
    while (period * width % blocks->board->block_bits)
        period++;
    uint64_t cases = cv_min(period, move->rows), rounds = (move->rows + period - 1) / period;
    CvOperand element = cv_emit_index_value(builder, index, move->rows);
    CvOperand phase = cv_temporary_bits(builder, "phase", cv_clog2(cases));
    Block block = {cv_temporary_bits(builder, "block", cv_clog2(rounds)),
                   period * width / blocks->board->block_bits, 0};
    CV_EMIT(builder, CV_MOD, phase, element, number(blocks, period));
    CV_EMIT(builder, CV_DIV, block.q, element, number(blocks, period));
    CV_EMIT(builder, CV_FREE, element);
    CvLabel done = cv_new_label(builder, NULL);
    for (uint64_t i = 0; i < cases; i++) {
        CvLabel next = cv_new_label(builder, NULL);
        CV_EMIT_JUMP(builder, CV_JNE, next, phase, number(blocks, i));
        CV_EMIT(builder, CV_FREE, phase);
        transfer_bits(blocks, block, move->place + i * width, width, copy, direction);
        cv_emit_jmp(builder, done);
        cv_redeclare(builder, phase);
        cv_place_label(builder, next);
    }
    CV_EMIT(builder, CV_FREE, phase, block.q);
    cv_place_label(builder, done);
}
