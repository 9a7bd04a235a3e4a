// One direction of the walk round the tree of configurations, as code.
//
// A node is an instruction, and a configuration's children are those from which one step leads to
// it: by incoming edge, and then by the old value of that edge's destination. ENTER tries each
// incoming edge in turn, and goes down to its first child. LEAVE goes on to the next sibling, or
// else takes the step forward, to just after the try of that edge. The way back is the same code
// with both orders reversed. This is an Euler tour of the tree.
//
// Take a tape of one bit, t. The tree has a root and two children, and both of those are starts:
//
//     0: mov t, 0                 (1, t=0)
//     1: halt 0                  /        \        (instruction, tape)
//                          (0, t=0)      (0, t=1)
//
// A run from t=0 leaves (0, t=0) for its sibling, counts that start, and steps forward to the root,
// where it turns round with a count of 1. The way back enters (0, t=1) and takes 1 off the count.
// It then enters (0, t=0) with none left, and halts there. A run from t=1 meets no other start on
// its way out, so it halts at the first one on its way back. Either way, t is as it was.
#ifndef CV_WRAP_WALK_H
#define CV_WRAP_WALK_H

#include "asm/assemble.h"
#include "compiler/pass/block.h"
#include "vm/load/image.h"

typedef struct {
    uint32_t from, to; // the edge from the start is from CV_NONE
    bool taken;        // of a branch
} CvEdge;

typedef struct {
    CV_VEC(CvEdge) incoming;
    bool reached;
} CvTourNode;

typedef struct CvWalk {
    CvCopier *copier;
    const CvImage *image; // from cv_lower_to_edges
    CvAssembler *library;
    const CvTourNode *nodes;
    CvRegSet *live; // the program's registers that are live where the text has got to
    bool back;

    // What to do at a start, before going on, and on leaving a `halt`.
    void (*at_start)(struct CvWalk *walk);
    void (*at_root)(struct CvWalk *walk, uint32_t pc);
    void *data;

    CvLabel *enter, *leave;                 // by node
    CvLabel *after_falling, *after_jumping; // by node: just after the try of that edge out of it
    CvLabel after_start;
} CvWalk;

const CvTourNode *cv_tour_nodes(CvContext *ctx, const CvImage *image);
void cv_label_walk(CvWalk *walk);
void cv_emit_walk(CvWalk *walk);

#endif
