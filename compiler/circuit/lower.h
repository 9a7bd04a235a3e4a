// A circuit and its promise, as an ordinary program.
//
// The audited program is the gates and no more. Data wires and input bits are inout views, dirty
// wires are borrowed, and all that starts as 0 is clean. Measurement outcomes are borrowed bits
// that are only read, so the checker covers them all and sees that no data depends on them.
//
// The rest of the promise compares several runs, so it is in the program's claims: lower/claims.c.
#ifndef CV_CIRCUIT_LOWER_H
#define CV_CIRCUIT_LOWER_H

#include "compiler/circuit/lower/gates.h"
#include "compiler/circuit/wires.h"

typedef enum {
    CV_STAYS_CLASSICAL, // no run reaches a CV_GATE_UNKNOWN
    CV_PHASE_IS_RIGHT,
    CV_ENSURE_HOLDS, // or data that none updates comes back
    CV_MATCHES_PLAIN,
} CvCircuitClaimKind;

// Its operands are of the build that has the claims as code.
typedef struct {
    uint32_t wire;
    CvOperand actual, wanted;
} CvComparedWire;

// What explains one of the program's claims.
typedef struct {
    CvCircuitClaimKind kind;
    CV_VEC(CvComparedWire) wires;
    const char *target; // the register that those wires make up, or NULL
    CvPhase surplus;    // by which the phase is wrong
} CvCircuitClaim;

struct CvLoweredCircuit {
    const CvSource *source;
    CvCircuitPromise promise;
    CvWirings wirings;
    uint32_t counts[CV_WIRE_USES];

    // By wire. One that does not start on the tape starts as the size 0, and has no tape bit.
    CvOperand *starts, *places;
    uint32_t *tape_bits;

    uint32_t measurements, first_outcome; // the latter is a tape bit
    CvOperand *outcomes;
    CvPhase phase;
    uint32_t end_of_gates; // a `fail` from this instruction on is for a zeroed wire

    CV_VEC(CvCircuitClaim) claims; // in step with the program's
};

static inline bool cv_has_rounded_angles(const CvLoweredCircuit *lowered) {
    const CvCircuit *plain = lowered->promise.against;
    return lowered->wirings.own.circuit->has_rounded_angles || (plain && plain->has_rounded_angles);
}

// The circuit has no CV_GATE_MATRIX. NULL after a report.
CvProgram *cv_lower_circuit(CvContext *ctx, const CvCircuit *circuit, const CvSource *source,
                            const CvCircuitPromise *promise);

#endif
