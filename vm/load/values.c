#include "vm/load/values.h"

CvValueLayout cv_value_layout(const CvImage *image, CvOperand operand) {
    const CvShape *shape = cv_shape_of(image->program, operand);
    const CvExtent *extent = cv_extent(image, operand);
    uint64_t width = shape->is_wide ? cv_size_value(image, shape->value_width) : extent->width;
    uint64_t fields = width > 64 ? (width - 1) / 64 + 1 : 1;
    return (CvValueLayout){.count = extent->length / fields,
                           .width = width,
                           .fields = fields,
                           .stride = fields * extent->width};
}

bool cv_find_wide_variable(const CvImage *image, CvOperand operand, CvWideVariable *variable) {
    if (operand.kind != CV_REGISTER)
        return false;
    bool is_top = operand.id && cv_holds_full_words(image->program, operand.id - 1);
    uint32_t full = operand.id - is_top;
    if (!cv_holds_full_words(image->program, full))
        return false;
    const CvExtent *words = &image->registers[full], *tops = words + 1;
    uint64_t each = tops->length ? words->length / tops->length : 0;
    *variable = (CvWideVariable){full, full + 1, each, 64 * each + tops->width};
    return each * tops->length == words->length && (!each || words->width == 64);
}

const char *cv_value_name(CvContext *ctx, const CvImage *image, CvOperand array, CvWide value) {
    const CvShape *shape = cv_shape_of(image->program, array);
    const char *indexes = "";
    if (!cv_holds_many(shape))
        return cv_name_of(image->program, array);
    for (uint32_t i = shape->rank; i > 1 && value >= 0; i--) {
        CvWide row = image->sizes[shape->dimensions[i - 1]];
        if (row <= 0)
            break;
        indexes = cv_format(ctx, "[%s]%s", cv_decimal(ctx, value % row), indexes);
        value /= row;
    }
    return cv_format(ctx, "%s[%s]%s", cv_name_of(image->program, array), cv_decimal(ctx, value),
                     indexes);
}

CvWide cv_value_holding(const CvImage *image, CvOperand array, CvWide element) {
    CvWide fields = cv_value_layout(image, array).fields;
    CvWideVariable wide;
    if (cv_find_wide_variable(image, array, &wide) && array.id == wide.full && wide.full_words)
        fields = wide.full_words;
    return element / fields - (element % fields < 0);
}
