// Changes an integer in place by a wide value, which may read that integer. No copy is made, so the
// bits are taken in an order in which none is read after it has changed: upwards as a rule, and
// downwards where the value shifts the integer left or multiplies it.
#include "compiler/lang/wide_parts.h"

typedef struct {
    CvLowering *lowering;
    const CvPlace *x;
    CvExprId ring;
} Update;

// Which bits of x a value may read for its bit k, as a set.
enum { SAME_BIT = 1, LOWER_BITS = 2, HIGHER_BITS = 4, ANY_BIT = 7 };

static void update(Update self, CvExprOp op, CvWideValue *value);

static bool is_x(Update self, const CvWideValue *value) {
    if (value->kind != CV_W_INTEGER)
        return false;
    CvOperand own = cv_top_word(self.lowering, self.x);
    return cv_same_operand(cv_top_word(self.lowering, &value->integer), own);
}

static bool may_be_x(Update self, const CvWideValue *value) {
    return value->kind == CV_W_INTEGER &&
           cv_operand_reads(self.lowering, value->integer.base, NULL, self.x->base);
}

static unsigned reach_within(const CvWideValue *value, unsigned reach) {
    if (cv_is_operator(value, CV_X_SHR))
        return reach | HIGHER_BITS;
    return cv_is_operator(value, CV_X_SHL) ? reach | LOWER_BITS : reach;
}

// Of the operands that are x for certain, or else of all that may be.
static unsigned reach_of(Update self, const CvWideValue *value, unsigned reach, bool certain) {
    if (!value || value->kind != CV_W_OPERATOR)
        return value && (certain ? is_x(self, value) : may_be_x(self, value)) ? reach : 0;
    reach = reach_within(value, reach);
    return reach_of(self, value->a, reach, certain) | reach_of(self, value->b, reach, certain);
}

static bool reads(Update self, const CvWideValue *value, unsigned bits) {
    return reach_of(self, value, SAME_BIT, false) & bits;
}

static bool surely_reads(Update self, const CvWideValue *value, unsigned bits) {
    return reach_of(self, value, SAME_BIT, true) & bits;
}

// Two elements are one if a flip of the first shows in the second. That test takes no memory.
static void fail_if_same(Update self, const CvPlace *other) {
    CvLowering *lowering = self.lowering;
    CvBuilder *builder = lowering->builder;
    CvOperand zero = cv_constant(builder, 0);
    CvLabel set = cv_new_label(builder, NULL), same = cv_new_label(builder, NULL);
    CvLabel apart = cv_new_label(builder, NULL);
    cv_jump_on_bit(lowering, other, zero, true, set);
    cv_flip_bit(lowering, self.x, zero);
    cv_jump_on_bit(lowering, other, zero, false, apart);
    cv_emit_jmp(builder, same);
    cv_place_label(builder, set);
    cv_flip_bit(lowering, self.x, zero);
    cv_jump_on_bit(lowering, other, zero, true, apart);
    cv_place_label(builder, same);
    cv_flip_bit(lowering, self.x, zero);
    cv_emit_fail(builder, "this reads a wide integer that it has already changed; copy it first");
    cv_place_label(builder, apart);
    cv_flip_bit(lowering, self.x, zero);
}

// Sees to it that the value reads none of these bits of x: by the text, or else in the run.
static void forbid(Update self, const CvWideValue *value, unsigned reach, unsigned bits) {
    if (!value)
        return;
    if (value->kind == CV_W_OPERATOR) {
        forbid(self, value->a, reach_within(value, reach), bits);
        forbid(self, value->b, reach_within(value, reach), bits);
    } else if (reach & bits && is_x(self, value)) {
        cv_refuse(self.lowering, value->tree,
                  "the statement needs bits of this wide integer that it has already changed, and "
                  "it is never copied unasked; copy it to a variable first");
    } else if (reach & bits && may_be_x(self, value)) {
        fail_if_same(self, &value->integer);
    }
}

// A loop over the bits of a value. A right shift looks past the last of them, with the same
// counter.
static CvCount count_bits(Update self, const CvWideValue *value, bool downwards,
                          const CvOperand *start) {
    CvExprId range = cv_has_operator(value, CV_X_SHR) ? self.ring : self.x->width;
    return cv_begin_count(self.lowering, self.x->width, range, downwards, start);
}

// x ^= value, or x = value.
static void flip_bits(Update self, CvExprOp op, const CvWideValue *value, bool downwards) {
    CvLowering *lowering = self.lowering;
    CvBuilder *builder = lowering->builder;
    CvWideValue *stream = cv_open_stream(lowering, value, self.ring);
    CvCount bit = count_bits(self, stream, downwards, NULL);
    CvLabel set = cv_new_label(builder, NULL), flip = cv_new_label(builder, NULL);
    cv_jump_on_stream(lowering, stream, self.ring, bit.counter, true, set);
    if (op == CV_X_STORE)
        cv_jump_on_bit(lowering, self.x, bit.counter, true, flip);
    cv_emit_jmp(builder, bit.next);
    cv_place_label(builder, set);
    if (op == CV_X_STORE)
        cv_jump_on_bit(lowering, self.x, bit.counter, true, bit.next);
    cv_place_label(builder, flip);
    cv_flip_bit(lowering, self.x, bit.counter);
    cv_end_count(lowering, &bit);
}

// Ends the addition of `part << start` once it has no bits left and no carry.
static void stop_past(CvBuilder *builder, const CvWideValue *part, CvOperand start, CvOperand carry,
                      const CvCount *bit) {
    CvLabel goes_on = cv_new_label(builder, NULL);
    CV_EMIT_JUMP(builder, CV_JNE, goes_on, carry, cv_constant(builder, 0));
    CV_EMIT(builder, CV_SUB, bit->counter, bit->counter, start);
    CV_EMIT_JUMP(builder, CV_JGE, bit->end, bit->counter, cv_size_operand(part->width));
    CV_EMIT(builder, CV_ADD, bit->counter, bit->counter, start);
    cv_place_label(builder, goes_on);
}

// x += value or x -= value, where `start`, if given, is the count of a shift left that the value
// is. Where the value's bit equals the carry, nothing changes. Elsewhere the bit of x flips, and
// gives the next carry.
static void add_bits(Update self, CvExprOp op, const CvWideValue *value, const CvOperand *start) {
    CvLowering *lowering = self.lowering;
    CvBuilder *builder = lowering->builder;
    uint32_t mark = lowering->live.count;
    CvWideValue *stream = cv_open_stream(lowering, value, self.ring);
    CvOperand carry = cv_wide_flag(lowering), zero = cv_constant(builder, 0);
    CvCount bit = count_bits(self, stream, false, start);
    if (start && !cv_wide_within(builder, self.x->width, stream->a->width))
        stop_past(builder, stream->a, *start, carry, &bit);
    CvLabel set = cv_new_label(builder, NULL), flip = cv_new_label(builder, NULL);
    cv_jump_on_stream(lowering, stream, self.ring, bit.counter, true, set);
    CV_EMIT_JUMP(builder, CV_JNE, flip, carry, zero);
    cv_emit_jmp(builder, bit.next);
    cv_place_label(builder, set);
    CV_EMIT_JUMP(builder, CV_JNE, bit.next, carry, zero);
    cv_place_label(builder, flip);
    cv_flip_bit(lowering, self.x, bit.counter);
    CV_EMIT(builder, CV_MOV, carry, cv_constant(builder, op == CV_X_SUB));
    cv_jump_on_bit(lowering, self.x, bit.counter, true, bit.next);
    CV_EMIT(builder, CV_MOV, carry, cv_constant(builder, op == CV_X_ADD));
    cv_end_count(lowering, &bit);
    cv_free_since(lowering, mark);
}

// Whether the bits of a value can be taken from the top while x changes from the top.
static bool can_go_down(Update self, const CvWideValue *value) {
    return !cv_carries(value) && !surely_reads(self, value, HIGHER_BITS);
}

static bool is_wider(Update self, const CvWideValue *a, const CvWideValue *b) {
    if (cv_wide_within(self.lowering->builder, a->width, b->width))
        return false;
    return b->kind == CV_W_WORD || cv_wide_within(self.lowering->builder, b->width, a->width);
}

// For each bit j that is set in a, x += b << j. That leaves the bits of x below j alone, so a may
// read x if j goes down.
static void add_product(Update self, CvExprOp op, CvWideValue *a, CvWideValue *b) {
    CvLowering *lowering = self.lowering;
    bool exchange = reads(self, a, ANY_BIT) || reads(self, b, ANY_BIT)
                        ? surely_reads(self, b, ANY_BIT) || !reads(self, a, ANY_BIT)
                        : is_wider(self, a, b);
    CvWideValue *steering = exchange ? b : a, *added = exchange ? a : b;
    bool downwards = reads(self, steering, ANY_BIT) && can_go_down(self, steering);
    forbid(self, steering, SAME_BIT, downwards ? HIGHER_BITS : ANY_BIT);
    forbid(self, added, SAME_BIT, ANY_BIT);
    CvWideValue *stream = cv_open_stream(lowering, steering, self.ring);
    CvCount bit = count_bits(self, stream, downwards, NULL);
    cv_jump_on_stream(lowering, stream, self.ring, bit.counter, false, bit.next);
    add_bits(self, op, cv_wide_shift(lowering, CV_X_SHL, added, bit.counter, self.ring),
             &bit.counter);
    cv_end_count(lowering, &bit);
}

static CvWideValue *constant(Update self, const CvWideValue *like, uint64_t number) {
    return cv_word_value(self.lowering, like->tree, cv_constant(self.lowering->builder, number));
}

static bool is_sum(const CvWideValue *value) {
    return cv_is_operator(value, CV_X_ADD) || cv_is_operator(value, CV_X_SUB);
}

static CvExprOp opposite(CvExprOp op) {
    return op == CV_X_ADD ? CV_X_SUB : CV_X_ADD;
}

// x += a + b as two updates, of which only the first may read x. False if it is better as one.
static bool add_terms(Update self, CvExprOp op, CvWideValue *sum) {
    bool must = cv_has_operator(sum, CV_X_MUL) || reads(self, sum, LOWER_BITS);
    if (!must && reads(self, sum->a, ANY_BIT) && reads(self, sum->b, ANY_BIT))
        return false;
    CvWideValue *terms[] = {sum->a, sum->b};
    CvExprOp ops[] = {op, sum->op == CV_X_SUB ? opposite(op) : op};
    bool first = surely_reads(self, sum->b, ANY_BIT) || !reads(self, sum->a, ANY_BIT);
    forbid(self, terms[!first], SAME_BIT, ANY_BIT);
    update(self, ops[first], terms[first]);
    update(self, ops[!first], terms[!first]);
    return true;
}

static void add(Update self, CvExprOp op, CvWideValue *value) {
    if (is_sum(value) && add_terms(self, op, value))
        return;
    if (cv_is_operator(value, CV_X_MUL)) {
        add_product(self, op, value->a, value->b);
    } else if (reads(self, value, LOWER_BITS) && can_go_down(self, value)) {
        add_product(self, op, value, constant(self, value, 1));
    } else {
        forbid(self, value, SAME_BIT, LOWER_BITS);
        add_bits(self, op, value, NULL);
    }
}

// x = a + b as x = a, and then x += b. False if it is better as one.
static bool store_terms(Update self, CvWideValue *sum) {
    bool must = cv_has_operator(sum, CV_X_MUL) || reads(self, sum, LOWER_BITS);
    if (is_x(self, sum->a) || (sum->op == CV_X_ADD && is_x(self, sum->b))) {
        update(self, sum->op, is_x(self, sum->a) ? sum->b : sum->a);
        return true;
    }
    if (!must && reads(self, sum->b, ANY_BIT))
        return false;
    bool exchange = surely_reads(self, sum->b, ANY_BIT);
    forbid(self, exchange ? sum->a : sum->b, SAME_BIT, ANY_BIT);
    update(self, CV_X_STORE, exchange ? sum->b : sum->a);
    if (exchange && sum->op == CV_X_SUB) {
        CvWideValue *x = cv_integer_value(self.lowering, sum->tree, *self.x);
        flip_bits(self, CV_X_STORE, cv_wide_operator(self.lowering, CV_X_SUB, sum->a, x, self.ring),
                  false);
    } else {
        update(self, sum->op, exchange ? sum->a : sum->b);
    }
    return true;
}

static CvWideValue *one_less(Update self, CvWideValue *value) {
    uint64_t number;
    if (value->kind == CV_W_WORD && value->word.kind == CV_SIZE &&
        cv_known_number(self.lowering->builder, value->word.id, &number) && number > 0)
        return constant(self, value, number - 1);
    return cv_wide_operator(self.lowering, CV_X_SUB, value, constant(self, value, 1), self.ring);
}

static void store_product(Update self, CvWideValue *product) {
    if (!reads(self, product, ANY_BIT)) {
        update(self, CV_X_STORE, constant(self, product, 0));
        update(self, CV_X_ADD, product);
        return;
    }
    // x = a * b is x = a, and then x += x * (b - 1).
    bool exchange = surely_reads(self, product->b, ANY_BIT) || !reads(self, product->a, ANY_BIT);
    CvWideValue *other = exchange ? product->a : product->b;
    forbid(self, other, SAME_BIT, ANY_BIT);
    update(self, CV_X_STORE, exchange ? product->b : product->a);
    CvWideValue *less = one_less(self, other);
    add_product(self, CV_X_ADD, cv_integer_value(self.lowering, product->tree, *self.x), less);
}

// x ^= value, or x = value.
static void overwrite(Update self, CvExprOp op, CvWideValue *value) {
    bool stores = op == CV_X_STORE, looks_down = reads(self, value, LOWER_BITS);
    if (stores && is_sum(value) && store_terms(self, value))
        return;
    if (stores && cv_is_operator(value, CV_X_MUL)) {
        store_product(self, value);
    } else if (stores && cv_is_operator(value, CV_X_SHL) && looks_down && !is_x(self, value->a)) {
        update(self, CV_X_STORE, value->a);
        CvWideValue *x = cv_integer_value(self.lowering, value->tree, *self.x);
        flip_bits(self, op, cv_wide_shift(self.lowering, CV_X_SHL, x, value->word, self.ring),
                  true);
    } else {
        bool downwards = looks_down && can_go_down(self, value);
        forbid(self, value, SAME_BIT, downwards ? HIGHER_BITS : LOWER_BITS);
        flip_bits(self, op, value, downwards);
    }
}

// False unless x is wide and the value is one operand.
static bool update_by_words(Update self, CvExprOp op, const CvWideValue *value) {
    const CvPlace *y = &value->integer;
    if (!self.x->is_wide)
        return false;
    if (cv_is_one_word(self.lowering, value)) {
        cv_update_by_word(self.lowering, self.x, op, value->word);
        return true;
    }
    if (value->kind != CV_W_INTEGER)
        return false;
    cv_update_by_words(self.lowering, self.x, op, y);
    return true;
}

static void update(Update self, CvExprOp op, CvWideValue *value) {
    uint32_t mark = self.lowering->live.count;
    if ((op == CV_X_STORE && is_x(self, value)) || update_by_words(self, op, value))
        return;
    if (op == CV_X_ADD || op == CV_X_SUB)
        add(self, op, value);
    else
        overwrite(self, op, value);
    cv_free_since(self.lowering, mark);
}

// Other views may lie over x, through '@'. A narrow one is copied.
static void mind_other_views(Update self, CvWideValue *value) {
    if (!value)
        return;
    if (value->kind == CV_W_INTEGER)
        cv_need_aligned(self.lowering, self.x, &value->integer);
    bool has_word = value->kind == CV_W_WORD || cv_is_operator(value, CV_X_SHL) ||
                    cv_is_operator(value, CV_X_SHR);
    if (has_word && cv_operand_reads(self.lowering, value->word, value->word.index, self.x->base))
        value->word = cv_snapshot(self.lowering, value->tree, value->word);
    mind_other_views(self, value->a);
    mind_other_views(self, value->b);
}

void cv_update_integer(CvLowering *lowering, const CvPlace *x, CvExprOp op, CvWideValue *value,
                       CvExprId ring) {
    Update self = {lowering, x, ring};
    uint32_t mark = lowering->live.count;
    mind_other_views(self, value);
    update(self, op, value);
    cv_free_since(lowering, mark);
}
