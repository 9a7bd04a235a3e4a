// A kernel's rows, on one thread: filling its lanes, running it, and reading what it kept.
#ifndef CV_LANES_BLOCK_H
#define CV_LANES_BLOCK_H

#include "vm/run/lanes/kernel.h"

typedef struct {
    const CvKernel *kernel;
    CvKernelEntry *entry; // until its owner sets this, the kernel is interpreted
    unsigned vector_bytes;
    uint64_t *rows;
    uint32_t *counts; // of the last run
} CvLaneBlock;

// Its fields start as zeros.
CvLaneBlock cv_lane_block_new(CvContext *ctx, const CvKernel *kernel, unsigned vector_bytes);

static inline uint64_t *cv_row_at(const CvLaneBlock *block, uint32_t row) {
    return &block->rows[(size_t)row * CV_ROW_WORDS];
}

// 2^order neighbouring lanes. `first` is a multiple of that.
typedef struct {
    uint32_t first;
    unsigned order;
} CvLaneRange;

void cv_fill_lanes(CvLaneBlock *block, uint32_t row, CvLaneRange range, uint64_t value);

// Lane n of the range gets `base`, with `patterns[i]` set too for each bit i that is 1 in n.
void cv_count_through_lanes(CvLaneBlock *block, uint32_t row, CvLaneRange range, uint64_t base,
                            const uint64_t *patterns);

static inline uint64_t cv_lane_value(const CvLaneBlock *block, uint32_t row, uint32_t lane) {
    unsigned lane_bits = block->kernel->lane_bits, bit = lane * lane_bits;
    return cv_row_at(block, row)[bit / 64] >> bit % 64 & cv_mask(lane_bits);
}

static inline void cv_set_lane(CvLaneBlock *block, uint32_t row, uint32_t lane, uint64_t value) {
    unsigned bit = lane * block->kernel->lane_bits;
    uint64_t change = cv_lane_value(block, row, lane) ^ value;
    cv_row_at(block, row)[bit / 64] ^= change << bit % 64;
}

// Bit j of word i changes places with bit i of word j.
void cv_transpose(uint64_t words[64]);

void cv_run_block(CvLaneBlock *block);

// Of a value that was kept: the greatest in any lane, and whether a condition holds in a range.
uint64_t cv_greatest_kept(const CvLaneBlock *block, uint32_t kept);
bool cv_holds_in_range(const CvLaneBlock *block, uint32_t kept, CvLaneRange range);

#endif
