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

// Changes the low bits of a field, for a `modulus` that is a power of 2. `modmac` keeps a field in
// its run of that many values, and `gfmac` takes that power as a polynomial, which masks its value.
static void update_low_bits(CvBuilder *builder, CvOperand d, CvExprOp op, CvOperand value,
                            CvOperand modulus) {
    CvOperand one = cv_constant(builder, 1);
    if (op == CV_X_ADD || op == CV_X_SUB) {
        CV_EMIT(builder, op == CV_X_ADD ? CV_MODMAC : CV_MODMSUB, d, value, one, modulus);
        return;
    }
    CvLabel same = cv_new_label(builder, NULL);
    if (op == CV_X_STORE) {
        CV_EMIT_JUMP(builder, CV_JEQ, same, d, value); // as it is if `value` is `d`
        CV_EMIT(builder, CV_GFMAC, d, d, one, modulus);
    }
    CV_EMIT(builder, CV_GFMAC, d, value, one, modulus);
    cv_place_label(builder, same);
}

// Updates the top word by each value in turn, and leaves its spare bits alone.
static void update_top(CvLowering *lowering, const CvPlace *x, CvExprOp op,
                       const CvOperand values[], uint32_t count) {
    CvBuilder *builder = lowering->builder;
    CvOperand top = cv_top_word(lowering, x);
    CvLabel whole = cv_new_label(builder, NULL), done = cv_new_label(builder, NULL);
    uint64_t width = 0;
    bool known = cv_known_number(builder, x->width, &width);
    bool has_spare = x->base.kind == CV_VIEW && (!known || (width > 64 && width % 64 != 0));
    if (has_spare) {
        CvExprId bits = cv_top_bits(lowering, x->width);
        CvExprId exponent = cv_fold(builder, CV_X_MOD, bits, cv_number(builder, 64));
        CvExprId modulus = cv_fold(builder, CV_X_SHL, cv_number(builder, 1), exponent);
        if (!known)
            CV_EMIT_JUMP(builder, CV_JEQ, whole, cv_size_operand(bits),
                         cv_size_operand(cv_term_width(lowering, top)));
        for (uint32_t i = 0; i < count; i++)
            update_low_bits(builder, top, op, values[i], cv_size_operand(modulus));
        if (known)
            return;
        cv_emit_jmp(builder, done);
    }
    cv_place_label(builder, whole);
    for (uint32_t i = 0; i < count; i++)
        update_field(builder, top, op, values[i]);
    cv_place_label(builder, done);
}

// x += y + carry, or x -= y + carry, for full words. The top bits settle the next carry, or else
// that of the result does. Nothing reads y once x has changed, since they may be one word.
static void add_with_carry(CvBuilder *builder, CvOperand x, CvExprOp op, CvOperand y,
                           CvOperand carry, CvLabel next) {
    CvOperand high = cv_constant(builder, 63);
    CvLabel x_high = cv_new_label(builder, NULL), settled = cv_new_label(builder, NULL);
    CvLabel open = cv_new_label(builder, NULL), y_high = cv_new_label(builder, NULL);
    bool adds = op == CV_X_ADD;
    CV_EMIT_JUMP(builder, CV_JBIT, x_high, x, high);
    CV_EMIT_JUMP(builder, CV_JBIT, adds ? open : y_high, y, high);
    cv_emit_jmp(builder, adds ? settled : open);
    cv_place_label(builder, x_high);
    CV_EMIT_JUMP(builder, CV_JBIT, adds ? y_high : open, y, high);
    if (adds)
        cv_emit_jmp(builder, open);
    for (unsigned bit = 0; bit < 2; bit++) {
        cv_place_label(builder, bit ? y_high : settled);
        update_field(builder, x, op, y);
        update_field(builder, x, op, carry);
        CV_EMIT(builder, CV_MOV, carry, cv_constant(builder, bit));
        cv_emit_jmp(builder, next);
    }
    cv_place_label(builder, open);
    update_field(builder, x, op, y);
    update_field(builder, x, op, carry);
    CV_EMIT(builder, CV_SHR, carry, x, high);
    if (adds)
        CV_EMIT(builder, CV_XOR, carry, carry, cv_constant(builder, 1));
}

// The word of y that meets the top word of x.
static CvOperand word_at_top(CvLowering *lowering, const CvPlace *x, const CvPlace *y) {
    if (y->base.kind != CV_VIEW)
        return cv_top_word(lowering, y);
    return cv_full_word(lowering, y, cv_size_operand(cv_full_words(lowering, x->width)));
}

void cv_update_by_words(CvLowering *lowering, const CvPlace *x, CvExprOp op, const CvPlace *y) {
    CvBuilder *builder = lowering->builder;
    CvExprId full = cv_full_words(lowering, x->width);
    bool carries = op == CV_X_ADD || op == CV_X_SUB;
    uint32_t mark = lowering->live.count;
    CvOperand at_top[2] = {word_at_top(lowering, x, y)};
    if (carries)
        at_top[1] =
            cv_wide_scratch(lowering, cv_fold(builder, CV_X_MIN, full, cv_number(builder, 1)));
    CvCount words = cv_begin_count(lowering, full, full, false, NULL);
    CvOperand x_word = cv_full_word(lowering, x, words.counter);
    CvOperand y_word = cv_full_word(lowering, y, words.counter);
    if (carries)
        add_with_carry(builder, x_word, op, y_word, at_top[1], words.next);
    else
        update_field(builder, x_word, op, y_word);
    cv_end_count(lowering, &words);
    update_top(lowering, x, op, at_top, 1 + carries);
    cv_free_since(lowering, mark);
}

// Adds to the lowest word, or subtracts from it, and passes a carry up as far as it goes.
static void add_word(CvLowering *lowering, const CvPlace *x, CvExprOp op, CvOperand word,
                     CvLabel done) {
    CvBuilder *builder = lowering->builder;
    CvExprId full = cv_full_words(lowering, x->width);
    CvOperand lowest = cv_full_word(lowering, x, cv_constant(builder, 0));
    CvOperand one = cv_constant(builder, 1);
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
    CvCount words = cv_begin_count(lowering, full, full, false, &one);
    CvOperand next = cv_full_word(lowering, x, words.counter);
    update_field(builder, next, op, one);
    CV_EMIT_JUMP(builder, CV_JNE, done, next,
                 cv_constant(builder, op == CV_X_ADD ? 0 : UINT64_MAX));
    cv_end_count(lowering, &words);
    update_top(lowering, x, op, &one, 1);
}

static void store_word(CvLowering *lowering, const CvPlace *x, CvOperand word) {
    CvBuilder *builder = lowering->builder;
    CvExprId full = cv_full_words(lowering, x->width);
    CvOperand zero = cv_constant(builder, 0), one = cv_constant(builder, 1);
    CV_EMIT(builder, CV_MOV, cv_full_word(lowering, x, zero), word);
    CvCount words = cv_begin_count(lowering, full, full, false, &one);
    CV_EMIT(builder, CV_MOV, cv_full_word(lowering, x, words.counter), zero);
    cv_end_count(lowering, &words);
    update_top(lowering, x, CV_X_STORE, &zero, 1);
}

void cv_update_by_word(CvLowering *lowering, const CvPlace *x, CvExprOp op, CvOperand word) {
    CvBuilder *builder = lowering->builder;
    CvLabel several = cv_new_label(builder, NULL), done = cv_new_label(builder, NULL);
    CvExprId full = cv_full_words(lowering, x->width);
    CvOperand zero = cv_constant(builder, 0);
    uint64_t known;
    if (!cv_known_number(builder, full, &known) || known == 0) {
        CV_EMIT_JUMP(builder, CV_JNE, several, cv_size_operand(full), zero);
        update_field(builder, cv_top_word(lowering, x), op, word);
        cv_emit_jmp(builder, done);
    }
    cv_place_label(builder, several);
    if (op == CV_X_STORE)
        store_word(lowering, x, word);
    else if (op == CV_X_XOR)
        update_field(builder, cv_full_word(lowering, x, zero), op, word);
    else
        add_word(lowering, x, op, word, done);
    cv_place_label(builder, done);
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

static CvPlace top_of(CvLowering *lowering, const CvPlace *x) {
    CvOperand top = cv_top_word(lowering, x);
    return cv_narrow_integer(lowering, (CvField){top, cv_term_width(lowering, top)});
}

void cv_swap_integers(CvLowering *lowering, const CvPlace *x, const CvPlace *y) {
    CvBuilder *builder = lowering->builder;
    CvExprId full = cv_full_words(lowering, x->width), bits = cv_top_bits(lowering, x->width);
    CvLabel several = cv_new_label(builder, NULL), done = cv_new_label(builder, NULL);
    CvPlace x_top = top_of(lowering, x), y_top = top_of(lowering, y);
    if (x->is_wide && y->is_wide) {
        CvCount words = cv_begin_count(lowering, full, full, false, NULL);
        CvOperand x_word = cv_full_word(lowering, x, words.counter);
        CV_EMIT(builder, CV_SWAP, x_word, cv_full_word(lowering, y, words.counter));
        cv_end_count(lowering, &words);
    }
    if (x->is_wide && y->is_wide && x->base.kind == y->base.kind && x_top.width == y_top.width) {
        CV_EMIT_JUMP(builder, CV_JNE, several, cv_size_operand(bits), cv_size_operand(x_top.width));
        CvOperand x_word = cv_top_word(lowering, x);
        CV_EMIT(builder, CV_SWAP, x_word, cv_top_word(lowering, y));
        cv_emit_jmp(builder, done);
    }
    cv_place_label(builder, several);
    CvCount bit = cv_begin_count(lowering, bits, bits, false, NULL);
    cv_swap_bits(lowering, &x_top, bit.counter, &y_top, bit.counter);
    cv_end_count(lowering, &bit);
    cv_place_label(builder, done);
}
