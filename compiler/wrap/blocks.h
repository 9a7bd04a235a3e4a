// Code that works on the chessboard's blocks. Each step is a macro of programs/lib/chessboard.cas.
#ifndef CV_WRAP_BLOCKS_H
#define CV_WRAP_BLOCKS_H

#include "asm/assemble.h"
#include "compiler/wrap/placement.h"

typedef struct {
    CvBuilder *builder;
    CvAssembler *library;
    const CvBoard *board;
    CvOperand view;
    uint64_t used; // the blocks that hold anything; the others are never touched
} CvBlocks;

CvBlocks cv_blocks_new(CvBuilder *builder, const CvBoard *board, uint64_t used);

// Opening makes every stored bit 0, with one wrong bit in each block. Closing leaves only that.
void cv_open_blocks(const CvBlocks *blocks);
void cv_close_blocks(const CvBlocks *blocks);

void cv_clear_stored(const CvBlocks *blocks, uint64_t place, uint64_t bits);

// Copies the moved bits of one element into the low bits of `copy`, which must be 0, or back.
// `element` is a register, or a number as cv_constant gives it, and is less than move->rows.
typedef enum { CV_FETCH, CV_STORE } CvDirection;
void cv_transfer(const CvBlocks *blocks, const CvMove *move, CvOperand element, CvOperand copy,
                 CvDirection direction);

// The same for an element whose number has yet to be worked out. That takes no bits afterwards.
void cv_transfer_at(const CvBlocks *blocks, const CvMove *move, const CvIndex *index,
                    CvOperand copy, CvDirection direction);

// A new register that holds the value of an index, which must be less than `length`.
CvOperand cv_emit_index_value(CvBuilder *builder, const CvIndex *index, uint64_t length);

#endif
