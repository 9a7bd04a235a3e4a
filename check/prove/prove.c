// For each input: try a few tapes, which is the quickest way to most counterexamples and gives the
// answer to be proved. Then run symbolically, and decide what that leaves open.
#include "check/prove/prove.h"

#include <errno.h>
#include <string.h>

#include "check/claims.h"
#include "check/prove/prover.h"

enum { TRIAL_TAPES = 6, MOST_INPUT_BITS = 16, TRIAL_STEPS_PER_WORK = 8 };

static CvViolation judge(const CvProver *prover, const CvExplorer *explorer) {
    return cv_judge(explorer, prover->check->plain ? &prover->plain : NULL, &prover->zero);
}

// A violation counts only if the reference engine shows it too.
bool cv_try_tape(CvProver *prover) {
    CvExplorer *explorer = prover->explorer;
    CvContext *ctx = explorer->ctx;
    cv_explore(explorer);
    prover->trial_steps_left -= (double)explorer->result.work;
    if (explorer->excluded)
        return false;
    prover->admitted = true;
    if (judge(prover, explorer)) {
        CvEngine *chosen = explorer->shared->engine;
        cv_settle(chosen, &explorer->state);
        explorer->shared->engine =
            cv_engine_new(ctx, prover->check->image, CV_ENGINE_REFERENCE, true);
        cv_explore(explorer);
        explorer->shared->engine = chosen;
    }
    CvViolation violation = explorer->result.violation = judge(prover, explorer);
    cv_tally_tape(ctx, &prover->findings->tally, &explorer->result, CV_UNWEIGHTED);
    if (violation)
        prover->findings->counterexample = cv_counterexample(explorer, &prover->zero);
    return violation;
}

// False once there is a verdict, or can be none.
static bool prove_input(CvProver *prover, CvState *plain) {
    CvExplorer *explorer = prover->explorer;
    CvTally *tally = &prover->findings->tally;
    prover->zero.known = prover->admitted = false;
    if (!explorer->shared->assumes_of_tape && cv_admission(explorer) == CV_EXCLUDED) {
        prover->excluded_inputs++;
        return true;
    }
    if (prover->check->plain && !cv_plain_answer(explorer, plain, &prover->plain))
        tally->doubts |= CV_DOUBT_PLAIN;
    if (prover->check->plain)
        prover->trial_steps_left -= (double)(plain->steps + cv_words_for(plain->tape.length));
    const char *untried_obstacle = NULL;
    if (!tally->doubts && cv_is_too_long_to_try(prover)) {
        bool proved = cv_prove_untried(prover);
        if (proved || cv_passes_step_limit(prover))
            return proved;
        untried_obstacle = prover->obstacle;
    }
    for (uint64_t trial = 0; trial < TRIAL_TAPES && !tally->doubts; trial++) {
        if (explorer->shared->cancel.requested || prover->trial_steps_left <= 0) {
            prover->obstacle = explorer->shared->cancel.requested
                                   ? "the proof was interrupted"
                                   : "the proof's budget of work ran out on its trial tapes";
            return false;
        }
        if (trial < 2)
            cv_set_extreme_tape(explorer, trial);
        else
            cv_set_random_tape(explorer, trial);
        if (cv_try_tape(prover))
            return false;
        if (trial == 0 && explorer->result.has_answer)
            cv_keep_answer(explorer, &prover->zero);
        if (prover->check->audited && !explorer->shared->reachable_bits)
            return !tally->doubts; // the claims have been run on the only tape that there is
    }
    if (untried_obstacle && cv_blames_long_trial(prover, untried_obstacle))
        return false;
    return !tally->doubts && cv_prove_symbolically(prover);
}

// It ends a sentence.
static const char *solver_trouble(CvContext *ctx, const CvDecider *decider) {
    const CvSolver *solver = &decider->solver;
    if (solver->error == ENOSYS)
        return "; no SMT solver can be run here, and one might settle it";
    if (solver->error == ENOENT && strcmp(solver->program, "z3") == 0)
        return "; z3, which is not installed, might settle it";
    if (solver->error)
        return cv_format(ctx, "; the solver '%s' cannot be started: %s", solver->program,
                         strerror(solver->error));
    return decider->solver_erred ? "; the solver's answer made no sense" : "";
}

void cv_prove(CvExplorer *explorer, CvState *plain, uint64_t work, CvFindings *findings) {
    const CvCheck *check = explorer->shared->check;
    uint64_t input_bits = check->all_inputs ? check->input.length : 0;
    *findings = (CvFindings){.plan = {.coverage = CV_COVER_PROVED,
                                      .inputs = (uint64_t)1 << cv_min(input_bits, MOST_INPUT_BITS),
                                      .units_per_input = 1,
                                      .every_input = input_bits <= MOST_INPUT_BITS},
                             .tally = cv_empty_tally()};
    CvProver prover = {
        .explorer = explorer,
        .check = check,
        .findings = findings,
        .decider = {.solver = cv_solver_for(explorer->ctx->host, check->solver, work)},
        .work_left = work,
        .summary_work_left = work,
        .cases_work_left = work / 2,
        .trial_steps_left = TRIAL_STEPS_PER_WORK * (double)cv_max(work, CV_QUICK_PROOF_WORK),
        .stack = cv_new_entry_stack(explorer->ctx),
        .figures.least_result = UINT64_MAX};
    bool proved = findings->plan.every_input;
    if (!proved)
        prover.obstacle = "a proof takes one input at a time, and there are more than 2^16";
    for (uint64_t input = 0; proved && input < findings->plan.inputs; input++) {
        cv_set_input(explorer, &findings->plan, input);
        proved = prove_input(&prover, plain);
    }
    CvProof *proof = &findings->proof;
    CvTally *tally = &findings->tally;
    if (proved)
        cv_report_figures(&prover);
    else
        *proof = (CvProof){0};
    // No count may grow when the same proof comes from several shards.
    tally->tapes = tally->steps = tally->violating = tally->undecided = 0;
    tally->excluded_inputs = proved && check->part == 0 ? prover.excluded_inputs : 0;
    tally->expected_errors = tally->odds_weight = (CvDyadic){0};
    if (!proved && !findings->counterexample.violation && !tally->doubts) {
        tally->doubts = CV_DOUBT_UNPROVED;
        proof->obstacle = cv_format(explorer->ctx, "%s%s", prover.obstacle,
                                    solver_trouble(explorer->ctx, &prover.decider));
    }
}
