#include "api/run.h"

#include <assert.h>
#include <time.h>

#include "api/request.h"

// A run goes in slices that double until they take this long, so that the monitor is soon asked.
#define SLICE_SECONDS 0.03
enum { FIRST_SLICE = 1 << 12 };

bool cv_read_run_request(CvContext *ctx, const CvProgram *program, const CvOptions *options,
                         CvRunRequest *request) {
    *request = (CvRunRequest){.program = program};
    return cv_read_request(ctx, options, &request->load) &&
           cv_parse_engine(ctx, options->engine, &request->engine_kind) &&
           cv_read_start(ctx, options, &request->start, &request->load.tape_length);
}

bool cv_load_run(CvContext *ctx, const CvRunRequest *request, CvLoaded *loaded) {
    *loaded = (CvLoaded){.engine_kind = request->engine_kind};
    loaded->image = cv_load(ctx, request->program, &request->load, &loaded->input);
    return loaded->image && cv_start_fits(ctx, &request->start, loaded->image);
}

bool cv_start_engine(CvContext *ctx, CvLoaded *loaded) {
    assert(!loaded->engine);
    loaded->engine = cv_engine_new(ctx, loaded->image, loaded->engine_kind, false);
    return loaded->engine != NULL;
}

void cv_begin_run(const CvLoaded *loaded, const CvStart *start, CvRunReport *report) {
    *report = (CvRunReport){.start = *start, .engine_kind = loaded->engine_kind};
    cv_state_init(&report->state, loaded->image, loaded->input);
    cv_fill_into(&start->tape, report->state.tape);
    report->state.coins = start->coins;
    report->state.witness = start->witness;
}

void cv_audit_run(CvContext *ctx, const CvLoaded *loaded, CvRunReport *report) {
    cv_settle(loaded->engine, &report->state);
    report->audit = cv_audit(ctx, &report->state, &report->start.tape);
    report->explained = false;
    report->profile = NULL;
    if (cv_has_faulted(&report->state))
        cv_report_fault(ctx, &report->state);
}

static double seconds_now(void) {
    struct timespec now;
    timespec_get(&now, TIME_UTC);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

void cv_perform_run(CvContext *ctx, const CvLoaded *loaded, const CvStart *start,
                    const CvObserver *observer, CvMonitor monitor, CvRunReport *report) {
    CvState *state = &report->state;
    uint64_t limit = start->max_steps;
    cv_begin_run(loaded, start, report);
    state->observer = observer;
    for (uint64_t slice = FIRST_SLICE; state->end == CV_RUNNING && state->steps < limit;) {
        CvProgress progress = {
            .stage = CV_STAGE_RUNNING, .done = -1, .steps = state->steps, .peak = state->peak};
        if (!cv_goes_on(monitor, progress)) {
            report->stop = CV_INTERRUPTED;
            break;
        }
        double before = seconds_now();
        cv_run_slice(loaded->engine, state, state->steps + cv_min(slice, limit - state->steps),
                     limit);
        if (seconds_now() - before < SLICE_SECONDS && slice <= UINT64_MAX / 2)
            slice *= 2;
    }
    cv_audit_run(ctx, loaded, report);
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
    if (report->audit.status == CV_NOT_RESTORED && !report->explained)
        report->audit.wrong = cv_blame(ctx, &replay);
    report->explained = !report->replay_interrupted;
    if (profile && !report->profile && report->stop != CV_INTERRUPTED)
        report->profile = cv_profile(ctx, &replay);
}

int cv_run_exit_code(const CvRunReport *report) {
    bool interrupted = report->stop == CV_INTERRUPTED || report->replay_interrupted;
    return interrupted ? CV_EXIT_INTERRUPTED : (int)report->audit.status;
}
