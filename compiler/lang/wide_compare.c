// Comparisons of wide values.
#include "compiler/lang/wide_parts.h"

// The highest bit in which the sides differ decides. It comes last if a carry makes the bits go up.
static void compare_bits(CvLowering *lowering, CvWideValue *const sides[2], CvExprId ring,
                         CvLabel less, CvLabel greater) {
    CvBuilder *builder = lowering->builder;
    uint32_t mark = lowering->live.count;
    CvWideValue *a = cv_open_stream(lowering, sides[0], ring),
                *b = cv_open_stream(lowering, sides[1], ring);
    bool upwards = cv_carries(a) || cv_carries(b), remembers = upwards && less != greater;
    CvOperand order = cv_wide_scratch(lowering, cv_number(builder, remembers ? 2 : 0));
    CvCount bit = cv_begin_count(lowering, ring, ring, !upwards, NULL);
    CvOperand a_bit = cv_wide_flag(lowering), zero = cv_constant(builder, 0),
              one = cv_constant(builder, 1);
    CvLabel a_clear = cv_new_label(builder, NULL), b_set = cv_new_label(builder, NULL);
    cv_jump_on_stream(lowering, a, ring, bit.counter, false, a_clear);
    CV_EMIT(builder, CV_MOV, a_bit, one);
    cv_place_label(builder, a_clear);
    cv_jump_on_stream(lowering, b, ring, bit.counter, true, b_set);
    for (unsigned b_bit = 0; b_bit < 2; b_bit++) {
        if (b_bit)
            cv_place_label(builder, b_set);
        CV_EMIT_JUMP(builder, CV_JEQ, bit.next, a_bit, b_bit ? one : zero);
        if (remembers)
            CV_EMIT(builder, CV_MOV, order, cv_constant(builder, 2 - b_bit));
        cv_emit_jmp(builder, remembers ? bit.next : b_bit ? less : greater);
    }
    cv_end_count(lowering, &bit);
    if (remembers) {
        CV_EMIT_JUMP(builder, CV_JEQ, less, order, one);
        CV_EMIT_JUMP(builder, CV_JGT, greater, order, one);
    }
    cv_free_since(lowering, mark);
}

static void compare_fields(CvBuilder *builder, CvOperand a, CvOperand b, CvLabel less,
                           CvLabel greater) {
    CV_EMIT_JUMP(builder, less == greater ? CV_JNE : CV_JLT, less, a, b);
    if (less != greater)
        CV_EMIT_JUMP(builder, CV_JGT, greater, a, b);
}

// `b` has as many bits that matter as the top word of x, or is 0.
static void compare_top(CvLowering *lowering, const CvWideValue *x, CvOperand b,
                        CvExprId b_is_whole, CvLabel less, CvLabel greater) {
    CvBuilder *builder = lowering->builder;
    CvExprId whole = cv_has_no_spare_bits(lowering, &x->integer);
    CvOperand a = cv_top_word(lowering, &x->integer);
    CvCases cases = cv_begin_cases(builder);
    if (cv_case(&cases,
                whole == b_is_whole ? whole : cv_fold(builder, CV_X_AND, whole, b_is_whole)))
        compare_fields(builder, a, b, less, greater);
    if (cv_other_case(&cases)) {
        CvWideValue *tops[2];
        tops[0] = cv_word_value(lowering, x->tree, a);
        tops[1] = cv_word_value(lowering, x->tree, b);
        compare_bits(lowering, tops, cv_top_bits(lowering, x->integer.width), less, greater);
    }
    cv_end_cases(&cases);
}

// Of two integers of one width.
static void compare_integers(CvLowering *lowering, const CvWideValue *x, const CvPlace *y,
                             CvLabel less, CvLabel greater) {
    CvExprId full = cv_full_words(lowering, y->width), whole = cv_has_no_spare_bits(lowering, y);
    compare_top(lowering, x, cv_top_word(lowering, y), whole, less, greater);
    CvCount words = cv_begin_count(lowering, full, full, true, NULL);
    CvOperand a = cv_full_word(lowering, &x->integer, words.counter);
    compare_fields(lowering->builder, a, cv_full_word(lowering, y, words.counter), less, greater);
    cv_end_count(lowering, &words);
}

static void compare_with_word(CvLowering *lowering, const CvWideValue *x, CvOperand word,
                              CvLabel less, CvLabel greater) {
    CvBuilder *builder = lowering->builder;
    CvExprId full = cv_full_words(lowering, x->integer.width);
    CvOperand zero = cv_constant(builder, 0), one = cv_constant(builder, 1);
    CvCases cases = cv_begin_cases(builder);
    if (cv_case(&cases, cv_size_test(builder, CV_X_EQ, full, zero.id)))
        compare_fields(builder, cv_top_word(lowering, &x->integer), word, less, greater);
    if (cv_other_case(&cases)) {
        CvCount words = cv_begin_count(lowering, full, full, false, &one);
        CV_EMIT_JUMP(builder, CV_JNE, greater, cv_full_word(lowering, &x->integer, words.counter),
                     zero);
        cv_end_count(lowering, &words);
        compare_top(lowering, x, zero, one.id, greater, greater);
        compare_fields(builder, cv_full_word(lowering, &x->integer, zero), word, less, greater);
    }
    cv_end_cases(&cases);
}

void cv_compare_wide(CvLowering *lowering, CvWideValue *const sides[2], CvExprId ring, CvLabel less,
                     CvLabel greater) {
    const CvWideValue *a = sides[0], *b = sides[1];
    bool integers = a->kind == CV_W_INTEGER && b->kind == CV_W_INTEGER;
    if (integers && cv_wide_within(lowering->builder, a->integer.width, b->integer.width) &&
        cv_wide_within(lowering->builder, b->integer.width, a->integer.width))
        compare_integers(lowering, a, &b->integer, less, greater);
    else if (a->kind == CV_W_INTEGER && cv_is_one_word(lowering, b))
        compare_with_word(lowering, a, b->word, less, greater);
    else if (b->kind == CV_W_INTEGER && cv_is_one_word(lowering, a))
        compare_with_word(lowering, b, a->word, greater, less);
    else
        compare_bits(lowering, sides, ring, less, greater);
}
