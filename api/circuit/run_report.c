// The registers of a circuit, in the report of a run.
#include <string.h>

#include "api/circuit/run.h"
#include "api/circuit/values.h"
#include "api/report/json.h"

enum { GROUPS_SHOWN = 12 };

bool cv_has_spoilt_zeroed_wire(const CvState *state) {
    const CvLoweredCircuit *lowered = state->image->program->circuit;
    return lowered && state->end == CV_FAILED && state->pc >= lowered->end_of_gates;
}

static CvBits first_tape(CvContext *ctx, const CvRunReport *report) {
    CvBits tape = cv_bits_new(ctx, report->state.image->tape_length);
    cv_fill_into(&report->start.tape, tape);
    return tape;
}

static const char *phase_text(CvContext *ctx, const CvState *state) {
    CvPhase phase = state->image->program->circuit->phase;
    return cv_turns_text(ctx, cv_value_in_state(state, phase.place), phase.steps);
}

void cv_print_rounding(CvPrinter *printer) {
    cv_print_row(printer, "angles", "decimal ones were rounded to multiples of 2^-20 turns");
}

void cv_print_wires(CvPrinter *printer, const CvRunReport *report) {
    CvContext *ctx = printer->text.ctx;
    const CvLoweredCircuit *lowered = report->state.image->program->circuit;
    CvBits tape = first_tape(ctx, report), before = cv_wires_on_tape(ctx, lowered, tape);
    CvBits after = cv_wires_in_state(ctx, lowered, &report->state);
    CvWireGroups groups = cv_wire_groups(ctx, lowered);
    for (uint32_t i = 0; i < cv_min(groups.count, GROUPS_SHOWN); i++) {
        const CvWireGroup *group = &groups.items[i];
        CvBits was = cv_gather_wires(ctx, before, group->wires, group->count);
        CvBits is = cv_gather_wires(ctx, after, group->wires, group->count);
        bool changed = cv_bits_next_difference(was.words, is.words, 0, is.length) < is.length;
        cv_print_row(printer, i ? "" : "registers", "%s = %s%s%s%s", group->name,
                     cv_short_number_text(ctx, is), changed ? ", from " : "",
                     changed ? cv_short_number_text(ctx, was) : "",
                     group->use == CV_WIRE_DIRTY    ? " (dirty)"
                     : group->use == CV_WIRE_ZEROED ? " (zeroed)"
                                                    : "");
    }
    if (groups.count > GROUPS_SHOWN)
        cv_print_row(printer, "", "%u more; --json has all", groups.count - GROUPS_SHOWN);
    const char *outcomes = cv_bits_text(ctx, cv_outcomes_on_tape(ctx, lowered, tape));
    if (lowered->measurements)
        cv_print_row(printer, "outcomes", "%s", cv_excerpt(ctx, outcomes, strlen(outcomes)));
    if (lowered->phase.steps > 1)
        cv_print_row(printer, "phase", "%s of a turn, up to a common factor",
                     phase_text(ctx, &report->state));
    if (cv_has_rounded_angles(lowered))
        cv_print_rounding(printer);
}

static void print_registers(CvPrinter *printer, const char *key, const CvCircuit *circuit,
                            CvBits values) {
    CvContext *ctx = printer->text.ctx;
    cv_json_object(printer, key);
    CV_EACH (reg, circuit->registers)
        cv_json_text(
            printer, reg->name,
            cv_bits_text(ctx, cv_gather_wires(ctx, values, reg->wires.items, reg->wires.count)));
    cv_json_end_object(printer);
}

void cv_print_wires_json(CvPrinter *printer, const CvRunReport *report) {
    CvContext *ctx = printer->text.ctx;
    const CvLoweredCircuit *lowered = report->state.image->program->circuit;
    const CvCircuit *circuit = lowered->wirings.own.circuit;
    CvBits tape = first_tape(ctx, report);
    print_registers(printer, "wires", circuit, cv_wires_on_tape(ctx, lowered, tape));
    print_registers(printer, "final_wires", circuit,
                    cv_wires_in_state(ctx, lowered, &report->state));
    if (lowered->measurements)
        cv_json_text(printer, "outcomes",
                     cv_bits_text(ctx, cv_outcomes_on_tape(ctx, lowered, tape)));
    cv_json_text(printer, "phase", phase_text(ctx, &report->state));
    cv_json_bool(printer, "rounded_angles", cv_has_rounded_angles(lowered));
}
