// Bit slicing: each bit of a value becomes a node of its own, so that a lane is one bit wide.
#include <stdlib.h>

#include "vm/run/lanes/goal.h"

typedef struct {
    const CvLaneGraph *words;
    CvLaneGraph *gates;
    const uint8_t *needed;
    CvNodeId **bits; // by node of `words`
} Slicer;

// A bit that is not needed may as well be 0.
static CvNodeId bit_of(const Slicer *slicer, CvNodeId id, uint64_t bit) {
    return bit < slicer->needed[id] ? slicer->bits[id][bit] : CV_NODE_0;
}

// One column of a + b, or of a - b. `carry` is the carry or the borrow.
static CvNodeId add_column(CvLaneGraph *gates, bool subtracts, CvNodeId a, CvNodeId b,
                           CvNodeId *carry) {
    CvNodeId sum = cv_lane_column(gates, CV_LANE_PARITY, a, b, *carry);
    *carry = cv_lane_column(gates, subtracts ? CV_LANE_BORROW : CV_LANE_CARRY, a, b, *carry);
    return sum;
}

static CvNodeId compare(const Slicer *slicer, CvLaneNode node) {
    CvLaneGraph *gates = slicer->gates;
    CvNodeId differ = CV_NODE_0, is_less = CV_NODE_0;
    for (unsigned bit = 0; bit < cv_max(slicer->needed[node.a], slicer->needed[node.b]); bit++) {
        CvNodeId a = bit_of(slicer, node.a, bit), b = bit_of(slicer, node.b, bit);
        if (node.op == CV_LANE_LESS)
            is_less = cv_lane_column(gates, CV_LANE_BORROW, a, b, is_less);
        else
            differ = cv_lane_or(gates, differ, cv_lane_xor(gates, a, b));
    }
    return node.op == CV_LANE_LESS ? is_less : cv_lane_not(gates, differ);
}

// Column `column` of a product: each row of the long multiplication has a carry of its own.
static CvNodeId product_column(const Slicer *slicer, CvLaneNode node, unsigned column,
                               CvNodeId carries[]) {
    CvNodeId sum = CV_NODE_0;
    for (unsigned row = 0; row <= column; row++) {
        CvNodeId term = cv_lane_and(slicer->gates, bit_of(slicer, node.a, column - row),
                                    bit_of(slicer, node.b, row));
        sum = add_column(slicer->gates, false, sum, term, &carries[row]);
    }
    return sum;
}

// It must be called for each bit in turn.
static CvNodeId next_bit(const Slicer *slicer, CvLaneNode node, unsigned bit, CvNodeId carries[]) {
    CvLaneGraph *gates = slicer->gates;
    CvNodeId a = bit_of(slicer, node.a, bit), b = bit_of(slicer, node.b, bit);
    switch ((CvLaneOp)node.op) {
    case CV_LANE_CONSTANT: return cv_lane_constant(gates, node.number >> bit & 1);
    case CV_LANE_FIELD: return cv_lane_field(gates, node.source, node.number + bit, 1);
    case CV_LANE_ADD:
    case CV_LANE_SUB: return add_column(gates, node.op == CV_LANE_SUB, a, b, carries);
    case CV_LANE_MUL: return product_column(slicer, node, bit, carries);
    case CV_LANE_AND: return cv_lane_and(gates, a, b);
    case CV_LANE_OR: return cv_lane_or(gates, a, b);
    case CV_LANE_XOR: return cv_lane_xor(gates, a, b);
    case CV_LANE_SHL:
        return bit < node.number ? CV_NODE_0 : bit_of(slicer, node.a, bit - node.number);
    case CV_LANE_SHR: return bit_of(slicer, node.a, bit + node.number);
    case CV_LANE_EQUAL:
    case CV_LANE_LESS: return compare(slicer, node);
    case CV_LANE_SELECT: return cv_lane_select(gates, bit_of(slicer, node.c, 0), a, b);
    case CV_LANE_SELECT_BITS:
    case CV_LANE_PARITY:
    case CV_LANE_CARRY:
    case CV_LANE_BORROW:
    case CV_LANE_COUNT: break;
    }
    abort();
}

CvLaneGoal cv_slice_goal(const CvLaneGoal *goal, CvLaneGraph *gates) {
    CvContext *ctx = gates->ctx;
    Slicer slicer = {goal->graph, gates, cv_needed_widths(goal), NULL};
    slicer.bits = CV_NEW(ctx, CvNodeId *, slicer.words->nodes.count);
    CvLaneGoal sliced = {.graph = gates};
    for (CvNodeId id = 0; id < slicer.words->nodes.count; id++) {
        if (gates->effort_left < 0)
            return sliced;
        if (!slicer.needed[id])
            continue;
        CvNodeId carries[64] = {CV_NODE_0};
        slicer.bits[id] = CV_NEW(ctx, CvNodeId, slicer.needed[id]);
        for (unsigned bit = 0; bit < slicer.needed[id]; bit++)
            slicer.bits[id][bit] = next_bit(&slicer, cv_node_at(slicer.words, id), bit, carries);
    }
    CV_EACH (count, goal->counts)
        CV_PUSH(ctx, sliced.counts, {bit_of(&slicer, count->a, 0), bit_of(&slicer, count->b, 0)});
    CV_EACH (parts, goal->kept) {
        CvLaneParts bits = {0};
        CV_EACH (part, *parts)
            for (unsigned bit = 0; bit < slicer.needed[*part]; bit++)
                CV_PUSH(ctx, bits, bit_of(&slicer, *part, bit));
        CV_PUSH(ctx, sliced.kept, bits);
    }
    return sliced;
}
