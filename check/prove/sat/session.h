// Questions about one graph, for a SAT solver that remembers what it has learnt. It is told only of
// the gates that a question depends on.
#ifndef CV_PROVE_SAT_SESSION_H
#define CV_PROVE_SAT_SESSION_H

#include "check/prove/sat/graph.h"
#include "vm/base/sat.h"

// It counts work, but never unwinds for the lack of it. Whoever owns it ends it, even if memory
// has run out.
typedef struct {
    const CvSatLibrary *library;
    CvCancel *cancel;
    uint64_t work_left; // 0 also after an interrupt

    const CvGateGraph *graph; // which may grow
    CvSat *solver;
    CV_VEC(int) variables; // by node, or 0
    int variable_count;
    CV_VEC(uint32_t) waiting; // nodes that the solver is about to be told of
} CvSatSession;

void cv_begin_session(CvSatSession *session, const CvGateGraph *graph);
void cv_end_session(CvSatSession *session);
void cv_spend_in_session(CvSatSession *session, uint64_t work);

// Whether both wires can be 1 at once. If not, the solver keeps that as a lemma.
CvSatAnswer cv_can_both_hold(CvSatSession *session, CvWire a, CvWire b, uint64_t most_conflicts);

// After CV_SATISFIABLE: fills in the inputs' values, by node.
void cv_read_model(CvSatSession *session, bool *model);

#endif
