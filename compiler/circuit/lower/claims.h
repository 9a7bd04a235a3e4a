// The part of a circuit's promise that one run cannot show: the phase, --ensure and --against.
#ifndef CV_LOWER_CLAIMS_H
#define CV_LOWER_CLAIMS_H

#include "compiler/circuit/lower.h"

// Gives the audited program its claims, if it needs any. False after a report.
bool cv_add_circuit_claims(CvContext *ctx, CvLoweredCircuit *lowered, CvProgram *audited);

#endif
