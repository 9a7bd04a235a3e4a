#include "api/circuit/run.h"
#include "api/report/audit.h"
#include "api/report/describe.h"
#include "api/report/inout.h"
#include "api/report/json.h"
#include "api/report/uncharged.h"

static void print_clean(CvPrinter *printer, const CvAudit *audit) {
    cv_json_object(printer, "clean");
    cv_json_integer(printer, "limit", audit->state->image->clean_limit);
    cv_json_integer(printer, "peak", audit->state->peak);
    cv_json_array(printer, "registers");
    CV_EACH (share, audit->shares) {
        cv_json_object(printer, NULL);
        cv_json_text(printer, "name", share->name);
        cv_json_integer(printer, "bits", share->bits);
        cv_json_place(printer, share->origin);
        cv_json_end_object(printer);
    }
    cv_json_end_array(printer);
    cv_json_end_object(printer);
}

static void print_wrong_bits(CvPrinter *printer, const CvAudit *audit) {
    cv_json_array(printer, "wrong");
    CV_EACH (wrong, audit->wrong) {
        cv_json_object(printer, NULL);
        cv_json_integer(printer, "bit", wrong->bit);
        cv_json_text(printer, "field",
                     cv_tape_field_at(printer->text.ctx, audit->state->image, wrong->bit).name);
        cv_json_place(printer, wrong->changer ? cv_users_own(wrong->changer->origin) : CV_NOWHERE);
        cv_json_end_object(printer);
    }
    cv_json_end_array(printer);
}

static void print_tape(CvPrinter *printer, const CvAudit *audit) {
    cv_json_object(printer, "cat");
    cv_json_integer(printer, "length", audit->state->image->tape_length);
    cv_json_integer(printer, "errors", audit->errors);
    cv_json_integer(printer, "allowed", audit->state->image->allowed_errors);
    cv_json_integer(printer, "inout_bits", audit->state->image->inout_bits);
    if (audit->status == CV_NOT_RESTORED)
        print_wrong_bits(printer, audit);
    cv_json_end_object(printer);
}

static void print_fault(CvPrinter *printer, const CvState *state) {
    cv_json_object(printer, "fault");
    cv_json_text(printer, "message", cv_fault_text(printer->text.ctx, state));
    cv_json_place(printer, state->image->program->code.items[state->pc].origin);
    cv_json_end_object(printer);
}

static void print_claims(CvPrinter *printer, const CvRunReport *report) {
    if (report->claims_unchecked)
        cv_json_text(printer, "claims_unchecked", report->claims_unchecked);
    if (!report->broken_claim)
        return;
    cv_json_object(printer, "claim");
    cv_json_place(printer, report->broken_claim->origin);
    cv_json_text(printer, "message", report->claim_message);
    cv_json_end_object(printer);
}

static void print_cause(CvPrinter *printer, CvCause cause) {
    cv_json_object(printer, "cause");
    cv_json_text(printer, "message", cause.message);
    cv_json_place(printer, cause.origin);
    cv_json_end_object(printer);
}

static void print_values(CvPrinter *printer, const char *key, const uint64_t *values,
                         uint64_t count) {
    cv_json_array(printer, key);
    for (uint64_t i = 0; i < count; i++)
        cv_json_integer(printer, NULL, values[i]);
    cv_json_end_array(printer);
}

static void print_frame(CvPrinter *printer, const CvFrameView *frame) {
    cv_json_object(printer, NULL);
    cv_json_text(printer, "procedure", frame->procedure);
    cv_json_place(printer, frame->origin);
    cv_print_variables_json(printer, frame);
    cv_json_end_object(printer);
}

static void print_position(CvPrinter *printer, const CvState *state) {
    CvFrameViews frames = cv_open_frames(printer->text.ctx, state);
    cv_json_object(printer, "position");
    cv_json_integer(printer, "live_clean", state->clean.length);
    cv_json_integer(printer, "depth", state->depth);
    cv_json_array(printer, "frames");
    CV_EACH (frame, frames)
        print_frame(printer, frame);
    cv_json_end_array(printer);
    cv_json_end_object(printer);
}

void cv_print_audit_json(CvPrinter *printer, const CvRunReport *report) {
    const CvState *state = &report->state;
    CvUncharged uncharged = cv_uncharged(printer->text.ctx, state->image);
    cv_json_object(printer, NULL);
    cv_json_text(printer, "status", cv_run_status_name(report));
    cv_json_integer_if(printer, "result", state->end == CV_HALTED, state->result);
    print_values(printer, "output", state->output, state->output_count);
    cv_print_inout_json(printer, state);
    if (state->image->program->circuit)
        cv_print_wires_json(printer, report);
    cv_json_integer(printer, "steps", state->steps);
    cv_json_integer(printer, "control_bits", uncharged.control_bits);
    cv_print_params_json(printer, &uncharged);
    cv_json_integer(printer, "input_bits", uncharged.input_bits);
    cv_json_integer(printer, "coins_used", state->coins.used);
    cv_json_integer(printer, "witness_used", state->witness.used);
    print_clean(printer, &report->audit);
    print_tape(printer, &report->audit);
    if (report->audit.cause.message)
        print_cause(printer, report->audit.cause);
    if (cv_has_faulted(state))
        print_fault(printer, state);
    print_claims(printer, report);
    if (report->stop == CV_PAUSED)
        print_position(printer, state);
    cv_json_end_report(printer);
}
