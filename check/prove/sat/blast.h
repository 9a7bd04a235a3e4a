// Terms as gates, bit by bit.
#ifndef CV_PROVE_SAT_BLAST_H
#define CV_PROVE_SAT_BLAST_H

#include "check/prove/evaluate.h"
#include "check/prove/sat/graph.h"

typedef struct {
    const CvCone *cone;
    CvGateGraph graph;
    CvWire **bits; // by a part's id: as many as it is wide, lowest first
    uint64_t gates_left;
} CvBlast;

// False if that takes more gates than are left, counting those that are shared or simplify away.
bool cv_blast(CvBlast *blast, CvContext *ctx);

CvWire cv_wire_of_bit(const CvBlast *blast, CvSym a, unsigned position);

#endif
