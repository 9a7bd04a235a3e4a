// A broken claim of a circuit's program, in terms of wires.
#ifndef CV_API_CIRCUIT_CLAIM_H
#define CV_API_CIRCUIT_CLAIM_H

#include "compiler/circuit/lower.h"
#include "vm/run/state.h"

typedef struct {
    CvCircuitClaimKind kind;
    const char *message;
    uint32_t wire; // the first that is wrong, or CV_NONE
} CvBrokenPromise;

// `state` is a settled run of the build with the claims as code, which has broken one.
CvBrokenPromise cv_explain_circuit_claim(CvContext *ctx, const CvProgram *audited,
                                         const CvState *state);

// Of a run of either build that has stopped at a gate: which wire is in superposition, and where.
const char *cv_superposition_text(CvContext *ctx, const CvState *state);

// "file:line, 'ccx a, b, c'". For a gate in a definition, the outermost use comes first.
const char *cv_gate_text(CvContext *ctx, CvOrigin origin);

#endif
