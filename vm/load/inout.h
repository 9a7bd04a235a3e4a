// The tape bits that inout views hold. They may change, so they are never errors.
#ifndef CV_LOAD_INOUT_H
#define CV_LOAD_INOUT_H

#include "vm/load/image.h"

// The loader's part: fills in `inout` and `inout_bits`. False after a report of an overlap.
bool cv_place_inout(CvContext *ctx, CvImage *image);

// The bits of a tape view that can be touched without a fault.
CvTapeSpan cv_view_span(const CvImage *image, uint32_t view);

// Which of the `width` <= 64 tape bits from `first` on are inout. Bit 0 stands for `first`.
uint64_t cv_inout_mask(const CvImage *image, uint64_t first, unsigned width);

// The same for those that must be given back. It is one test for a program with no inout bits.
static inline uint64_t cv_borrowed_mask(const CvImage *image, uint64_t first, unsigned width) {
    return cv_mask(width) ^ (image->inout_bits ? cv_inout_mask(image, first, width) : 0);
}

static inline bool cv_is_inout_bit(const CvImage *image, uint64_t bit) {
    return !cv_borrowed_mask(image, bit, 1);
}

// How many borrowed bits of `tape` are not as they were.
uint64_t cv_count_errors(const CvImage *image, const CvFill *initial_tape, CvBits tape);

#endif
