#include "vm/run/lanes/block.h"

#include <assert.h>

enum { CACHE_LINE = 64 };

typedef uint64_t WordPair __attribute__((vector_size(16), may_alias));

CvLaneBlock cv_lane_block_new(CvContext *ctx, const CvKernel *kernel, unsigned vector_bytes) {
    CvLaneBlock block = {.kernel = kernel, .vector_bytes = vector_bytes};
    size_t rows = kernel->rows + kernel->counts;
    uint64_t *memory = CV_NEW(ctx, uint64_t, (rows * CV_ROW_BYTES + CACHE_LINE) / sizeof *memory);
    block.rows = memory + -(uintptr_t)memory % CACHE_LINE / sizeof *memory;
    block.counts = CV_NEW(ctx, uint32_t, kernel->counts);
    CV_EACH (constant, kernel->constants)
        for (size_t i = 0; i < CV_ROW_WORDS; i++)
            cv_row_at(&block, constant->row)[i] =
                cv_in_every_lane(kernel->lane_bits, constant->number);
    return block;
}

// The lanes so far are copied, with one more pattern set: within a word, and then word by word.
void cv_count_through_lanes(CvLaneBlock *block, uint32_t row, CvLaneRange range, uint64_t base,
                            const uint64_t *patterns) {
    unsigned lane_bits = block->kernel->lane_bits, at = range.first * lane_bits;
    uint64_t *words = cv_row_at(block, row) + at / 64, word = base, ones = 1;
    unsigned filled = lane_bits, done = 0;
    for (; done < range.order && filled < 64; done++, filled *= 2) {
        word |= (word | patterns[done] * ones) << filled;
        ones |= ones << filled;
    }
    words[0] = (words[0] & ~(cv_mask(filled) << at % 64)) | word << at % 64;
    for (size_t count = 1; done < range.order; done++, count *= 2) {
        uint64_t pattern = patterns[done] * ones;
        words[count] = words[0] | pattern;
        for (size_t i = 0; i + 1 < count; i += 2)
            *(WordPair *)&words[count + i] = *(WordPair *)&words[i] | pattern;
    }
}

void cv_fill_lanes(CvLaneBlock *block, uint32_t row, CvLaneRange range, uint64_t value) {
    static const uint64_t no_patterns[CV_MOST_LANE_ORDER];
    cv_count_through_lanes(block, row, range, value, no_patterns);
}

// Two quarters of the square change places, then two in each quarter, and so on.
void cv_transpose(uint64_t words[64]) {
    uint64_t low_halves = UINT32_MAX;
    for (unsigned half = 32; half; half /= 2, low_halves ^= low_halves << half) {
        for (unsigned i = 0; i < 64; i = (i + half + 1) & ~half) {
            uint64_t change = (words[i] >> half ^ words[i + half]) & low_halves;
            words[i] ^= change << half;
            words[i + half] ^= change;
        }
    }
}

void cv_run_block(CvLaneBlock *block) {
    if (block->entry)
        block->entry(block->rows, block->counts);
    else
        cv_interpret_kernel(block->kernel, block->vector_bytes, block->rows, block->counts);
}

// From the top bit down, the lanes that have a 0 drop out, unless all do.
uint64_t cv_greatest_kept(const CvLaneBlock *block, uint32_t kept) {
    CvKeptBits bits = block->kernel->kept.items[kept];
    uint64_t leading[CV_ROW_WORDS], greatest = 0;
    uint64_t every_lane = cv_in_every_lane(block->kernel->lane_bits, 1);
    for (size_t i = 0; bits.count && i < CV_ROW_WORDS; i++)
        leading[i] = every_lane;
    for (uint32_t place = bits.count; place-- > 0;) {
        const uint64_t *row = cv_row_at(block, bits.items[place].row);
        uint64_t some = 0, bit = bits.items[place].bit;
        for (size_t i = 0; i < CV_ROW_WORDS; i++)
            some |= leading[i] & row[i] >> bit;
        for (size_t i = 0; some && place && i < CV_ROW_WORDS; i++)
            leading[i] &= row[i] >> bit;
        greatest |= (uint64_t)(some != 0) << place;
    }
    return greatest;
}

bool cv_holds_in_range(const CvLaneBlock *block, uint32_t kept, CvLaneRange range) {
    CvKeptBits bits = block->kernel->kept.items[kept];
    assert(bits.count <= 1);
    if (!bits.count)
        return false;
    unsigned lane_bits = block->kernel->lane_bits;
    unsigned first = range.first * lane_bits, length = lane_bits << range.order;
    const uint64_t *row = cv_row_at(block, bits.items[0].row);
    uint64_t some = 0;
    for (unsigned bit = first; bit < first + length; bit += 64)
        some |= row[bit / 64] >> bit % 64 & cv_mask(length);
    return some != 0;
}
