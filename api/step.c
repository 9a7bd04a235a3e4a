#include "api/step.h"

#include <stdlib.h>

#include "vm/ir/structure.h"
#include "vm/run/reference.h"

enum {
    SHORTEST_INTERVAL = 1 << 12,
    MOST_SNAPSHOT_BYTES = 256 << 20,
    STEPS_PER_REPORT = 1 << 22,
    FIRST_WINDOW = 64,
};

static CvState *state_of(const CvStepper *stepper) {
    return &stepper->report->state;
}

void cv_begin_stepping(CvStepper *stepper, const CvLoaded *loaded, const CvStart *start,
                       CvMonitor monitor, CvRunReport *report) {
    // Copying the tape should take no longer than the steps between two copies.
    uint64_t interval = cv_max(SHORTEST_INTERVAL, cv_words_for(loaded->image->tape_length));
    *stepper = (CvStepper){.loaded = loaded,
                           .engine = loaded->engine,
                           .report = report,
                           .monitor = monitor,
                           .interval = interval};
    cv_begin_run(loaded, start, report);
    report->stop = CV_PAUSED;
}

void cv_stepper_free(CvStepper *stepper) {
    while (stepper->count)
        free(stepper->snapshots[--stepper->count]);
}

static void thin_snapshots(CvStepper *stepper) {
    uint32_t kept = 0;
    stepper->bytes = 0;
    for (uint32_t i = 0; i < stepper->count; i++) {
        CvSnapshot *snapshot = stepper->snapshots[i];
        if (i % 2 == 0) {
            free(snapshot);
        } else {
            stepper->snapshots[kept++] = snapshot;
            stepper->bytes += cv_snapshot_size(snapshot);
        }
    }
    stepper->count = kept;
    stepper->interval *= 2;
}

static uint64_t next_snapshot_step(const CvStepper *stepper) {
    uint64_t number = stepper->count + 1;
    return stepper->interval > UINT64_MAX / number ? UINT64_MAX : number * stepper->interval;
}

static void take_snapshot_if_due(CvStepper *stepper) {
    CvState *state = state_of(stepper);
    if (state->end != CV_RUNNING || state->steps != next_snapshot_step(stepper))
        return;
    cv_settle(stepper->engine, state);
    CvSnapshot *snapshot = cv_take_snapshot(state);
    stepper->snapshots[stepper->count++] = snapshot;
    stepper->bytes += cv_snapshot_size(snapshot);
    if (stepper->count == CV_MOST_SNAPSHOTS ||
        (stepper->bytes > MOST_SNAPSHOT_BYTES && stepper->count > 1))
        thin_snapshots(stepper);
}

static void restart(CvStepper *stepper) {
    CvState *state = state_of(stepper);
    cv_state_reset(state);
    state->unpacked.current = false;
    cv_fill_into(&stepper->report->start.tape, state->tape);
}

// Goes to the latest snapshot at or before `steps`, unless the run is already on its way from it.
static void resume_before(CvStepper *stepper, uint64_t steps) {
    CvState *state = state_of(stepper);
    uint64_t number = cv_min(steps / stepper->interval, stepper->count);
    while (number && !stepper->snapshots[number - 1])
        number--;
    // A fault comes after its step count: the step was tried, and is not counted.
    bool is_past = state->steps > steps || (state->steps == steps && cv_has_faulted(state));
    if (!is_past && state->steps >= number * stepper->interval)
        return;
    if (number)
        cv_resume_snapshot(state, stepper->snapshots[number - 1]);
    else
        restart(stepper);
}

void cv_run_on(CvStepper *stepper, uint64_t steps) {
    CvState *state = state_of(stepper);
    steps = cv_min(steps, stepper->report->start.max_steps);
    for (uint64_t from = state->steps; state->end == CV_RUNNING && state->steps < steps;) {
        uint64_t until = state->steps + cv_min(steps - state->steps, STEPS_PER_REPORT);
        cv_run(stepper->engine, state, cv_min(until, next_snapshot_step(stepper)));
        take_snapshot_if_due(stepper);
        CvProgress progress = {.stage = CV_STAGE_REPLAYING,
                               .done = (double)(state->steps - from) / (double)(steps - from),
                               .steps = state->steps};
        if (state->steps < steps && !cv_goes_on(stepper->monitor, progress)) {
            stepper->interrupted = true;
            return;
        }
    }
}

void cv_seek(CvStepper *stepper, uint64_t steps) {
    stepper->interrupted = false;
    if (!state_of(stepper)->tape.words)
        return; // the host had no room for it, so the run never began
    resume_before(stepper, cv_min(steps, stepper->report->start.max_steps));
    cv_run_on(stepper, steps);
}

// Single steps are quickest on the reference engine, which needs no change of form.
bool cv_take_step(CvStepper *stepper) {
    CvState *state = state_of(stepper);
    if (state->end != CV_RUNNING || state->steps >= stepper->report->start.max_steps)
        return false;
    cv_settle(stepper->engine, state);
    cv_reference_step(state);
    take_snapshot_if_due(stepper);
    return state->end == CV_RUNNING;
}

static bool is_at_statement(const CvState *state) {
    return cv_starts_statement(state->image->program, state->pc);
}

bool cv_may_step_on(CvStepper *stepper) {
    uint64_t steps = state_of(stepper)->steps;
    CvProgress progress = {.stage = CV_STAGE_RUNNING, .done = -1, .steps = steps};
    if (steps % SHORTEST_INTERVAL == 0 && !cv_goes_on(stepper->monitor, progress))
        stepper->interrupted = true;
    return !stepper->interrupted;
}

static void go_to_next_statement(CvStepper *stepper) {
    while (cv_take_step(stepper) && !is_at_statement(state_of(stepper)) && cv_may_step_on(stepper))
        continue;
}

// Replays ever longer windows of the past, until one holds the start of a statement.
static void go_to_previous_statement(CvStepper *stepper) {
    const CvState *state = state_of(stepper);
    uint64_t end = cv_moments_before(state), found = 0;
    for (uint64_t window = FIRST_WINDOW; end > 0 && found == 0; window *= 2) {
        uint64_t first = end - cv_min(end, window);
        cv_seek(stepper, first);
        if (stepper->interrupted)
            return;
        do {
            if (is_at_statement(state))
                found = state->steps;
        } while (state->steps + 1 < end && cv_take_step(stepper));
        end = first;
    }
    cv_seek(stepper, found);
}

void cv_move(CvStepper *stepper, CvMoveKind move) {
    const CvState *state = state_of(stepper);
    stepper->interrupted = false;
    switch (move) {
    case CV_NEXT_INSTRUCTION: cv_take_step(stepper); break;
    case CV_PREVIOUS_INSTRUCTION: cv_seek(stepper, cv_max(1, cv_moments_before(state)) - 1); break;
    case CV_NEXT_STATEMENT: go_to_next_statement(stepper); break;
    case CV_PREVIOUS_STATEMENT: go_to_previous_statement(stepper); break;
    }
}
