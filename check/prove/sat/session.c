#include "check/prove/sat/session.h"

#include "vm/base/arith.h"

// Measured, so that a unit of work takes about as long as it does elsewhere in a proof.
enum {
    WORK_OF_OPENING = 5000,
    WORK_OF_A_GATE = 100,
    WORK_OF_A_QUESTION = 200,
    WORK_OF_A_DECISION = 20,
    WORK_OF_A_CONFLICT = 1000,
    VARIABLES_PER_WORK_OF_A_CONFLICT = 128,
    WORK_OF_A_VALUE = 4,
};

void cv_spend_in_session(CvSatSession *session, uint64_t work) {
    session->work_left -= cv_min(work, session->work_left);
    if (cv_is_cancelled(session->cancel, work))
        session->work_left = 0;
}

static void add_clause(CvSatSession *session, int a, int b, int c) {
    session->library->add_clause(session->solver, (int[]){a, b, c, 0});
}

void cv_begin_session(CvSatSession *session, const CvGateGraph *graph) {
    cv_end_session(session);
    cv_spend_in_session(session, WORK_OF_OPENING);
    session->graph = graph;
    session->solver = session->library->open();
    session->variable_count = 1;
    CV_PUSH(graph->ctx, session->variables, 1);
    add_clause(session, -1, 0, 0); // node 0 is false
}

void cv_end_session(CvSatSession *session) {
    if (session->solver)
        session->library->close(session->solver);
    *session = (CvSatSession){
        .library = session->library, .cancel = session->cancel, .work_left = session->work_left};
}

// 0 if the solver has not been told of it.
static int literal(const CvSatSession *session, CvWire wire) {
    int variable = session->variables.items[cv_node_of(wire)];
    return cv_is_negated(wire) ? -variable : variable;
}

static void define(CvSatSession *session, uint32_t node) {
    CvGate gate = session->graph->nodes.items[node];
    int out = session->variables.items[node] = ++session->variable_count;
    int a = literal(session, gate.left), b = literal(session, gate.right);
    cv_spend_in_session(session, WORK_OF_A_GATE);
    if (gate.kind == CV_AND_GATE) {
        add_clause(session, -out, a, 0);
        add_clause(session, -out, b, 0);
        add_clause(session, out, -a, -b);
    } else if (gate.kind == CV_XOR_GATE) {
        add_clause(session, -out, a, b);
        add_clause(session, -out, -a, -b);
        add_clause(session, out, -a, b);
        add_clause(session, out, a, -b);
    }
}

// The graph may be too deep for recursion. An input reads node 0, which is always defined.
static int defined_literal(CvSatSession *session, CvWire wire) {
    const CvGateGraph *graph = session->graph;
    while (session->variables.count < graph->nodes.count)
        CV_PUSH(graph->ctx, session->variables, 0);
    if (!literal(session, wire))
        CV_PUSH(graph->ctx, session->waiting, cv_node_of(wire));
    while (session->waiting.count) {
        CvGate gate = graph->nodes.items[CV_LAST(session->waiting)];
        if (!literal(session, gate.left))
            CV_PUSH(graph->ctx, session->waiting, cv_node_of(gate.left));
        else if (!literal(session, gate.right))
            CV_PUSH(graph->ctx, session->waiting, cv_node_of(gate.right));
        else
            define(session, session->waiting.items[--session->waiting.count]);
    }
    return literal(session, wire);
}

CvSatAnswer cv_can_both_hold(CvSatSession *session, CvWire a, CvWire b, uint64_t most_conflicts) {
    if (!session->work_left)
        return CV_SAT_GAVE_UP;
    int first = defined_literal(session, a), second = defined_literal(session, b);
    uint64_t conflict_work =
        WORK_OF_A_CONFLICT + (uint64_t)session->variable_count / VARIABLES_PER_WORK_OF_A_CONFLICT;
    CvSatQuestion question = {.assumed = {first, second},
                              .most_conflicts =
                                  cv_min(most_conflicts, session->work_left / conflict_work),
                              .cancel = session->cancel};
    CvSatAnswer answer = session->library->solve(session->solver, &question);
    cv_spend_in_session(session, WORK_OF_A_QUESTION + question.conflicts * conflict_work +
                                     question.decisions * WORK_OF_A_DECISION);
    if (answer == CV_UNSATISFIABLE)
        add_clause(session, -first, -second, 0);
    return answer;
}

void cv_read_model(CvSatSession *session, bool *model) {
    cv_spend_in_session(session, WORK_OF_A_VALUE * (uint64_t)session->variable_count +
                                     session->graph->inputs);
    for (uint32_t node = 1; node <= session->graph->inputs; node++) {
        int variable = session->variables.items[node];
        model[node] = variable && session->library->value(session->solver, variable);
    }
}
