// What the promise asks of each wire, and how a user names wires.
#ifndef CV_CIRCUIT_WIRES_H
#define CV_CIRCUIT_WIRES_H

#include "asm/assemble.h"
#include "compiler/circuit/circuit.h"

// What is asked of a circuit. All zeros makes every wire of a register data, and asks nothing.
typedef struct {
    const char *dirty, *zeroed; // lists such as "anc,q[3],q[5-7]", or NULL
    CvFolders ensures;          // the text of each
    const CvCircuit *against;   // with no CV_GATE_MATRIX, or NULL
    const CvSource *against_source;
    bool any_phase;
} CvCircuitPromise;

typedef enum {
    CV_WIRE_IDLE,    // a number that a kickmix file skips
    CV_WIRE_DATA,    // may start as anything, and may change
    CV_WIRE_DIRTY,   // may start as anything, and must come back
    CV_WIRE_ZEROED,  // starts as 0, and must come back
    CV_WIRE_INPUT,   // a classical bit that may start as anything; its end is no data
    CV_WIRE_SCRATCH, // a classical bit that starts as 0; likewise
    CV_WIRE_USES
} CvWireUse;

static inline bool cv_starts_on_tape(CvWireUse use) {
    return use == CV_WIRE_DATA || use == CV_WIRE_DIRTY || use == CV_WIRE_INPUT;
}

typedef struct {
    const CvCircuit *circuit;
    CvMap registers; // their positions, by name
    CvWireUse *uses; // by wire
} CvWiring;

// Its uses are those that hold with no --dirty and no --zeroed.
CvWiring cv_wiring(CvContext *ctx, const CvCircuit *circuit);

const CvWireRegister *cv_find_register(const CvWiring *wiring, const char *name); // or NULL

// Says that there is none of that name, and which may have been meant. Always false.
bool cv_report_no_register(CvContext *ctx, CvOrigin origin, const CvWiring *wiring,
                           const char *name);

// "a[8], b[8] and help[1]"
const char *cv_registers_text(CvContext *ctx, const CvCircuit *circuit);

// Some wires of one register, as `name`, `name[3]` or `name[3-7]`.
typedef struct {
    const char *name;
    uint64_t first, last; // from 0 to UINT64_MAX for the whole
} CvWireRange;

// Both are false after a report that names `option`.
bool cv_parse_wire_range(CvContext *ctx, const char *option, const char *text, size_t length,
                         CvWireRange *range);
bool cv_locate_wire_range(CvContext *ctx, const char *option, const CvWiring *wiring,
                          CvWireRange range, const CvWireRegister **found);

// The two circuits of a promise. Without --against, `plain` has no circuit.
typedef struct {
    CvWiring own, plain;
    uint32_t *plain_of; // by own wire: for data and inputs, their namesake in `plain`
    uint32_t *own_of;   // by plain wire: the own wire whose first value it takes, or CV_NONE
} CvWirings;

// False after a report.
bool cv_assign_wires(CvContext *ctx, const CvCircuit *circuit, const CvCircuitPromise *promise,
                     CvWirings *wirings);

#endif
