// Takes the superposition out of a circuit that is classical as a whole. compiler/circuit/open has
// the method.
#ifndef CV_CIRCUIT_CLASSICAL_H
#define CV_CIRCUIT_CLASSICAL_H

#include "compiler/circuit/circuit.h"

// A CV_GATE_MATRIX has as its `angle` the common step of the angles that it was made from.
//
// Gives a circuit that does the same with no CV_GATE_MATRIX: `circuit` itself if it has none. Wires
// keep their numbers, and those added are CV_WIRE_MEMORY. NULL after an error, which is a refusal.
const CvCircuit *cv_make_classical(CvContext *ctx, const CvCircuit *circuit);

#endif
