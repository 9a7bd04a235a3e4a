#include "check/prove/sat/diagram.h"

#include <assert.h>

#include "vm/base/bits.h"

enum { FIRST_TABLE_SIZE = 1024, SLOTS_PER_MEMO = 2 };

// The operands rise for `and` and fall for `xor`, so they tell the operation too.
typedef struct CvEdgeMemo {
    CvEdge a, b, result;
} Memo;

// A join that waits for the joins of its sides. Diagrams may be too deep for recursion.
typedef struct CvEdgeTask {
    CvEdge a, b;
    bool negate; // the result
    unsigned sides_done;
    CvDecision decision;
} Task;

static uint64_t hash_of(CvEdge a, CvEdge b, uint32_t variable) {
    return cv_splitmix((uint64_t)a << 32 | b, variable);
}

static uint32_t *slot_of(const CvDiagrams *diagrams, CvDecision wanted) {
    for (uint64_t at = hash_of(wanted.sides[0], wanted.sides[1], wanted.variable);; at++) {
        uint32_t *slot = &diagrams->table[at & (diagrams->table_size - 1)];
        const CvDecision *node = &diagrams->nodes.items[*slot];
        if (!*slot || (node->variable == wanted.variable && node->sides[0] == wanted.sides[0] &&
                       node->sides[1] == wanted.sides[1]))
            return slot;
    }
}

static Memo *memo_of(const CvDiagrams *diagrams, CvEdge a, CvEdge b) {
    return &diagrams->memos[hash_of(a, b, 0) & (diagrams->table_size / SLOTS_PER_MEMO - 1)];
}

static void resize_tables(CvDiagrams *diagrams, uint32_t size) {
    CvContext *ctx = diagrams->ctx;
    Memo *memos = diagrams->memos;
    uint32_t memo_count = diagrams->table_size / SLOTS_PER_MEMO;
    cv_release(ctx, diagrams->table, diagrams->table_size * sizeof(uint32_t));
    diagrams->table_size = size;
    diagrams->memos = CV_NEW(ctx, Memo, size / SLOTS_PER_MEMO);
    for (uint32_t i = 0; i < memo_count; i++)
        *memo_of(diagrams, memos[i].a, memos[i].b) = memos[i];
    cv_release(ctx, memos, memo_count * sizeof *memos);
    diagrams->table = CV_NEW(ctx, uint32_t, size);
    for (uint32_t node = 1; node < diagrams->nodes.count; node++)
        *slot_of(diagrams, diagrams->nodes.items[node]) = node;
}

CvDiagrams cv_new_diagrams(CvContext *ctx, CvCancel *cancel, uint64_t steps) {
    CvDiagrams diagrams = {.ctx = ctx, .cancel = cancel, .steps_left = steps};
    CV_PUSH(ctx, diagrams.nodes, {0});
    resize_tables(&diagrams, FIRST_TABLE_SIZE);
    return diagrams;
}

static CvEdge edge_of(CvDiagrams *diagrams, CvDecision decision) {
    if (decision.sides[0] == decision.sides[1])
        return decision.sides[0];
    bool negate = cv_is_negated(decision.sides[0]);
    for (int side = 0; side < 2; side++)
        decision.sides[side] = cv_negated_if(decision.sides[side], negate);
    if (2 * diagrams->nodes.count >= diagrams->table_size)
        resize_tables(diagrams, 2 * diagrams->table_size);
    uint32_t *node = slot_of(diagrams, decision);
    if (!*node) {
        *node = diagrams->nodes.count;
        CV_PUSH(diagrams->ctx, diagrams->nodes, decision);
    }
    return cv_negated_if(cv_wire_of(*node), negate);
}

CvEdge cv_variable_edge(CvDiagrams *diagrams, uint32_t variable) {
    return edge_of(diagrams, (CvDecision){variable, {CV_FALSE_WIRE, CV_TRUE_WIRE}});
}

static uint32_t variable_at(const CvDiagrams *diagrams, CvEdge edge) {
    return diagrams->nodes.items[cv_node_of(edge)].variable;
}

// The function, given the value of a variable that is no earlier than its own.
static CvEdge side_of(const CvDiagrams *diagrams, CvEdge edge, uint32_t variable, unsigned value) {
    const CvDecision *node = &diagrams->nodes.items[cv_node_of(edge)];
    return node->variable == variable ? cv_negated_if(node->sides[value], cv_is_negated(edge))
                                      : edge;
}

// The result if it is plain or remembered. Otherwise it leaves a task, and gives CV_NONE.
static CvEdge begin_join(CvDiagrams *diagrams, CvGateKind kind, CvEdge a, CvEdge b) {
    CvEdge less = a < b ? a : b, more = a < b ? b : a;
    Task task = {.a = less, .b = more};
    if (kind == CV_XOR_GATE) {
        task = (Task){.a = cv_wire_of(cv_node_of(more)),
                      .b = cv_wire_of(cv_node_of(less)),
                      .negate = cv_is_negated(a) != cv_is_negated(b)};
        if (task.a == task.b || task.b == CV_FALSE_WIRE)
            return cv_negated_if(task.a == task.b ? CV_FALSE_WIRE : task.a, task.negate);
    } else if (less == CV_FALSE_WIRE || a == cv_not_wire(b)) {
        return CV_FALSE_WIRE;
    } else if (less == CV_TRUE_WIRE || a == b) {
        return more;
    }
    const Memo *memo = memo_of(diagrams, task.a, task.b);
    if (memo->a == task.a && memo->b == task.b)
        return cv_negated_if(memo->result, task.negate);
    if (!diagrams->steps_left || cv_is_cancelled(diagrams->cancel, 1)) {
        diagrams->steps_left = 0;
        return CV_FALSE_WIRE;
    }
    diagrams->steps_left--;
    task.decision.variable = (uint32_t)cv_max(variable_at(diagrams, a), variable_at(diagrams, b));
    CV_PUSH(diagrams->ctx, diagrams->tasks, task);
    return CV_NONE;
}

CvEdge cv_join_edges(CvDiagrams *diagrams, CvGateKind kind, CvEdge a, CvEdge b) {
    CvEdge result = begin_join(diagrams, kind, a, b);
    while (diagrams->tasks.count) {
        Task *task = &CV_LAST(diagrams->tasks);
        uint32_t variable = task->decision.variable;
        if (result != CV_NONE)
            task->decision.sides[task->sides_done++] = result;
        if (task->sides_done < 2) {
            result =
                begin_join(diagrams, kind, side_of(diagrams, task->a, variable, task->sides_done),
                           side_of(diagrams, task->b, variable, task->sides_done));
            continue;
        }
        result = edge_of(diagrams, task->decision);
        *memo_of(diagrams, task->a, task->b) = (Memo){task->a, task->b, result};
        result = cv_negated_if(result, task->negate);
        diagrams->tasks.count--;
    }
    return result;
}

void cv_follow_to_true(const CvDiagrams *diagrams, CvEdge edge, bool *values) {
    assert(edge != CV_FALSE_WIRE);
    while (edge != CV_TRUE_WIRE) {
        uint32_t variable = variable_at(diagrams, edge);
        values[variable] = side_of(diagrams, edge, variable, 0) == CV_FALSE_WIRE;
        edge = side_of(diagrams, edge, variable, values[variable]);
    }
}

typedef struct {
    CvDiagrams *diagrams;
    const CvGateGraph *graph;
    CvEdge *edges; // by node of the graph, or CV_NONE
    CV_VEC(uint32_t) waiting;
} Build;

static CvEdge built(const Build *build, CvWire wire) {
    CvEdge edge = build->edges[cv_node_of(wire)];
    return edge == CV_NONE ? edge : cv_negated_if(edge, cv_is_negated(wire));
}

static CvEdge build_wire(Build *build, CvWire wire) {
    CvDiagrams *diagrams = build->diagrams;
    if (built(build, wire) == CV_NONE)
        CV_PUSH(diagrams->ctx, build->waiting, cv_node_of(wire));
    while (build->waiting.count) {
        uint32_t node = CV_LAST(build->waiting);
        CvGate gate = build->graph->nodes.items[node];
        CvEdge a = built(build, gate.left), b = built(build, gate.right);
        if (a == CV_NONE || b == CV_NONE) {
            CV_PUSH(diagrams->ctx, build->waiting,
                    cv_node_of(a == CV_NONE ? gate.left : gate.right));
            continue;
        }
        build->edges[node] = gate.kind == CV_NO_GATE ? cv_variable_edge(diagrams, node)
                                                     : cv_join_edges(diagrams, gate.kind, a, b);
        build->waiting.count--;
    }
    return built(build, wire);
}

// The shallowest goal goes first, so that a mistake is found before its effects have spread.
CvSatAnswer cv_solve_by_diagrams(CvDiagrams *diagrams, CvGateProblem *problem) {
    uint32_t nodes = problem->graph.nodes.count;
    Build build = {diagrams, &problem->graph, CV_NEW(diagrams->ctx, CvEdge, nodes), {0}};
    for (uint32_t node = 1; node < nodes; node++)
        build.edges[node] = CV_NONE;
    cv_sort_by_level(&problem->graph, problem->goals.items, problem->goals.count);
    CV_EACH (goal, problem->goals) {
        CvEdge met = build_wire(&build, *goal);
        if (met != CV_FALSE_WIRE)
            met = cv_join_edges(diagrams, CV_AND_GATE, met, build_wire(&build, problem->assumed));
        if (!diagrams->steps_left)
            return CV_SAT_GAVE_UP;
        if (met != CV_FALSE_WIRE) {
            cv_follow_to_true(diagrams, met, problem->model);
            return CV_SATISFIABLE;
        }
    }
    return CV_UNSATISFIABLE;
}
