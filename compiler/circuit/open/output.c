#include "compiler/circuit/open/output.h"

#include <assert.h>

#include "vm/base/map.h"

CvOutput cv_start_output(CvContext *ctx, const CvCircuit *original) {
    CvOutput output = {.ctx = ctx, .circuit = CV_NEW(ctx, CvCircuit, 1), .parities = {.ctx = ctx}};
    CvCircuit *circuit = output.circuit;
    *circuit = *original;
    circuit->wires = (__typeof__(circuit->wires)){0};
    circuit->gates = (__typeof__(circuit->gates)){0};
    CV_EACH (wire, original->wires) {
        CV_PUSH(ctx, circuit->wires, *wire);
        CV_PUSH(ctx, output.kept, NULL);
    }
    cv_forget_parities(&output.parities);
    return output;
}

CvGate cv_gate_for(const CvGate *cause, CvGateKind kind, uint32_t target) {
    return (CvGate){.kind = kind,
                    .target = target,
                    .other = CV_NONE,
                    .name = cause->name,
                    .origin = cause->origin};
}

uint32_t cv_memory_wire(CvOutput *output) {
    CvContext *ctx = output->ctx;
    if (!output->spare.count) {
        CvName name = cv_intern(ctx, cv_format(ctx, "remembered[%u]", output->memory_count++));
        CV_PUSH(ctx, output->spare, output->circuit->wires.count);
        CV_PUSH(ctx, output->circuit->wires, (CvWire){.kind = CV_WIRE_MEMORY, .name = name});
        CV_PUSH(ctx, output->kept, NULL);
    }
    uint32_t wire = output->spare.items[--output->spare.count];
    cv_know_zero(&output->parities, wire);
    return wire;
}

static void append(CvOutput *output, CvGate gate) {
    CV_PUSH(output->ctx, output->circuit->gates, gate);
    cv_follow_gate(&output->parities, &gate);
}

static void place_value(CvOutput *output, CvKeptValue *value, uint32_t wire) {
    output->kept.items[wire] = value;
    if (value)
        value->wire = wire;
}

static void save_before_change(CvOutput *output, uint32_t wire, const CvGate *cause) {
    CvKeptValue *value = output->kept.items[wire];
    if (!value)
        return;
    CvGate copy = cv_gate_for(cause, CV_GATE_NOT, cv_memory_wire(output));
    copy.controls = cv_copy(output->ctx, &(CvControl){wire, true}, 1, sizeof(CvControl));
    copy.control_count = 1;
    append(output, copy);
    place_value(output, value, copy.target);
    place_value(output, NULL, wire);
}

void cv_write_gate(CvOutput *output, CvGate gate) {
    if (gate.kind == CV_GATE_SWAP && !gate.control_count) {
        CvKeptValue *on_target = output->kept.items[gate.target];
        place_value(output, output->kept.items[gate.other], gate.target);
        place_value(output, on_target, gate.other);
    } else if (gate.kind != CV_GATE_PHASE && gate.kind != CV_GATE_UNKNOWN) {
        save_before_change(output, gate.target, &gate);
        if (cv_changes_other(&gate))
            save_before_change(output, gate.other, &gate);
    }
    append(output, gate);
}

CvKeptValue *cv_keep_value(CvOutput *output, uint32_t wire) {
    if (!output->kept.items[wire])
        place_value(output, CV_NEW(output->ctx, CvKeptValue, 1), wire);
    output->kept.items[wire]->users++;
    return output->kept.items[wire];
}

void cv_drop_value(CvOutput *output, CvKeptValue *value, const CvGate *cause) {
    assert(value->users && output->kept.items[value->wire] == value);
    if (--value->users)
        return;
    place_value(output, NULL, value->wire);
    if (value->wire >= output->circuit->wires.count - output->memory_count) {
        append(output, cv_gate_for(cause, CV_GATE_CLEAR, value->wire));
        CV_PUSH(output->ctx, output->spare, value->wire);
    }
}
