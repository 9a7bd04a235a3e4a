// What is known of the values on the wires, so that an open wire need not remember one that follows
// from those that it has. A value is a xor of unknowns. Whatever is too hard to follow becomes a
// new unknown, which loses a relation but never makes a false one.
#ifndef CV_CIRCUIT_OPEN_PARITY_H
#define CV_CIRCUIT_OPEN_PARITY_H

#include "compiler/circuit/circuit.h"

enum { CV_MAX_REMEMBERED = 12, CV_MAX_PARITY_UNKNOWNS = 14 };

typedef struct {
    uint32_t constant, count;
    uint32_t unknowns[CV_MAX_PARITY_UNKNOWNS]; // in rising order
} CvParity;

typedef struct {
    CvParity parity;
    uint32_t era; // if it is not the present one, nothing is known
} CvWireParity;

// Start it as {.ctx = ctx}, and call cv_forget_parities.
typedef struct {
    CvContext *ctx;
    CV_VEC(CvWireParity) wires;
    CvMap conjunctions; // from the values of a gate's controls to the unknown for their `and`
    CvText key;
    uint32_t unknown_count, era;
} CvParities;

// Makes every wire a new unknown, so that the xors stay short.
void cv_forget_parities(CvParities *parities);

CvParity cv_parity_of(CvParities *parities, uint32_t wire);
void cv_know_zero(CvParities *parities, uint32_t wire);
void cv_follow_gate(CvParities *parities, const CvGate *gate);

static inline bool cv_changes_other(const CvGate *gate) {
    return gate->kind == CV_GATE_SWAP || (gate->kind == CV_GATE_MEASURE && gate->other != CV_NONE);
}

// A value, as the xor of a constant and of those values of a span that are in `members`.
typedef struct {
    uint32_t members;
    bool constant;
} CvCombination;

// Numbered values, in the echelon form of Gaussian elimination: no row has the first unknown of an
// earlier one.
typedef struct {
    uint32_t count;
    struct {
        CvParity parity;
        uint32_t members; // whose xor it is
    } rows[CV_MAX_REMEMBERED];
} CvSpan;

// Adds `value` to the span unless it is a combination already. False if that finds it full.
bool cv_put_in_span(CvSpan *span, CvParity value, CvCombination *combination);

#endif
