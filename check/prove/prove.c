// For each input: try a few tapes, which is the quickest way to most counterexamples and gives the
// answer to be proved. Then run symbolically, and decide what that leaves open.
#include "check/prove/prove.h"

#include "check/claims.h"
#include "check/prove/prover.h"
#include "vm/load/inout.h"

enum { TRIAL_TAPES = 6, FEW_INPUT_BITS = 8, TRIAL_STEPS_PER_WORK = 8 };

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

static bool is_excluded(CvExplorer *explorer) {
    return !explorer->shared->assumes_of_tape && cv_admission(explorer) == CV_EXCLUDED;
}

// Then the claims of one input are settled by running them.
static bool has_only_one_tape(const CvProver *prover) {
    return prover->check->audited && !prover->explorer->shared->reachable_bits;
}

static void begin_input(CvProver *prover) {
    CvState *plain = prover->plain_state;
    prover->zero.known = prover->admitted = false;
    if (!prover->check->plain)
        return;
    if (!cv_plain_answer(prover->explorer, plain, &prover->plain))
        prover->findings->tally.doubts |= CV_DOUBT_PLAIN;
    prover->trial_steps_left -= (double)(plain->steps + cv_words_for(plain->tape.length));
}

// False once there is a verdict, or can be none.
static bool try_tapes(CvProver *prover) {
    CvExplorer *explorer = prover->explorer;
    const CvTally *tally = &prover->findings->tally;
    for (uint64_t trial = 0; trial < TRIAL_TAPES && !tally->doubts; trial++) {
        if (explorer->shared->cancel.requested || prover->trial_steps_left <= 0) {
            prover->obstacle = explorer->shared->cancel.requested ? "the proof was interrupted"
                                                                  : CV_OUT_OF_WORK
                                   " on its trial tapes";
            prover->budgets_spent |= CV_BUDGET_OF_WORK;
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
        if (has_only_one_tape(prover))
            break;
    }
    return !tally->doubts;
}

bool cv_try_input(CvProver *prover) {
    if (is_excluded(prover->explorer))
        return true;
    begin_input(prover);
    return try_tapes(prover);
}

static bool prove_input(CvProver *prover) {
    begin_input(prover);
    const char *untried_obstacle = NULL;
    if (!prover->findings->tally.doubts && cv_is_too_long_to_try(prover)) {
        bool proved = cv_prove_untried(prover);
        if (proved || cv_passes_step_limit(prover))
            return proved;
        untried_obstacle = prover->obstacle;
    }
    if (try_tapes(prover))
        return has_only_one_tape(prover) || cv_prove_symbolically(prover);
    if (untried_obstacle && !prover->findings->counterexample.violation)
        cv_blames_long_trial(prover, untried_obstacle);
    return false;
}

static bool prove_each_input(CvProver *prover) {
    const CvPlan *plan = &prover->findings->plan;
    for (uint64_t input = 0; input < plan->inputs; input++) {
        cv_set_input(prover->explorer, plan, input);
        if (is_excluded(prover->explorer))
            prover->excluded_inputs++;
        else if (!prove_input(prover))
            return false;
    }
    return true;
}

// A known input steers no branch and gives exact odds, so few inputs are taken one at a time. If
// that fails, perhaps only for their number, they get a little more work as unknowns.
static bool prove_inputs(CvProver *prover, uint64_t input_bits) {
    const CvCheck *check = prover->check;
    if (input_bits > CV_MOST_INPUT_BITS_IN_TURN || (check->all_inputs && check->input_is_unknown))
        return cv_prove_for_unknown_input(prover);
    CvProver fresh = *prover;
    if (prove_each_input(prover))
        return true;
    if (input_bits <= FEW_INPUT_BITS || cv_is_stopped(prover) ||
        prover->explorer->shared->cancel.requested)
        return false;
    const char *obstacle = prover->obstacle;
    prover->work_left = fresh.work_left / 4;
    prover->summary_work_left = fresh.summary_work_left / 4;
    prover->cases_work_left = fresh.cases_work_left / 4;
    prover->trial_steps_left = fresh.trial_steps_left / 4;
    prover->excluded_inputs = 0;
    bool proved = cv_prove_for_unknown_input(prover);
    if (!prover->explorer->shared->cancel.requested)
        prover->obstacle = obstacle;
    return proved;
}

// A view that nothing reads is cut into single bits too, but does not count.
static bool has_single_bits(CvContext *ctx, const CvCheck *check) {
    const CvProgram *program = check->image->program;
    const bool *used = cv_views_used(ctx, program);
    uint64_t single_bits = 0, fields = 0;
    for (uint32_t id = 0; id < program->symbols.count; id++) {
        if (used[id] && program->symbols.items[id].kind == CV_CAT) {
            CvTapeSpan span = cv_view_span(check->image, id);
            single_bits += span.end - span.first;
        }
    }
    single_bits = cv_min(single_bits, check->image->tape_length);
    CvTapeCut cut = cv_cut_tape(ctx, check->image, check->assumed);
    CV_EACH (region, cut) {
        single_bits -= cv_min(single_bits, region->end - region->first);
        fields += (region->end - region->first) / region->width;
    }
    return single_bits > fields;
}

void cv_prove(CvExplorer *explorer, CvState *plain, uint64_t work, CvFindings *findings) {
    const CvCheck *check = explorer->shared->check;
    uint64_t input_bits = check->all_inputs ? check->input.length : 0;
    *findings = (CvFindings){.plan = {.coverage = CV_COVER_PROVED,
                                      .inputs = cv_shl(1, input_bits),
                                      .units_per_input = 1,
                                      .every_input = true},
                             .tally = cv_empty_tally()};
    CvProver prover = {
        .explorer = explorer,
        .check = check,
        .findings = findings,
        .plain_state = plain,
        .decider = {.solver = cv_solver_for(explorer->ctx->host, check->solver, work)},
        .work_left = work,
        .summary_work_left = work,
        .cases_work_left = work / 2,
        .circuit_work_left = work,
        .has_single_bits = has_single_bits(explorer->ctx, check),
        .trial_steps_left = TRIAL_STEPS_PER_WORK * (double)cv_max(work, CV_QUICK_PROOF_WORK),
        .stack = cv_new_entry_stack(explorer->ctx),
        .figures.least_result = UINT64_MAX};
    bool proved = prove_inputs(&prover, input_bits);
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
        proof->obstacle = cv_obstacle_with_advice(&prover, work);
    }
}
