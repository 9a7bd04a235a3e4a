#include "vm/ir/wide.h"

CvExprId cv_wide_words(CvBuilder *builder, CvExprId value_width) {
    CvExpr width = builder->program->exprs.items[value_width];
    if (width.op == CV_X_NUMBER)
        return cv_number(builder, width.value ? (width.value - 1) / 64 + 1 : 1);
    CvExprId rounded_up = cv_binary(builder, CV_X_ADD, value_width, cv_number(builder, 63));
    CvExprId words = cv_binary(builder, CV_X_DIV, rounded_up, cv_number(builder, 64));
    return cv_binary(builder, CV_X_MAX, words, cv_number(builder, 1));
}

CvExprId cv_wide_word_width(CvBuilder *builder, CvExprId value_width) {
    CvExpr width = builder->program->exprs.items[value_width];
    if (width.op == CV_X_NUMBER)
        return cv_number(builder, cv_min(width.value, 64));
    return cv_binary(builder, CV_X_MIN, value_width, cv_number(builder, 64));
}

CvShape cv_wide_shape(CvBuilder *builder, CvExprId value_width, uint32_t rank,
                      const CvExprId *dimensions) {
    CvExprId values = CV_NONE;
    for (uint32_t i = 0; i < rank; i++)
        values = i ? cv_binary(builder, CV_X_MUL, values, dimensions[i]) : dimensions[i];
    CvExprId words = cv_wide_words(builder, value_width);
    CvExprId length = rank ? cv_binary(builder, CV_X_MUL, values, words) : words;
    return (CvShape){.width = cv_wide_word_width(builder, value_width),
                     .length = length,
                     .rank = rank,
                     .dimensions = cv_copy(builder->ctx, dimensions, rank, sizeof *dimensions),
                     .is_wide = true,
                     .value_width = value_width};
}
