#include "tools/dev/fuzz/circuits.h"

#include <complex.h>

#include "compiler/circuit/classical.h"
#include "compiler/circuit/kickmix/read.h"
#include "compiler/circuit/lower.h"
#include "compiler/circuit/qasm/read.h"
#include "tools/dev/fuzz/exercise.h"

// Larger circuits only slow the search down.
enum { MOST_GATES = 300, MOST_WIRES = 100 };

// Marks the wire as named by the gate. False if there is no such wire, or it is marked already.
static bool is_fresh(const CvCircuit *circuit, const CvGate **last_gate, const CvGate *gate,
                     uint32_t wire) {
    if (wire >= circuit->wires.count || last_gate[wire] == gate)
        return false;
    last_gate[wire] = gate;
    return true;
}

static bool has_distinct_wires(const CvCircuit *circuit, const CvGate **last_gate,
                               const CvGate *gate) {
    for (uint32_t i = 0; i < gate->control_count; i++)
        if (!is_fresh(circuit, last_gate, gate, gate->controls[i].wire))
            return false;
    bool has_other =
        gate->kind == CV_GATE_SWAP || (gate->kind == CV_GATE_MEASURE && gate->other != CV_NONE);
    return (gate->kind == CV_GATE_PHASE || is_fresh(circuit, last_gate, gate, gate->target)) &&
           (!has_other || is_fresh(circuit, last_gate, gate, gate->other));
}

static bool is_within_a_turn(CvAngle angle) {
    return angle.turns >= 0 && angle.turns <= 1 &&
           (!angle.denominator || angle.numerator < angle.denominator);
}

static bool is_unitary(const CvMatrix *matrix) {
    for (unsigned i = 0; i < 2; i++)
        for (unsigned j = 0; j < 2; j++) {
            const double complex *row = matrix->entries[i], *other = matrix->entries[j];
            if (!(cabs(row[0] * conj(other[0]) + row[1] * conj(other[1]) - (i == j)) < 1e-12))
                return false;
        }
    return true;
}

// What compiler/circuit/circuit.h promises.
static void check_form(FuzzTrial *trial, const CvCircuit *circuit) {
    CV_EACH (reg, circuit->registers)
        CV_EACH (wire, reg->wires)
            if (*wire >= circuit->wires.count)
                fuzz_fault(trial, "the register '%s' has a wire that the circuit lacks", reg->name);
    const CvGate **last_gate = CV_NEW(trial->ctx, const CvGate *, circuit->wires.count);
    CV_EACH (gate, circuit->gates) {
        const char *fault = NULL;
        if (!gate->name || !gate->origin.source)
            fault = "has no name or no place";
        else if (!has_distinct_wires(circuit, last_gate, gate))
            fault = "names a wire twice, or one that the circuit lacks";
        else if (gate->kind == CV_GATE_PHASE && !is_within_a_turn(gate->angle))
            fault = "has an angle out of range";
        else if (gate->kind == CV_GATE_MATRIX && !is_unitary(gate->matrix))
            fault = "is not unitary";
        if (fault)
            fuzz_fault(trial, "a gate of line %u %s", cv_line_number(gate->origin), fault);
    }
}

// The promise that the last declared register is dirty, and that the circuit matches itself.
static CvCircuitPromise promise_of(const CvCircuit *circuit, const CvSource *source) {
    CvCircuitPromise promise = {.against = circuit, .against_source = source};
    CV_EACH (reg, circuit->registers)
        if (!reg->only_numbers)
            promise.dirty = reg->name;
    return promise;
}

static void try_circuit(FuzzTrial *trial, const CvCircuit *circuit, const CvSource *source) {
    fuzz_accepted(trial, circuit != NULL);
    if (!circuit)
        return;
    trial->reach = FUZZ_ACCEPTED;
    check_form(trial, circuit);
    if (circuit->gates.count > MOST_GATES || circuit->wires.count > MOST_WIRES)
        return;
    const CvCircuit *classical = cv_make_classical(trial->ctx, circuit);
    fuzz_accepted(trial, classical != NULL);
    if (!classical)
        return;
    check_form(trial, classical);
    CvCircuitPromise promise = promise_of(classical, source);
    const CvProgram *program = cv_lower_circuit(trial->ctx, classical, source, &promise);
    if (fuzz_accepted(trial, program != NULL))
        fuzz_exercise(trial, program);
}

void fuzz_qasm(FuzzTrial *trial, const char *bytes, size_t count) {
    const CvSource *source = fuzz_source(trial->ctx, "fuzzed.qasm", bytes, count);
    try_circuit(trial, cv_read_qasm(trial->ctx, source, (CvFolders){0}), source);
}

void fuzz_kickmix(FuzzTrial *trial, const char *bytes, size_t count) {
    const CvSource *source = fuzz_source(trial->ctx, "fuzzed.kmx", bytes, count);
    try_circuit(trial, cv_read_kickmix(trial->ctx, source), source);
}
