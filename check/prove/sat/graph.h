// A Boolean function as a graph of `and` and `xor` gates, whose wires may be negated. Equal gates
// are shared, and a gate comes after those that it reads.
#ifndef CV_PROVE_SAT_GRAPH_H
#define CV_PROVE_SAT_GRAPH_H

#include "vm/base/context.h"

// Twice a node's number, and 1 more if it is negated. Node 0 is false, and the inputs come next.
typedef uint32_t CvWire;

enum { CV_FALSE_WIRE, CV_TRUE_WIRE };

typedef enum { CV_NO_GATE, CV_AND_GATE, CV_XOR_GATE } CvGateKind;

typedef struct {
    CvGateKind kind;
    CvWire left, right;
    uint32_t level; // the most gates on a way from an input
} CvGate;

typedef struct {
    CvContext *ctx;
    CV_VEC(CvGate) nodes;
    uint32_t inputs;
    CvMap shared;
} CvGateGraph;

// Whether any of some wires can be 1.
typedef struct {
    CvGateGraph graph;
    CvWire assumed; // only the inputs that make this 1 count
    CV_VEC(CvWire) goals;
    bool *model; // by node; after CV_SATISFIABLE, inputs that make a goal 1
} CvGateProblem;

CvGateGraph cv_new_gate_graph(CvContext *ctx, uint32_t inputs);
CvWire cv_and_wires(CvGateGraph *graph, CvWire a, CvWire b);
CvWire cv_xor_wires(CvGateGraph *graph, CvWire a, CvWire b);
void cv_sort_by_level(const CvGateGraph *graph, CvWire *wires, uint32_t count); // lowest first

static inline CvWire cv_wire_of(uint32_t node) {
    return 2 * node;
}

static inline uint32_t cv_node_of(CvWire wire) {
    return wire / 2;
}

static inline bool cv_is_negated(CvWire wire) {
    return wire & 1;
}

static inline CvWire cv_negated_if(CvWire wire, bool negate) {
    return wire ^ negate;
}

static inline CvWire cv_not_wire(CvWire wire) {
    return cv_negated_if(wire, true);
}

static inline CvWire cv_or_wires(CvGateGraph *graph, CvWire a, CvWire b) {
    return cv_not_wire(cv_and_wires(graph, cv_not_wire(a), cv_not_wire(b)));
}

static inline CvGate cv_gate_at(const CvGateGraph *graph, CvWire wire) {
    return graph->nodes.items[cv_node_of(wire)];
}

#endif
