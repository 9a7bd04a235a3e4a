// Terms as gates, bit by bit.
#ifndef CV_PROVE_SAT_BLAST_H
#define CV_PROVE_SAT_BLAST_H

#include "check/prove/sat/graph.h"
#include "check/prove/sat/order.h"

typedef struct {
    const CvCone *cone;
    CvSyms wanted; // whose wires may be asked for, besides the unknowns
    CvOrdering ordering;
    CvGateGraph graph; // its inputs are numbered in that order
    CvWire **bits;     // by a part's id: as many as it is wide, lowest first
    uint64_t gates_left;
} CvBlast;

// False if that takes more gates than are left, counting those that are shared or simplify away.
bool cv_blast(CvBlast *blast, CvContext *ctx);

CvWire cv_wire_of_bit(const CvBlast *blast, CvSym a, unsigned position);

#endif
