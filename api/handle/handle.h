// What a `Catvm` holds. The files of this folder are the C interface: they keep settings and
// reports alive between calls, and leave every decision to the operations.
#ifndef CV_HANDLE_HANDLE_H
#define CV_HANDLE_HANDLE_H

#include <stdatomic.h>

#include "api/bound.h"
#include "api/catvm.h"
#include "api/check.h"
#include "api/step.h"
#include "api/wrap.h"
#include "vm/base/terms.h"

// Each scope has a context, and may point into those before it. Ending one ends all after it, so
// a handle does not grow with use.
typedef enum {
    CV_PROGRAM_SCOPE,   // until another program is opened
    CV_LOAD_SCOPE,      // until the sizes, the input or a file changes
    CV_OPERATION_SCOPE, // until the next operation
    CV_REPORT_SCOPE,    // the same, or the next move of a paused run
    CV_CALL_SCOPE,      // until the next call
    CV_SCOPE_COUNT
} CvScope;

typedef enum {
    CV_NO_REPORT,
    CV_RUN_REPORT,
    CV_BOUND_REPORT,
    CV_CHECK_REPORT,
    CV_WRAP_REPORT
} CvReportKind;

struct Catvm {
    const CvHost *host;
    CvContext scopes[CV_SCOPE_COUNT];

    // These come from malloc, since they can be replaced one by one.
    CvMemoryFile *files;
    CvFaceTerm *terms;
    CvOptions options;

    const CvProgram *program;
    const char *program_path;

    bool must_reload;
    CvLoaded loaded;
    CvGiven loaded_tape_length; // as it was asked for
    CvDiags load_warnings;      // which every run repeats

    CvReportKind report_kind;
    CvRunReport run;
    CvStepper *stepper; // NULL unless the run is paused
    CvBoundReport bound;
    CvCheckReport check;
    CvWrapReport wrap;

    CatvmProgressHook *hook;
    void *hook_data;
    atomic_bool interrupted;

    // Of the last call. They are copies, so they outlive every scope.
    CvContext messages;
    const char *message;
    CV_VEC(CatvmDiagnostic) diagnostics;
    bool lacked_memory;
};

Catvm *cv_handle_new(const CvHost *host);

// One call of the interface: `work` runs under a guard against lack of memory, and then what it
// has reported becomes the handle's diagnostics. False if either failed.
typedef bool CvHandleWork(Catvm *vm, void *argument);
bool cv_attempt(Catvm *vm, CvHandleWork *work, void *argument);

// The same for a call that only reads, and so leaves the diagnostics alone unless it fails.
bool cv_attempt_quietly(Catvm *vm, CvHandleWork *work, void *argument);

// Ends the scope and those after it, with all that they hold, and gives its fresh context.
CvContext *cv_renew_scope(Catvm *vm, CvScope scope);

// For work that keeps nothing.
static inline CvContext *cv_call_context(Catvm *vm) {
    return &vm->scopes[CV_CALL_SCOPE];
}

bool cv_needs_program(Catvm *vm); // false after a report
CvMonitor cv_handle_monitor(Catvm *vm);

// operations.c
bool cv_prepare_run(Catvm *vm, CvStart *start); // begins an operation, and loads if it has to
CatvmStatus cv_status_after(Catvm *vm, CvHandleWork *work, void *argument); // of a run

// reports.c
bool cv_needs_profile(Catvm *vm); // of the last run, which it replays; false after a report

// settings.c
void cv_forget_settings(Catvm *vm);
void cv_forget_files(Catvm *vm); // and folders

// terms.c
void cv_forget_terms(Catvm *vm);

#endif
