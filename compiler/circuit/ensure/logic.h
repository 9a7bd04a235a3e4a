// A claim about wires, as a graph of `and` and `xor` on single bits. Constants are folded as it is
// built, so a number is just a string of constant bits.
#ifndef CV_ENSURE_LOGIC_H
#define CV_ENSURE_LOGIC_H

#include "vm/ir/builder.h"

// Twice a node's number, and 1 more for its negation.
typedef uint32_t CvBit;
enum { CV_BIT_0, CV_BIT_1 };

typedef struct {
    enum { CV_LOGIC_ZERO, CV_LOGIC_AT_START, CV_LOGIC_AT_END, CV_LOGIC_AND, CV_LOGIC_XOR } kind;
    uint32_t a, b; // bits of earlier nodes; or `a` is a wire
} CvLogicNode;

typedef struct {
    CvBuilder *builder; // which gives up, at its origin, if the claims grow too large
    CV_VEC(CvLogicNode) nodes;
    uint64_t work;
} CvLogic;

CvLogic cv_logic_new(CvBuilder *builder, uint32_t wires);
void cv_logic_spend(CvLogic *logic, uint64_t work);

static inline CvBit cv_wire_at_start(uint32_t wire) {
    return 2 * (1 + 2 * wire);
}

static inline CvBit cv_wire_at_end(uint32_t wire) {
    return 2 * (2 + 2 * wire);
}

static inline CvBit cv_logic_not(CvBit a) {
    return a ^ 1;
}

CvBit cv_logic_and(CvLogic *logic, CvBit a, CvBit b);
CvBit cv_logic_or(CvLogic *logic, CvBit a, CvBit b);
CvBit cv_logic_xor(CvLogic *logic, CvBit a, CvBit b);
CvBit cv_logic_choose(CvLogic *logic, CvBit condition, CvBit then, CvBit otherwise);

// Emits code for the bits that are `wanted`, which has an entry for every bit and is changed.
// `at_start` and `at_end` are by wire. It gives, by bit, where each that is wanted then lies.
const CvOperand *cv_emit_logic(const CvLogic *logic, bool *wanted, const CvOperand *at_start,
                               const CvOperand *at_end);

#endif
