#include "vm/run/lanes/graph.h"

#include <assert.h>

#include "vm/base/map.h"

static CvNodeId intern(CvLaneGraph *graph, CvLaneNode node) {
    node.width = (uint8_t)cv_bit_length(node.most);
    uint32_t *id = cv_map_slot(graph->ctx, &graph->ids, &node, sizeof node);
    if (*id == CV_NONE) {
        *id = graph->nodes.count;
        graph->effort_left--;
        CV_PUSH(graph->ctx, graph->nodes, node);
    }
    return *id;
}

CvLaneGraph cv_lane_graph_new(CvContext *ctx, uint64_t effort) {
    CvLaneGraph graph = {.ctx = ctx, .effort_left = (int64_t)effort};
    for (uint64_t value = 0; value <= 1; value++)
        CV_PUSH(ctx, graph.nodes,
                {.op = CV_LANE_CONSTANT, .width = (uint8_t)value, .number = value, .most = value});
    return graph;
}

CvNodeId cv_lane_constant(CvLaneGraph *graph, uint64_t value) {
    if (value <= 1)
        return value ? CV_NODE_1 : CV_NODE_0;
    return intern(graph, (CvLaneNode){.op = CV_LANE_CONSTANT, .number = value, .most = value});
}

CvNodeId cv_lane_field(CvLaneGraph *graph, CvLaneSource source, uint64_t first, unsigned width) {
    CvLaneNode field = {
        .op = CV_LANE_FIELD, .source = (uint8_t)source, .number = first, .most = cv_mask(width)};
    return width ? intern(graph, field) : CV_NODE_0;
}

// For a constant, that is its value.
static uint64_t most_of(const CvLaneGraph *graph, CvNodeId id) {
    return cv_node_at(graph, id).most;
}

static uint64_t mask_of(const CvLaneGraph *graph, CvNodeId id) {
    return cv_mask(cv_node_at(graph, id).width);
}

static bool are_constant(const CvLaneGraph *graph, CvNodeId a, CvNodeId b) {
    return cv_lane_is_constant(graph, a) && cv_lane_is_constant(graph, b);
}

static CvNodeId operation(CvLaneGraph *graph, CvLaneOp op, CvNodeId a, CvNodeId b, CvUWide most) {
    uint64_t bound = most > UINT64_MAX ? UINT64_MAX : (uint64_t)most;
    return intern(graph, (CvLaneNode){.op = (uint16_t)op, .a = a, .b = b, .most = bound});
}

// For an operation that commutes: a constant comes second, and otherwise the older node does.
static void put_in_order(const CvLaneGraph *graph, CvNodeId *a, CvNodeId *b) {
    if (cv_lane_is_constant(graph, *b) || (!cv_lane_is_constant(graph, *a) && *a > *b))
        return;
    CvNodeId first = *b;
    *b = *a;
    *a = first;
}

// If `whole` is `part` op something, that something. Otherwise CV_NONE.
static CvNodeId rest_of(const CvLaneGraph *graph, CvNodeId whole, CvLaneOp op, CvNodeId part) {
    CvLaneNode node = cv_node_at(graph, whole);
    return node.op != op ? CV_NONE : node.a == part ? node.b : node.b == part ? node.a : CV_NONE;
}

static bool are_opposite(const CvLaneGraph *graph, CvNodeId a, CvNodeId b) {
    return a != CV_NONE && b != CV_NONE && most_of(graph, a) == 1 && most_of(graph, b) == 1 &&
           (rest_of(graph, a, CV_LANE_XOR, CV_NODE_1) == b ||
            rest_of(graph, b, CV_LANE_XOR, CV_NODE_1) == a);
}

// Whether `constant` is one, and has a 1 wherever `other` may.
static bool covers(const CvLaneGraph *graph, CvNodeId constant, CvNodeId other) {
    return cv_lane_is_constant(graph, constant) &&
           !(mask_of(graph, other) & ~most_of(graph, constant));
}

CvNodeId cv_lane_add(CvLaneGraph *graph, CvNodeId a, CvNodeId b) {
    put_in_order(graph, &a, &b);
    CvUWide most = (CvUWide)most_of(graph, a) + most_of(graph, b);
    if (are_constant(graph, a, b))
        return cv_lane_constant(graph, (uint64_t)most);
    return b == CV_NODE_0 ? a : operation(graph, CV_LANE_ADD, a, b, most);
}

CvNodeId cv_lane_sub(CvLaneGraph *graph, CvNodeId a, CvNodeId b) {
    if (a == b || are_constant(graph, a, b))
        return cv_lane_constant(graph, most_of(graph, a) - most_of(graph, b));
    bool never_wraps = cv_lane_is_constant(graph, a) && most_of(graph, a) >= most_of(graph, b);
    uint64_t most = never_wraps ? most_of(graph, a) : UINT64_MAX;
    return b == CV_NODE_0 ? a : operation(graph, CV_LANE_SUB, a, b, most);
}

CvNodeId cv_lane_mul(CvLaneGraph *graph, CvNodeId a, CvNodeId b) {
    put_in_order(graph, &a, &b);
    CvUWide most = (CvUWide)most_of(graph, a) * most_of(graph, b);
    if (!most || are_constant(graph, a, b))
        return cv_lane_constant(graph, (uint64_t)most);
    if (most == 1)
        return cv_lane_and(graph, a, b);
    return b == CV_NODE_1 ? a : operation(graph, CV_LANE_MUL, a, b, most);
}

CvNodeId cv_lane_and(CvLaneGraph *graph, CvNodeId a, CvNodeId b) {
    put_in_order(graph, &a, &b);
    if (are_constant(graph, a, b))
        return cv_lane_constant(graph, most_of(graph, a) & most_of(graph, b));
    if (b == CV_NODE_0 || are_opposite(graph, a, b))
        return CV_NODE_0;
    if (a == b || covers(graph, b, a) || rest_of(graph, a, CV_LANE_AND, b) != CV_NONE)
        return a;
    return operation(graph, CV_LANE_AND, a, b, cv_min(most_of(graph, a), most_of(graph, b)));
}

// If a and b are `whole & c` and `whole & !c`, as the two sides of a branch are, then `whole`.
static CvNodeId rejoined(const CvLaneGraph *graph, CvNodeId a, CvNodeId b) {
    CvLaneNode side = cv_node_at(graph, a);
    if (side.op != CV_LANE_AND)
        return CV_NONE;
    if (most_of(graph, side.a) == 1 &&
        are_opposite(graph, side.b, rest_of(graph, b, CV_LANE_AND, side.a)))
        return side.a;
    if (most_of(graph, side.b) == 1 &&
        are_opposite(graph, side.a, rest_of(graph, b, CV_LANE_AND, side.b)))
        return side.b;
    return CV_NONE;
}

CvNodeId cv_lane_or(CvLaneGraph *graph, CvNodeId a, CvNodeId b) {
    put_in_order(graph, &a, &b);
    if (are_constant(graph, a, b))
        return cv_lane_constant(graph, most_of(graph, a) | most_of(graph, b));
    if (a == b || b == CV_NODE_0)
        return a;
    if (covers(graph, b, a) || rest_of(graph, a, CV_LANE_AND, b) != CV_NONE)
        return b;
    if (are_opposite(graph, a, b))
        return CV_NODE_1;
    CvNodeId whole = rejoined(graph, a, b);
    if (whole != CV_NONE)
        return whole;
    return operation(graph, CV_LANE_OR, a, b, mask_of(graph, a) | mask_of(graph, b));
}

CvNodeId cv_lane_xor(CvLaneGraph *graph, CvNodeId a, CvNodeId b) {
    put_in_order(graph, &a, &b);
    if (a == b || are_constant(graph, a, b))
        return cv_lane_constant(graph, most_of(graph, a) ^ most_of(graph, b));
    CvNodeId rest = b == CV_NODE_0 ? a : rest_of(graph, a, CV_LANE_XOR, b);
    if (rest != CV_NONE)
        return rest;
    return operation(graph, CV_LANE_XOR, a, b, mask_of(graph, a) | mask_of(graph, b));
}

CvNodeId cv_lane_shl(CvLaneGraph *graph, CvNodeId a, uint64_t distance) {
    uint64_t most = cv_shl(most_of(graph, a), distance);
    if (distance >= 64 || cv_lane_is_constant(graph, a))
        return cv_lane_constant(graph, most);
    if (cv_node_at(graph, a).width + distance > 64)
        most = UINT64_MAX;
    CvLaneNode shift = {.op = CV_LANE_SHL, .a = a, .number = distance, .most = most};
    return distance ? intern(graph, shift) : a;
}

CvNodeId cv_lane_shr(CvLaneGraph *graph, CvNodeId a, uint64_t distance) {
    uint64_t most = cv_shr(most_of(graph, a), distance);
    if (!most || cv_lane_is_constant(graph, a))
        return cv_lane_constant(graph, most);
    CvLaneNode shift = {.op = CV_LANE_SHR, .a = a, .number = distance, .most = most};
    return distance ? intern(graph, shift) : a;
}

CvNodeId cv_lane_cut(CvLaneGraph *graph, CvNodeId a, unsigned width) {
    CvLaneNode node = cv_node_at(graph, a);
    if (node.width <= width)
        return a;
    // These cut their own results for nothing. The rules above take the others to be exact.
    bool cuts_itself = node.op == CV_LANE_ADD || node.op == CV_LANE_SUB || node.op == CV_LANE_MUL ||
                       node.op == CV_LANE_SHL || node.op == CV_LANE_SHR;
    node.most = cv_mask(width);
    if (cuts_itself && width)
        return intern(graph, node);
    return cv_lane_and(graph, a, cv_lane_constant(graph, node.most));
}

CvNodeId cv_lane_bits(CvLaneGraph *graph, CvNodeId a, uint64_t first, unsigned width) {
    return cv_lane_cut(graph, cv_lane_shr(graph, a, first), width);
}

CvNodeId cv_lane_equal(CvLaneGraph *graph, CvNodeId a, CvNodeId b) {
    put_in_order(graph, &a, &b);
    if (a == b)
        return CV_NODE_1;
    if (cv_lane_is_constant(graph, b) &&
        (cv_lane_is_constant(graph, a) || most_of(graph, b) > most_of(graph, a)))
        return CV_NODE_0;
    if (most_of(graph, a) == 1 && most_of(graph, b) <= 1)
        return cv_lane_not(graph, cv_lane_xor(graph, a, b));
    return operation(graph, CV_LANE_EQUAL, a, b, 1);
}

CvNodeId cv_lane_differ(CvLaneGraph *graph, CvNodeId a, CvNodeId b) {
    return cv_lane_not(graph, cv_lane_equal(graph, a, b));
}

CvNodeId cv_lane_less(CvLaneGraph *graph, CvNodeId a, CvNodeId b) {
    if (cv_lane_is_constant(graph, b) && most_of(graph, a) < most_of(graph, b))
        return CV_NODE_1;
    if (a == b || b == CV_NODE_0 ||
        (cv_lane_is_constant(graph, a) && most_of(graph, a) >= most_of(graph, b)))
        return CV_NODE_0;
    return operation(graph, CV_LANE_LESS, a, b, 1);
}

CvNodeId cv_lane_not(CvLaneGraph *graph, CvNodeId condition) {
    assert(most_of(graph, condition) <= 1);
    return cv_lane_xor(graph, condition, CV_NODE_1);
}

// Whether a xor b needs no new node, as where a branch skips a gate.
static bool differ_simply(const CvLaneGraph *graph, CvNodeId a, CvNodeId b) {
    return a == CV_NODE_0 || b == CV_NODE_0 || rest_of(graph, a, CV_LANE_XOR, b) != CV_NONE ||
           rest_of(graph, b, CV_LANE_XOR, a) != CV_NONE;
}

CvNodeId cv_lane_select(CvLaneGraph *graph, CvNodeId condition, CvNodeId then, CvNodeId otherwise) {
    assert(most_of(graph, condition) <= 1);
    if (condition == CV_NODE_1 || then == otherwise)
        return then;
    if (condition == CV_NODE_0)
        return otherwise;
    uint64_t most = cv_max(most_of(graph, then), most_of(graph, otherwise));
    if (most == 1 && differ_simply(graph, then, otherwise)) {
        CvNodeId change = cv_lane_and(graph, condition, cv_lane_xor(graph, then, otherwise));
        return cv_lane_xor(graph, otherwise, change);
    }
    CvNodeId opposite = rest_of(graph, condition, CV_LANE_XOR, CV_NODE_1);
    if (opposite != CV_NONE)
        return cv_lane_select(graph, opposite, otherwise, then);
    return intern(
        graph, (CvLaneNode){
                   .op = CV_LANE_SELECT, .a = then, .b = otherwise, .c = condition, .most = most});
}

CvNodeId cv_lane_column(CvLaneGraph *graph, CvLaneOp op, CvNodeId a, CvNodeId b, CvNodeId c) {
    if (a > CV_NODE_1 && b > CV_NODE_1 && c > CV_NODE_1 && a != b) // no constant is among them
        return intern(graph, (CvLaneNode){.op = (uint16_t)op, .a = a, .b = b, .c = c, .most = 1});
    CvNodeId differ = cv_lane_xor(graph, a, b);
    if (op == CV_LANE_PARITY)
        return cv_lane_xor(graph, differ, c);
    if (c == CV_NODE_0)
        return cv_lane_and(graph, op == CV_LANE_CARRY ? a : differ, b);
    if (op == CV_LANE_CARRY)
        return cv_lane_select(graph, differ, c, a < b ? a : b); // the constant, if either is one
    return cv_lane_select(graph, differ, b, c);
}
