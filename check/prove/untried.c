// Proving with no trial tape, where a run would take too long. The tape of zeros is still what
// gives the answer to be proved, but its answer is read off the symbolic run.
#include <assert.h>

#include "check/prove/prover.h"
#include "check/prove/summary.h"

enum { WORK_PER_STEP_TRIED = 32 };

bool cv_may_summarise(const CvProver *prover) {
    return prover->summary_work_left &&
           (prover->check->always_summarises || cv_is_recursive(prover->check->image->program));
}

// The odds of a program that draws, and a tape that meets the assumptions, come only from runs.
bool cv_is_too_long_to_try(CvProver *prover) {
    CvExplorer *explorer = prover->explorer;
    CvShared *shared = explorer->shared;
    if (!cv_may_summarise(prover) || shared->random || shared->guesses || shared->assumes_of_tape ||
        cv_first_draw(prover->check->image->program))
        return false;
    if (cv_has_assumptions(prover->check) && explorer->input_admission != CV_ADMITTED)
        return false;
    if (prover->check->always_summarises)
        return true;
    uint64_t limit = cv_max(prover->work_left, CV_QUICK_PROOF_WORK) / WORK_PER_STEP_TRIED;
    if (limit >= prover->check->max_steps)
        return false;
    cv_set_extreme_tape(explorer, 0);
    cv_state_reset(&explorer->state);
    unsigned doubt = cv_advance(shared, shared->engine, &explorer->state, limit);
    cv_take_changes(explorer);
    return doubt == CV_DOUBT_STEPS;
}

bool cv_prove_untried(CvProver *prover) {
    prover->untried = prover->admitted = true;
    bool proved = cv_prove_by_summaries(prover);
    prover->untried = prover->admitted = false;
    return proved;
}

// Trial tapes would then spend all that the user allows, which may be years.
bool cv_passes_step_limit(const CvProver *prover) {
    return prover->terms.lost == cv_too_many_steps &&
           prover->check->max_steps > CV_DEFAULT_MAX_STEPS;
}

bool cv_blames_long_trial(CvProver *prover, const char *obstacle) {
    CvTally *tally = &prover->findings->tally;
    if (tally->doubts != CV_DOUBT_STEPS || !prover->check->steps_by_default)
        return false;
    tally->doubts = 0;
    prover->obstacle =
        cv_format(prover->explorer->ctx,
                  "%s; no counterexample can be run, as a run passes --max-steps", obstacle);
    return true;
}

static uint64_t on_zeros(CvTerms *terms, CvSym a) {
    if (!a.term)
        return a.number;
    cv_open_cone(terms->spare_cone, terms, a.term);
    return cv_evaluate_cone(terms->spare_cone);
}

void cv_read_off_answer(CvProver *prover) {
    CvTerms *terms = &prover->terms;
    CvAnswer *answer = &prover->zero;
    CV_EACH (ending, prover->run.endings) {
        const CvPath *path = &ending->path;
        if (!on_zeros(terms, cv_condition_bit(path->condition)))
            continue;
        answer->has_output = true;
        answer->result = on_zeros(terms, ending->result);
        answer->output.count = 0;
        for (uint64_t i = 0; i < path->output_count; i++) {
            uint64_t value = on_zeros(terms, cv_memory_get(&path->output, i).value);
            CV_PUSH(prover->explorer->ctx, answer->output, value);
        }
        return;
    }
    cv_lose_track(terms, "the program does not halt on the tape of zeros");
}

// Its peak and errors are given as 0, which the figures take only as a place to start from.
void cv_tally_answer_read_off(CvProver *prover) {
    assert(prover->untried);
    uint64_t result = prover->zero.result;
    cv_tally_tape(prover->explorer->ctx, &prover->findings->tally,
                  &(CvTapeResult){.halted = true,
                                  .has_answer = true,
                                  .answer = result,
                                  .least_result = result,
                                  .most_result = result},
                  CV_UNWEIGHTED);
}
