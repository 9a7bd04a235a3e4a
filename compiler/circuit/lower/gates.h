// A circuit's gates as instructions. They run straight, with no branch, as a proof likes them.
#ifndef CV_LOWER_GATES_H
#define CV_LOWER_GATES_H

#include "compiler/circuit/circuit.h"
#include "vm/ir/builder.h"

// A register that counts `steps` to the turn. With 1 step there is no register.
typedef struct {
    CvOperand place;
    uint64_t steps;
} CvPhase;

// Where the gates find what they work on.
typedef struct {
    const CvOperand *wires;    // by wire
    const CvOperand *outcomes; // by measurement
    CvPhase phase;
    bool marks_statements; // each line of the text gets a region
} CvGatePlaces;

// Makes `steps` a multiple of all that the circuit's angles need. False after a report.
bool cv_fit_phase(CvContext *ctx, const CvCircuit *circuit, uint64_t *steps);

uint32_t cv_count_measurements(const CvCircuit *circuit);

// Only a CV_GATE_UNKNOWN gives a `fail`.
void cv_emit_gates(CvBuilder *builder, const CvCircuit *circuit, const CvGatePlaces *places);

// phase += a * b, or with `subtracts` -=
void cv_emit_turn(CvBuilder *builder, CvPhase phase, bool subtracts, CvOperand a, CvOperand b);

// Stops the run unless `bit` is 0.
void cv_emit_fail_if(CvBuilder *builder, CvOperand bit, const char *text);

// A name like `stem` that assembly can spell, and that no view or register has yet.
CvName cv_take_name(CvBuilder *builder, const char *stem);

// Clean registers under such names, and one bit of an array or a view.
CvOperand cv_alloc_bits(CvBuilder *builder, const char *stem, uint32_t count);
CvPhase cv_alloc_phase(CvBuilder *builder, const char *stem, uint64_t steps);
CvOperand cv_bit_of(CvBuilder *builder, CvOperand array, uint32_t position);

#endif
