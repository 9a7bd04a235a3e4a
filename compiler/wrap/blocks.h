// Code that works on the chessboard's blocks. Each step is a macro of programs/lib/chessboard.cas.
#ifndef CV_WRAP_BLOCKS_H
#define CV_WRAP_BLOCKS_H

#include "asm/assemble.h"
#include "compiler/wrap/placement.h"

typedef struct {
    CvBuilder *builder;
    CvAssembler *library;
    const CvBoard *board;
    CvOperand view; // of single bits
    uint64_t used;
} CvBlocks;

// Opening makes every stored bit 0, with one wrong bit in each block. Closing leaves only that.
// In between, stored bit i is bit i of the tape, unless the board is retraced.
typedef enum { CV_OPEN, CV_CLOSE } CvBlockPhase;
void cv_for_each_block(const CvBlocks *blocks, CvBlockPhase phase);

// For a retraced board: copies one element into `copy`, which must be 0, or back. `index` is NULL
// for a scalar, and is otherwise less than move->rows.
typedef enum { CV_FETCH, CV_STORE } CvDirection;
void cv_transfer(const CvBlocks *blocks, const CvMove *move, const CvIndex *index, CvOperand copy,
                 CvDirection direction);

// A new register that holds the value of an index, which must be less than `length`.
CvOperand cv_emit_index_value(CvBuilder *builder, const CvIndex *index, uint64_t length);

#endif
