#include "vm/run/lanes/arithmetic.h"

#include "vm/ir/semantics.h"

enum { BITS_OF_A_DISTANCE = 6, WIDEST_MULTIPLIED = 31 };

typedef CvNodeId Shift(CvLaneGraph *graph, CvNodeId a, uint64_t distance);

typedef struct {
    CvNodeId quotient, remainder;
} Division;

static unsigned width_of(const CvLaneGraph *graph, CvNodeId id) {
    return cv_node_at(graph, id).width;
}

static CvNodeId shift_by(CvLaneGraph *graph, Shift *shift, CvNodeId a, CvNodeId distance) {
    for (unsigned bit = 0; bit < BITS_OF_A_DISTANCE && !cv_lane_is_constant(graph, distance);
         bit++) {
        CvNodeId is_set = cv_lane_bits(graph, distance, bit, 1);
        a = cv_lane_select(graph, is_set, shift(graph, a, 1U << bit), a);
    }
    if (cv_lane_is_constant(graph, distance))
        return shift(graph, a, cv_node_at(graph, distance).number);
    CvNodeId is_short = cv_lane_less(graph, distance, cv_lane_constant(graph, 64));
    return cv_lane_select(graph, is_short, a, CV_NODE_0);
}

// For lanes where a >= b.
static CvNodeId excess(CvLaneGraph *graph, CvNodeId a, CvNodeId b) {
    return cv_lane_cut(graph, cv_lane_sub(graph, a, b), width_of(graph, a));
}

// Rounding the reciprocal up is exact for numbers of this width (Granlund and Montgomery, 1994).
static Division divide_by_multiplying(CvLaneGraph *graph, CvNodeId a, uint64_t b) {
    unsigned distance = width_of(graph, a) + cv_clog2(b);
    CvNodeId reciprocal = cv_lane_constant(graph, ((uint64_t)1 << distance) / b + 1);
    CvNodeId quotient = cv_lane_shr(graph, cv_lane_mul(graph, a, reciprocal), distance);
    CvNodeId multiple = cv_lane_mul(graph, quotient, cv_lane_constant(graph, b));
    return (Division){quotient, cv_lane_cut(graph, cv_lane_sub(graph, a, multiple), cv_clog2(b))};
}

// With a constant divisor, the rounds in which it cannot fit make no node.
static Division divide_by_subtracting(CvLaneGraph *graph, CvNodeId a, CvNodeId b) {
    CvNodeId quotient = CV_NODE_0;
    for (unsigned bit = width_of(graph, a); bit-- > 0;) {
        CvNodeId is_less = cv_lane_less(graph, cv_lane_shr(graph, a, bit), b);
        if (is_less == CV_NODE_1)
            continue;
        a = cv_lane_select(graph, is_less, a, excess(graph, a, cv_lane_shl(graph, b, bit)));
        CvNodeId digit = cv_lane_shl(graph, cv_lane_not(graph, is_less), bit);
        quotient = cv_lane_or(graph, quotient, digit);
    }
    return (Division){quotient, cv_lane_cut(graph, a, cv_clog2(cv_node_at(graph, b).most))};
}

static Division divide(CvLaneGraph *graph, CvNodeId a, CvNodeId b) {
    uint64_t most = cv_node_at(graph, b).most;
    if (cv_lane_is_constant(graph, b) && cv_popcount(most) == 1) {
        CvNodeId quotient = cv_lane_shr(graph, a, cv_clog2(most));
        return (Division){quotient, cv_lane_cut(graph, a, cv_clog2(most))};
    }
    unsigned width = width_of(graph, a);
    if (cv_lane_is_constant(graph, b) && width > width_of(graph, b) && width <= WIDEST_MULTIPLIED)
        return divide_by_multiplying(graph, a, most);
    return divide_by_subtracting(graph, a, b);
}

static CvNodeId no_wider_than(CvLaneGraph *graph, CvNodeId a, CvNodeId p) {
    return width_of(graph, a) > width_of(graph, p) ? divide(graph, a, p).remainder : a;
}

// As cv_mod_turn.
static CvNodeId turn(CvLaneGraph *graph, CvNodeId d, CvNodeId amount, CvNodeId p, unsigned width) {
    CvNodeId rest = divide(graph, d, p).remainder;
    CvNodeId room =
        cv_lane_xor(graph, excess(graph, d, rest), cv_lane_constant(graph, cv_mask(width)));
    CvNodeId is_cut_short = cv_lane_less(graph, room, excess(graph, p, CV_NODE_1));
    CvNodeId to_wrap = excess(graph, p, amount);
    CvNodeId stays_below = cv_lane_less(graph, rest, to_wrap);
    CvNodeId forwards = cv_lane_add(graph, d, amount);
    CvNodeId turned = cv_lane_select(graph, stays_below, forwards, cv_lane_sub(graph, d, to_wrap));
    return cv_lane_select(graph, is_cut_short, d, turned);
}

static CvNodeId turn_by_product(CvLaneGraph *graph, bool backwards, const CvNodeId operands[4],
                                unsigned width) {
    CvNodeId p = operands[3];
    CvNodeId a = no_wider_than(graph, operands[1], p);
    CvNodeId b = no_wider_than(graph, operands[2], p);
    if ((CvUWide)cv_node_at(graph, a).most * cv_node_at(graph, b).most > UINT64_MAX)
        return CV_NONE;
    CvNodeId amount = divide(graph, cv_lane_mul(graph, a, b), p).remainder;
    return turn(graph, operands[0], backwards ? excess(graph, p, amount) : amount, p, width);
}

static CvNodeId xor_if(CvLaneGraph *graph, CvNodeId condition, CvNodeId a, CvNodeId b) {
    return cv_lane_xor(graph, a, cv_lane_select(graph, condition, b, CV_NODE_0));
}

static CvNodeId polynomial_remainder(CvLaneGraph *graph, CvNodeId a, uint64_t p) {
    unsigned degree = cv_bit_length(p >> 1);
    for (unsigned bit = width_of(graph, a); bit-- > degree;) {
        CvNodeId is_set = cv_lane_bits(graph, a, bit, 1);
        a = xor_if(graph, is_set, a, cv_lane_constant(graph, p << (bit - degree)));
    }
    return cv_lane_cut(graph, a, degree);
}

// d + a * b mod p, over GF(2).
static CvNodeId add_polynomial_product(CvLaneGraph *graph, CvNodeId d, const CvNodeId operands[4]) {
    if (!cv_lane_is_constant(graph, operands[3]))
        return CV_NONE;
    uint64_t p = cv_node_at(graph, operands[3]).number;
    CvNodeId a = polynomial_remainder(graph, operands[1], p), b = operands[2];
    for (unsigned bit = 0; bit < width_of(graph, b); bit++) {
        d = xor_if(graph, cv_lane_bits(graph, b, bit, 1), d, a);
        a = polynomial_remainder(graph, cv_lane_shl(graph, a, 1), p);
    }
    return d;
}

static CvNodeId compute_uncut(CvLaneGraph *graph, CvOpcode op, const CvNodeId operands[4],
                              unsigned width) {
    CvNodeId d = operands[0], a = operands[1], b = operands[2];
    switch (op) {
    case CV_MOV: return a;
    case CV_ADD: return cv_lane_add(graph, a, b);
    case CV_SUB: return cv_lane_sub(graph, a, b);
    case CV_MUL: return cv_lane_mul(graph, a, b);
    case CV_DIV: return divide(graph, a, b).quotient;
    case CV_MOD: return divide(graph, a, b).remainder;
    case CV_AND: return cv_lane_and(graph, a, b);
    case CV_OR: return cv_lane_or(graph, a, b);
    case CV_XOR: return cv_lane_xor(graph, a, b);
    case CV_SHL: return shift_by(graph, cv_lane_shl, a, b);
    case CV_SHR: return shift_by(graph, cv_lane_shr, a, b);
    case CV_MAC: return cv_lane_add(graph, d, cv_lane_mul(graph, a, b));
    case CV_MSUB: return cv_lane_sub(graph, d, cv_lane_mul(graph, a, b));
    case CV_MODMAC:
    case CV_MODMSUB: return turn_by_product(graph, op == CV_MODMSUB, operands, width);
    case CV_FLIP: return cv_lane_xor(graph, d, shift_by(graph, cv_lane_shl, CV_NODE_1, a));
    case CV_GFMUL: return add_polynomial_product(graph, CV_NODE_0, operands);
    case CV_GFMAC: return add_polynomial_product(graph, d, operands);
    case CV_ANY_BRANCH:
    case CV_ANY_OTHER: break;
    }
    abort();
}

CvNodeId cv_lane_compute(CvLaneGraph *graph, CvOpcode op, const CvNodeId operands[4],
                         unsigned width) {
    if (cv_divisor_position(op) && operands[cv_divisor_position(op)] == CV_NODE_0)
        return CV_NONE;
    uint64_t known[4];
    bool all_known = true;
    for (unsigned i = 0; i < 4; i++) {
        bool is_read = i > 0 || cv_opcodes[op].roles[0] == CV_UPDATED;
        all_known &= !is_read || cv_lane_is_constant(graph, operands[i]);
        known[i] = cv_node_at(graph, operands[i]).number;
    }
    uint64_t mask = cv_mask(width);
    if (all_known)
        return cv_lane_constant(
            graph, cv_compute(op, known[0], known[1], known[2], known[3], mask) & mask);
    CvNodeId value = compute_uncut(graph, op, operands, width);
    return value == CV_NONE ? CV_NONE : cv_lane_cut(graph, value, width);
}

CvNodeId cv_lane_is_taken(CvLaneGraph *graph, CvOpcode op, CvNodeId a, CvNodeId b) {
    switch (op) {
    case CV_JEQ: return cv_lane_equal(graph, a, b);
    case CV_JNE: return cv_lane_differ(graph, a, b);
    case CV_JLT: return cv_lane_less(graph, a, b);
    case CV_JLE: return cv_lane_not(graph, cv_lane_less(graph, b, a));
    case CV_JGT: return cv_lane_less(graph, b, a);
    case CV_JGE: return cv_lane_not(graph, cv_lane_less(graph, a, b));
    case CV_JBIT: return cv_lane_cut(graph, shift_by(graph, cv_lane_shr, a, b), 1);
    case CV_ANY_COMPUTATION:
    case CV_ANY_OTHER: break;
    }
    abort();
}

// Neighbouring groups of bits are added, and the groups double in size.
CvNodeId cv_lane_popcount(CvLaneGraph *graph, CvNodeId a) {
    unsigned width = width_of(graph, a);
    for (unsigned group = 1; group < width; group *= 2) {
        uint64_t even_groups = UINT64_MAX / (((uint64_t)1 << group) + 1);
        CvNodeId mask = cv_lane_constant(graph, even_groups & cv_mask(width));
        CvNodeId low = cv_lane_and(graph, a, mask);
        CvNodeId high = cv_lane_and(graph, cv_lane_shr(graph, a, group), mask);
        a = cv_lane_cut(graph, cv_lane_add(graph, low, high), width);
    }
    return cv_lane_cut(graph, a, cv_bit_length(width));
}
