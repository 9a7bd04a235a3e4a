#include "vm/load/image.h"

uint64_t cv_usable_length(const CvImage *image, CvOperand operand) {
    const CvExtent *extent = cv_extent(image, operand);
    if (operand.kind == CV_REGISTER || extent->width == 0)
        return extent->length;
    uint64_t end =
        cv_is_on(image->program, operand, CV_CAT) ? image->tape_length : image->input_length;
    return cv_min(extent->length, (end - cv_min(end, extent->place)) / extent->width);
}

const char *cv_element_name(CvContext *ctx, const CvImage *image, CvOperand array, CvWide element) {
    const CvShape *shape = cv_shape_of(image->program, array);
    const char *indexes = "";
    if (shape->length == CV_NONE)
        return cv_name_of(image->program, array);
    for (uint32_t i = shape->rank; i > 1 && element >= 0; i--) {
        CvWide row = image->sizes[shape->dimensions[i - 1]];
        if (row <= 0)
            break;
        indexes = cv_format(ctx, "[%s]%s", cv_decimal(ctx, element % row), indexes);
        element /= row;
    }
    return cv_format(ctx, "%s[%s]%s", cv_name_of(image->program, array), cv_decimal(ctx, element),
                     indexes);
}

CvTapeField cv_tape_field_at(CvContext *ctx, const CvImage *image, uint64_t bit) {
    for (uint32_t id = 0; id < image->program->symbols.count; id++) {
        const CvExtent *extent = &image->views[id];
        CvOperand view = {CV_VIEW, id, NULL};
        if (!cv_is_on(image->program, view, CV_CAT) || !extent->width || bit < extent->place)
            continue;
        uint64_t element = (bit - extent->place) / extent->width;
        if (element < cv_usable_length(image, view))
            return (CvTapeField){cv_element_name(ctx, image, view, element),
                                 extent->place + element * extent->width, extent->width};
    }
    return (CvTapeField){cv_format(ctx, "bit %s", cv_decimal(ctx, bit)), bit, 1};
}
