// Reading what an editor or a debugger shows.
#include "api/report/describe.h"

#include <string.h>

#include "api/handle/handle.h"
#include "api/report/json.h"
#include "vm/load/inout.h"

typedef struct {
    CatvmTopic topic;
    CvPrinter printer;
} Describing;

static bool needs_report(Catvm *vm, CvReportKind kind, const char *operation) {
    return vm->report_kind == kind ||
           cv_error(cv_call_context(vm), CV_NOWHERE, "the last operation was no %s", operation);
}

static bool can_describe(Catvm *vm, CatvmTopic topic) {
    switch (topic) {
    case CATVM_ABOUT_PARAMETERS:
    case CATVM_ABOUT_SOURCES: return cv_needs_program(vm);
    case CATVM_ABOUT_VIEWS:
    case CATVM_ABOUT_CALLS: return needs_report(vm, CV_RUN_REPORT, "run");
    case CATVM_ABOUT_COURSE: return needs_report(vm, CV_RUN_REPORT, "run") && cv_needs_profile(vm);
    case CATVM_ABOUT_COUNTEREXAMPLE: return needs_report(vm, CV_CHECK_REPORT, "check");
    }
    return cv_error(cv_call_context(vm), CV_NOWHERE, "there is no topic %u", topic);
}

static bool describe(Catvm *vm, void *argument) {
    Describing *describing = argument;
    CvPrinter *printer = &describing->printer;
    if (!can_describe(vm, describing->topic))
        return false;
    printer->text.ctx = cv_call_context(vm);
    cv_json_object(printer, NULL);
    switch (describing->topic) {
    case CATVM_ABOUT_PARAMETERS: cv_describe_parameters(printer, vm->program); break;
    case CATVM_ABOUT_SOURCES: cv_describe_sources(printer, vm->program); break;
    case CATVM_ABOUT_VIEWS: cv_describe_views(printer, vm->run.state.image); break;
    case CATVM_ABOUT_CALLS: cv_describe_calls(printer, &vm->run.state); break;
    case CATVM_ABOUT_COURSE: cv_describe_course(printer, &vm->run); break;
    case CATVM_ABOUT_COUNTEREXAMPLE: cv_describe_counterexample(printer, &vm->check); break;
    }
    cv_json_end_report(printer);
    return true;
}

const char *catvm_describe(Catvm *vm, CatvmTopic topic) {
    Describing describing = {.topic = topic};
    return cv_attempt_quietly(vm, describe, &describing) ? cv_string(&describing.printer.text)
                                                         : NULL;
}

static uint64_t read_word(const CvRunReport *run, CatvmTape which, uint64_t first, unsigned width) {
    uint64_t now = run->state.tape.words[first / 64] & cv_mask(width);
    if (which == CATVM_TAPE_NOW)
        return now;
    uint64_t at_start = cv_fill_read(&run->start.tape, first, width);
    return which == CATVM_TAPE_AT_START
               ? at_start
               : (now ^ at_start) & cv_borrowed_mask(run->state.image, first, width);
}

bool catvm_read_tape(const Catvm *vm, CatvmTape which, void *bytes, uint64_t bit_count) {
    if (!vm || vm->report_kind != CV_RUN_REPORT || !vm->run.state.tape.words ||
        bit_count > vm->run.state.tape.length || (unsigned)which > CATVM_TAPE_WRONG)
        return false;
    for (uint64_t first = 0; first < bit_count; first += 64) {
        unsigned width = (unsigned)cv_min(64, bit_count - first);
        uint64_t word = read_word(&vm->run, which, first, width);
        memcpy((char *)bytes + first / 8, &word, (width + 7) / 8);
    }
    return true;
}
