#include "vm/run/lanes/goal.h"

uint32_t cv_lane_keep(CvLaneGoal *goal, CvNodeId value) {
    CvLaneParts parts = {0};
    if (value != CV_NODE_0)
        CV_PUSH(goal->graph->ctx, parts, value);
    CV_PUSH(goal->graph->ctx, goal->kept, parts);
    return goal->kept.count - 1;
}

static void need(const CvLaneGraph *graph, uint8_t *needed, CvNodeId id, uint64_t width) {
    needed[id] = (uint8_t)cv_max(needed[id], cv_min(width, cv_node_at(graph, id).width));
}

// How many low bits of its operands decide so many low bits of a node.
static uint64_t width_read(CvLaneNode node, unsigned width) {
    if (node.op == CV_LANE_EQUAL || node.op == CV_LANE_LESS)
        return 64;
    if (node.op == CV_LANE_SHL)
        return width - cv_min(width, node.number);
    return node.op == CV_LANE_SHR ? width + node.number : width;
}

const uint8_t *cv_needed_widths(const CvLaneGoal *goal) {
    const CvLaneGraph *graph = goal->graph;
    uint8_t *needed = CV_NEW(graph->ctx, uint8_t, graph->nodes.count);
    CV_EACH (count, goal->counts) {
        need(graph, needed, count->a, 1);
        need(graph, needed, count->b, 1);
    }
    CV_EACH (parts, goal->kept)
        CV_EACH (part, *parts)
            need(graph, needed, *part, 64);
    for (CvNodeId id = graph->nodes.count; id-- > 0;) {
        CvLaneNode node = cv_node_at(graph, id);
        if (!needed[id])
            continue;
        need(graph, needed, node.a, width_read(node, needed[id]));
        need(graph, needed, node.b, width_read(node, needed[id]));
        need(graph, needed, node.c, 1);
    }
    return needed;
}
