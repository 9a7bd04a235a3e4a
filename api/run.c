#include "api/run.h"

#include <assert.h>

#include "api/circuit/claim.h"
#include "api/circuit/open.h"
#include "api/circuit/run.h"
#include "api/report/printer.h"
#include "api/request.h"
#include "vm/base/clock.h"

// A run goes in slices that double until they take this long, so that the monitor is soon asked.
#define SLICE_SECONDS 0.03
enum { FIRST_SLICE = 1 << 12, LEAST_CLAIM_STEPS = 100000000, CLAIM_STEPS_PER_STEP = 100 };

bool cv_read_run_request(CvContext *ctx, const CvProgram *program, const CvOptions *options,
                         CvRunRequest *request) {
    *request = (CvRunRequest){.program = cv_program_for(ctx, program, options),
                              .skips_claims = options->no_claims};
    return request->program && cv_read_request(ctx, options, &request->load) &&
           cv_parse_engine(ctx, options->engine, &request->engine_kind) &&
           cv_read_start(ctx, options, &request->start, &request->load.tape_length);
}

bool cv_load_run(CvContext *ctx, const CvRunRequest *request, CvLoaded *loaded) {
    *loaded = (CvLoaded){.engine_kind = request->engine_kind, .start = request->start};
    loaded->image = cv_load(ctx, request->program, &request->load, &loaded->input);
    if (!loaded->image)
        return false;
    const CvClaims *claims = request->program->claims;
    if (claims && !request->skips_claims)
        loaded->claims_image =
            cv_load_claims(ctx, loaded->image, &claims->checked, &loaded->claims_obstacle);
    return cv_fit_start(ctx, &loaded->start, loaded->image);
}

bool cv_start_engine(CvContext *ctx, CvLoaded *loaded) {
    assert(!loaded->engine);
    loaded->engine = cv_engine_new(ctx, loaded->image, loaded->engine_kind, false);
    // A user who insists on native code is timing the audited program, and need not wait twice.
    CvEngineKind kind =
        loaded->engine_kind == CV_ENGINE_NATIVE ? CV_ENGINE_AUTO : loaded->engine_kind;
    if (loaded->engine && loaded->claims_image)
        loaded->claims_engine = cv_engine_new(ctx, loaded->claims_image, kind, false);
    return loaded->engine != NULL;
}

void cv_stop_engine(CvLoaded *loaded) {
    cv_engine_free(loaded->engine);
    cv_engine_free(loaded->claims_engine);
    loaded->engine = loaded->claims_engine = NULL;
}

void cv_start_state(CvState *state, const CvImage *image, CvBits input, const CvStart *start) {
    cv_state_init(state, image, input);
    cv_fill_into(&start->tape, state->tape);
    state->coins = start->coins;
    state->witness = start->witness;
}

void cv_begin_run(const CvLoaded *loaded, const CvStart *start, CvRunReport *report) {
    *report = (CvRunReport){.start = *start, .engine_kind = loaded->engine_kind};
    cv_start_state(&report->state, loaded->image, loaded->input, start);
}

void cv_audit_run(CvContext *ctx, const CvLoaded *loaded, CvRunReport *report) {
    cv_settle(loaded->engine, &report->state);
    report->audit = cv_audit(ctx, &report->state, &report->start.tape);
    if (cv_has_spoilt_zeroed_wire(&report->state))
        report->audit.status = CV_NOT_RESTORED;
    report->explained = false;
    report->profile = NULL;
    if (cv_has_faulted(&report->state))
        cv_report_fault(ctx, &report->state);
}

// False if it is interrupted.
static bool run_until(CvEngine *engine, CvState *state, uint64_t limit, CvStage stage,
                      CvMonitor monitor) {
    for (uint64_t slice = FIRST_SLICE; state->end == CV_RUNNING && state->steps < limit;) {
        CvProgress progress = {
            .stage = stage, .done = -1, .steps = state->steps, .peak = state->peak};
        if (!cv_goes_on(monitor, progress))
            return false;
        double before = cv_seconds_now();
        cv_run_slice(engine, state, state->steps + cv_min(slice, limit - state->steps), limit);
        if (cv_seconds_now() - before < SLICE_SECONDS && slice <= UINT64_MAX / 2)
            slice *= 2;
    }
    return true;
}

// The user's bounds are not for the claims. But whoever limits the steps wants an end, and a
// program that ran out of clean bits may have none. Then the claims get a generous number of steps.
static uint64_t steps_for_claims(const CvRunReport *report) {
    const CvState *audited = &report->state;
    if (report->start.max_steps == UINT64_MAX && audited->end != CV_OUT_OF_CLEAN)
        return UINT64_MAX;
    return LEAST_CLAIM_STEPS + CLAIM_STEPS_PER_STEP * cv_min(audited->steps, UINT64_MAX >> 8);
}

static void report_broken_claim(CvContext *ctx, const CvProgram *audited, const CvState *state,
                                CvRunReport *report) {
    const CvClaims *claims = audited->claims;
    if (!audited->circuit) {
        report->claim_message = cv_broken_claim_text(ctx, claims, &claims->checked, state);
    } else {
        CvBrokenPromise broken = cv_explain_circuit_claim(ctx, audited, state);
        if (broken.kind == CV_STAYS_CLASSICAL) {
            report->broken_claim = NULL;
            report->claims_unchecked =
                cv_format(ctx, "in a run to compare with, %s", broken.message);
            return;
        }
        report->claim_message = broken.message;
        report->wrong_wire = broken.wire;
    }
    cv_error(ctx, report->broken_claim->origin, "%s", report->claim_message);
}

void cv_run_claims(CvContext *ctx, const CvLoaded *loaded, CvMonitor monitor, CvRunReport *report) {
    const CvClaims *claims = loaded->image->program->claims;
    CvState state;
    cv_start_state(&state, loaded->claims_image, loaded->input, &report->start);
    report->claims_interrupted = !run_until(loaded->claims_engine, &state, steps_for_claims(report),
                                            CV_STAGE_CLAIMS, monitor);
    report->broken_claim = cv_broken_claim(claims, &claims->checked, &state);
    if (report->broken_claim) {
        cv_settle(loaded->claims_engine, &state);
        report_broken_claim(ctx, loaded->image->program, &state, report);
    } else if (report->claims_interrupted) {
        report->claims_unchecked = "their run was interrupted";
    } else if (cv_claims_lack_memory(&state)) {
        report->claims_unchecked = "they need more memory than the machine has";
    } else if (state.end == CV_RUNNING) {
        report->claims_unchecked = cv_format(ctx, "their run had not ended after %s",
                                             cv_counted(ctx, state.steps, "step"));
    }
    cv_state_free(&state);
}

void cv_perform_run(CvContext *ctx, const CvLoaded *loaded, const CvStart *start,
                    const CvObserver *observer, CvMonitor monitor, CvRunReport *report) {
    cv_begin_run(loaded, start, report);
    report->state.observer = observer;
    if (!run_until(loaded->engine, &report->state, start->max_steps, CV_STAGE_RUNNING, monitor))
        report->stop = CV_INTERRUPTED;
    cv_audit_run(ctx, loaded, report);
    // What else a circuit promises means nothing unless its helper wires come back.
    if (report->stop == CV_INTERRUPTED ||
        (loaded->image->program->circuit && report->audit.status != CV_OK))
        return;
    if (loaded->claims_image)
        cv_run_claims(ctx, loaded, monitor, report);
    else
        report->claims_unchecked = loaded->claims_obstacle;
    if (report->claims_unchecked)
        cv_warning(ctx, CV_NOWHERE, "the claims were not all checked: %s",
                   report->claims_unchecked);
}

typedef struct {
    CvMonitor monitor;
    CvRunReport *report;
} Replaying;

static bool replay_goes_on(void *data, double done) {
    Replaying *replaying = data;
    if (!cv_goes_on(replaying->monitor, (CvProgress){.stage = CV_STAGE_REPLAYING, .done = done}))
        replaying->report->replay_interrupted = true;
    return !replaying->report->replay_interrupted;
}

void cv_explain_run(CvContext *ctx, CvRunReport *report, bool profile, CvMonitor monitor) {
    Replaying replaying = {monitor, report};
    CvReplay replay = {&report->state, &report->start.tape, report->engine_kind, replay_goes_on,
                       &replaying};
    report->replay_interrupted = false;
    if (report->audit.status == CV_NOT_RESTORED && report->state.end == CV_HALTED &&
        !report->explained) {
        report->audit.wrong = cv_blame(ctx, &replay);
        report->audit.cause = cv_find_cause(ctx, &replay);
    }
    report->explained = !report->replay_interrupted;
    if (profile && !report->profile && report->stop != CV_INTERRUPTED)
        report->profile = cv_profile(ctx, &replay);
}

CvStatus cv_run_status(const CvRunReport *report) {
    return report->broken_claim ? CV_CLAIM_FAILED : report->audit.status;
}

int cv_run_exit_code(const CvRunReport *report) {
    bool interrupted =
        report->stop == CV_INTERRUPTED || report->claims_interrupted || report->replay_interrupted;
    return interrupted ? CV_EXIT_INTERRUPTED : (int)cv_run_status(report);
}
