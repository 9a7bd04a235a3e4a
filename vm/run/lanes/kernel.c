#include "vm/run/lanes/kernel.h"

// Slicing leaves many gates that nothing needs, so it may make more than a faster kernel has.
enum { GATES_MADE_PER_GATE_USED = 2, MOST_GATES = 1 << 19 };

typedef struct {
    CvContext *ctx;
    const CvLaneGoal *goal;
    const uint8_t *needed;
    CvKernel *kernel;
    uint32_t *rows;      // by node
    uint32_t *uses_left; // by node; one that is kept, or has a row from the start, never runs out
    CV_VEC(uint32_t) free_rows;
} Scheduler;

static bool is_start(CvLaneNode node) {
    return node.op == CV_LANE_CONSTANT || node.op == CV_LANE_FIELD;
}

static void count_uses(Scheduler *scheduler) {
    const CvLaneGoal *goal = scheduler->goal;
    uint32_t *uses = scheduler->uses_left;
    for (CvNodeId id = 0; id < goal->graph->nodes.count; id++) {
        CvLaneNode node = cv_node_at(goal->graph, id);
        uses[id] += is_start(node);
        if (!scheduler->needed[id])
            continue;
        uses[node.a]++;
        uses[node.b]++;
        uses[node.c]++;
    }
    CV_EACH (count, goal->counts) {
        uses[count->a]++;
        uses[count->b]++;
    }
    CV_EACH (parts, goal->kept)
        CV_EACH (part, *parts)
            uses[*part]++;
}

// Row 0 is zeros, and stands for every node that is not needed.
static uint32_t read_row(Scheduler *scheduler, CvNodeId id) {
    if (--scheduler->uses_left[id] == 0 && scheduler->rows[id])
        CV_PUSH(scheduler->goal->graph->ctx, scheduler->free_rows, scheduler->rows[id]);
    return scheduler->rows[id];
}

static void add_start(Scheduler *scheduler, CvNodeId id, CvLaneNode node) {
    CvKernel *kernel = scheduler->kernel;
    CvRowStart start = {kernel->rows++, (uint8_t)node.op, node.source, scheduler->needed[id],
                        node.number};
    scheduler->rows[id] = start.row;
    if (node.op == CV_LANE_FIELD) {
        CV_PUSH(scheduler->ctx, kernel->fields, start);
        return;
    }
    start.number &= cv_mask(start.width);
    CV_PUSH(scheduler->ctx, kernel->constants, start);
}

static bool needs_cutting(const Scheduler *scheduler, CvLaneNode node, unsigned width) {
    uint64_t a = scheduler->needed[node.a], b = scheduler->needed[node.b];
    if (scheduler->kernel->lane_bits == 1)
        return false;
    if (node.op == CV_LANE_AND)
        return cv_min(a, b) > width;
    if (node.op == CV_LANE_OR || node.op == CV_LANE_XOR || node.op == CV_LANE_SELECT)
        return cv_max(a, b) > width;
    return node.op != CV_LANE_SHR || a > width + node.number;
}

static void add_operation(Scheduler *scheduler, CvNodeId id, CvLaneNode node) {
    CvRowOp op = {.op = (uint8_t)node.op,
                  .width = scheduler->needed[id],
                  .distance = (uint8_t)node.number,
                  .is_cut = needs_cutting(scheduler, node, scheduler->needed[id])};
    if (node.op == CV_LANE_SELECT && scheduler->kernel->lane_bits == 1)
        op.op = CV_LANE_SELECT_BITS;
    op.a = read_row(scheduler, node.a);
    op.b = read_row(scheduler, node.b);
    op.c = read_row(scheduler, node.c);
    if (node.op == CV_LANE_SHL && op.distance >= op.width)
        return; // it is 0, and C might not allow the shift
    op.to = scheduler->free_rows.count ? scheduler->free_rows.items[--scheduler->free_rows.count]
                                       : scheduler->kernel->rows++;
    scheduler->rows[id] = op.to;
    CV_PUSH(scheduler->ctx, scheduler->kernel->ops, op);
}

static void add_count(Scheduler *scheduler, uint32_t number) {
    CvLaneCount count = scheduler->goal->counts.items[number];
    CvRowOp op = {.op = CV_LANE_COUNT, .to = number};
    op.a = read_row(scheduler, count.a);
    op.b = read_row(scheduler, count.b);
    CV_PUSH(scheduler->ctx, scheduler->kernel->ops, op);
}

// Nodes go in their order, and each count as soon as it can, which frees its rows.
static void add_nodes_and_counts(Scheduler *scheduler) {
    const CvLaneGoal *goal = scheduler->goal;
    const CvLaneGraph *graph = goal->graph;
    uint32_t *first_count = CV_NEW(graph->ctx, uint32_t, graph->nodes.count); // from 1, by node
    uint32_t *next_count = CV_NEW(graph->ctx, uint32_t, goal->counts.count + 1);
    for (CvNodeId id = 0; id < graph->nodes.count; id++)
        if (scheduler->needed[id] && is_start(cv_node_at(graph, id)))
            add_start(scheduler, id, cv_node_at(graph, id));
    for (uint32_t number = 1; number <= goal->counts.count; number++) {
        CvLaneCount count = goal->counts.items[number - 1];
        uint32_t *list = &first_count[cv_max(count.a, count.b)];
        next_count[number] = *list;
        *list = number;
    }
    for (CvNodeId id = 0; id < graph->nodes.count; id++) {
        if (scheduler->needed[id] && !is_start(cv_node_at(graph, id)))
            add_operation(scheduler, id, cv_node_at(graph, id));
        for (uint32_t number = first_count[id]; number; number = next_count[number])
            add_count(scheduler, number - 1);
    }
}

static void list_kept_bits(Scheduler *scheduler) {
    CV_EACH (parts, scheduler->goal->kept) {
        CvKeptBits bits = {0};
        CV_EACH (part, *parts)
            for (uint32_t bit = 0; bit < cv_max(1, scheduler->needed[*part]); bit++)
                CV_PUSH(scheduler->ctx, bits, {scheduler->rows[*part], bit});
        CV_PUSH(scheduler->ctx, scheduler->kernel->kept, bits);
    }
}

static const CvKernel *schedule(CvContext *ctx, const CvLaneGoal *goal, unsigned lane_bits) {
    const CvLaneGraph *graph = goal->graph;
    Scheduler scheduler = {.ctx = ctx, .goal = goal, .needed = cv_needed_widths(goal)};
    scheduler.rows = CV_NEW(graph->ctx, uint32_t, graph->nodes.count);
    scheduler.uses_left = CV_NEW(graph->ctx, uint32_t, graph->nodes.count);
    scheduler.kernel = CV_NEW(ctx, CvKernel, 1);
    *scheduler.kernel = (CvKernel){.lane_bits = lane_bits, .rows = 1, .counts = goal->counts.count};
    CV_PUSH(ctx, scheduler.kernel->constants, {.op = CV_LANE_CONSTANT});
    count_uses(&scheduler);
    add_nodes_and_counts(&scheduler);
    list_kept_bits(&scheduler);
    return scheduler.kernel;
}

typedef struct {
    uint64_t rows_written; // for one run of the kernel
    unsigned widest;
} Size;

static Size size_of(const CvLaneGoal *goal) {
    const uint8_t *needed = cv_needed_widths(goal);
    Size size = {.rows_written = goal->counts.count};
    for (CvNodeId id = 0; id < goal->graph->nodes.count; id++) {
        size.rows_written += needed[id] && !cv_lane_is_constant(goal->graph, id);
        size.widest = (unsigned)cv_max(size.widest, needed[id]);
    }
    return size;
}

const CvKernel *cv_kernel_new(CvContext *ctx, const CvLaneGoal *goal, CvSlicing slicing) {
    Size size = size_of(goal);
    unsigned lane_bits = 1U << cv_clog2(cv_max(8, size.widest));
    uint64_t gates_as_slow =
        slicing == CV_ALWAYS_SLICED ? MOST_GATES : size.rows_written * lane_bits;
    if (slicing != CV_NEVER_SLICED) {
        CvLaneGraph gates = cv_lane_graph_new(
            goal->graph->ctx, cv_min(GATES_MADE_PER_GATE_USED * gates_as_slow, MOST_GATES));
        CvLaneGoal sliced = cv_slice_goal(goal, &gates);
        if (gates.effort_left >= 0 && size_of(&sliced).rows_written < gates_as_slow)
            return schedule(ctx, &sliced, 1);
    }
    return schedule(ctx, goal, lane_bits);
}
