// Two steps take turns, and the solver may spend more conflicts on a question each time.
//
// First the goals are asked one by one, the shallowest first. Each that is never 1 stays as a lemma
// for the next, so along a chain of carries the solver does an induction, a few conflicts a bit.
//
// If one is too hard, the graph is swept. Nodes that agree on many simulated inputs may be equal.
// From the inputs up, the solver either proves such a pair equal, and they become one node, or
// gives an input that tells them apart, and that is simulated too. So a borrowed wire that has been
// given back is an input again for all that follows.
//
// Simulation only suggests what to ask. No node is replaced, and no goal dropped, unless the solver
// has shown that no input at all says otherwise.
#include "check/prove/sat/sweep.h"

#include <string.h>

#include "vm/base/arith.h"
#include "vm/base/bits.h"

enum { FIRST_CONFLICTS = 300, GROWTH_OF_CONFLICTS = 8, MOST_CONFLICTS = 1 << 24 };
enum {
    SIMULATIONS = 32,
    RAREST_BIT = 8
}; // of 64 inputs each; some have 1 bit in 2^8 set, or clear
enum { WORK_OF_A_NODE = 16, NODES_SIMULATED_PER_WORK = 2 };

typedef struct {
    CvSatSession *session;
    CvGateProblem *problem;
    uint64_t most_conflicts, draws;

    // By node of the problem's graph.
    uint64_t *values;     // on the last 64 inputs
    uint64_t *signatures; // a hash of all its values, negated if it is 1 when all inputs are 0
    bool *is_one_at_zero;
    CvWire *copies; // in `swept`

    CvGateGraph swept;
    CV_VEC(uint32_t) distinct; // the nodes that have been copied, and not replaced
    uint32_t *table;           // the first of those with each signature, or CV_NONE
    uint32_t table_size;
} Sweep;

static CvSatAnswer ask_goals(CvSatSession *session, CvGateProblem *problem,
                             uint64_t most_conflicts) {
    cv_sort_by_level(&problem->graph, problem->goals.items, problem->goals.count);
    cv_begin_session(session, &problem->graph);
    CV_EACH (goal, problem->goals) {
        CvSatAnswer answer = cv_can_both_hold(session, problem->assumed, *goal, most_conflicts);
        if (answer == CV_SATISFIABLE)
            cv_read_model(session, problem->model);
        if (answer != CV_UNSATISFIABLE)
            return answer;
    }
    return CV_UNSATISFIABLE;
}

static uint64_t all_or_none(bool bit) {
    return bit ? UINT64_MAX : 0;
}

static uint64_t values_of(const Sweep *sweep, CvWire wire) {
    return sweep->values[cv_node_of(wire)] ^ all_or_none(cv_is_negated(wire));
}

static uint64_t draw(Sweep *sweep) {
    return cv_splitmix(0, sweep->draws++);
}

static void evaluate_gates(Sweep *sweep) {
    const CvGateGraph *graph = &sweep->problem->graph;
    cv_spend_in_session(sweep->session, graph->nodes.count / NODES_SIMULATED_PER_WORK);
    for (uint32_t node = graph->inputs + 1; node < graph->nodes.count; node++) {
        CvGate gate = graph->nodes.items[node];
        uint64_t a = values_of(sweep, gate.left), b = values_of(sweep, gate.right);
        sweep->values[node] = gate.kind == CV_AND_GATE ? a & b : a ^ b;
    }
}

// Runs the 64 inputs in `values`. True if one of them meets a goal, and it is then the model.
static bool simulate(Sweep *sweep) {
    CvGateProblem *problem = sweep->problem;
    evaluate_gates(sweep);
    for (uint32_t node = 0; node < problem->graph.nodes.count; node++) {
        uint64_t values = sweep->values[node] ^ all_or_none(sweep->is_one_at_zero[node]);
        sweep->signatures[node] = cv_splitmix(sweep->signatures[node] ^ values, 1);
    }
    uint64_t met = 0;
    CV_EACH (goal, problem->goals)
        met |= values_of(sweep, *goal) & values_of(sweep, problem->assumed);
    for (uint32_t node = 1; met && node <= problem->graph.inputs; node++)
        problem->model[node] = sweep->values[node] >> __builtin_ctzll(met) & 1;
    return met;
}

// A long carry shows only on inputs that are nearly all ones, or all zeros.
static bool simulate_at_random(Sweep *sweep) {
    const CvGateGraph *graph = &sweep->problem->graph;
    evaluate_gates(sweep);
    for (uint32_t node = 0; node < graph->nodes.count; node++)
        sweep->is_one_at_zero[node] = sweep->values[node];
    for (unsigned round = 0; round < SIMULATIONS; round++) {
        unsigned rarity = round < 2 * RAREST_BIT ? 1 + round / 2 : 1;
        for (uint32_t node = 1; node <= graph->inputs; node++) {
            uint64_t ones = UINT64_MAX;
            for (unsigned i = 0; i < rarity; i++)
                ones &= draw(sweep);
            sweep->values[node] = round % 2 ? ones : ~ones;
        }
        if (simulate(sweep))
            return true;
    }
    return false;
}

// The solver's model, and 63 inputs that differ from it in one bit.
static bool simulate_near_model(Sweep *sweep) {
    CvGateProblem *problem = sweep->problem;
    cv_read_model(sweep->session, problem->model);
    for (uint32_t node = 1; node <= problem->graph.inputs; node++)
        sweep->values[node] = all_or_none(problem->model[node]);
    for (unsigned i = 1; i < 64 && problem->graph.inputs; i++)
        sweep->values[1 + draw(sweep) % problem->graph.inputs] ^= (uint64_t)1 << i;
    return simulate(sweep);
}

static uint32_t *lookalike_of(const Sweep *sweep, uint32_t node) {
    for (uint64_t at = sweep->signatures[node];; at++) {
        uint32_t *slot = &sweep->table[at & (sweep->table_size - 1)];
        if (*slot == CV_NONE || sweep->signatures[*slot] == sweep->signatures[node])
            return slot;
    }
}

static void list_node(Sweep *sweep, uint32_t node) {
    uint32_t *slot = lookalike_of(sweep, node);
    if (*slot == CV_NONE)
        *slot = node;
}

static void fill_table(Sweep *sweep) {
    cv_spend_in_session(sweep->session, sweep->distinct.count / NODES_SIMULATED_PER_WORK);
    memset(sweep->table, 0xff, sweep->table_size * sizeof *sweep->table);
    CV_EACH (node, sweep->distinct)
        list_node(sweep, *node);
}

static CvWire copy_of(const Sweep *sweep, CvWire wire) {
    return cv_negated_if(sweep->copies[cv_node_of(wire)], cv_is_negated(wire));
}

static CvSatAnswer can_differ(Sweep *sweep, CvWire a, CvWire b) {
    if (a == b)
        return CV_UNSATISFIABLE;
    CvSatAnswer answer = cv_can_both_hold(sweep->session, a, cv_not_wire(b), sweep->most_conflicts);
    return answer == CV_UNSATISFIABLE
               ? cv_can_both_hold(sweep->session, cv_not_wire(a), b, sweep->most_conflicts)
               : answer;
}

// True if a model has turned up on the way.
static bool copy_gate(Sweep *sweep, uint32_t node) {
    CvGate gate = sweep->problem->graph.nodes.items[node];
    CvWire a = copy_of(sweep, gate.left), b = copy_of(sweep, gate.right);
    sweep->copies[node] = gate.kind == CV_AND_GATE ? cv_and_wires(&sweep->swept, a, b)
                                                   : cv_xor_wires(&sweep->swept, a, b);
    for (uint32_t other; (other = *lookalike_of(sweep, node)) != CV_NONE;) {
        CvWire candidate = cv_negated_if(sweep->copies[other], sweep->is_one_at_zero[other] !=
                                                                   sweep->is_one_at_zero[node]);
        CvSatAnswer answer = can_differ(sweep, sweep->copies[node], candidate);
        if (answer == CV_UNSATISFIABLE) {
            sweep->copies[node] = candidate;
            return false;
        }
        if (answer == CV_SAT_GAVE_UP)
            break;
        if (simulate_near_model(sweep))
            return true;
        fill_table(sweep);
    }
    CV_PUSH(sweep->swept.ctx, sweep->distinct, node);
    list_node(sweep, node);
    return false;
}

// The gates that the problem depends on, the shallowest first.
static CvWire *gates_in_use(const CvGateProblem *problem, uint32_t *count) {
    const CvGateGraph *graph = &problem->graph;
    bool *used = CV_NEW(graph->ctx, bool, graph->nodes.count);
    CvWire *gates = CV_NEW(graph->ctx, CvWire, graph->nodes.count);
    used[cv_node_of(problem->assumed)] = true;
    CV_EACH (goal, problem->goals)
        used[cv_node_of(*goal)] = true;
    *count = 0;
    for (uint32_t node = graph->nodes.count - 1; node > graph->inputs; node--) {
        CvGate gate = graph->nodes.items[node];
        if (used[node]) {
            used[cv_node_of(gate.left)] = used[cv_node_of(gate.right)] = true;
            gates[(*count)++] = cv_wire_of(node);
        }
    }
    cv_sort_by_level(graph, gates, *count);
    return gates;
}

// True if it finds a model. Otherwise the problem has become an equal one, with no more gates.
static bool sweep_graph(CvSatSession *session, CvGateProblem *problem, uint64_t most_conflicts) {
    CvContext *ctx = problem->graph.ctx;
    uint32_t nodes = problem->graph.nodes.count, table_size = 2U << cv_clog2(nodes), count;
    Sweep sweep = {.session = session,
                   .problem = problem,
                   .most_conflicts = most_conflicts,
                   .values = CV_NEW(ctx, uint64_t, nodes),
                   .signatures = CV_NEW(ctx, uint64_t, nodes),
                   .is_one_at_zero = CV_NEW(ctx, bool, nodes),
                   .copies = CV_NEW(ctx, CvWire, nodes),
                   .swept = cv_new_gate_graph(ctx, problem->graph.inputs),
                   .table = CV_NEW(ctx, uint32_t, table_size),
                   .table_size = table_size};
    cv_spend_in_session(session, WORK_OF_A_NODE * (uint64_t)nodes);
    if (simulate_at_random(&sweep))
        return true;
    for (uint32_t node = 0; node <= problem->graph.inputs; node++) {
        sweep.copies[node] = cv_wire_of(node);
        CV_PUSH(ctx, sweep.distinct, node);
    }
    fill_table(&sweep);
    const CvWire *gates = gates_in_use(problem, &count);
    bool found = false;
    cv_begin_session(session, &sweep.swept);
    for (uint32_t i = 0; i < count && !found; i++)
        found = copy_gate(&sweep, cv_node_of(gates[i]));
    cv_end_session(session);
    if (found)
        return true;
    problem->graph = sweep.swept;
    problem->assumed = copy_of(&sweep, problem->assumed);
    CV_EACH (goal, problem->goals)
        *goal = copy_of(&sweep, *goal);
    return false;
}

CvSatAnswer cv_solve_gates(CvSatSession *session, CvGateProblem *problem) {
    for (uint64_t conflicts = FIRST_CONFLICTS;; conflicts = conflicts * GROWTH_OF_CONFLICTS) {
        CvSatAnswer answer = ask_goals(session, problem, conflicts);
        if (answer != CV_SAT_GAVE_UP || !session->work_left || conflicts > MOST_CONFLICTS)
            return answer;
        if (sweep_graph(session, problem, conflicts))
            return CV_SATISFIABLE;
    }
}
