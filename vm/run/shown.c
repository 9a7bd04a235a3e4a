#include "vm/run/shown.h"

#include <inttypes.h>

#include "vm/load/values.h"

CvShown cv_show_element(CvContext *ctx, const CvState *state, CvOperand operand, CvWide element,
                        uint64_t content, uint64_t widest) {
    const CvImage *image = state->image;
    if (operand.kind != CV_VIEW || cv_value_layout(image, operand).fields == 1)
        return (CvShown){"", cv_decimal(ctx, content)};
    CvValueLayout layout = cv_value_layout(image, operand);
    uint64_t value = (uint64_t)element / layout.fields, word = (uint64_t)element % layout.fields;
    if (layout.width > widest || value >= cv_usable_length(image, operand) / layout.fields)
        return (CvShown){cv_format(ctx, "word %" PRIu64 " of ", word), cv_decimal(ctx, content)};
    CvBits copy = cv_bits_new(ctx, layout.stride);
    cv_bits_copy(copy.words, 0,
                 cv_is_on(image->program, operand, CV_CAT) ? state->tape.words : state->input,
                 cv_extent(image, operand)->place + value * layout.stride, layout.stride);
    copy.words[word] = content;
    return (CvShown){
        "", cv_natural_text(ctx, cv_natural_at(ctx, copy.words, 0, layout.width), layout.width)};
}
