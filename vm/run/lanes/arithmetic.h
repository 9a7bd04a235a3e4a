// What the instructions compute and compare, as vm/ir/semantics.h has it, in the few operations
// that every vector unit has.
#ifndef CV_LANES_ARITHMETIC_H
#define CV_LANES_ARITHMETIC_H

#include "vm/ir/opcodes.h"
#include "vm/run/lanes/graph.h"

// The new value of d for `op d, a, b, p`, where d has `width` bits. It means nothing in a lane
// whose divisor is 0. CV_NONE if that is every lane, or if it needs more than 64 bits or a
// polynomial that varies.
CvNodeId cv_lane_compute(CvLaneGraph *graph, CvOpcode op, const CvNodeId operands[4],
                         unsigned width);

CvNodeId cv_lane_is_taken(CvLaneGraph *graph, CvOpcode op, CvNodeId a, CvNodeId b);
CvNodeId cv_lane_popcount(CvLaneGraph *graph, CvNodeId a);

#endif
