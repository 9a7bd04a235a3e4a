// Reading a handle's last report: as text, or a figure at a time.
#include "api/circuit/open.h"
#include "api/handle/handle.h"
#include "api/open.h"
#include "api/report/audit.h"
#include "api/report/figure/figures.h"
#include "api/report/page/pages.h"
#include "vm/base/file.h"

_Static_assert((int)CATVM_BYTECODE == (int)CV_AS_BYTECODE, "forms are passed on as they are");
_Static_assert((int)CATVM_ASSEMBLY == (int)CV_AS_ASSEMBLY, "the same");
_Static_assert((int)CATVM_ASSEMBLY_WITH_SOURCE == (int)CV_AS_ASSEMBLY_WITH_SOURCE, "the same");

typedef struct {
    unsigned form; // a CatvmForm or a CatvmFormat
    CvText text;
} Writing;

static bool save(Catvm *vm, void *argument) {
    Writing *writing = argument;
    if (!cv_needs_program(vm))
        return false;
    if (writing->form > CATVM_ASSEMBLY_WITH_SOURCE)
        return cv_error(cv_call_context(vm), CV_NOWHERE, "there is no form %u", writing->form);
    const CvProgram *program = cv_program_for(cv_call_context(vm), vm->program, &vm->options);
    if (program)
        writing->text = cv_save_program(cv_call_context(vm), program, (CvForm)writing->form);
    return program != NULL;
}

const void *catvm_save(Catvm *vm, CatvmForm form, size_t *size) {
    Writing writing = {.form = form};
    bool saved = cv_attempt_quietly(vm, save, &writing);
    if (size)
        *size = saved ? writing.text.length : 0;
    return saved ? writing.text.data : NULL;
}

bool cv_needs_profile(Catvm *vm) {
    cv_explain_run(&vm->scopes[CV_REPORT_SCOPE], &vm->run, true, cv_handle_monitor(vm));
    return vm->run.profile ||
           cv_error(cv_call_context(vm), CV_NOWHERE, "the run could not be replayed to its end");
}

static bool write_plots(Catvm *vm, Writing *writing) {
    CvContext *ctx = cv_call_context(vm);
    if (vm->report_kind != CV_RUN_REPORT)
        return cv_error(ctx, CV_NOWHERE, "only the report of a run can be a page or a figure");
    if (!cv_needs_profile(vm))
        return false;
    writing->text = (writing->form == CATVM_SVG ? cv_run_figure : cv_run_page)(
        ctx, cv_base_name(vm->program_path), &vm->run);
    return true;
}

static bool write_report(Catvm *vm, void *argument) {
    Writing *writing = argument;
    CvPrinter printer = {.text.ctx = cv_call_context(vm)};
    if (writing->form > CATVM_SVG)
        return cv_error(printer.text.ctx, CV_NOWHERE, "there is no format %u", writing->form);
    if (writing->form == CATVM_HTML || writing->form == CATVM_SVG)
        return write_plots(vm, writing);
    if (writing->form == CATVM_LATEX && vm->report_kind != CV_BOUND_REPORT)
        return cv_error(printer.text.ctx, CV_NOWHERE, "only a bound has a report in LaTeX");
    bool json = writing->form == CATVM_JSON;
    if (json) // it is the same for every face
        printer.text.ctx->terms = NULL;
    switch (vm->report_kind) {
    case CV_NO_REPORT: return cv_error(printer.text.ctx, CV_NOWHERE, "there is no report");
    case CV_RUN_REPORT:
        cv_explain_run(&vm->scopes[CV_REPORT_SCOPE], &vm->run, false, cv_handle_monitor(vm));
        (json ? cv_print_audit_json : cv_print_audit)(&printer, &vm->run);
        break;
    case CV_BOUND_REPORT:
        if (writing->form == CATVM_LATEX)
            cv_print_bound_latex(&printer, &vm->bound);
        else
            (json ? cv_print_bound_json : cv_print_bound)(&printer, &vm->bound);
        break;
    case CV_CHECK_REPORT:
        (json ? cv_print_check_json : cv_print_check)(&printer, &vm->check);
        break;
    case CV_WRAP_REPORT: (json ? cv_print_wrap_json : cv_print_wrap)(&printer, &vm->wrap); break;
    }
    writing->text = printer.text;
    return true;
}

const char *catvm_report(Catvm *vm, CatvmFormat format) {
    Writing writing = {.form = format};
    return cv_attempt_quietly(vm, write_report, &writing) ? cv_string(&writing.text) : NULL;
}

static const CvGiven unknown = {0};

static CvGiven known(uint64_t value) {
    return (CvGiven){true, value};
}

static CvGiven run_figure(const CvRunReport *report, CatvmFigure figure) {
    const CvState *state = &report->state;
    switch (figure) {
    case CATVM_RESULT: return state->end == CV_HALTED ? known(state->result) : unknown;
    case CATVM_STEPS: return known(state->steps);
    case CATVM_PEAK_CLEAN: return known(state->peak);
    case CATVM_CONTROL_BITS: return known(cv_control_bits(state->image->program));
    case CATVM_INOUT_BITS: return known(state->image->inout_bits);
    case CATVM_INPUT_LENGTH: return known(state->image->input_length);
    case CATVM_TAPE_LENGTH: return known(state->image->tape_length);
    case CATVM_TAPE_ERRORS: return known(report->audit.errors);
    case CATVM_ALLOWED_ERRORS: return known(state->image->allowed_errors);
    case CATVM_COINS_USED: return known(state->coins.used);
    case CATVM_WITNESS_USED: return known(state->witness.used);
    case CATVM_LIVE_CLEAN: return known(state->clean.length);
    default: return unknown;
    }
}

static CvGiven bound_figure(const CvBoundReport *report, CatvmFigure figure) {
    switch (figure) {
    case CATVM_BOUND: return report->clean_bits.value <= UINT64_MAX ? report->clean_bits : unknown;
    case CATVM_CONTROL_BITS: return known(report->uncharged.control_bits);
    case CATVM_INOUT_BITS: return (CvGiven){report->has_all_sizes, report->uncharged.inout_bits};
    case CATVM_INPUT_LENGTH: return (CvGiven){report->has_all_sizes, report->uncharged.input_bits};
    default: return unknown;
    }
}

// A figure that a proof has only bounded is unknown here. The report's text says what the bound is.
static CvGiven check_figure(const CvCheckReport *report, CatvmFigure figure) {
    const CvCheckScope *scope = &report->scope;
    switch (figure) {
    case CATVM_RESULT:
        return cv_has_one_answer(report) ? known(report->tally.least_answer) : unknown;
    case CATVM_PEAK_CLEAN: return scope->proof.peak_is_bound ? unknown : known(report->tally.peak);
    case CATVM_TAPE_ERRORS:
        return scope->proof.errors_are_bound ? unknown : known(report->tally.errors);
    case CATVM_CONTROL_BITS: return known(scope->uncharged.control_bits);
    case CATVM_INOUT_BITS: return known(scope->uncharged.inout_bits);
    case CATVM_INPUT_LENGTH: return known(scope->uncharged.input_bits);
    case CATVM_TAPE_LENGTH: return known(scope->tape_bits);
    case CATVM_ALLOWED_ERRORS: return known(scope->allowed_errors);
    default: return unknown;
    }
}

// Those of the new program.
static CvGiven wrap_figure(const CvWrapReport *report, CatvmFigure figure) {
    if (!report->has_sizes)
        return unknown;
    switch (figure) {
    case CATVM_BOUND: return report->after.is_limit ? unknown : report->after.clean_bits;
    case CATVM_CONTROL_BITS: return known(report->after.control_bits);
    case CATVM_TAPE_LENGTH: return known(report->after.tape_bits);
    case CATVM_ALLOWED_ERRORS: return known(report->after.errors);
    default: return unknown;
    }
}

bool catvm_get_figure(const Catvm *vm, CatvmFigure figure, uint64_t *value) {
    CvGiven found = unknown;
    switch (vm ? vm->report_kind : CV_NO_REPORT) {
    case CV_NO_REPORT: break;
    case CV_RUN_REPORT: found = run_figure(&vm->run, figure); break;
    case CV_BOUND_REPORT: found = bound_figure(&vm->bound, figure); break;
    case CV_CHECK_REPORT: found = check_figure(&vm->check, figure); break;
    case CV_WRAP_REPORT: found = wrap_figure(&vm->wrap, figure); break;
    }
    if (found.known && value)
        *value = (uint64_t)found.value;
    return found.known;
}

uint64_t catvm_figure(const Catvm *vm, CatvmFigure figure) {
    uint64_t value = 0;
    catvm_get_figure(vm, figure, &value);
    return value;
}

const uint64_t *catvm_output(const Catvm *vm, size_t *count) {
    if (count)
        *count = vm ? (size_t)vm->run.state.output_count : 0;
    return vm ? vm->run.state.output : NULL;
}

const uint8_t *catvm_final_tape(const Catvm *vm) {
    return vm ? (const uint8_t *)vm->run.state.tape.words : NULL;
}
