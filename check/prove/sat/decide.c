// Hands a bit to the SAT solver. A model is evaluated on the terms before it is believed, so only
// "never" is taken on trust.
#include "check/prove/decide.h"

#include "check/prove/algebra.h"
#include "check/prove/sat/blast.h"
#include "check/prove/sat/sweep.h"

// A gate's bytes include its clauses, and its copies in the sweeps.
enum { WORK_OF_BLASTING_A_GATE = 8, BYTES_OF_A_GATE = 1024, MOST_GATES = 1 << 24 };

typedef struct {
    CvContext ctx;
    CvCone *cone;
    CvSym bit;
    CvSatSession session;
    CvSatAnswer answer;
} Question;

// A bit that is the `or` of others is a goal for each of them.
static void list_goals(Question *question, const CvBlast *blast, CvGateProblem *problem) {
    CvContext *ctx = &question->ctx;
    bool *seen = CV_NEW(ctx, bool, CV_LAST(question->cone->parts)->id + 1);
    CV_VEC(CvSym) waiting = {0};
    CV_PUSH(ctx, waiting, question->bit);
    while (waiting.count) {
        CvSym bit = waiting.items[--waiting.count];
        if (!cv_is_operation(bit, CV_OR)) {
            CV_PUSH(ctx, problem->goals, cv_wire_of_bit(blast, bit, 0));
        } else if (!seen[bit.term->id]) {
            seen[bit.term->id] = true;
            CV_PUSH(ctx, waiting, cv_argument(question->cone->terms, bit.term, 1));
            CV_PUSH(ctx, waiting, cv_argument(question->cone->terms, bit.term, 2));
        }
    }
}

static void take_model(CvCone *cone, const CvBlast *blast, const bool *model) {
    CV_EACH (unknown, cone->unknowns) {
        uint64_t value = 0;
        for (unsigned i = 0; i < cv_bit_length((*unknown)->most); i++)
            value |= (uint64_t)model[cv_node_of(blast->bits[(*unknown)->id][i])] << i;
        cone->values[(*unknown)->id] = cv_min(value, (*unknown)->most);
    }
}

static void ask(void *data) {
    Question *question = data;
    const CvTerms *terms = question->cone->terms;
    uint64_t gates = cv_min(cv_min(MOST_GATES, terms->bytes_left / BYTES_OF_A_GATE),
                            question->session.work_left / WORK_OF_BLASTING_A_GATE);
    CvBlast blast = {.cone = question->cone, .gates_left = gates};
    bool fits = cv_blast(&blast, &question->ctx);
    cv_spend_in_session(&question->session, (gates - blast.gates_left) * WORK_OF_BLASTING_A_GATE);
    if (!fits)
        return;
    CvGateProblem problem = {.graph = blast.graph,
                             .assumed = cv_wire_of_bit(&blast, terms->assumed, 0),
                             .model = CV_NEW(&question->ctx, bool, blast.graph.inputs + 1)};
    list_goals(question, &blast, &problem);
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
    cv_context_free(&question.ctx);
    cv_spend(terms, work - question.session.work_left);
    if (!question.session.work_left)
        terms->budgets_spent |= CV_BUDGET_OF_WORK;
    if (!had_memory || question.answer == CV_SAT_GAVE_UP)
        return CV_UNDECIDED;
    if (question.answer == CV_SATISFIABLE)
        return cv_evaluate_cone(&decider->cone) ? CV_SOMETIMES : CV_UNDECIDED;
    decider->sat_trusted = true;
    return CV_NEVER;
}
