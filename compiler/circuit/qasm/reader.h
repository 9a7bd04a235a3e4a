// What the parts of the OpenQASM reader share. No tree of the file is kept: a statement is checked
// as it is parsed, and is then either added to the open definition or expanded into the circuit.
#ifndef CV_QASM_READER_H
#define CV_QASM_READER_H

#include "asm/include.h"
#include "asm/scan.h"
#include "compiler/circuit/qasm/number.h"
#include "compiler/circuit/qasm/read.h"

// One step of an expression, in postfix order.
typedef struct {
    enum {
        CV_QASM_CONSTANT,
        CV_QASM_PARAMETER,
        CV_QASM_FUNCTION,
        CV_QASM_NEGATE,
        CV_QASM_OPERATOR,
    } kind;
    union {
        CvQasmNumber constant;
        uint32_t parameter;
        double (*function)(double);
        CvQasmNumber (*operation)(CvQasmNumber, CvQasmNumber);
    };
} CvQasmTerm;

// One use of a gate, as in `ctrl @ inv @ rz(pi / 2) a, b`.
typedef struct {
    const struct CvQasmGate *gate;
    CvOrigin origin;
    CV_VEC(bool) controls; // the values that the first operands must have
    bool inverted;
    uint32_t power_count;      // of `pow` modifiers
    CV_VEC(CvQasmTerm) terms;  // these leave the powers, and then the gate's parameters
    CV_VEC(uint32_t) operands; // wires; in a definition, places in its list of wires
} CvQasmCall;

typedef enum {
    CV_QASM_DEFINED,
    CV_QASM_OPAQUE,
    // All the other built-in gates are defined from these four.
    CV_QASM_X,
    CV_QASM_SWAP,
    CV_QASM_GPHASE,
    CV_QASM_U,
} CvQasmGateKind;

typedef struct CvQasmGate {
    CvQasmGateKind kind;
    CvName name;
    uint32_t parameter_count, wire_count;
    bool is_built_in;
    bool reads_parameters;
    CvOrigin origin;
    uint32_t depth; // of the user's definitions within it, and its own
    CV_VEC(CvQasmCall) body;
} CvQasmGate;

typedef struct {
    CvName name;
    CvOrigin origin;
    bool is_quantum;
    bool is_single; // declared with no size, and so used with no index
    uint32_t size;
    uint32_t in_circuit; // CV_NONE if it has no qubits
} CvQasmRegister;

// `q` or `q[3]`. The physical qubit `$3` has an index and no name.
typedef struct {
    CvName name;
    bool has_index;
    uint64_t index;
    CvOrigin origin;
} CvQasmOperand;

typedef struct {
    uint64_t last_call; // that named it
    const CvOrigin *measured;
} CvQasmWireUse;

typedef struct {
    CvContext *ctx;
    CvIncludes includes;
    uint32_t include_count;
    CvCircuit *circuit;
    unsigned version;   // 2 or 3, or 0 while the text has not said
    CvScan *scan;       // of the file being parsed
    bool in_library;    // the built-in gates are being defined
    bool failed;        // after any error, statements are checked but not expanded
    bool has_warned;    // of a phase on which OpenQASM 3 and Qiskit differ
    uint32_t physicals; // the register that holds $0, $1, ..., or CV_NONE

    CvMap names; // see CvQasmScope
    CV_VEC(CvQasmGate *) gates;
    CV_VEC(CvQasmRegister) registers;
    CV_VEC(CvQasmWireUse) wire_uses; // by wire, or by place in the open definition
    uint64_t call_count;

    // The statement being parsed.
    CvQasmGate *defining;
    CvQasmCall call;
    CV_VEC(CvQasmOperand) operands;

    // Expansion's stacks, and what it has cost.
    CV_VEC(CvQasmNumber) values;
    CV_VEC(uint32_t) wires;
    CV_VEC(CvControl) controls;
    uint64_t work;
} CvQasmReader;

// A use of x, swap, gphase or U, under the controls on the stack.
typedef struct {
    CvQasmGateKind kind;
    const CvQasmNumber *parameters;
    const uint32_t *wires;
    bool inverted;
    CvName name; // this and `origin` are of the call that the user wrote
    CvOrigin origin;
} CvQasmPrimitive;

// Gates and registers do not hide each other, as Qiskit writes `qreg t[1]`. The n-th gate has two
// more scopes, for its parameters and its wires.
typedef enum { CV_QASM_GATES, CV_QASM_REGISTERS, CV_QASM_FIRST_LOCAL_SCOPE } CvQasmScope;

// lexer.l
void cv_run_qasm_parser(CvQasmReader *reader, CvScan *scan);

// read.c
void cv_qasm_parse(CvQasmReader *reader, const CvSource *source);
void cv_qasm_version(CvQasmReader *reader, CvQasmNumber version, CvOrigin origin);
void cv_qasm_include(CvQasmReader *reader, const char *name, CvOrigin origin);

// library.c
void cv_qasm_define_library(CvQasmReader *reader);

// registers.c. `size` is NULL for a single bit or qubit.
void cv_qasm_declare(CvQasmReader *reader, CvName name, CvOrigin origin, bool is_quantum,
                     const uint64_t *size);
const CvQasmRegister *cv_qasm_register(CvQasmReader *reader, CvQasmOperand operand,
                                       bool is_quantum);
void cv_qasm_measure(CvQasmReader *reader, CvQasmOperand qubits, const CvQasmOperand *bits);
void cv_qasm_broadcast(CvQasmReader *reader);

// gates.c
CvQasmGate *cv_qasm_new_gate(CvQasmReader *reader, CvName name, CvOrigin origin);
void cv_qasm_end_opaque(CvQasmReader *reader);
void cv_qasm_add_parameter(CvQasmReader *reader, CvName name, CvOrigin origin);
void cv_qasm_add_wire(CvQasmReader *reader, CvName name, CvOrigin origin);
uint32_t cv_qasm_find_parameter(const CvQasmReader *reader, CvName name); // or CV_NONE
void cv_qasm_add_controls(CvQasmReader *reader, uint64_t count, bool value, CvOrigin origin);
void cv_qasm_call(CvQasmReader *reader, CvName name, CvOrigin origin, uint32_t parameter_count);
void cv_qasm_barrier(CvQasmReader *reader);

// expression.c. The first four add a term to the call being parsed.
void cv_qasm_term(CvQasmReader *reader, CvQasmTerm term);
void cv_qasm_name_term(CvQasmReader *reader, CvName name, CvOrigin origin);
void cv_qasm_function_term(CvQasmReader *reader, CvName name, CvOrigin origin);
void cv_qasm_operator_term(CvQasmReader *reader, char symbol, CvOrigin origin);
// Pushes the call's values. Its definition's parameters are on the stack already, at `parameters`.
void cv_qasm_evaluate(CvQasmReader *reader, const CvQasmCall *call, uint32_t parameters);

// expand.c
void cv_qasm_expand(
    CvQasmReader *reader); // the call just parsed, whose operands are distinct wires
// Counts steps of work against the limit. False after an error.
bool cv_qasm_spend(CvQasmReader *reader, uint64_t steps, CvOrigin origin);

// primitive.c
void cv_qasm_emit(CvQasmReader *reader, const CvQasmPrimitive *primitive);

// Returns false.
#define CV_QASM_ERROR(reader, ...) ((reader)->failed = true, cv_error((reader)->ctx, __VA_ARGS__))

#endif
