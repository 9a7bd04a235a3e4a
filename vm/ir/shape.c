#include "vm/ir/shape.h"

// The left part of `whole` if it is `left op number`, and otherwise CV_NONE.
static CvExprId left_of(const CvProgram *program, CvExprId whole, CvExprOp op, uint64_t number) {
    const CvExpr *expr = whole == CV_NONE ? NULL : &program->exprs.items[whole];
    return expr && expr->op == op && cv_is_number(program, expr->parts[1], number) ? expr->parts[0]
                                                                                   : CV_NONE;
}

// Whether `product` is the number that `factor` and the first dimensions, all numbers, multiply to.
static bool is_numeric_product(const CvProgram *program, CvExprId product, uint64_t factor,
                               const CvExprId *dimensions, uint32_t rank) {
    for (uint32_t i = 0; i < rank; i++) {
        const CvExpr *dimension = &program->exprs.items[dimensions[i]];
        if (dimension->op != CV_X_NUMBER ||
            __builtin_mul_overflow(factor, dimension->value, &factor))
            return false;
    }
    return cv_is_number(program, product, factor);
}

static bool is_product(const CvProgram *program, CvExprId product, const CvShape *shape) {
    const CvExpr *exprs = program->exprs.items;
    uint32_t rank = shape->rank;
    for (; rank > 1 && exprs[product].op == CV_X_MUL &&
           exprs[product].parts[1] == shape->dimensions[rank - 1];
         rank--)
        product = exprs[product].parts[0];
    return rank == 1 ? product == shape->dimensions[0]
                     : is_numeric_product(program, product, 1, shape->dimensions, rank);
}

static uint64_t words_in(uint64_t value_width) {
    return value_width ? (value_width - 1) / 64 + 1 : 1;
}

// These two recognise what wide.c builds.
static bool is_word_count(const CvProgram *program, CvExprId words, CvExprId value_width) {
    const CvExpr *width = &program->exprs.items[value_width];
    if (width->op == CV_X_NUMBER)
        return cv_is_number(program, words, words_in(width->value));
    CvExprId rounded_up = left_of(program, left_of(program, words, CV_X_MAX, 1), CV_X_DIV, 64);
    return left_of(program, rounded_up, CV_X_ADD, 63) == value_width;
}

static bool is_word_width(const CvProgram *program, CvExprId word_width, CvExprId value_width) {
    const CvExpr *width = &program->exprs.items[value_width];
    return width->op == CV_X_NUMBER ? cv_is_number(program, word_width, cv_min(width->value, 64))
                                    : left_of(program, word_width, CV_X_MIN, 64) == value_width;
}

static bool has_whole_values(const CvProgram *program, const CvShape *shape) {
    const CvExpr *length = &program->exprs.items[shape->length];
    const CvExpr *width = &program->exprs.items[shape->value_width];
    if (shape->rank == 0)
        return is_word_count(program, shape->length, shape->value_width);
    if (length->op == CV_X_MUL)
        return is_product(program, length->parts[0], shape) &&
               is_word_count(program, length->parts[1], shape->value_width);
    return width->op == CV_X_NUMBER &&
           is_numeric_product(program, shape->length, words_in(width->value), shape->dimensions,
                              shape->rank);
}

bool cv_follows_from_dimensions(const CvProgram *program, const CvShape *shape) {
    if (shape->length == CV_NONE)
        return false;
    if (!shape->is_wide)
        return shape->rank > 1 && is_product(program, shape->length, shape);
    return is_word_width(program, shape->width, shape->value_width) &&
           has_whole_values(program, shape);
}

bool cv_holds_full_words(const CvProgram *program, uint32_t reg) {
    if (reg + 1 >= program->registers.count)
        return false;
    const CvRegister *full = &program->registers.items[reg], *top = full + 1;
    bool has_words = cv_is_number(program, full->shape.width, 64) ||
                     left_of(program, full->shape.width, CV_X_MIN, 64) != CV_NONE;
    return full->name == top->name && full->proc == top->proc && full->origin.source &&
           full->origin.source == top->origin.source && full->origin.offset == top->origin.offset &&
           full->origin.use == top->origin.use && full->shape.length != CV_NONE &&
           (has_words || cv_is_number(program, full->shape.length, 0));
}

bool cv_has_wide_views(const CvProgram *program) {
    CV_EACH (symbol, program->symbols)
        if (cv_is_view(symbol) && symbol->shape.is_wide)
            return true;
    return false;
}
