// The classical circuit while it is written, and the values that it keeps for open wires. A value
// stays on its own wire for as long as it can, and is copied to a memory wire only when a gate is
// about to change it. So most circuits need few memory wires, and a Toffoli gate needs none.
#ifndef CV_CIRCUIT_OPEN_OUTPUT_H
#define CV_CIRCUIT_OPEN_OUTPUT_H

#include "compiler/circuit/open/parity.h"

typedef struct {
    uint32_t wire; // where it is now
    uint32_t users;
} CvKeptValue;

typedef struct {
    CvContext *ctx;
    CvCircuit *circuit;
    CvParities parities;
    CV_VEC(CvKeptValue *) kept; // for each wire, or NULL
    CV_VEC(uint32_t) spare;     // memory wires that are 0
    uint32_t memory_count;      // they are the last wires
} CvOutput;

// With the wires and registers of `original`, and no gates.
CvOutput cv_start_output(CvContext *ctx, const CvCircuit *original);

void cv_write_gate(CvOutput *output, CvGate gate);

// A gate that reports will place at `cause`, with no controls yet.
CvGate cv_gate_for(const CvGate *cause, CvGateKind kind, uint32_t target);

// Keeps the value that `wire` has now, until every user has dropped it.
CvKeptValue *cv_keep_value(CvOutput *output, uint32_t wire);
void cv_drop_value(CvOutput *output, CvKeptValue *value, const CvGate *cause);

// A memory wire that is 0. Write to it, then keep its value: dropping that frees the wire.
uint32_t cv_memory_wire(CvOutput *output);

#endif
