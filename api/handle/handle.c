// The life of a handle: its scopes, the guard round each call, and its diagnostics.
#include "api/handle/handle.h"

#include <stdlib.h>

#include "api/report/describe.h"

#define NO_MEMORY "the host has too little memory for this"

_Static_assert((int)CATVM_SEVERITY_ERROR == (int)CV_ERROR, "severities are passed on as they are");
_Static_assert((int)CATVM_SEVERITY_WARNING == (int)CV_WARNING, "the same");
_Static_assert((int)CATVM_SEVERITY_NOTE == (int)CV_NOTE, "the same");
_Static_assert((int)CATVM_RUNNING == (int)CV_STAGE_RUNNING, "and so are stages");
_Static_assert((int)CATVM_REPLAYING == (int)CV_STAGE_REPLAYING, "the same");
_Static_assert((int)CATVM_CHECKING == (int)CV_STAGE_CHECKING, "the same");
_Static_assert((int)CATVM_RUNNING_CLAIMS == (int)CV_STAGE_CLAIMS, "the same");

const char *catvm_version(void) {
    return CATVM_VERSION;
}

int catvm_interface(void) {
    return CATVM_INTERFACE;
}

Catvm *cv_handle_new(const CvHost *host) {
    Catvm *vm = calloc(1, sizeof *vm);
    if (vm)
        vm->host = host;
    return vm;
}

Catvm *catvm_new_isolated(void) {
    return cv_handle_new(NULL);
}

// Frees what the scope holds outside its context, and forgets what points into that.
static void end_scope(Catvm *vm, CvScope scope) {
    if (scope == CV_OPERATION_SCOPE) {
        if (vm->stepper)
            cv_stepper_free(vm->stepper);
        cv_state_free(&vm->run.state);
        vm->stepper = NULL;
    } else if (scope == CV_REPORT_SCOPE) {
        vm->report_kind = CV_NO_REPORT;
    } else if (scope == CV_LOAD_SCOPE) {
        cv_stop_engine(&vm->loaded);
        vm->loaded = (CvLoaded){0};
    } else if (scope == CV_PROGRAM_SCOPE) {
        vm->program = NULL;
    }
    cv_context_free(&vm->scopes[scope]);
}

// Gives each context what the handle has now, and the guard of the call that is under way.
static void connect_scopes(Catvm *vm) {
    for (int scope = 0; scope < CV_SCOPE_COUNT; scope++) {
        CvContext *ctx = &vm->scopes[scope];
        ctx->outer = scope ? ctx - 1 : NULL;
        ctx->host = vm->host;
        ctx->memory_files = vm->files;
        ctx->terms = vm->terms;
        ctx->escape = vm->messages.escape;
    }
}

CvContext *cv_renew_scope(Catvm *vm, CvScope scope) {
    for (int inner = CV_SCOPE_COUNT - 1; inner >= (int)scope; inner--)
        end_scope(vm, (CvScope)inner);
    connect_scopes(vm);
    return &vm->scopes[scope];
}

void catvm_free(Catvm *vm) {
    if (!vm)
        return;
    cv_renew_scope(vm, CV_PROGRAM_SCOPE);
    cv_forget_settings(vm);
    cv_forget_files(vm);
    cv_forget_terms(vm);
    cv_context_free(&vm->messages);
    free(vm);
}

static CatvmDiagnostic copy_diagnostic(CvContext *ctx, const CvDiag *diag) {
    CatvmDiagnostic copy = {.severity = (CatvmSeverity)diag->severity,
                            .message = cv_format(ctx, "%s", diag->message)};
    if (diag->origin.source) {
        copy.file = cv_format(ctx, "%s", diag->origin.source->path);
        copy.line = cv_line_number(diag->origin);
        copy.column = cv_column_number(diag->origin);
        copy.length = cv_characters_in(diag->origin);
    }
    return copy;
}

static void forget_diagnostics(Catvm *vm) {
    jmp_buf *escape = vm->messages.escape;
    cv_context_free(&vm->messages);
    vm->messages.escape = escape;
    vm->message = NULL;
    vm->diagnostics = (__typeof__(vm->diagnostics)){0};
    vm->lacked_memory = false;
}

static void collect_diagnostics(Catvm *vm) {
    CvContext *messages = &vm->messages;
    forget_diagnostics(vm);
    for (int scope = 0; scope < CV_SCOPE_COUNT; scope++)
        cv_copy_diags(messages, &vm->scopes[scope]);
    CV_EACH (diag, messages->diags)
        CV_PUSH(messages, vm->diagnostics, copy_diagnostic(messages, diag));
    vm->message = cv_take_diags(messages, "catvm", false);
}

typedef struct {
    Catvm *vm;
    CvHandleWork *work;
    void *argument;
    bool quiet;
    bool finished, succeeded;
} Call;

static void do_call(void *data) {
    Call *call = data;
    cv_renew_scope(call->vm, CV_CALL_SCOPE);
    call->succeeded = call->work(call->vm, call->argument);
    if (!call->quiet || !call->succeeded)
        collect_diagnostics(call->vm);
    call->finished = true;
}

static bool make_call(Call call) {
    Catvm *vm = call.vm;
    if (!vm)
        return false;
    vm->interrupted = false;
    cv_guard(&vm->messages, do_call, &call);
    for (int scope = 0; scope < CV_SCOPE_COUNT; scope++) {
        CvContext *ctx = &vm->scopes[scope];
        ctx->diags.count = ctx->errors = 0;
        ctx->out_of_memory = false;
        ctx->escape = NULL;
    }
    if (!call.finished) {
        cv_renew_scope(vm, CV_LOAD_SCOPE); // any of it may be half made
        forget_diagnostics(vm);
        vm->lacked_memory = true;
    }
    return call.finished && call.succeeded;
}

bool cv_attempt(Catvm *vm, CvHandleWork *work, void *argument) {
    return make_call((Call){.vm = vm, .work = work, .argument = argument});
}

bool cv_attempt_quietly(Catvm *vm, CvHandleWork *work, void *argument) {
    return make_call((Call){.vm = vm, .work = work, .argument = argument, .quiet = true});
}

bool cv_needs_program(Catvm *vm) {
    return vm->program || cv_error(cv_call_context(vm), CV_NOWHERE, "no program is open");
}

const char *catvm_message(const Catvm *vm) {
    if (!vm || vm->lacked_memory)
        return "catvm: error: " NO_MEMORY "\n";
    return vm->message ? vm->message : "";
}

const CatvmDiagnostic *catvm_diagnostic(const Catvm *vm, size_t index) {
    static const CatvmDiagnostic no_memory = {.severity = CATVM_SEVERITY_ERROR,
                                              .message = NO_MEMORY};
    if (!vm || vm->lacked_memory)
        return index == 0 ? &no_memory : NULL;
    return index < vm->diagnostics.count ? &vm->diagnostics.items[index] : NULL;
}

void catvm_on_progress(Catvm *vm, CatvmProgressHook *hook, void *data) {
    if (!vm)
        return;
    vm->hook = hook;
    vm->hook_data = data;
}

void catvm_interrupt(Catvm *vm) {
    if (vm)
        vm->interrupted = true;
}

static bool goes_on(void *data, const CvProgress *progress) {
    Catvm *vm = data;
    CatvmProgress shown = {(CatvmStage)progress->stage, progress->done, progress->steps};
    if (vm->hook && !vm->hook(vm->hook_data, &shown))
        vm->interrupted = true;
    return !vm->interrupted;
}

CvMonitor cv_handle_monitor(Catvm *vm) {
    return (CvMonitor){goes_on, vm};
}
