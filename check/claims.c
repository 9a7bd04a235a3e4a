#include "check/claims.h"

#include <assert.h>

enum {
    // Claims get so many times the steps that a path has by default, or by the user's leave.
    BUDGETS_FOR_CLAIMS = 4,
    // On a tape where the user's bounds stop the program, they get only this for each of its steps.
    CLAIM_STEPS_PER_STEP = 100,
    LEAST_CLAIM_STEPS = 10000,
};

void cv_take_claims(CvContext *ctx, CvCheck *check) {
    const CvClaims *claims = check->claims = check->image->program->claims;
    if (!claims)
        return;
    const char *why = NULL;
    check->checked = cv_load_claims(ctx, check->image, &claims->checked, &why);
    check->claims_obstacle = check->checked ? NULL : why;
    if (!claims->assumed.program)
        return;
    check->assumed = cv_load_claims(ctx, check->image, &claims->assumed, &why);
    if (!check->assumed)
        check->claims_obstacle = why;
}

static uint64_t steps_for_claims(const CvCheck *check) {
    if (check->audited)
        return check->max_steps;
    return BUDGETS_FOR_CLAIMS *
           cv_min(cv_max(check->max_steps, CV_DEFAULT_MAX_STEPS), UINT64_MAX / BUDGETS_FOR_CLAIMS);
}

// Runs another build on the explorer's own tape, so that one watch serves both.
static unsigned run_beside(CvExplorer *explorer, CvEngine *engine, CvState *state, uint64_t limit) {
    uint64_t *own_tape = state->tape.words;
    cv_state_reset(state);
    state->tape.words = explorer->state.tape.words;
    state->watch = explorer->state.watch;
    unsigned doubt = cv_advance(explorer->shared, engine, state, limit);
    state->tape.words = own_tape;
    cv_is_cancelled(&explorer->shared->cancel, state->steps);
    return doubt;
}

static CvAdmission ask_assumptions(CvExplorer *explorer) {
    const CvCheck *check = explorer->shared->check;
    CvState *state = &explorer->assumed;
    if (!check->assumed ||
        run_beside(explorer, explorer->shared->assumed_engine, state, steps_for_claims(check)))
        return CV_UNSETTLED;
    if (cv_broken_claim(check->claims, &check->claims->assumed, state))
        return CV_EXCLUDED;
    return state->end == CV_HALTED ? CV_ADMITTED : CV_UNSETTLED;
}

CvAdmission cv_admission(CvExplorer *explorer) {
    if (!cv_has_assumptions(explorer->shared->check))
        return CV_ADMITTED;
    if (explorer->shared->assumes_of_tape) {
        CvAdmission admission = ask_assumptions(explorer);
        explorer->result.work += CV_COST_OF_A_RUN + explorer->assumed.steps;
        return admission;
    }
    if (explorer->input_admission == CV_NOT_ASKED)
        explorer->input_admission = ask_assumptions(explorer);
    return explorer->input_admission;
}

// A program that the user's bounds stop may never end, and every tape would spend the whole budget.
// So one path of the audited build is tried first.
void cv_budget_claims(CvExplorer *explorer) {
    const CvCheck *check = explorer->shared->check, *first_pass = check->audited;
    CvState *state = &explorer->audited;
    explorer->max_steps = check->max_steps;
    if (!explorer->shared->audited_engine)
        return;
    state->coins = state->witness = (CvStream){.bits.kind = CV_FILL_RANDOM, .length = UINT64_MAX};
    run_beside(explorer, explorer->shared->audited_engine, state, first_pass->max_steps);
    cv_state_reset(&explorer->state);
    cv_take_changes(explorer);
    explorer->result.work += state->steps;
    if (state->end != CV_RUNNING && state->end != CV_OUT_OF_CLEAN)
        return;
    if (state->steps < check->max_steps / CLAIM_STEPS_PER_STEP)
        explorer->max_steps = LEAST_CLAIM_STEPS + CLAIM_STEPS_PER_STEP * state->steps;
}

CvCheck cv_claims_pass(const CvCheck *check) {
    assert(check->checked && !check->audited);
    CvCheck pass = *check;
    pass.audited = check;
    pass.image = check->checked;
    pass.plain = NULL;
    pass.max_steps = steps_for_claims(check);
    pass.engine = check->engine == CV_ENGINE_NATIVE ? CV_ENGINE_AUTO : check->engine;
    for (size_t i = 0; i < CV_COUNT(pass.rare_bounds); i++)
        pass.rare_bounds[i] = (CvFraction){0};
    return pass;
}

void cv_leave_claims_unchecked(CvContext *ctx, const CvCheck *check, bool only_assumed,
                               const char *why, CvTally *tally) {
    tally->doubts |= CV_DOUBT_CLAIMS;
    CV_EACH (claim, check->claims->list)
        if (only_assumed ? claim->kind == CV_CLAIM_ASSUME
                         : claim->kind != CV_CLAIM_ASSUME && claim->kind != CV_CLAIM_GHOST)
            cv_tally_unchecked(ctx, tally, claim->origin, why);
}

void cv_add_claim_findings(CvContext *ctx, const CvCheck *check, const CvFindings *of_claims,
                           CvFindings *findings) {
    const struct {
        unsigned doubts;
        const char *why;
    } reasons[] = {
        {CV_DOUBT_STEPS, "a run with the claims had not halted when its steps ran out"},
        {CV_DOUBT_CYCLE, "a run with the claims goes round a cycle"},
        {CV_DOUBT_PATHS, "with the claims, one tape has too many paths (--max-branches)"},
        {CV_DOUBT_MEMORY | CV_DOUBT_ABANDONED, "the claims need more memory than there is"},
        {CV_DOUBT_INTERRUPTED, "the check was interrupted"},
        {CV_DOUBT_TOO_LONG, "covering all that was asked would take too long with the claims"},
        {CV_DOUBT_UNPROVED, of_claims->proof.obstacle},
        {CV_DOUBT_CLAIMS, "an 'assume' could not be worked out"},
    };
    for (size_t i = 0; i < CV_COUNT(reasons); i++)
        if (of_claims->tally.doubts & reasons[i].doubts)
            cv_leave_claims_unchecked(ctx, check, false, reasons[i].why, &findings->tally);
    findings->tally.doubts |= of_claims->tally.doubts & CV_DOUBT_INTERRUPTED;
    CvCounterexample found = of_claims->counterexample;
    // A circuit's claims compare whole runs, which says little if its helpers do not come back.
    if (check->is_circuit && found.violation) {
        found.ranks_by_unit = true;
        found.unit |= (uint64_t)1 << 63;
    }
    if (cv_comes_first(&found, &findings->counterexample))
        findings->counterexample = found;
    if (of_claims->plan.coverage != findings->plan.coverage)
        findings->claims_coverage = of_claims->plan.coverage;
    findings->proof.enumerated |= of_claims->proof.enumerated;
    findings->proof.used_diagrams |= of_claims->proof.used_diagrams;
    findings->proof.trusts_sat |= of_claims->proof.trusts_sat;
    findings->proof.trusts_solver |= of_claims->proof.trusts_solver;
}
