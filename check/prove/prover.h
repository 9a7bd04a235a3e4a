// What the parts of a proof share.
//
// prove.c takes each input through its trial tapes. attempt.c then runs it symbolically, and
// decides what that leaves open. figures.c finds the report's numbers.
#ifndef CV_PROVE_PROVER_H
#define CV_PROVE_PROVER_H

#include "check/prove/decide.h"
#include "check/prove/promise.h"

// Kept apart from those of the tapes that were run, since they may be mere bounds.
typedef struct {
    uint64_t peak, errors, least_result, most_result;
    bool drew;
} CvProvedFigures;

typedef struct {
    CvExplorer *explorer;
    const CvCheck *check;
    CvFindings *findings;
    CvDecider decider;
    uint64_t work_left;
    uint64_t summary_work_left; // apart, so that trying summaries costs no other proof
    uint64_t cases_work_left;   // likewise
    double trial_steps_left;    // for the tapes that are run, and the plain program
    uint64_t circuit_work_left; // for the attempts that only a circuit gets
    bool has_single_bits;       // more of them on the tape than wider fields
    CvEntry *stack;
    CvProvedFigures figures; // over the inputs that have been proved
    uint64_t excluded_inputs;
    CvState *plain_state;
    bool input_is_unknown;  // one symbolic run stands for all inputs
    bool opens_long_sums;   // since adding them whole has failed
    unsigned budgets_spent; // a set of CvBudget, over the attempts that failed

    // For one input.
    CvAnswer plain, zero; // the plain program's answer, and that on the tape of zeros
    bool admitted;        // some tape that was run meets the assumptions
    bool untried;         // no tape is run, as that would take too long

    // For one attempt.
    bool summarises, keeps_input_open;
    CvContext ctx;
    CvTerms terms;
    bool keeps_gates;
    CvLongSums long_sums; // how it starts
    bool made_mostly_bits;
    CvCone spare_cone;
    CvTapeCut cut;
    CvSymRun assumptions, run, twin;
    const CvSymRun *in_hand; // one of those three
    const char *obstacle;    // NULL once it has proved or refuted
    bool proved;
} CvProver;

// Whether some tape that was run has been a counterexample, or has left a doubt.
static inline bool cv_is_stopped(const CvProver *prover) {
    return prover->findings->counterexample.violation || prover->findings->tally.doubts;
}

// prove.c. Runs the explorer's tape, and is true if that is a counterexample.
bool cv_try_tape(CvProver *prover);

// Runs the explorer's input on the trial tapes. False once there is a verdict, or can be none.
bool cv_try_input(CvProver *prover);

// inputs.c. The first two give false as cv_try_input does. The model is the decider's.
bool cv_prove_for_unknown_input(CvProver *prover);
bool cv_try_input_of_model(CvProver *prover);

// Adds goals to the prover's run. If it draws, `sources` are those of its answers, and else 0.
void cv_demand_plain_answer(CvProver *prover, const CvSymRun *plain, unsigned sources);

// attempt.c. Proves the promise for the input in hand or, in the pass over the claims, those. False
// if it leaves a counterexample or an obstacle.
bool cv_prove_symbolically(CvProver *prover);

// The same, with summaries alone.
bool cv_prove_by_summaries(CvProver *prover);

// untried.c
bool cv_may_summarise(const CvProver *prover);
bool cv_is_too_long_to_try(CvProver *prover);
bool cv_prove_untried(CvProver *prover);

// After that has failed. The second is for when the trial tapes have been started after all: if
// one has not ended, it makes the failed proof's obstacle the reason for `unknown`.
bool cv_passes_step_limit(const CvProver *prover);
bool cv_blames_long_trial(CvProver *prover, const char *obstacle);

// The first sets `zero` from the symbolic run, and the second counts that as a tape.
void cv_read_off_answer(CvProver *prover);
void cv_tally_answer_read_off(CvProver *prover);

// advice.c. `work` is the budget with which the proof started.
const char *cv_obstacle_with_advice(const CvProver *prover, uint64_t work);

// figures.c. The first two widen the figures by a run that keeps the promise.
void cv_find_figures(CvProver *prover, const CvGuarded *errors, bool one_result);
void cv_find_odds_without_coins(CvProver *prover);
void cv_report_figures(const CvProver *prover);

#endif
