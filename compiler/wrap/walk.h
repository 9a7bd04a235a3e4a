// One direction of the walk round the tree of configurations, as code.
//
// A node is an instruction, and a configuration's children are those from which one step leads to
// it: by incoming edge, and then by the old value of that edge's destination. ENTER tries each
// incoming edge in turn, and goes down to its first child. LEAVE goes on to the next sibling, or
// else takes the step forward, to just after the try of that edge. The way back is the same code
// with both orders reversed.
#ifndef CV_WRAP_WALK_H
#define CV_WRAP_WALK_H

#include "asm/assemble.h"
#include "compiler/pass/copy.h"
#include "vm/load/image.h"

typedef struct {
    uint32_t from; // CV_NONE for the edge from the start
    bool taken;    // of a branch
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

    CvLabel *enter, *leave, *after[2]; // by node; `after` by the way that it is left, too
    CvLabel after_start;
} CvWalk;

const CvTourNode *cv_tour_nodes(CvContext *ctx, const CvImage *image);
void cv_label_walk(CvWalk *walk);
void cv_emit_walk(CvWalk *walk);

#endif
