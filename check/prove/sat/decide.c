// Decides a bit as gates. Decision diagrams, in several orders, take turns with the SAT solver, as
// what is hard for one is often easy for another. A model is evaluated on the terms before it is
// believed, so only "never" is taken on trust.
#include "check/prove/decide.h"

#include "check/prove/algebra.h"
#include "check/prove/sat/blast.h"
#include "check/prove/sat/diagram.h"
#include "check/prove/sat/sweep.h"

enum { WORK_OF_BLASTING_A_GATE = 8, BYTES_OF_A_GATE = 128, MOST_GATES = 1 << 24 };
enum { BYTES_OF_A_SOLVERS_GATE = 1024 }; // with its clauses, and its copies in the sweeps

// The table of the diagrams has up to four slots for each node, and its size is a uint32_t.
enum { WORK_OF_A_STEP = 16, MOST_STEPS = 1 << 29 };

// The first turn is enough for diagrams that stay narrow. The later ones are shares of the work.
enum { FIRST_STEPS = 1 << 14, FIRST_STEPS_PER_GATE = 16, SHARE_OF_A_SECOND_TURN = 24 };

static const CvOrdering orderings[] = {
    {0}, {.as_written = true}, {.by_index = true}, {.by_index = true, .as_written = true}};

typedef struct {
    CvBlast blast;
    CvGateProblem problem;
} Gates;

typedef struct {
    CvContext ctx;
    CvContext turn; // for one try at the question
    CvCone *cone;
    CvSym bit;
    CvSyms wanted;        // the goals, and then the assumption
    CvSatSession session; // which has the work that is left
    CvSatAnswer answer;
    bool asked_solver; // in the last turn
    unsigned budgets_spent;
} Question;

// A bit that is the `or` of others is a goal for each of them.
static CvSyms list_goals(Question *question) {
    CvContext *ctx = &question->ctx;
    bool *seen = CV_NEW(ctx, bool, CV_LAST(question->cone->parts)->id + 1);
    CvSyms waiting = {0}, goals = {0};
    CV_PUSH(ctx, waiting, question->bit);
    while (waiting.count) {
        CvSym bit = waiting.items[--waiting.count];
        if (!cv_is_operation(bit, CV_OR)) {
            CV_PUSH(ctx, goals, bit);
        } else if (!seen[bit.term->id]) {
            seen[bit.term->id] = true;
            CV_PUSH(ctx, waiting, cv_argument(question->cone->terms, bit.term, 1));
            CV_PUSH(ctx, waiting, cv_argument(question->cone->terms, bit.term, 2));
        }
    }
    return goals;
}

static void take_model(CvCone *cone, const CvBlast *blast, const bool *model) {
    CV_EACH (unknown, cone->unknowns) {
        uint64_t value = 0;
        for (unsigned i = 0; i < cv_bit_length((*unknown)->most); i++)
            value |= (uint64_t)model[cv_node_of(blast->bits[(*unknown)->id][i])] << i;
        cone->values[(*unknown)->id] = cv_min(value, (*unknown)->most);
    }
}

// Each turn makes them anew, so only one set takes up memory. False if they do not fit the budgets.
static bool begin_turn(Question *question, CvOrdering ordering, Gates *gates) {
    const CvTerms *terms = question->cone->terms;
    CvContext *ctx = &question->turn;
    cv_end_session(&question->session);
    cv_context_free(ctx);
    ctx->escape = question->ctx.escape;
    uint64_t room = terms->bytes_left / BYTES_OF_A_GATE;
    uint64_t most =
        cv_min(cv_min(MOST_GATES, room), question->session.work_left / WORK_OF_BLASTING_A_GATE);
    CvBlast *blast = &gates->blast;
    *blast = (CvBlast){.cone = question->cone,
                       .wanted = question->wanted,
                       .ordering = ordering,
                       .gates_left = most};
    bool fits = cv_blast(blast, ctx);
    cv_spend_in_session(&question->session, (most - blast->gates_left) * WORK_OF_BLASTING_A_GATE);
    if (!fits) {
        question->budgets_spent |= most == room ? CV_BUDGET_OF_MEMORY : CV_BUDGET_OF_WORK;
        return false;
    }
    gates->problem = (CvGateProblem){.graph = blast->graph,
                                     .assumed = cv_wire_of_bit(blast, terms->assumed, 0),
                                     .model = CV_NEW(ctx, bool, blast->graph.inputs + 1)};
    for (uint32_t i = 0; i + 1 < question->wanted.count; i++)
        CV_PUSH(ctx, gates->problem.goals, cv_wire_of_bit(blast, question->wanted.items[i], 0));
    return true;
}

// This and the next two are true if there is no point in another turn.
static bool end_turn(Question *question, const Gates *gates, CvSatAnswer answer) {
    if (answer == CV_SATISFIABLE)
        take_model(question->cone, &gates->blast, gates->problem.model);
    question->answer = answer;
    return answer != CV_SAT_GAVE_UP;
}

// Each order gets that much work, or what the first turn has if that is more.
static bool ask_diagrams(Question *question, uint64_t work) {
    const CvTerms *terms = question->cone->terms;
    for (size_t i = 0; terms->has_diagrams && i < CV_COUNT(orderings); i++) {
        Gates gates;
        if (!begin_turn(question, orderings[i], &gates))
            return true;
        uint64_t count = gates.problem.graph.nodes.count;
        uint64_t room = (terms->bytes_left - count * BYTES_OF_A_GATE) / CV_BYTES_OF_A_DECISION;
        uint64_t steps = cv_max(work / WORK_OF_A_STEP, FIRST_STEPS + count * FIRST_STEPS_PER_GATE);
        steps = cv_min(steps, cv_min(question->session.work_left / WORK_OF_A_STEP, MOST_STEPS));
        if (room < steps) {
            question->budgets_spent |= CV_BUDGET_OF_MEMORY;
            steps = room;
        }
        CvDiagrams diagrams = cv_new_diagrams(&question->turn, terms->cancel, steps);
        CvSatAnswer answer = cv_solve_by_diagrams(&diagrams, &gates.problem);
        cv_spend_in_session(&question->session, (steps - diagrams.steps_left) * WORK_OF_A_STEP);
        question->asked_solver = false;
        if (end_turn(question, &gates, answer))
            return true;
    }
    return false;
}

static bool ask_solver(Question *question, uint64_t work) {
    const CvTerms *terms = question->cone->terms;
    CvSatSession *session = &question->session;
    Gates gates;
    if (!terms->sat)
        return false;
    if (!begin_turn(question, orderings[0], &gates))
        return true;
    if (gates.problem.graph.nodes.count > terms->bytes_left / BYTES_OF_A_SOLVERS_GATE) {
        question->budgets_spent |= CV_BUDGET_OF_MEMORY;
        return false;
    }
    uint64_t kept = session->work_left - cv_min(work, session->work_left);
    session->work_left -= kept;
    CvSatAnswer answer = cv_solve_gates(session, &gates.problem);
    session->work_left += kept;
    question->asked_solver = true;
    return end_turn(question, &gates, answer);
}

static void ask(void *data) {
    Question *question = data;
    const CvTerms *terms = question->cone->terms;
    question->wanted = list_goals(question);
    CV_PUSH(&question->ctx, question->wanted, terms->assumed);
    uint64_t share = question->session.work_left / SHARE_OF_A_SECOND_TURN;
    if (ask_diagrams(question, 0) || ask_solver(question, share) || ask_diagrams(question, share))
        return;
    if (terms->sat ? ask_solver(question, UINT64_MAX)
                   : ask_diagrams(question, question->session.work_left / CV_COUNT(orderings)))
        return;
    question->budgets_spent |= CV_BUDGET_OF_WORK;
}

CvFinding cv_ask_sat(CvDecider *decider, CvTerms *terms, CvSym bit) {
    CvSym admitted = cv_both(terms, terms->assumed, bit);
    if (!admitted.term)
        return CV_UNDECIDED;
    cv_open_cone(&decider->cone, terms, admitted.term);
    uint64_t work = terms->work_left / 4 * 3; // the rest is for a model, or for other ways
    Question question = {
        .cone = &decider->cone,
        .bit = bit,
        .session = {.library = terms->sat, .cancel = terms->cancel, .work_left = work}};
    bool had_memory = cv_guard(&question.ctx, ask, &question);
    cv_end_session(&question.session);
    cv_context_free(&question.turn);
    cv_context_free(&question.ctx);
    cv_spend(terms, work - question.session.work_left);
    if (!had_memory || question.answer == CV_SAT_GAVE_UP) {
        terms->budgets_spent |= question.budgets_spent;
        return CV_UNDECIDED;
    }
    if (question.answer == CV_SATISFIABLE)
        return cv_evaluate_cone(&decider->cone) ? CV_SOMETIMES : CV_UNDECIDED;
    decider->sat_trusted |= question.asked_solver;
    decider->diagrams_used |= !question.asked_solver;
    return CV_NEVER;
}
