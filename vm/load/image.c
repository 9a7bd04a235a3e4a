#include "vm/load/image.h"

#include "vm/load/values.h"

uint64_t cv_usable_length(const CvImage *image, CvOperand operand) {
    const CvExtent *extent = cv_extent(image, operand);
    if (operand.kind == CV_REGISTER || extent->width == 0)
        return extent->length;
    uint64_t end =
        cv_is_on(image->program, operand, CV_CAT) ? image->tape_length : image->input_length;
    return cv_min(extent->length, (end - cv_min(end, extent->place)) / extent->width);
}

const char *cv_element_name(CvContext *ctx, const CvImage *image, CvOperand array, CvWide element) {
    CvWide value = cv_value_holding(image, array, element);
    CvWideVariable wide;
    if (cv_find_wide_variable(image, array, &wide))
        array.id = wide.top;
    return cv_value_name(ctx, image, array, value);
}

// For a bit within the usable part of the view, whose last value the tape's end may cut short.
static CvTapeField field_of_view(CvContext *ctx, const CvImage *image, CvOperand view,
                                 uint64_t bit) {
    CvValueLayout layout = cv_value_layout(image, view);
    uint64_t place = cv_extent(image, view)->place, value = (bit - place) / layout.stride;
    uint64_t first = place + value * layout.stride;
    const char *name = cv_value_name(ctx, image, view, value);
    if (bit - first < layout.width)
        return (CvTapeField){name, first, cv_min(layout.width, image->tape_length - first)};
    return (CvTapeField){cv_format(ctx, "the spare part of %s", name), first + layout.width,
                         layout.stride - layout.width};
}

CvTapeField cv_tape_field_at(CvContext *ctx, const CvImage *image, uint64_t bit) {
    for (uint32_t id = 0; id < image->program->symbols.count; id++) {
        const CvExtent *extent = &image->views[id];
        CvOperand view = {CV_VIEW, id, NULL};
        if (!cv_is_on(image->program, view, CV_CAT) || !extent->width || bit < extent->place)
            continue;
        uint64_t element = (bit - extent->place) / extent->width;
        if (element < cv_usable_length(image, view))
            return field_of_view(ctx, image, view, bit);
    }
    return (CvTapeField){cv_format(ctx, "bit %s", cv_decimal(ctx, bit)), bit, 1};
}
