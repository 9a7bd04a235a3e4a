// A state-vector simulator with the textbook's matrices. It judges the product, and so has its own
// list of gates, which it prints as text, and uses nothing from compiler/circuit.
#ifndef TESTS_ORACLE_SIMULATOR_H
#define TESTS_ORACLE_SIMULATOR_H

#include "tests/support/machine.h"

enum { MAX_QUBITS = 8, MAX_STATES = 1 << MAX_QUBITS };

typedef enum {
    GATE_X,
    GATE_Y,
    GATE_Z,
    GATE_S,
    GATE_T,
    GATE_P,
    GATE_RZ,
    GATE_H,
    GATE_SX,
    GATE_RX,
    GATE_RY,
    GATE_U,
    GATE_SWAP,
    GATE_RCCX, // a Toffoli gate but for phases; its controls are `other` and `third`
    GATE_NEG,
    // Kickmix alone has these.
    GATE_HMR, // stores its outcome in the bit `other`
    GATE_R,
    GATE_BIT_INVERT,
    GATE_BIT_STORE0,
    GATE_BIT_STORE1,
} GateName;

typedef struct {
    GateName name;
    unsigned target, other, third;
    unsigned ones, zeros; // sets of qubits that control it
    unsigned if_bits;     // a set of classical bits that must be 1
    int angles[3];        // in units of pi/8
    bool in_twelfths;     // the unit is pi/12 instead
    bool inverse;
} Gate;

// The registers have the qubits in this order. Data comes first, and a register may be empty.
typedef enum { REG_A, REG_SUM, REG_FLAG, REG_DIRTY, REG_ZEROED, REGISTER_COUNT } Register;
extern const char *const register_names[REGISTER_COUNT];

typedef struct {
    unsigned sizes[REGISTER_COUNT];
    bool is_kickmix;
    bool has_key; // bit 0 is an input, in the register `key`
    CV_VEC(Gate) gates;
} Circuit;

unsigned first_qubit(const Circuit *circuit, Register reg); // REGISTER_COUNT gives their number
unsigned qubits_of(const Circuit *circuit, Register reg);   // as a set
unsigned measurement_count(const Circuit *circuit);

typedef struct {
    bool is_classical; // one basis state, with a phase
    unsigned state;
    double _Complex phase;
} End;

// Fills in ends[s] for each basis state s below `start_count`. Bit k of `outcomes` belongs to the
// k-th measurement of the text.
void simulate(const Circuit *circuit, unsigned start_count, unsigned key, unsigned outcomes,
              End *ends);

bool same_phase(double _Complex a, double _Complex b);

// The dice choose among spellings: OpenQASM 2 or 3, the order of registers, decimal angles.
const char *circuit_text(const Circuit *circuit, Dice *dice);

#endif
