// The control-flow graph. Its nodes are instructions, and its edges stay within a procedure: a
// call leads to the instruction after it.
#ifndef CV_ANALYSIS_FLOW_H
#define CV_ANALYSIS_FLOW_H

#include "vm/load/image.h"

typedef struct {
    uint32_t next, target; // on falling through, and on jumping; CV_NONE if there is no such edge
} CvSuccessors;

CvSuccessors cv_successors(const CvProgram *program, uint32_t pc);

// The same, but a branch that compares only sizes goes only the way that they decide.
CvSuccessors cv_successors_by_sizes(const CvImage *image, uint32_t pc);

// By instruction: whether some path from the start of main leads there, through calls too.
const bool *cv_reachable(CvContext *ctx, const CvImage *image, bool by_sizes);

// The same, along the given edges of each instruction.
const bool *cv_reachable_along(CvContext *ctx, const CvProgram *program, const CvSuccessors *edges);

// By instruction: whether a jump names it, so that a basic block starts there.
const bool *cv_jump_targets(CvContext *ctx, const CvProgram *program);

// An edge to an instruction whose number is no greater is a back edge, from a latch of a loop to
// its header. Every cycle has one. Both arrays are by instruction.
typedef struct {
    uint32_t *number;     // in reverse postorder, from 1; 0 if its procedure never gets there
    uint32_t *last_latch; // for a header, the greatest number of its latches; otherwise 0
} CvLoops;

CvLoops cv_find_loops(CvContext *ctx, const CvProgram *program);

#endif
