// Finding the moment at which a run goes wrong.
#include <assert.h>
#include <string.h>

#include "api/circuit/cause.h"
#include "api/search.h"
#include "vm/run/reference.h"

// The claims are run in another build of the text, whose steps are not the audited program's. But
// the two do the same real work in the same order. So a moment can be given in both as "just after
// the n-th time that this place in the text did this".
typedef struct {
    const CvInstr *instr; // NULL for the start of the run
    uint64_t times;
} Landmark;

// The builds may differ in their jumps, in what they inline, and in when variables live.
static bool is_real_work(const CvInstr *instr) {
    return instr->origin.source && instr->operand_count > 0 && instr->op != CV_CALL &&
           instr->op != CV_RET && cv_is_written(cv_role(instr, 0));
}

static bool does_the_same(const CvInstr *a, const CvInstr *b) {
    return a->op == b->op && a->origin.source && a->origin.offset == b->origin.offset &&
           a->origin.length == b->origin.length &&
           strcmp(a->origin.source->path, b->origin.source->path) == 0;
}

// Runs the claims' build to its end, or until the monitor interrupts.
static Landmark find_last_work(CvStepper *stepper, CvState *state, uint64_t *times) {
    const CvProgram *program = state->image->program;
    const CvClaimBuild *build = &stepper->loaded->image->program->claims->checked;
    Landmark last = {0};
    uint64_t depth_of_claim = UINT64_MAX; // what a claim calls is no real work either
    while (state->end == CV_RUNNING && !stepper->interrupted) {
        if (state->depth <= depth_of_claim)
            depth_of_claim = cv_claim_code_at(build, state->pc) ? state->depth : UINT64_MAX;
        if (depth_of_claim == UINT64_MAX && is_real_work(&program->code.items[state->pc])) {
            last.instr = &program->code.items[state->pc];
            times[state->pc]++;
        }
        cv_reference_step(state);
        CvProgress progress = {.stage = CV_STAGE_CLAIMS, .done = -1, .steps = state->steps};
        if (state->steps % (1 << 16) == 0)
            stepper->interrupted = !cv_goes_on(stepper->monitor, progress);
    }
    for (uint32_t pc = 0; last.instr && pc < program->code.count; pc++)
        if (does_the_same(&program->code.items[pc], last.instr))
            last.times += times[pc];
    return last;
}

static bool seek_broken_claim(CvContext *ctx, CvStepper *stepper) {
    const CvLoaded *loaded = stepper->loaded;
    assert(loaded->claims_image);
    uint64_t *times = CV_NEW(ctx, uint64_t, loaded->claims_image->program->code.count);
    CvState claims;
    cv_start_state(&claims, loaded->claims_image, loaded->input, &stepper->report->start);
    Landmark landmark = find_last_work(stepper, &claims, times);
    cv_state_free(&claims);
    if (stepper->interrupted)
        return false;
    cv_seek(stepper, 0);
    const CvState *state = &stepper->report->state;
    for (bool goes_on = true; goes_on && landmark.times > 0 && cv_may_step_on(stepper);) {
        if (does_the_same(&loaded->image->program->code.items[state->pc], landmark.instr))
            landmark.times--;
        goes_on = cv_take_step(stepper);
    }
    return landmark.times == 0;
}

bool cv_seek_cause(CvContext *ctx, CvStepper *stepper) {
    CvRunReport *report = stepper->report;
    cv_seek(stepper, UINT64_MAX);
    if (stepper->interrupted)
        return false;
    cv_audit_run(ctx, stepper->loaded, report);

    // A paused run's own report says nothing of claims.
    CvRunReport with_claims = *report;
    bool is_circuit = stepper->loaded->image->program->circuit != NULL;
    if (stepper->loaded->claims_image && (!is_circuit || report->audit.status == CV_OK))
        cv_run_claims(ctx, stepper->loaded, stepper->monitor, &with_claims);
    if (with_claims.broken_claim)
        return is_circuit ? cv_seek_wrong_wire(ctx, stepper, with_claims.wrong_wire)
                          : seek_broken_claim(ctx, stepper);
    if (cv_has_faulted(&report->state))
        return true;
    if (is_circuit && report->audit.status == CV_OK && !with_claims.claims_interrupted)
        return cv_seek_dependence(stepper);

    if (!with_claims.claims_interrupted)
        cv_explain_run(ctx, report, false, stepper->monitor);
    stepper->interrupted = with_claims.claims_interrupted || report->replay_interrupted;
    report->replay_interrupted = false;
    if (stepper->interrupted || !report->audit.wrong.count)
        return false;
    if (!report->audit.cause.message) {
        uint64_t bit = report->audit.wrong.items[0].bit;
        return cv_seek_change(ctx, stepper, (CvTapeSpan){bit, bit + 1});
    }
    cv_seek(stepper, report->audit.cause.step);
    if (!stepper->interrupted)
        cv_move(stepper, CV_PREVIOUS_STATEMENT);
    return !stepper->interrupted;
}
