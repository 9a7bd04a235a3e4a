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

// A register's first `rows` elements. Stored bits are numbered through the blocks, K to each, and
// these are the `bits` from `place` on.
typedef struct {
    uint64_t rows, bits, place;
} CvMove;

typedef struct {
    const CvImage *image; // NULL after a report
    CvMove *moves;        // by register; of no bits if it stays
    const char **reasons; // by register: why all or some of it stays
    uint64_t blocks_used; // from the first; the others are never touched
    uint64_t peak;        // of the new program, at most; only an estimate if it is retraced
} CvPlacement;

// Registers that are never live together may share bits. If the program is recursive, the peak is
// for those of its runs that stay within `clean_limit`.
CvPlacement cv_choose_moves(CvContext *ctx, const CvImage *image, const CvBoard *board,
                            CvGiven clean_limit);

// The same for a program as it was loaded. Its recursion becomes an explicit stack if that gives
// the lower peak, and otherwise its calls stay calls.
CvPlacement cv_place_registers(CvContext *ctx, const CvImage *original, const CvBoard *board,
                               CvGiven clean_limit);

// Whether a `halt` must copy this result to a register of its own before the blocks close.
static inline bool cv_needs_result_copy(const CvMove *moves, CvOperand result) {
    if (result.kind == CV_REGISTER)
        return result.index || moves[result.id].bits;
    return result.index && result.index->term_count;
}

#endif
