// Binary decision diagrams, reduced and ordered, with negated edges. Equal functions are equal
// edges, so a function that is never 1 is plainly so.
//
// A later variable is nearer the root. The diagram of a carry then shares all but a few of its
// nodes with that of the carry before, and a whole adder takes time in proportion to its width.
#ifndef CV_PROVE_SAT_DIAGRAM_H
#define CV_PROVE_SAT_DIAGRAM_H

#include "check/prove/sat/graph.h"
#include "vm/base/sat.h"

// It names a node of the diagrams as a wire names one of a graph, and node 0 is false.
typedef CvWire CvEdge;

typedef struct {
    uint32_t variable; // from 1
    CvEdge sides[2];   // by the variable's value; the first is never negated
} CvDecision;

// A step makes at most one node, which takes at most so much with its share of the tables.
enum { CV_BYTES_OF_A_DECISION = 80 };

typedef struct {
    CvContext *ctx;
    CvCancel *cancel;
    uint64_t steps_left; // 0 also after an interrupt; what is made from then on means nothing

    CV_VEC(CvDecision) nodes;
    uint32_t *table; // of nodes, or 0
    uint32_t table_size;
    struct CvEdgeMemo *memos; // results of recent steps
    CV_VEC(struct CvEdgeTask) tasks;
} CvDiagrams;

CvDiagrams cv_new_diagrams(CvContext *ctx, CvCancel *cancel, uint64_t steps);
CvEdge cv_variable_edge(CvDiagrams *diagrams, uint32_t variable);
CvEdge cv_join_edges(CvDiagrams *diagrams, CvGateKind kind, CvEdge a, CvEdge b);

// Sets the variables on one way from an edge to true. The others may have any value.
void cv_follow_to_true(const CvDiagrams *diagrams, CvEdge edge, bool *values);

// Builds the diagram of each gate that the goals need, with the inputs as the variables.
CvSatAnswer cv_solve_by_diagrams(CvDiagrams *diagrams, CvGateProblem *problem);

#endif
