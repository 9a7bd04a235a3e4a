// A computation with no branches, on values that differ from lane to lane. Each node is an
// operation on earlier nodes. Equal nodes are made once, and what can be worked out now is.
#ifndef CV_LANES_GRAPH_H
#define CV_LANES_GRAPH_H

#include "vm/base/arith.h"
#include "vm/base/context.h"

// Name, and what it does to the vectors a, b and c of type Vector and the number k. The result is
// then cut to the node's width, so that a comparison gives 0 or 1. The last four are only for a
// kernel whose lanes are single bits.
// clang-format off
#define CV_LANE_OPERATIONS(X) \
    X(ADD, a + b)  X(SUB, a - b)  X(MUL, a * b) \
    X(AND, a & b)  X(OR, a | b)   X(XOR, a ^ b) \
    X(SHL, a << k) X(SHR, a >> k) \
    X(EQUAL, (Vector)(a == b))    X(LESS, (Vector)(a < b)) \
    X(SELECT, b ^ ((a ^ b) & -c)) \
    X(SELECT_BITS, b ^ ((a ^ b) & c)) X(PARITY, a ^ b ^ c) \
    X(CARRY, b ^ ((a ^ b) & (b ^ c))) X(BORROW, c ^ ((a ^ b) & (b ^ c)))

typedef enum {
#define X(name, formula) CV_LANE_##name,
    CV_LANE_OPERATIONS(X)
#undef X
    CV_LANE_CONSTANT,
    CV_LANE_FIELD,
    CV_LANE_COUNT, // only in a kernel
} CvLaneOp;
// clang-format on

// The strings of bits from which a lane gets its fields.
typedef enum { CV_FROM_TAPE, CV_FROM_INPUT, CV_FROM_CALLER } CvLaneSource;

// A *condition* is a node of at most one bit. It also stands for the set of lanes where it is 1.
typedef uint32_t CvNodeId;
enum { CV_NODE_0, CV_NODE_1 }; // those constants; an operand that is not used is the first

typedef struct {
    uint16_t op;    // a CvLaneOp
    uint8_t source; // of a field
    uint8_t width;  // the bits of `most`
    CvNodeId a, b, c;
    uint64_t number; // a constant's value, a field's first bit, or the distance of a shift
    uint64_t most;   // no lane has a greater value
} CvLaneNode;

typedef struct {
    CvContext *ctx;
    CV_VEC(CvLaneNode) nodes;
    CvMap ids;
    int64_t effort_left; // a node takes 1. Whoever builds must give up once it is negative
} CvLaneGraph;

CvLaneGraph cv_lane_graph_new(CvContext *ctx, uint64_t effort);

static inline CvLaneNode cv_node_at(const CvLaneGraph *graph, CvNodeId id) {
    return graph->nodes.items[id];
}

static inline bool cv_lane_is_constant(const CvLaneGraph *graph, CvNodeId id) {
    return cv_node_at(graph, id).op == CV_LANE_CONSTANT;
}

CvNodeId cv_lane_constant(CvLaneGraph *graph, uint64_t value);
CvNodeId cv_lane_field(CvLaneGraph *graph, CvLaneSource source, uint64_t first, unsigned width);

// Arithmetic is mod 2^64 until it is cut.
CvNodeId cv_lane_add(CvLaneGraph *graph, CvNodeId a, CvNodeId b);
CvNodeId cv_lane_sub(CvLaneGraph *graph, CvNodeId a, CvNodeId b);
CvNodeId cv_lane_mul(CvLaneGraph *graph, CvNodeId a, CvNodeId b);
CvNodeId cv_lane_and(CvLaneGraph *graph, CvNodeId a, CvNodeId b);
CvNodeId cv_lane_or(CvLaneGraph *graph, CvNodeId a, CvNodeId b);
CvNodeId cv_lane_xor(CvLaneGraph *graph, CvNodeId a, CvNodeId b);
CvNodeId cv_lane_shl(CvLaneGraph *graph, CvNodeId a, uint64_t distance);
CvNodeId cv_lane_shr(CvLaneGraph *graph, CvNodeId a, uint64_t distance);
CvNodeId cv_lane_cut(CvLaneGraph *graph, CvNodeId a, unsigned width);
CvNodeId cv_lane_bits(CvLaneGraph *graph, CvNodeId a, uint64_t first, unsigned width);

CvNodeId cv_lane_equal(CvLaneGraph *graph, CvNodeId a, CvNodeId b);
CvNodeId cv_lane_differ(CvLaneGraph *graph, CvNodeId a, CvNodeId b);
CvNodeId cv_lane_less(CvLaneGraph *graph, CvNodeId a, CvNodeId b);
CvNodeId cv_lane_not(CvLaneGraph *graph, CvNodeId condition);
CvNodeId cv_lane_select(CvLaneGraph *graph, CvNodeId condition, CvNodeId then, CvNodeId otherwise);

// One column of a + b + c or of a - b - c, on single bits: its `op`, which is CV_LANE_PARITY,
// CV_LANE_CARRY or CV_LANE_BORROW.
CvNodeId cv_lane_column(CvLaneGraph *graph, CvLaneOp op, CvNodeId a, CvNodeId b, CvNodeId c);

#endif
