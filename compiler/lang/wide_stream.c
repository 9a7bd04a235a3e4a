// Reads a wide expression a bit at a time. Each part's code stands once, and all that is kept from
// one bit to the next is a carry for each sum.
#include "compiler/lang/wide_parts.h"

bool cv_carries(const CvWideValue *value) {
    return cv_has_operator(value, CV_X_ADD) || cv_has_operator(value, CV_X_SUB);
}

static bool has_wide_operand(const CvWideValue *value) {
    return value && (value->kind == CV_W_INTEGER || value->kind == CV_W_LITERAL ||
                     has_wide_operand(value->a) || has_wide_operand(value->b));
}

// A product has no stream, so one of narrow factors is worked out beforehand.
static CvWideValue *stored_product(CvLowering *lowering, const CvWideValue *product,
                                   CvExprId ring) {
    if (has_wide_operand(product))
        cv_refuse(lowering, product->tree,
                  "a product with a wide factor can only be assigned, added or subtracted, as in "
                  "'x += a * b'; put this one in a variable");
    CvPlace copy =
        cv_allocate_wide(lowering, "temporary", product->tree->origin, product->width, 0, NULL);
    cv_update_integer(lowering, &copy, CV_X_ADD,
                      cv_copy(lowering->ctx, product, 1, sizeof *product), ring);
    return cv_integer_value(lowering, product->tree, copy);
}

CvWideValue *cv_open_stream(CvLowering *lowering, const CvWideValue *value, CvExprId ring) {
    CvBuilder *builder = lowering->builder;
    if (cv_is_operator(value, CV_X_MUL))
        return stored_product(lowering, value, ring);
    CvWideValue *stream = cv_copy(lowering->ctx, value, 1, sizeof *value);
    if (value->a)
        stream->a = cv_open_stream(lowering, value->a, ring);
    if (value->b)
        stream->b = cv_open_stream(lowering, value->b, ring);
    if (cv_is_operator(stream, CV_X_ADD) || cv_is_operator(stream, CV_X_SUB))
        stream->state = cv_wide_scratch(lowering, cv_number(builder, 2));
    else if (cv_is_operator(stream, CV_X_SHR) && cv_carries(stream->a))
        stream->state = cv_wide_scratch(lowering, cv_fold(builder, CV_X_CLOG2, ring, 0));
    return stream;
}

// The request in hand. Each function below goes to `set` if the bit is 1, and on if it is 0.
typedef struct {
    CvLowering *lowering;
    CvExprId ring;
    CvOperand k;
    CvLabel set;
} Request;

static void apply(CvBuilder *builder, CvOpcode opcode, CvOperand d, CvOperand value) {
    CV_EMIT(builder, opcode, d, d, value);
}

static void jump_on_part(Request at, const CvWideValue *part, bool truth, CvLabel target) {
    cv_jump_on_stream(at.lowering, part, at.ring, at.k, truth, target);
}

static void read_word(Request at, CvOperand word) {
    CvBuilder *builder = at.lowering->builder;
    CV_EMIT_JUMP(builder, CV_JBIT, at.set, word, at.k);
    if (word.kind != CV_SIZE || cv_never_negative(builder, word.id))
        return;
    CvLabel clear = cv_new_label(builder, NULL);
    CvExprId zero = cv_number(builder, 0), negative = cv_fold(builder, CV_X_LT, word.id, zero);
    CV_EMIT_JUMP(builder, CV_JEQ, clear, cv_size_operand(negative), cv_size_operand(zero));
    CV_EMIT_JUMP(builder, CV_JGE, at.set, at.k, cv_constant(builder, 64));
    cv_place_label(builder, clear);
}

// Ends a stretch in which `k` has been moved: puts it back, on the way on and on that from `found`.
static void move_back(Request at, CvOpcode opcode, CvOperand distance, CvLabel found,
                      CvLabel clear) {
    CvBuilder *builder = at.lowering->builder;
    apply(builder, opcode, at.k, distance);
    cv_emit_jmp(builder, clear);
    cv_place_label(builder, found);
    apply(builder, opcode, at.k, distance);
    cv_emit_jmp(builder, at.set);
    cv_place_label(builder, clear);
}

static void read_shifted_left(Request at, const CvWideValue *part, CvOperand count) {
    CvBuilder *builder = at.lowering->builder;
    CvLabel found = cv_new_label(builder, NULL), clear = cv_new_label(builder, NULL);
    CV_EMIT_JUMP(builder, CV_JLT, clear, at.k, count);
    apply(builder, CV_SUB, at.k, count);
    jump_on_part(at, part, true, found);
    move_back(at, CV_ADD, count, found, clear);
}

static void read_literal(Request at, const CvTree *literal) {
    for (uint32_t i = 0; i < literal->count; i++) {
        CvWideValue word = {CV_W_WORD, .word = cv_size_operand(literal->parts[i]->size)};
        if (literal->parts[i]->number)
            read_shifted_left(at, &word, cv_constant(at.lowering->builder, 64 * (uint64_t)i));
    }
}

// Runs a stream that carries on from bit `next` through bit `k`, and gives the last.
static void catch_up(Request at, const CvWideValue *part, CvOperand next) {
    CvBuilder *builder = at.lowering->builder;
    CvLabel again = cv_new_label(builder, NULL), found = cv_new_label(builder, NULL);
    CvLabel early = cv_new_label(builder, NULL), clear = cv_new_label(builder, NULL);
    CvOperand one = cv_constant(builder, 1);
    cv_place_label(builder, again);
    cv_jump_on_stream(at.lowering, part, at.ring, next, true, found);
    CV_EMIT_JUMP(builder, CV_JEQ, clear, next, at.k);
    cv_place_label(builder, early);
    apply(builder, CV_ADD, next, one);
    cv_emit_jmp(builder, again);
    cv_place_label(builder, found);
    CV_EMIT_JUMP(builder, CV_JNE, early, next, at.k);
    apply(builder, CV_ADD, next, one);
    cv_emit_jmp(builder, at.set);
    cv_place_label(builder, clear);
    apply(builder, CV_ADD, next, one);
}

static void read_shifted_right(Request at, const CvWideValue *shift) {
    CvBuilder *builder = at.lowering->builder;
    CvLabel found = cv_new_label(builder, NULL), clear = cv_new_label(builder, NULL);
    CvLabel inside = cv_new_label(builder, NULL);
    CvOperand last = cv_size_operand(cv_fold(builder, CV_X_SUB, at.ring, cv_number(builder, 1)));
    // k + count may not fit in k, so the count is compared with the room that is left above k.
    CV_EMIT(builder, CV_SUB, at.k, last, at.k);
    CV_EMIT_JUMP(builder, CV_JLE, inside, shift->word, at.k);
    CV_EMIT(builder, CV_SUB, at.k, last, at.k);
    cv_emit_jmp(builder, clear);
    cv_place_label(builder, inside);
    CV_EMIT(builder, CV_SUB, at.k, last, at.k);
    apply(builder, CV_ADD, at.k, shift->word);
    if (cv_carries(shift->a))
        catch_up((Request){at.lowering, at.ring, at.k, found}, shift->a, shift->state);
    else
        jump_on_part(at, shift->a, true, found);
    move_back(at, CV_SUB, shift->word, found, clear);
}

static void tally(Request at, CvOperand total, CvOpcode opcode, const CvWideValue *part) {
    CvBuilder *builder = at.lowering->builder;
    CvLabel clear = cv_new_label(builder, NULL);
    jump_on_part(at, part, false, clear);
    apply(builder, opcode, total, cv_constant(builder, 1));
    cv_place_label(builder, clear);
}

// The two bits of the state hold carry + a + b, or else borrow + b - a + 1, which is from 0 to 3.
// The high one is then the next carry or borrow.
static void read_sum(Request at, const CvWideValue *sum) {
    CvBuilder *builder = at.lowering->builder;
    CvOperand zero = cv_constant(builder, 0), one = cv_constant(builder, 1);
    CvLabel odd = cv_new_label(builder, NULL), clear = cv_new_label(builder, NULL);
    bool adds = sum->op == CV_X_ADD;
    if (!adds)
        apply(builder, CV_ADD, sum->state, one);
    tally(at, sum->state, adds ? CV_ADD : CV_SUB, sum->a);
    tally(at, sum->state, CV_ADD, sum->b);
    CV_EMIT_JUMP(builder, CV_JBIT, odd, sum->state, zero);
    apply(builder, CV_SHR, sum->state, one);
    cv_emit_jmp(builder, adds ? clear : at.set);
    cv_place_label(builder, odd);
    apply(builder, CV_SHR, sum->state, one);
    if (adds)
        cv_emit_jmp(builder, at.set);
    cv_place_label(builder, clear);
}

static void read_bitwise(Request at, const CvWideValue *value) {
    CvBuilder *builder = at.lowering->builder;
    if (value->op != CV_X_XOR && !cv_carries(value->b)) { // so b may be skipped
        CvLabel clear = cv_new_label(builder, NULL);
        bool either = value->op == CV_X_OR;
        jump_on_part(at, value->a, either, either ? at.set : clear);
        jump_on_part(at, value->b, true, at.set);
        cv_place_label(builder, clear);
        return;
    }
    uint32_t mark = at.lowering->live.count;
    CvOperand ones =
        cv_wide_scratch(at.lowering, cv_number(builder, value->op == CV_X_XOR ? 1 : 2));
    tally(at, ones, CV_ADD, value->a);
    tally(at, ones, CV_ADD, value->b);
    CV_EMIT_JUMP(builder, CV_JGT, at.set, ones, cv_constant(builder, value->op == CV_X_AND));
    cv_free_since(at.lowering, mark);
}

static void read_operator(Request at, const CvWideValue *value) {
    switch (value->op) {
    case CV_X_SHL: read_shifted_left(at, value->a, value->word); break;
    case CV_X_SHR: read_shifted_right(at, value); break;
    case CV_X_ADD:
    case CV_X_SUB: read_sum(at, value); break;
    case CV_X_INVERT: jump_on_part(at, value->a, false, at.set); break;
    default: read_bitwise(at, value);
    }
}

void cv_jump_on_stream(CvLowering *lowering, const CvWideValue *stream, CvExprId ring, CvOperand k,
                       bool truth, CvLabel target) {
    CvBuilder *builder = lowering->builder;
    Request at = {lowering, ring, k, truth ? target : cv_new_label(builder, NULL)};
    switch (stream->kind) {
    case CV_W_INTEGER: cv_jump_on_bit(lowering, &stream->integer, k, true, at.set); break;
    case CV_W_WORD: read_word(at, stream->word); break;
    case CV_W_LITERAL: read_literal(at, stream->tree); break;
    case CV_W_OPERATOR: read_operator(at, stream); break;
    }
    if (!truth) {
        cv_emit_jmp(builder, target);
        cv_place_label(builder, at.set);
    }
}
