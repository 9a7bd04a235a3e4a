// The one form of circuit that every reader writes: a flat list of gates on numbered wires.
//
//     .qasm, .kmx  ->  CvCircuit  ->  the same with no CV_GATE_MATRIX  ->  CvProgram
//                 a reader       cv_make_classical                 lowering
#ifndef CV_CIRCUIT_CIRCUIT_H
#define CV_CIRCUIT_CIRCUIT_H

#include "vm/base/diag.h"

// An angle in turns, so that Z is 1/2 and T is 1/8.
typedef struct {
    double turns;
    // In lowest terms and from 0 to below 1, if the text gives the angle exactly. Otherwise the
    // denominator is 0, and `turns` is all that is known.
    uint64_t numerator, denominator;
} CvAngle;

typedef enum {
    CV_WIRE_QUBIT,
    CV_WIRE_BIT,    // a classical bit of kickmix
    CV_WIRE_MEMORY, // a clean bit that starts as 0, added to remember a value; in no register
} CvWireKind;

typedef struct {
    CvWireKind kind;
    CvName name; // as reports give it: "anc[3]"
} CvWire;

// A named integer, whose first wire is its lowest bit.
typedef struct {
    CvName name;
    CvOrigin origin;
    CV_VEC(uint32_t) wires;
    // kickmix's `q` and `b` only number the wires, and so overlap the registers that it declares.
    bool only_numbers;
} CvWireRegister;

typedef struct {
    uint32_t wire;
    bool value; // that the wire must have
} CvControl;

// Each acts only where all its controls hold. A gate names no wire twice.
typedef enum {
    CV_GATE_NOT,     // flips `target`
    CV_GATE_SWAP,    // exchanges `target` and `other`
    CV_GATE_PHASE,   // adds `angle` to the phase. Z is this with one control; gphase has none
    CV_GATE_MATRIX,  // applies `matrix` to `target`: all that is not written with the three above
    CV_GATE_MEASURE, // measures `target` in the X basis and resets it: draws an outcome, adds half
                     // a turn if that and `target` are both 1, and stores it in the bit `other`,
                     // unless that is CV_NONE
    CV_GATE_CLEAR,   // sets `target`, which is no qubit, to 0
    CV_GATE_UNKNOWN, // a run that gets here leaves the wire `target` in superposition
} CvGateKind;

typedef struct {
    double _Complex entries[2][2]; // [value after][value before], with its global phase
} CvMatrix;

typedef struct {
    CvGateKind kind;
    uint32_t target, other;
    uint32_t control_count;
    const CvControl *controls;
    CvAngle angle;
    const CvMatrix *matrix;
    CvName name;     // of the gate as the text spells it at `origin`
    CvOrigin origin; // `use` leads out through the gate definitions round it
} CvGate;

typedef struct {
    CV_VEC(CvWire) wires;
    CV_VEC(CvWireRegister) registers;
    CV_VEC(CvGate) gates;
    bool has_rounded_angles; // a decimal angle was taken as a multiple of 2^-20 turns
} CvCircuit;

#endif
