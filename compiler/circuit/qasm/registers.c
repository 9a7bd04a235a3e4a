// Registers, and the statements that name their wires.
#include "compiler/circuit/qasm/reader.h"
#include "vm/base/limits.h"
#include "vm/base/map.h"

// The program would have no room for a gate on each of any more.
enum { MOST_WIRES = CV_MAX_INSTRUCTIONS };

static bool grow_register(CvQasmReader *reader, CvQasmRegister *reg, uint64_t size,
                          CvOrigin origin) {
    CvContext *ctx = reader->ctx;
    CvCircuit *circuit = reader->circuit;
    if (size - reg->size > MOST_WIRES - (reg->is_quantum ? circuit->wires.count : 0)) {
        reader->scan->stopped = true;
        return CV_QASM_ERROR(reader, origin, "the circuit is past the limit of 2^20 wires");
    }
    for (uint32_t i = reg->size; reg->is_quantum && i < size; i++) {
        if (i == 0) {
            reg->in_circuit = circuit->registers.count;
            CV_PUSH(ctx, circuit->registers, {.name = reg->name, .origin = reg->origin});
        }
        CvName name =
            reg->is_single ? reg->name : cv_intern(ctx, cv_format(ctx, "%s[%u]", reg->name, i));
        CV_PUSH(ctx, circuit->registers.items[reg->in_circuit].wires, circuit->wires.count);
        CV_PUSH(ctx, circuit->wires, {CV_WIRE_QUBIT, name});
        CV_PUSH(ctx, reader->wire_uses, {0});
    }
    reg->size = (uint32_t)size;
    return true;
}

void cv_qasm_declare(CvQasmReader *reader, CvName name, CvOrigin origin, bool is_quantum,
                     const uint64_t *size) {
    uint32_t *slot = cv_name_slot(reader->ctx, &reader->names, name, CV_QASM_REGISTERS);
    if (*slot != CV_NONE) {
        CV_QASM_ERROR(reader, origin, "'%s' is declared twice", name);
        cv_note(reader->ctx, reader->registers.items[*slot].origin, "it was first declared here");
        return;
    }
    *slot = reader->registers.count;
    CV_PUSH(reader->ctx, reader->registers, {name, origin, is_quantum, !size, 0, CV_NONE});
    grow_register(reader, &CV_LAST(reader->registers), size ? *size : 1, origin);
}

// Physical qubits are never declared. $3 is taken as q[3], in a register that grows to hold it.
static const CvQasmRegister *physical_register(CvQasmReader *reader, CvQasmOperand operand) {
    if (reader->physicals == CV_NONE) {
        CvName name = cv_intern(reader->ctx, "q");
        if (cv_name_get(&reader->names, name, CV_QASM_REGISTERS) != CV_NONE) {
            CV_QASM_ERROR(
                reader, operand.origin,
                "physical qubits are taken as the register 'q', but the file has its own");
            return NULL;
        }
        reader->physicals = reader->registers.count;
        cv_qasm_declare(reader, name, operand.origin, true, &(uint64_t){0});
    }
    CvQasmRegister *reg = &reader->registers.items[reader->physicals];
    uint64_t size = cv_max(reg->size, operand.index + 1);
    return grow_register(reader, reg, size, operand.origin) ? reg : NULL;
}

static void report_unknown(CvQasmReader *reader, CvQasmOperand operand) {
    CvSuggestion suggestion = {.typed = operand.name};
    CV_EACH (reg, reader->registers)
        cv_suggest(&suggestion, reg->name);
    CV_QASM_ERROR(reader, operand.origin, "there is no register '%s'%s", operand.name,
                  cv_did_you_mean(reader->ctx, &suggestion));
}

static const CvQasmRegister *named_register(CvQasmReader *reader, CvQasmOperand operand) {
    uint32_t number = cv_name_get(&reader->names, operand.name, CV_QASM_REGISTERS);
    if (number != CV_NONE)
        return &reader->registers.items[number];
    report_unknown(reader, operand);
    return NULL;
}

const CvQasmRegister *cv_qasm_register(CvQasmReader *reader, CvQasmOperand operand,
                                       bool is_quantum) {
    const CvQasmRegister *reg =
        operand.name ? named_register(reader, operand) : physical_register(reader, operand);
    if (!reg)
        return NULL;
    const char *unit = reg->is_quantum ? "qubit" : "bit";
    if (reg->is_quantum != is_quantum)
        CV_QASM_ERROR(reader, operand.origin, "'%s' holds %ss, not %s", reg->name, unit,
                      is_quantum ? "qubits" : "bits");
    else if (operand.has_index && operand.index >= reg->size)
        CV_QASM_ERROR(reader, operand.origin, "this is past the end of '%s', which has %u %s%s",
                      reg->name, reg->size, unit, cv_plural(reg->size));
    else
        return reg;
    return NULL;
}

static bool is_whole_register(CvQasmOperand operand, const CvQasmRegister *reg) {
    return !operand.has_index && !reg->is_single;
}

// A statement is applied once for each wire of its whole registers, which must be of one size.
// `rounds` starts as CV_NONE, and stays so if there are none. False after an error.
static bool count_rounds(CvQasmReader *reader, CvQasmOperand operand, bool is_quantum,
                         uint32_t *rounds) {
    const CvQasmRegister *reg = cv_qasm_register(reader, operand, is_quantum);
    if (!reg || !is_whole_register(operand, reg))
        return reg;
    if (*rounds != CV_NONE && *rounds != reg->size)
        return CV_QASM_ERROR(reader, operand.origin,
                             "'%s' has size %u, but the register before it has size %u", reg->name,
                             reg->size, *rounds);
    *rounds = reg->size;
    return true;
}

// The operand has been checked.
static uint32_t wire_of(CvQasmReader *reader, CvQasmOperand operand, uint32_t round) {
    const CvQasmRegister *reg = cv_qasm_register(reader, operand, true);
    uint64_t index = is_whole_register(operand, reg) ? round : operand.index;
    return reader->circuit->registers.items[reg->in_circuit].wires.items[index];
}

// A measurement could as well be made at the end, so long as no gate follows it on its wire.
void cv_qasm_measure(CvQasmReader *reader, CvQasmOperand qubits, const CvQasmOperand *bits) {
    uint32_t rounds = CV_NONE;
    if (!count_rounds(reader, qubits, true, &rounds))
        return;
    uint32_t qubit_count = rounds == CV_NONE ? 1 : rounds;
    if (bits && !count_rounds(reader, *bits, false, &rounds))
        return;
    const CvOrigin *origin = cv_copy(reader->ctx, &qubits.origin, 1, sizeof qubits.origin);
    if (!reader->failed && cv_qasm_spend(reader, qubit_count, qubits.origin))
        for (uint32_t round = 0; round < qubit_count; round++) {
            uint32_t wire = wire_of(reader, qubits, round);
            reader->wire_uses.items[wire].measured = origin;
        }
}

static bool add_operand(CvQasmReader *reader, CvQasmOperand operand, uint32_t round) {
    uint32_t wire = wire_of(reader, operand, round);
    CvQasmWireUse *use = &reader->wire_uses.items[wire];
    CvName name = reader->circuit->wires.items[wire].name;
    if (use->last_call == reader->call_count)
        return CV_QASM_ERROR(reader, operand.origin, "this gate names '%s' twice", name);
    if (use->measured) {
        CV_QASM_ERROR(reader, operand.origin,
                      "'%s' has been measured, and only measurements at the end are allowed", name);
        cv_note(reader->ctx, *use->measured, "it was measured here");
        use->measured = NULL;
        return false;
    }
    use->last_call = reader->call_count;
    CV_PUSH(reader->ctx, reader->call.operands, wire);
    return true;
}

void cv_qasm_broadcast(CvQasmReader *reader) {
    uint32_t rounds = CV_NONE;
    CV_EACH (operand, reader->operands)
        if (!count_rounds(reader, *operand, true, &rounds))
            return;
    for (uint32_t round = 0; round < (rounds == CV_NONE ? 1 : rounds); round++) {
        reader->call_count++;
        reader->call.operands.count = 0;
        CV_EACH (operand, reader->operands)
            if (!add_operand(reader, *operand, round))
                return;
        if (reader->failed)
            return;
        cv_qasm_expand(reader);
    }
}
