// The updates of a wide integer that go a word at a time.
#include "compiler/lang/wide_parts.h"

static CvOpcode opcode_of(CvExprOp op) {
    return op == CV_X_ADD ? CV_ADD : op == CV_X_SUB ? CV_SUB : CV_XOR;
}

static void update_field(CvBuilder *builder, CvOperand d, CvExprOp op, CvOperand value) {
    if (op == CV_X_STORE)
        CV_EMIT(builder, CV_MOV, d, value);
    else
        CV_EMIT(builder, opcode_of(op), d, d, value);
}

// Some low bits of a field. It has no others if `is_whole`, a size, is not 0.
typedef struct {
    CvOperand field;
    CvExprId bits, is_whole;
} Part;

static Part full_word(CvLowering *lowering, const CvPlace *x, CvOperand number) {
    Part word = {.field = cv_full_word(lowering, x, number)};
    word.bits = cv_number(lowering->builder, 64);
    word.is_whole = cv_number(lowering->builder, 1);
    return word;
}

static Part top_word(CvLowering *lowering, const CvPlace *x) {
    Part top = {.field = cv_top_word(lowering, x)};
    top.bits = cv_top_bits(lowering, x->width);
    top.is_whole = cv_has_no_spare_bits(lowering, x);
    return top;
}

// `modmac` keeps a field in its run of 2^bits values, and `gfmac` takes that power as a polynomial,
// which masks its value.
static void update_low_bits(CvBuilder *builder, Part d, CvExprOp op, CvOperand value) {
    CvOperand one = cv_constant(builder, 1);
    CvExprId exponent = cv_fold(builder, CV_X_MOD, d.bits, cv_number(builder, 64));
    CvOperand modulus = cv_size_operand(cv_fold(builder, CV_X_SHL, one.id, exponent));
    if (op == CV_X_ADD || op == CV_X_SUB) {
        CV_EMIT(builder, op == CV_X_ADD ? CV_MODMAC : CV_MODMSUB, d.field, value, one, modulus);
        return;
    }
    CvLabel same = cv_new_label(builder, NULL);
    if (op == CV_X_STORE) {
        CV_EMIT_JUMP(builder, CV_JEQ, same, d.field, value); // as it is if they are one field
        CV_EMIT(builder, CV_GFMAC, d.field, d.field, one, modulus);
    }
    CV_EMIT(builder, CV_GFMAC, d.field, value, one, modulus);
    cv_place_label(builder, same);
}

// Updates the part by the value, and then by the carry if there is one.
static void update_part(CvBuilder *builder, Part d, CvExprOp op, CvOperand value,
                        const CvOperand *carry) {
    CvCases cases = cv_begin_cases(builder);
    if (cv_case(&cases, d.is_whole)) {
        update_field(builder, d.field, op, value);
        if (carry)
            update_field(builder, d.field, op, *carry);
    }
    if (cv_other_case(&cases)) {
        update_low_bits(builder, d, op, value);
        if (carry)
            update_low_bits(builder, d, op, *carry);
    }
    cv_end_cases(&cases);
}

// x += y + carry, or x -= y + carry. The top bits of the two settle the next carry, or else that
// of the result does. Nothing reads y once x has changed, since they may be one word.
static void add_with_carry(CvBuilder *builder, Part x, CvExprOp op, CvOperand y, CvOperand carry) {
    CvOperand high = cv_size_operand(cv_fold(builder, CV_X_SUB, x.bits, cv_number(builder, 1)));
    CvLabel x_high = cv_new_label(builder, NULL), open = cv_new_label(builder, NULL);
    CvLabel done = cv_new_label(builder, NULL), settled[2];
    settled[0] = cv_new_label(builder, NULL);
    settled[1] = cv_new_label(builder, NULL);
    bool adds = op == CV_X_ADD;
    CV_EMIT_JUMP(builder, CV_JBIT, x_high, x.field, high);
    CV_EMIT_JUMP(builder, CV_JBIT, adds ? open : settled[1], y, high);
    cv_emit_jmp(builder, adds ? settled[0] : open);
    cv_place_label(builder, x_high);
    CV_EMIT_JUMP(builder, CV_JBIT, adds ? settled[1] : open, y, high);
    if (adds)
        cv_emit_jmp(builder, open);
    for (unsigned bit = 0; bit < 2; bit++) {
        cv_place_label(builder, settled[bit]);
        update_part(builder, x, op, y, &carry);
        CV_EMIT(builder, CV_MOV, carry, cv_constant(builder, bit));
        cv_emit_jmp(builder, done);
    }
    cv_place_label(builder, open);
    update_part(builder, x, op, y, &carry);
    CV_EMIT(builder, CV_SHR, carry, x.field, high);
    if (adds)
        CV_EMIT(builder, CV_XOR, carry, carry, cv_constant(builder, 1));
    cv_place_label(builder, done);
}

// Adds to full word `first`, or subtracts from it, and passes a carry up as far as it goes.
static void add_from(CvLowering *lowering, const CvPlace *x, CvExprId first, CvExprOp op,
                     CvOperand word) {
    CvBuilder *builder = lowering->builder;
    CvExprId full = cv_full_words(lowering, x->width);
    CvOperand lowest = cv_full_word(lowering, x, cv_size_operand(first));
    CvOperand one = cv_constant(builder, 1);
    CvOperand second = cv_size_operand(cv_fold(builder, CV_X_ADD, first, one.id));
    CvLabel done = cv_new_label(builder, NULL);
    if (op == CV_X_SUB) {
        CvLabel borrows = cv_new_label(builder, NULL);
        CV_EMIT_JUMP(builder, CV_JLT, borrows, lowest, word);
        update_field(builder, lowest, op, word);
        cv_emit_jmp(builder, done);
        cv_place_label(builder, borrows);
    }
    update_field(builder, lowest, op, word);
    if (op == CV_X_ADD)
        CV_EMIT_JUMP(builder, CV_JGE, done, lowest, word);
    CvCount words = cv_begin_count(lowering, full, full, false, &second);
    CvOperand next = cv_full_word(lowering, x, words.counter);
    update_field(builder, next, op, one);
    CV_EMIT_JUMP(builder, CV_JNE, done, next,
                 cv_constant(builder, op == CV_X_ADD ? 0 : UINT64_MAX));
    cv_end_count(lowering, &words);
    update_part(builder, top_word(lowering, x), op, one, NULL);
    cv_place_label(builder, done);
}

static void clear_from(CvLowering *lowering, const CvPlace *x, CvOperand first) {
    CvBuilder *builder = lowering->builder;
    CvExprId full = cv_full_words(lowering, x->width);
    CvOperand zero = cv_constant(builder, 0);
    CvCount words = cv_begin_count(lowering, full, full, false, &first);
    CV_EMIT(builder, CV_MOV, cv_full_word(lowering, x, words.counter), zero);
    cv_end_count(lowering, &words);
    update_part(builder, top_word(lowering, x), CV_X_STORE, zero, NULL);
}

// Updates the words of x from `first` on, as if they were all of it.
static void update_from(CvLowering *lowering, const CvPlace *x, CvExprId first, CvExprOp op,
                        CvOperand word) {
    CvBuilder *builder = lowering->builder;
    CvCases cases = cv_begin_cases(builder);
    if (cv_case(&cases, cv_size_test(builder, CV_X_EQ, first, cv_full_words(lowering, x->width))))
        update_part(builder, top_word(lowering, x), op, word, NULL);
    if (cv_other_case(&cases)) {
        if (op == CV_X_ADD || op == CV_X_SUB)
            add_from(lowering, x, first, op, word);
        else
            update_field(builder, cv_full_word(lowering, x, cv_size_operand(first)), op, word);
        if (op == CV_X_STORE)
            clear_from(lowering, x,
                       cv_size_operand(cv_fold(builder, CV_X_ADD, first, cv_number(builder, 1))));
    }
    cv_end_cases(&cases);
}

void cv_update_by_word(CvLowering *lowering, const CvPlace *x, CvExprOp op, CvOperand word) {
    update_from(lowering, x, cv_number(lowering->builder, 0), op, word);
}

// Updates the bits of a word of x that meet the top word of y.
static void update_by_top(CvLowering *lowering, CvOperand word, CvExprOp op, const CvPlace *y,
                          const CvOperand *carry) {
    CvBuilder *builder = lowering->builder;
    Part top = top_word(lowering, y);
    Part met = {word, top.bits, cv_size_test(builder, CV_X_EQ, top.bits, cv_number(builder, 64))};
    if (carry)
        add_with_carry(builder, met, op, top.field, *carry);
    else
        update_part(builder, met, CV_X_XOR, top.field, NULL);
}

// What is left to do after the full words of a y that is narrower than x.
static void finish_narrower(CvLowering *lowering, const CvPlace *x, CvExprOp op, const CvPlace *y,
                            const CvOperand *carry) {
    CvBuilder *builder = lowering->builder;
    CvOperand last = cv_size_operand(cv_full_words(lowering, y->width)),
              zero = cv_constant(builder, 0);
    CvLabel done = cv_new_label(builder, NULL);
    if (op == CV_X_STORE)
        clear_from(lowering, x, last);
    CV_EMIT_JUMP(builder, CV_JEQ, done, cv_size_operand(y->width), zero);
    CvCases cases = cv_begin_cases(builder);
    if (x->base.kind != CV_VIEW &&
        cv_case(&cases, cv_size_test(builder, CV_X_EQ, last.id, cv_full_words(lowering, x->width))))
        update_by_top(lowering, cv_top_word(lowering, x), op, y, carry);
    if (cv_other_case(&cases))
        update_by_top(lowering, cv_full_word(lowering, x, last), op, y, carry);
    cv_end_cases(&cases);
    if (carry) {
        CvExprId word_bits = cv_number(builder, 64),
                 position = cv_fold(builder, CV_X_MOD, y->width, word_bits);
        CvExprId worth = cv_fold(builder, CV_X_SHL, cv_number(builder, 1), position);
        CV_EMIT_JUMP(builder, CV_JEQ, done, *carry, zero);
        update_from(lowering, x, cv_fold(builder, CV_X_DIV, y->width, word_bits), op,
                    cv_size_operand(worth));
    }
    cv_place_label(builder, done);
}

// The same where y has a word with all that the top word of x needs.
static void finish_top(CvLowering *lowering, const CvPlace *x, CvExprOp op, const CvPlace *y,
                       const CvOperand *carry) {
    CvBuilder *builder = lowering->builder;
    CvOperand last = cv_size_operand(cv_full_words(lowering, x->width));
    Part top = top_word(lowering, x);
    CvCases cases = cv_begin_cases(builder);
    if (y->base.kind != CV_VIEW &&
        cv_case(&cases, cv_size_test(builder, CV_X_EQ, last.id, cv_full_words(lowering, y->width))))
        update_part(builder, top, op, cv_top_word(lowering, y), carry);
    if (cv_other_case(&cases))
        update_part(builder, top, op, cv_full_word(lowering, y, last), carry);
    cv_end_cases(&cases);
}

void cv_update_by_words(CvLowering *lowering, const CvPlace *x, CvExprOp op, const CvPlace *y) {
    CvBuilder *builder = lowering->builder;
    CvExprId full = cv_full_words(lowering, x->width), shared = cv_full_words(lowering, y->width);
    shared = shared == full ? full : cv_fold(builder, CV_X_MIN, full, shared);
    uint32_t mark = lowering->live.count;
    CvOperand flag;
    const CvOperand *carry = op == CV_X_ADD || op == CV_X_SUB ? &flag : NULL;
    if (carry)
        flag = cv_wide_scratch(lowering, cv_fold(builder, CV_X_MIN, full, cv_number(builder, 1)));
    CvCount words = cv_begin_count(lowering, shared, shared, false, NULL);
    Part word = full_word(lowering, x, words.counter);
    if (carry)
        add_with_carry(builder, word, op, cv_full_word(lowering, y, words.counter), *carry);
    else
        update_field(builder, word.field, op, cv_full_word(lowering, y, words.counter));
    cv_end_count(lowering, &words);
    // An x of one word needs no carry, whatever the width of y.
    CvExprId narrower = cv_size_test(builder, CV_X_LT, y->width, x->width);
    CvCases cases = cv_begin_cases(builder);
    if (!cv_is_number(builder->program, narrower, 0) &&
        cv_case(&cases, cv_fold(builder, CV_X_MIN, narrower, full)))
        finish_narrower(lowering, x, op, y, carry);
    if (cv_other_case(&cases))
        finish_top(lowering, x, op, y, carry);
    cv_end_cases(&cases);
    cv_free_since(lowering, mark);
}

// Two bits that differ are both flipped, which is right even if they are one bit.
void cv_swap_bits(CvLowering *lowering, const CvPlace *x, CvOperand i, const CvPlace *y,
                  CvOperand j) {
    CvBuilder *builder = lowering->builder;
    CvLabel set = cv_new_label(builder, NULL), differ = cv_new_label(builder, NULL);
    CvLabel done = cv_new_label(builder, NULL);
    cv_jump_on_bit(lowering, x, i, true, set);
    cv_jump_on_bit(lowering, y, j, true, differ);
    cv_emit_jmp(builder, done);
    cv_place_label(builder, set);
    cv_jump_on_bit(lowering, y, j, true, done);
    cv_place_label(builder, differ);
    cv_flip_bit(lowering, x, i);
    cv_flip_bit(lowering, y, j);
    cv_place_label(builder, done);
}

void cv_swap_integers(CvLowering *lowering, const CvPlace *x, const CvPlace *y) {
    CvBuilder *builder = lowering->builder;
    CvExprId full = cv_full_words(lowering, x->width), bits = cv_top_bits(lowering, x->width);
    CvPlace x_top = cv_top_of(lowering, x), y_top = cv_top_of(lowering, y);
    if (x->is_wide && y->is_wide) {
        CvCount words = cv_begin_count(lowering, full, full, false, NULL);
        CvOperand x_word = cv_full_word(lowering, x, words.counter);
        CV_EMIT(builder, CV_SWAP, x_word, cv_full_word(lowering, y, words.counter));
        cv_end_count(lowering, &words);
    }
    CvCases cases = cv_begin_cases(builder);
    if (x_top.width == y_top.width &&
        cv_case(&cases, cv_size_test(builder, CV_X_EQ, bits, x_top.width))) {
        CvOperand x_word = cv_top_word(lowering, x);
        CV_EMIT(builder, CV_SWAP, x_word, cv_top_word(lowering, y));
    }
    if (cv_other_case(&cases)) {
        CvCount bit = cv_begin_count(lowering, bits, bits, false, NULL);
        cv_swap_bits(lowering, &x_top, bit.counter, &y_top, bit.counter);
        cv_end_count(lowering, &bit);
    }
    cv_end_cases(&cases);
}
