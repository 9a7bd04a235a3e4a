// What an operand may hold, which elements it may name, and whether two may share a bit.
#ifndef CV_ANALYSIS_OPERAND_H
#define CV_ANALYSIS_OPERAND_H

#include "vm/analysis/interval.h"
#include "vm/load/image.h"

// By register: no value that it takes is greater.
const uint64_t *cv_register_maxima(CvContext *ctx, const CvImage *image);

// `maxima` are those of the registers, or NULL to go by widths alone. No index is the index 0.
uint64_t cv_greatest_value(const CvImage *image, const uint64_t *maxima, CvOperand operand);
CvRange cv_index_range_given(const CvImage *image, const uint64_t *maxima, const CvIndex *index);

static inline CvRange cv_index_range(const CvImage *image, const CvIndex *index) {
    return cv_index_range_given(image, NULL, index);
}

// The bits that some elements take up.
static inline CvRange cv_bits_of_elements(const CvExtent *extent, CvRange elements) {
    return (CvRange){extent->place + elements.least * extent->width,
                     extent->place + (elements.most + 1) * extent->width - 1};
}

// Input is never written, so it counts as overlapping nothing.
bool cv_may_overlap(const CvImage *image, CvOperand a, CvOperand b);

// Whether a write to `written` may change which element the operand names; and that, or its value.
bool cv_index_depends_on(const CvImage *image, CvOperand operand, CvOperand written);
bool cv_depends_on(const CvImage *image, CvOperand operand, CvOperand written);

#endif
