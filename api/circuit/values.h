// What a circuit's wires hold, in the terms of its registers.
#ifndef CV_API_CIRCUIT_VALUES_H
#define CV_API_CIRCUIT_VALUES_H

#include "compiler/circuit/lower.h"
#include "vm/run/state.h"

// Each gives a bit for every wire. The state is a settled one of the audited program.
CvBits cv_wires_on_tape(CvContext *ctx, const CvLoweredCircuit *lowered, CvBits tape);
CvBits cv_wires_in_state(CvContext *ctx, const CvLoweredCircuit *lowered, const CvState *state);

CvBits cv_outcomes_on_tape(CvContext *ctx, const CvLoweredCircuit *lowered, CvBits tape);

uint64_t cv_value_in_state(const CvState *state, CvOperand operand); // 0 until it is allocated

// A register, or as much of it as has one use.
typedef struct {
    const char *name; // "anc", or "q[10-15]"
    CvWireUse use;
    const uint32_t *wires;
    uint32_t count;
} CvWireGroup;

typedef CV_VEC(CvWireGroup) CvWireGroups;

// Between them they have each qubit and input bit once.
CvWireGroups cv_wire_groups(CvContext *ctx, const CvLoweredCircuit *lowered);

// Those bits of `values`, in this order.
CvBits cv_gather_wires(CvContext *ctx, CvBits values, const uint32_t *wires, uint32_t count);

const char *cv_number_text(CvContext *ctx, CvBits bits);       // 0x past 64 bits
const char *cv_short_number_text(CvContext *ctx, CvBits bits); // the same, cut short if long
const char *cv_turns_text(CvContext *ctx, uint64_t value, uint64_t steps); // "3/8", or "0"

#endif
