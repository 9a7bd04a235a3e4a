// The calls that pause a run and move within it.
#include "api/handle/handle.h"
#include "api/search.h"

#define SAME(name) _Static_assert((int)CATVM_##name == (int)CV_##name, "passed on as it is")
SAME(NEXT_INSTRUCTION);
SAME(PREVIOUS_INSTRUCTION);
SAME(NEXT_STATEMENT);
SAME(PREVIOUS_STATEMENT);

static bool audit_paused_run(Catvm *vm) {
    cv_audit_run(cv_renew_scope(vm, CV_REPORT_SCOPE), &vm->loaded, &vm->run);
    vm->report_kind = CV_RUN_REPORT;
    return true;
}

static bool start_stepping(Catvm *vm, void *argument) {
    (void)argument;
    CvStart start;
    if (!cv_prepare_run(vm, &start))
        return false;
    vm->stepper = CV_NEW(&vm->scopes[CV_OPERATION_SCOPE], CvStepper, 1);
    cv_begin_stepping(vm->stepper, &vm->loaded, &start, cv_handle_monitor(vm), &vm->run);
    return audit_paused_run(vm);
}

static bool needs_stepper(Catvm *vm) {
    return vm->stepper ||
           cv_error(cv_call_context(vm), CV_NOWHERE, "no run is paused; catvm_start begins one");
}

static bool step(Catvm *vm, void *argument) {
    unsigned move = *(CatvmMove *)argument;
    if (!needs_stepper(vm))
        return false;
    if (move > CATVM_PREVIOUS_STATEMENT)
        return cv_error(cv_call_context(vm), CV_NOWHERE, "there is no move %u", move);
    cv_move(vm->stepper, (CvMoveKind)move);
    return audit_paused_run(vm);
}

static bool seek(Catvm *vm, void *argument) {
    if (!needs_stepper(vm))
        return false;
    cv_seek(vm->stepper, *(uint64_t *)argument);
    return audit_paused_run(vm);
}

CatvmStatus catvm_start(Catvm *vm) {
    return cv_status_after(vm, start_stepping, NULL);
}

CatvmStatus catvm_step(Catvm *vm, CatvmMove move) {
    return cv_status_after(vm, step, &move);
}

CatvmStatus catvm_seek(Catvm *vm, uint64_t steps) {
    return cv_status_after(vm, seek, &steps);
}

typedef struct {
    bool (*search)(CvContext *ctx, CvStepper *stepper, const void *goal);
    const void *goal;
    bool found;
} Search;

static bool do_search(Catvm *vm, void *argument) {
    Search *search = argument;
    if (!needs_stepper(vm))
        return false;
    // A search may audit other moments, whose faults are no news. So its context is dropped.
    search->found = search->search(cv_renew_scope(vm, CV_REPORT_SCOPE), vm->stepper, search->goal);
    return audit_paused_run(vm);
}

static CatvmStatus status_after_search(Catvm *vm, Search search, bool *found) {
    CatvmStatus status = cv_status_after(vm, do_search, &search);
    if (found)
        *found = search.found && status != CATVM_ERROR;
    return status;
}

static bool seek_line(CvContext *ctx, CvStepper *stepper, const void *goal) {
    return cv_seek_line(ctx, stepper, goal);
}

CatvmStatus catvm_seek_line(Catvm *vm, bool backwards, const char *file, const uint32_t *lines,
                            size_t count, bool *found) {
    CvLineGoal goal = {file ? file : "", lines, lines ? count : 0, backwards};
    return status_after_search(vm, (Search){.search = seek_line, .goal = &goal}, found);
}

static bool seek_change(CvContext *ctx, CvStepper *stepper, const void *goal) {
    return cv_seek_change(ctx, stepper, *(const CvTapeSpan *)goal);
}

CatvmStatus catvm_seek_change(Catvm *vm, uint64_t first_bit, uint64_t bit_count, bool *found) {
    CvTapeSpan goal = {first_bit, first_bit + cv_min(bit_count, UINT64_MAX - first_bit)};
    return status_after_search(vm, (Search){.search = seek_change, .goal = &goal}, found);
}

static bool seek_cause(CvContext *ctx, CvStepper *stepper, const void *goal) {
    (void)goal;
    return cv_seek_cause(ctx, stepper);
}

CatvmStatus catvm_seek_cause(Catvm *vm, bool *found) {
    return status_after_search(vm, (Search){.search = seek_cause}, found);
}
