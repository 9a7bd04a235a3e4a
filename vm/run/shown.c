#include "vm/run/shown.h"

#include <inttypes.h>

#include "vm/run/reference.h"

CvBits cv_gather_wide(CvContext *ctx, const CvState *state, const CvWideVariable *variable,
                      uint64_t full_start, uint64_t top_start, uint64_t value) {
    uint64_t full_bits = 64 * variable->full_words, top_bits = variable->width - full_bits;
    CvBits bits = cv_bits_new(ctx, variable->width);
    cv_bits_copy(bits.words, 0, state->clean.words, full_start + value * full_bits, full_bits);
    cv_bits_copy(bits.words, full_bits, state->clean.words, top_start + value * top_bits, top_bits);
    return bits;
}

static CvShown word_alone(CvContext *ctx, uint64_t word, uint64_t content) {
    return (CvShown){cv_format(ctx, "word %" PRIu64 " of ", word), cv_decimal(ctx, content)};
}

static CvShown whole(CvContext *ctx, const uint64_t *words, uint64_t width) {
    return (CvShown){"", cv_natural_text(ctx, cv_natural_at(ctx, words, 0, width), width)};
}

static bool is_live(const CvState *state, uint32_t reg) {
    return cv_peek(state, (CvOperand){CV_REGISTER, reg, NULL}, &(uint64_t){0}, &(CvWide){0});
}

static CvShown show_variable(CvContext *ctx, const CvState *state, const CvWideVariable *variable,
                             bool is_top, uint64_t element, uint64_t content, uint64_t widest) {
    uint64_t value = is_top ? element : element / variable->full_words;
    uint64_t word = is_top ? variable->full_words : element % variable->full_words;
    if (variable->width > widest || !is_live(state, variable->full) ||
        !is_live(state, variable->top))
        return word_alone(ctx, word, content);
    CvBits copy = cv_gather_wide(ctx, state, variable, cv_register_start(state, variable->full),
                                 cv_register_start(state, variable->top), value);
    copy.words[word] = content;
    return whole(ctx, copy.words, variable->width);
}

static CvShown show_view(CvContext *ctx, const CvState *state, CvOperand view, uint64_t element,
                         uint64_t content, uint64_t widest) {
    const CvImage *image = state->image;
    CvValueLayout layout = cv_value_layout(image, view);
    uint64_t value = element / layout.fields, word = element % layout.fields;
    if (layout.width > widest || value >= cv_usable_length(image, view) / layout.fields)
        return word_alone(ctx, word, content);
    CvBits copy = cv_bits_new(ctx, layout.stride);
    cv_bits_copy(copy.words, 0,
                 cv_is_on(image->program, view, CV_CAT) ? state->tape.words : state->input,
                 cv_extent(image, view)->place + value * layout.stride, layout.stride);
    copy.words[word] = content;
    return whole(ctx, copy.words, layout.width);
}

CvShown cv_show_element(CvContext *ctx, const CvState *state, CvOperand operand, CvWide element,
                        uint64_t content, uint64_t widest) {
    CvWideVariable variable;
    if (cv_find_wide_variable(state->image, operand, &variable) && variable.full_words)
        return show_variable(ctx, state, &variable, operand.id == variable.top, (uint64_t)element,
                             content, widest);
    if (operand.kind == CV_VIEW && cv_value_layout(state->image, operand).fields > 1)
        return show_view(ctx, state, operand, (uint64_t)element, content, widest);
    return (CvShown){"", cv_decimal(ctx, content)};
}
