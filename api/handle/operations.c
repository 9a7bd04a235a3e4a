// The calls that open a program and operate on it.
#include "api/circuit/open.h"
#include "api/handle/handle.h"
#include "api/open.h"
#include "api/request.h"
#include "vm/ir/cbc.h"

#define SAME(name) _Static_assert((int)CATVM_##name == (int)CV_##name, "passed on as it is")
SAME(OK);
SAME(NOT_RESTORED);
SAME(CLEAN_OVERFLOW);
SAME(CAT_BOUNDS);
SAME(FAULT);
SAME(STEP_LIMIT);
SAME(CLAIM_FAILED);

typedef struct {
    const char *path;
    const void *bytes; // NULL for a file
    size_t size;
} Opening;

static bool open_program(Catvm *vm, void *argument) {
    const Opening *opening = argument;
    CvContext *ctx = cv_renew_scope(vm, CV_PROGRAM_SCOPE);
    cv_forget_settings(vm);
    if (!opening->path)
        return cv_error(ctx, CV_NOWHERE, "the path is NULL");
    const char *path = vm->program_path = cv_format(ctx, "%s", opening->path);
    vm->program = opening->bytes
                      ? cv_open_bytes(ctx, path, opening->bytes, opening->size, vm->options.folders)
                      : cv_open_program(ctx, path, vm->options.folders);
    return vm->program != NULL;
}

static bool open_or_forget(Catvm *vm, Opening opening) {
    if (cv_attempt(vm, open_program, &opening))
        return true;
    if (vm)
        cv_renew_scope(vm, CV_PROGRAM_SCOPE);
    return false;
}

bool catvm_open(Catvm *vm, const char *path) {
    return open_or_forget(vm, (Opening){.path = path});
}

bool catvm_open_text(Catvm *vm, const char *name, const void *bytes, size_t size) {
    return open_or_forget(vm, (Opening){name, bytes ? bytes : "", bytes ? size : 0});
}

static CvBits own_copy(CvContext *ctx, CvBits bits) {
    return bits.words ? cv_bits_clone(ctx, bits) : bits;
}

// A run starts no compiler unless it is asked to.
static CvOptions effective_options(const Catvm *vm) {
    CvOptions options = vm->options;
    if (!options.engine)
        options.engine = "interp";
    return options;
}

// A report may be replayed after the settings have changed, so it has its own copy of their bits.
static bool read_start(Catvm *vm, CvStart *start, CvGiven *tape_length) {
    CvContext *ctx = cv_renew_scope(vm, CV_OPERATION_SCOPE);
    CvOptions options = vm->options;
    options.tape_bits = own_copy(ctx, options.tape_bits);
    options.bits_over_tape = own_copy(ctx, options.bits_over_tape);
    options.coin_bits = own_copy(ctx, options.coin_bits);
    options.witness_bits = own_copy(ctx, options.witness_bits);
    *tape_length = options.cat;
    return cv_read_start(ctx, &options, start, tape_length);
}

static bool load(Catvm *vm, CvGiven tape_length) {
    CvContext *ctx = cv_renew_scope(vm, CV_LOAD_SCOPE);
    CvOptions options = effective_options(vm);
    CvRunRequest request = {.program = cv_program_for(ctx, vm->program, &options),
                            .skips_claims = options.no_claims};
    vm->must_reload = true;
    if (!request.program || !cv_read_request(ctx, &options, &request.load) ||
        !cv_parse_engine(ctx, options.engine, &request.engine_kind))
        return false;
    request.load.tape_length = vm->loaded_tape_length = tape_length;
    if (!cv_load_run(ctx, &request, &vm->loaded) || !cv_start_engine(ctx, &vm->loaded))
        return false;
    vm->load_warnings = ctx->diags;
    ctx->diags = (CvDiags){0};
    vm->must_reload = false;
    return true;
}

static bool is_loaded_for(const Catvm *vm, CvGiven tape_length) {
    return vm->loaded.engine && !vm->must_reload &&
           vm->loaded_tape_length.known == tape_length.known &&
           vm->loaded_tape_length.value == tape_length.value;
}

bool cv_prepare_run(Catvm *vm, CvStart *start) {
    CvGiven tape_length;
    if (!cv_needs_program(vm) || !read_start(vm, start, &tape_length))
        return false;
    // The tape can decide the sizes, and loading ends the scope that it was read in.
    if (!is_loaded_for(vm, tape_length) &&
        !(load(vm, tape_length) && read_start(vm, start, &tape_length)))
        return false;
    CvContext *ctx = &vm->scopes[CV_OPERATION_SCOPE];
    CV_EACH (warning, vm->load_warnings)
        CV_PUSH(ctx, ctx->diags, *warning);
    if (vm->options.input_bits.words && !vm->options.input && !vm->options.input_file)
        vm->loaded.input = own_copy(ctx, vm->options.input_bits);
    return cv_fit_start(ctx, start, vm->loaded.image);
}

static bool run(Catvm *vm, void *argument) {
    (void)argument;
    CvStart start;
    if (!cv_prepare_run(vm, &start))
        return false;
    cv_perform_run(&vm->scopes[CV_REPORT_SCOPE], &vm->loaded, &start, NULL, cv_handle_monitor(vm),
                   &vm->run);
    vm->report_kind = CV_RUN_REPORT;
    return true;
}

CatvmStatus cv_status_after(Catvm *vm, CvHandleWork *work, void *argument) {
    if (!cv_attempt(vm, work, argument))
        return CATVM_ERROR;
    if (vm->stepper && vm->stepper->interrupted)
        return CATVM_INTERRUPTED;
    return (CatvmStatus)cv_run_exit_code(&vm->run);
}

CatvmStatus catvm_run(Catvm *vm) {
    return cv_status_after(vm, run, NULL);
}

static bool bound(Catvm *vm, void *argument) {
    (void)argument;
    CvContext *ctx = cv_renew_scope(vm, CV_OPERATION_SCOPE);
    CvRunRequest request;
    if (!cv_needs_program(vm) || !cv_read_run_request(ctx, vm->program, &vm->options, &request) ||
        !cv_find_bound(ctx, &request, &vm->bound))
        return false;
    vm->report_kind = CV_BOUND_REPORT;
    return true;
}

bool catvm_bound(Catvm *vm) {
    return cv_attempt(vm, bound, NULL);
}

static bool check(Catvm *vm, void *argument) {
    (void)argument;
    CvContext *ctx = cv_renew_scope(vm, CV_OPERATION_SCOPE);
    CvOptions options = effective_options(vm);
    if (!cv_needs_program(vm) || !cv_perform_check(ctx, vm->program, vm->program_path, &options,
                                                   cv_handle_monitor(vm), &vm->check))
        return false;
    vm->report_kind = CV_CHECK_REPORT;
    return true;
}

CatvmVerdict catvm_check(Catvm *vm) {
    return cv_attempt(vm, check, NULL) ? (CatvmVerdict)cv_verdict(&vm->check) : CATVM_NO_VERDICT;
}

typedef struct {
    const char *construction;
    CvText bytecode;
} Wrapping;

static bool wrap(Catvm *vm, void *argument) {
    Wrapping *wrapping = argument;
    CvContext *ctx = cv_renew_scope(vm, CV_OPERATION_SCOPE);
    if (!cv_needs_program(vm) ||
        !cv_perform_wrap(ctx, vm->program, wrapping->construction, &vm->options, &vm->wrap))
        return false;
    wrapping->bytecode = cv_encode(cv_call_context(vm), vm->wrap.wrapped);
    vm->report_kind = CV_WRAP_REPORT;
    return true;
}

// The new program travels as bytecode, so that the two handles share nothing.
Catvm *catvm_wrap(Catvm *vm, const char *construction) {
    Wrapping wrapping = {.construction = construction ? construction : ""};
    if (!cv_attempt(vm, wrap, &wrapping))
        return NULL;
    Catvm *wrapped = cv_handle_new(vm->host);
    if (catvm_open_text(wrapped, "wrapped.cbc", wrapping.bytecode.data, wrapping.bytecode.length))
        return wrapped;
    catvm_free(wrapped);
    vm->lacked_memory = true; // a verified program's bytecode can fail in no other way
    return NULL;
}
