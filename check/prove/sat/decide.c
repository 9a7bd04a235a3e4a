// Decides a bit as gates: by decision diagrams and, if those grow large, by the SAT solver. A model
// is evaluated on the terms before it is believed, so only "never" is taken on trust.
#include "check/prove/decide.h"

#include "check/prove/algebra.h"
#include "check/prove/sat/blast.h"
#include "check/prove/sat/diagram.h"
#include "check/prove/sat/sweep.h"

enum { WORK_OF_BLASTING_A_GATE = 8, BYTES_OF_A_GATE = 128, MOST_GATES = 1 << 24 };
enum { BYTES_OF_A_SOLVERS_GATE = 1024 }; // with its clauses, and its copies in the sweeps

// Where there is a solver, diagrams get a share of the work, or a few steps a gate if that is more.
enum { WORK_OF_A_STEP = 4, SHARE_OF_DIAGRAMS = 16, STEPS_PER_GATE = 16, MOST_STEPS = 1 << 30 };

typedef struct {
    CvContext ctx, diagrams_ctx;
    CvCone *cone;
    CvSym bit;
    CvSatSession session; // which has the work that is left
    CvSatAnswer answer;
    bool asked_solver;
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

static CvSatAnswer ask_diagrams(Question *question, CvGateProblem *problem, bool has_solver) {
    const CvTerms *terms = question->cone->terms;
    uint64_t gates = problem->graph.nodes.count;
    uint64_t steps = cv_min(question->session.work_left / WORK_OF_A_STEP, MOST_STEPS);
    uint64_t room = (terms->bytes_left - gates * BYTES_OF_A_GATE) / CV_BYTES_OF_A_DECISION;
    if (has_solver)
        steps = cv_min(steps / 2, cv_max(steps / SHARE_OF_DIAGRAMS, gates * STEPS_PER_GATE));
    question->diagrams_ctx.escape = question->ctx.escape;
    CvDiagrams diagrams =
        cv_new_diagrams(&question->diagrams_ctx, terms->cancel, cv_min(steps, room));
    CvSatAnswer answer = cv_solve_by_diagrams(&diagrams, problem);
    cv_context_free(&question->diagrams_ctx);
    cv_spend_in_session(&question->session,
                        (cv_min(steps, room) - diagrams.steps_left) * WORK_OF_A_STEP);
    if (answer == CV_SAT_GAVE_UP && !has_solver)
        question->budgets_spent |= room < steps ? CV_BUDGET_OF_MEMORY : CV_BUDGET_OF_WORK;
    return answer;
}

static void ask(void *data) {
    Question *question = data;
    const CvTerms *terms = question->cone->terms;
    uint64_t gates = cv_min(cv_min(MOST_GATES, terms->bytes_left / BYTES_OF_A_GATE),
                            question->session.work_left / WORK_OF_BLASTING_A_GATE);
    CvBlast blast = {.cone = question->cone, .wanted = list_goals(question), .gates_left = gates};
    CV_PUSH(&question->ctx, blast.wanted, terms->assumed);
    bool fits = cv_blast(&blast, &question->ctx);
    cv_spend_in_session(&question->session, (gates - blast.gates_left) * WORK_OF_BLASTING_A_GATE);
    if (!fits)
        return;
    CvGateProblem problem = {.graph = blast.graph,
                             .assumed = cv_wire_of_bit(&blast, terms->assumed, 0),
                             .model = CV_NEW(&question->ctx, bool, blast.graph.inputs + 1)};
    for (uint32_t i = 0; i + 1 < blast.wanted.count; i++)
        CV_PUSH(&question->ctx, problem.goals, cv_wire_of_bit(&blast, blast.wanted.items[i], 0));
    bool has_solver =
        terms->sat && blast.graph.nodes.count <= terms->bytes_left / BYTES_OF_A_SOLVERS_GATE;
    if (terms->has_diagrams)
        question->answer = ask_diagrams(question, &problem, has_solver);
    question->asked_solver = has_solver && question->answer == CV_SAT_GAVE_UP;
    if (question->asked_solver)
        question->answer = cv_solve_gates(&question->session, &problem);
    if (question->answer == CV_SATISFIABLE)
        take_model(question->cone, &blast, problem.model);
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
    cv_context_free(&question.diagrams_ctx);
    cv_context_free(&question.ctx);
    cv_spend(terms, work - question.session.work_left);
    terms->budgets_spent |= question.budgets_spent;
    if (!question.session.work_left)
        terms->budgets_spent |= CV_BUDGET_OF_WORK;
    if (!had_memory || question.answer == CV_SAT_GAVE_UP)
        return CV_UNDECIDED;
    if (question.answer == CV_SATISFIABLE)
        return cv_evaluate_cone(&decider->cone) ? CV_SOMETIMES : CV_UNDECIDED;
    decider->sat_trusted |= question.asked_solver;
    decider->diagrams_used |= !question.asked_solver;
    return CV_NEVER;
}
