// Reads Qualtran's kickmix format, versions 1 and 2.
//
// The circuit has every qubit and bit up to the highest that the text numbers. Its registers are
// the declared ones, and after them those that only number wires: `q`, `b`, and `r0` and the like
// for a register that has a name of its own. A wire is in at most one declared register.
#ifndef CV_CIRCUIT_KICKMIX_READ_H
#define CV_CIRCUIT_KICKMIX_READ_H

#include "compiler/circuit/circuit.h"

// NULL once it has reported an error. No gate is a CV_GATE_MATRIX.
CvCircuit *cv_read_kickmix(CvContext *ctx, const CvSource *source);

#endif
