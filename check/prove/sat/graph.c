#include "check/prove/sat/graph.h"

#include <stdlib.h>

#include "vm/base/arith.h"
#include "vm/base/map.h"

CvGateGraph cv_new_gate_graph(CvContext *ctx, uint32_t inputs) {
    CvGateGraph graph = {.ctx = ctx, .inputs = inputs};
    for (uint32_t node = 0; node <= inputs; node++)
        CV_PUSH(ctx, graph.nodes, {.kind = CV_NO_GATE});
    return graph;
}

static CvWire shared_gate(CvGateGraph *graph, CvGateKind kind, CvWire a, CvWire b) {
    uint64_t deeper = cv_max(cv_gate_at(graph, a).level, cv_gate_at(graph, b).level);
    CvGate gate = {kind, a < b ? a : b, a < b ? b : a, (uint32_t)deeper + 1};
    uint32_t *node = cv_map_slot(graph->ctx, &graph->shared, &gate, sizeof gate);
    if (*node == CV_NONE) {
        *node = graph->nodes.count;
        CV_PUSH(graph->ctx, graph->nodes, gate);
    }
    return cv_wire_of(*node);
}

CvWire cv_and_wires(CvGateGraph *graph, CvWire a, CvWire b) {
    if (a == CV_FALSE_WIRE || b == CV_FALSE_WIRE || a == cv_not_wire(b))
        return CV_FALSE_WIRE;
    if (a == CV_TRUE_WIRE || a == b)
        return b;
    return b == CV_TRUE_WIRE ? a : shared_gate(graph, CV_AND_GATE, a, b);
}

// An `xor` gate reads no negated wire: the negation moves to its output.
CvWire cv_xor_wires(CvGateGraph *graph, CvWire a, CvWire b) {
    bool negate = cv_is_negated(a) != cv_is_negated(b);
    CvWire older = cv_wire_of(cv_node_of(a < b ? a : b));
    CvWire newer = cv_wire_of(cv_node_of(a < b ? b : a));
    CvGate last = cv_gate_at(graph, newer);
    CvWire sum;
    if (older == newer)
        sum = CV_FALSE_WIRE;
    else if (older == CV_FALSE_WIRE)
        sum = newer;
    else if (last.kind == CV_XOR_GATE && (last.left == older || last.right == older))
        sum = last.left == older ? last.right : last.left;
    else
        sum = shared_gate(graph, CV_XOR_GATE, older, newer);
    return cv_negated_if(sum, negate);
}

static int by_value(const void *a, const void *b) {
    uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;
    return (x > y) - (x < y);
}

void cv_sort_by_level(const CvGateGraph *graph, CvWire *wires, uint32_t count) {
    uint64_t *keys = CV_NEW(graph->ctx, uint64_t, count);
    for (uint32_t i = 0; i < count; i++)
        keys[i] = (uint64_t)cv_gate_at(graph, wires[i]).level << 32 | wires[i];
    qsort(keys, count, sizeof *keys, by_value);
    for (uint32_t i = 0; i < count; i++)
        wires[i] = (CvWire)keys[i];
    cv_release(graph->ctx, keys, count * sizeof *keys);
}
