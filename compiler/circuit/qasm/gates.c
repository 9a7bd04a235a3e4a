// Gate definitions, and the checks on a call.
#include <string.h>

#include "compiler/circuit/qasm/reader.h"
#include "vm/base/limits.h"
#include "vm/base/map.h"

// The open definition is always the last.
static uint64_t parameter_scope(const CvQasmReader *reader) {
    return CV_QASM_FIRST_LOCAL_SCOPE + 2 * (uint64_t)reader->gates.count;
}

static uint64_t wire_scope(const CvQasmReader *reader) {
    return parameter_scope(reader) + 1;
}

// A file may define a built-in gate for itself, as Qiskit's exports do with rccx.
CvQasmGate *cv_qasm_new_gate(CvQasmReader *reader, CvName name, CvOrigin origin) {
    uint32_t *slot = cv_name_slot(reader->ctx, &reader->names, name, CV_QASM_GATES);
    if (*slot != CV_NONE && !reader->gates.items[*slot]->is_built_in) {
        CV_QASM_ERROR(reader, origin, "the gate '%s' is defined twice", name);
        cv_note(reader->ctx, reader->gates.items[*slot]->origin, "it was first defined here");
    }
    *slot = reader->gates.count;
    CvQasmGate *gate = CV_NEW(reader->ctx, CvQasmGate, 1);
    *gate = (CvQasmGate){.name = name,
                         .origin = origin,
                         .is_built_in = reader->in_library,
                         .depth = !reader->in_library};
    CV_PUSH(reader->ctx, reader->gates, gate);
    return gate;
}

// OpenQASM 2 has no delay, so Qiskit declares one as opaque. With no body, it does nothing.
void cv_qasm_end_opaque(CvQasmReader *reader) {
    CvQasmGate *gate = reader->defining;
    bool is_delay =
        strcmp(gate->name, "delay") == 0 && gate->parameter_count == 1 && gate->wire_count == 1;
    gate->kind = is_delay ? CV_QASM_DEFINED : CV_QASM_OPAQUE;
    reader->defining = NULL;
}

static void add_local(CvQasmReader *reader, CvName name, CvOrigin origin, uint64_t scope,
                      uint32_t number) {
    uint32_t *slot = cv_name_slot(reader->ctx, &reader->names, name, scope);
    if (*slot != CV_NONE)
        CV_QASM_ERROR(reader, origin, "'%s' is declared twice", name);
    *slot = number;
}

void cv_qasm_add_parameter(CvQasmReader *reader, CvName name, CvOrigin origin) {
    add_local(reader, name, origin, parameter_scope(reader), reader->defining->parameter_count++);
}

void cv_qasm_add_wire(CvQasmReader *reader, CvName name, CvOrigin origin) {
    add_local(reader, name, origin, wire_scope(reader), reader->defining->wire_count++);
    if (reader->wire_uses.count < reader->defining->wire_count)
        CV_PUSH(reader->ctx, reader->wire_uses, {0});
}

uint32_t cv_qasm_find_parameter(const CvQasmReader *reader, CvName name) {
    return reader->defining ? cv_name_get(&reader->names, name, parameter_scope(reader)) : CV_NONE;
}

void cv_qasm_add_controls(CvQasmReader *reader, uint64_t count, bool value, CvOrigin origin) {
    // Each control needs an operand, so the rest of the file bounds their number.
    uint64_t most = reader->scan->source->length - origin.offset;
    if (count == 0 || reader->call.controls.count + count > most) {
        CV_QASM_ERROR(reader, origin,
                      count ? "this asks for more controls than the gate is given wires"
                            : "there must be at least one control");
        reader->scan->stopped = true;
        return;
    }
    for (uint64_t i = 0; i < count; i++)
        CV_PUSH(reader->ctx, reader->call.controls, value);
}

static const CvQasmGate *find_gate(CvQasmReader *reader, CvName name, CvOrigin call) {
    CvOrigin origin = call;
    origin.length = (uint32_t)strlen(name);
    uint32_t number = cv_name_get(&reader->names, name, CV_QASM_GATES);
    if (number == CV_NONE) {
        CvSuggestion suggestion = {.typed = name};
        CV_EACH (gate, reader->gates)
            cv_suggest(&suggestion, (*gate)->name);
        CV_QASM_ERROR(reader, origin, "there is no gate '%s'%s", name,
                      cv_did_you_mean(reader->ctx, &suggestion));
        return NULL;
    }
    const CvQasmGate *gate = reader->gates.items[number];
    if (gate == reader->defining) {
        CV_QASM_ERROR(reader, origin, "'%s' is used in its own definition", name);
        return NULL;
    }
    return gate;
}

static bool fits_gate(CvQasmReader *reader, uint32_t parameter_count) {
    const CvQasmCall *call = &reader->call;
    const CvQasmGate *gate = call->gate;
    uint32_t wire_count = gate->wire_count + call->controls.count;
    // For a NOT with five controls or more, Qiskit 2.5 declares a parameter that it neither reads
    // nor passes.
    bool needs_none = !gate->is_built_in && !gate->reads_parameters;
    if (parameter_count != gate->parameter_count && !(parameter_count == 0 && needs_none))
        return CV_QASM_ERROR(reader, call->origin, "'%s' takes %u parameter%s, not %u", gate->name,
                             gate->parameter_count, cv_plural(gate->parameter_count),
                             parameter_count);
    if (reader->operands.count != wire_count)
        return CV_QASM_ERROR(reader, call->origin, "'%s' takes %u wire%s%s, not %u", gate->name,
                             wire_count, cv_plural(wire_count),
                             call->controls.count ? " with its controls" : "",
                             reader->operands.count);
    return true;
}

// The operand's place in the open definition's list, or CV_NONE after an error.
static uint32_t find_wire(CvQasmReader *reader, CvQasmOperand operand) {
    uint32_t place = CV_NONE;
    if (!operand.has_index)
        place = cv_name_get(&reader->names, operand.name, wire_scope(reader));
    if (place == CV_NONE)
        CV_QASM_ERROR(reader, operand.origin, "'%s' is not among the wires of the gate '%s'",
                      cv_excerpt(reader->ctx, operand.origin.source->text + operand.origin.offset,
                                 operand.origin.length),
                      reader->defining->name);
    return place;
}

#define COPY_OF(ctx, vec) \
    { cv_copy(ctx, (vec).items, (vec).count, sizeof *(vec).items), (vec).count, (vec).count }

static void add_to_definition(CvQasmReader *reader) {
    CvContext *ctx = reader->ctx;
    CvQasmCall *call = &reader->call;
    reader->call_count++;
    CV_EACH (operand, reader->operands) {
        uint32_t place = find_wire(reader, *operand);
        if (place == CV_NONE)
            return;
        if (reader->wire_uses.items[place].last_call == reader->call_count)
            CV_QASM_ERROR(reader, operand->origin, "this gate names '%s' twice", operand->name);
        reader->wire_uses.items[place].last_call = reader->call_count;
        CV_PUSH(ctx, call->operands, place);
    }
    if (call->gate->depth >= CV_MAX_NESTING) {
        CV_QASM_ERROR(reader, call->origin, "gate definitions are past the nesting limit of %d",
                      CV_MAX_NESTING);
        reader->scan->stopped = true;
    }
    CV_EACH (term, call->terms)
        reader->defining->reads_parameters |= term->kind == CV_QASM_PARAMETER;
    if (!reader->in_library)
        reader->defining->depth = (uint32_t)cv_max(reader->defining->depth, call->gate->depth + 1);
    CV_PUSH(ctx, reader->defining->body,
            {.gate = call->gate,
             .origin = call->origin,
             .controls = COPY_OF(ctx, call->controls),
             .inverted = call->inverted,
             .power_count = call->power_count,
             .terms = COPY_OF(ctx, call->terms),
             .operands = COPY_OF(ctx, call->operands)});
}

static void end_statement(CvQasmReader *reader) {
    CvQasmCall *call = &reader->call;
    call->controls.count = call->terms.count = call->operands.count = call->power_count = 0;
    call->inverted = false;
    reader->operands.count = 0;
}

void cv_qasm_call(CvQasmReader *reader, CvName name, CvOrigin origin, uint32_t parameter_count) {
    reader->call.gate = find_gate(reader, name, origin);
    reader->call.origin = origin;
    if (reader->call.gate && fits_gate(reader, parameter_count)) {
        if (reader->defining)
            add_to_definition(reader);
        else
            cv_qasm_broadcast(reader);
    }
    end_statement(reader);
}

void cv_qasm_barrier(CvQasmReader *reader) {
    CV_EACH (operand, reader->operands) {
        if (reader->defining)
            find_wire(reader, *operand);
        else
            cv_qasm_register(reader, *operand, true);
    }
    end_statement(reader);
}
