// What the report of a check keeps of a circuit. Shards store all of it.
#ifndef CV_API_CIRCUIT_FINDINGS_H
#define CV_API_CIRCUIT_FINDINGS_H

#include "vm/base/bits.h"

typedef struct {
    bool is_circuit; // else all is 0
    uint64_t data_wires, dirty_wires, zeroed_wires, input_bits, measurements, ensures;
    bool any_phase, rounded_angles;
} CvCircuitScope;

typedef struct {
    const char *name;
    CvBits bits;
} CvRegisterValue;

// A counterexample, in terms of wires.
typedef struct {
    CV_VEC(CvRegisterValue) registers; // at the start
    CvBits outcomes;                   // no words unless the circuit is kickmix
    const char *wire;                  // the first that is wrong, or NULL
} CvWireExample;

#endif
