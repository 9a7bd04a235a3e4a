// OpenQASM 2, and as much of OpenQASM 3 as Qiskit writes: .qasm text to a circuit.
#ifndef CV_QASM_READ_H
#define CV_QASM_READ_H

#include "asm/assemble.h"
#include "compiler/circuit/circuit.h"

// A circuit of qubits and of NOT, SWAP, PHASE and MATRIX gates, or NULL after an error. `folders`
// are searched for includes.
CvCircuit *cv_read_qasm(CvContext *ctx, const CvSource *source, CvFolders folders);

#endif
