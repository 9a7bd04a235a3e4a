// Which clean bits go into the chessboard's blocks, and where.
#ifndef CV_WRAP_PLACEMENT_H
#define CV_WRAP_PLACEMENT_H

#include "vm/load/image.h"

typedef struct {
    uint64_t blocks;
    unsigned block_bits; // K: a block takes 2^K bits of tape
    bool fill;           // move all that fits, even where the peak does not fall

    // For a program that retraces every write: blocks are scanned and changed by one flip, and
    // never cleared. Registers from `first_fixed_instance` on are not retraced, and stay.
    bool retraced;
    uint32_t first_fixed_instance;
} CvBoard;

// The low `columns` bits of a register's first `rows` elements. Either is whole. Stored bits are
// numbered through the blocks, K to each, and these lie element by element from `place`.
typedef struct {
    uint32_t reg;
    unsigned columns;
    uint64_t rows, place;
} CvMove;

typedef CV_VEC(CvMove) CvMoves;

// For a program of one procedure. Registers that are never live together may share bits.
CvMoves cv_choose_moves(CvContext *ctx, const CvImage *image, const CvBoard *board);

static inline uint64_t cv_moved_bits(const CvMove *move) {
    return move->rows * move->columns;
}

// After how many elements they lie the same way in their blocks again.
uint64_t cv_move_period(const CvMove *move, unsigned block_bits);

// How many blocks, from the first, hold anything.
uint64_t cv_blocks_used(CvMoves moves, unsigned block_bits);

// Whether an element's number is simply what one register holds.
bool cv_is_plain_index(const CvImage *image, const CvIndex *index);

// Whether an index may have another value by the time that the instruction's results are stored.
bool cv_may_change_index(const CvInstr *instr);

#endif
