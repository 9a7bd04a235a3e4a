// Expanding a call through gate definitions and modifiers, down to the primitive gates.
#include <stdlib.h>
#include <string.h>

#include "compiler/circuit/qasm/reader.h"

// A step is a call, or one of its operands or terms, or a control of a finished gate. Counting
// gates would not be enough: definitions can double and double again with no gate in them.
enum { MOST_STEPS = 1 << 25, STEPS_PER_CALL = 2 };

// A call that the user wrote, while it is expanded.
typedef struct Site {
    const CvQasmCall *call;
    struct Site *outer;   // the call of the definition that it stands in
    const CvOrigin *kept; // its origin, once some gate's leads to it
} Site;

// A gate being expanded. Within a built-in gate, the site is still the user's.
typedef struct {
    const CvQasmGate *gate;
    uint32_t parameters, wires; // where they start on the stacks
    bool inverted;
    Site *site;
} Frame;

bool cv_qasm_spend(CvQasmReader *reader, uint64_t steps, CvOrigin origin) {
    reader->work += steps;
    if (reader->work <= MOST_STEPS)
        return true;
    reader->scan->stopped = true;
    return CV_QASM_ERROR(reader, origin, "the circuit is past the limit of 2^25 steps to expand");
}

static CvOrigin origin_of(CvQasmReader *reader, const Site *site) {
    Site *outer = site->outer;
    if (outer && !outer->kept) {
        CvOrigin use = origin_of(reader, outer);
        outer->kept = cv_copy(reader->ctx, &use, 1, sizeof use);
    }
    CvOrigin origin = site->call->origin;
    origin.use = outer ? outer->kept : NULL;
    return origin;
}

// The product of the call's `pow` modifiers, whose values lie below the frame's parameters.
static uint64_t apply_powers(CvQasmReader *reader, const CvQasmCall *call, Frame *frame) {
    uint64_t repeats = 1;
    for (uint32_t i = 1; i <= call->power_count; i++) {
        CvQasmNumber power = reader->values.items[frame->parameters - i];
        if (!cv_qasm_is_whole(power)) {
            CV_QASM_ERROR(reader, origin_of(reader, frame->site),
                          "only whole powers of a gate are read");
            return 0;
        }
        frame->inverted ^= power.numerator < 0;
        uint64_t factor = cv_min((uint64_t)llabs(power.numerator), MOST_STEPS);
        repeats = cv_min(repeats * factor, MOST_STEPS);
    }
    return repeats;
}

static void check_disputed_phase(CvQasmReader *reader, const Site *site) {
    const CvQasmGate *gate = site->call->gate;
    if (reader->has_warned || !gate->is_built_in ||
        (strcmp(gate->name, "U") != 0 && strcmp(gate->name, "u2") != 0 &&
         strcmp(gate->name, "u3") != 0))
        return;
    reader->has_warned = true;
    cv_warning(reader->ctx, origin_of(reader, site),
               "under a control, the global phase of '%s' matters; it is taken from Qiskit, though "
               "OpenQASM 3 specifies another",
               gate->name);
}

static void expand_call(CvQasmReader *reader, const CvQasmCall *call, const Frame *caller);

static void expand_gate(CvQasmReader *reader, const Frame *frame) {
    const CvQasmGate *gate = frame->gate;
    if (gate->kind == CV_QASM_DEFINED) {
        uint32_t count = gate->body.count;
        for (uint32_t i = 0; i < count && !reader->failed; i++)
            expand_call(reader, &gate->body.items[frame->inverted ? count - 1 - i : i], frame);
    } else if (gate->kind == CV_QASM_OPAQUE) {
        CV_QASM_ERROR(reader, origin_of(reader, frame->site),
                      "'%s' is opaque, so what it does is not known", gate->name);
    } else {
        cv_qasm_emit(
            reader, &(CvQasmPrimitive){
                        .kind = gate->kind,
                        .parameters =
                            gate->parameter_count ? &reader->values.items[frame->parameters] : NULL,
                        .wires = gate->wire_count ? &reader->wires.items[frame->wires] : NULL,
                        .inverted = frame->inverted,
                        .name = frame->site->call->gate->name,
                        .origin = origin_of(reader, frame->site),
                    });
    }
}

static void push_operands(CvQasmReader *reader, const CvQasmCall *call, const Frame *caller) {
    for (uint32_t i = 0; i < call->operands.count; i++) {
        uint32_t operand = call->operands.items[i];
        uint32_t wire = caller->gate ? reader->wires.items[caller->wires + operand] : operand;
        if (i < call->controls.count)
            CV_PUSH(reader->ctx, reader->controls, {wire, call->controls.items[i]});
        else
            CV_PUSH(reader->ctx, reader->wires, wire);
    }
}

static void expand_call(CvQasmReader *reader, const CvQasmCall *call, const Frame *caller) {
    uint32_t values = reader->values.count, controls = reader->controls.count;
    bool is_users = !caller->gate || !caller->gate->is_built_in;
    Site site = {call, caller->site, NULL};
    Frame frame = {.gate = call->gate,
                   .parameters = values + call->power_count,
                   .wires = reader->wires.count,
                   .inverted = caller->inverted != call->inverted,
                   .site = is_users ? &site : caller->site};
    cv_qasm_evaluate(reader, call, caller->parameters);
    push_operands(reader, call, caller);
    if (is_users && reader->controls.count)
        check_disputed_phase(reader, &site);

    uint64_t repeats = apply_powers(reader, call, &frame);
    uint64_t steps = STEPS_PER_CALL * cv_max(repeats, 1) + call->operands.count + call->terms.count;
    if (cv_qasm_spend(reader, steps, reader->call.origin))
        for (uint64_t i = 0; i < repeats && !reader->failed; i++)
            expand_gate(reader, &frame);

    reader->values.count = values;
    reader->wires.count = frame.wires;
    reader->controls.count = controls;
}

void cv_qasm_expand(CvQasmReader *reader) {
    expand_call(reader, &reader->call, &(Frame){0});
}
