// What is wanted of a graph, and the part of the graph that this needs.
#ifndef CV_LANES_GOAL_H
#define CV_LANES_GOAL_H

#include "vm/run/lanes/graph.h"

typedef struct {
    CvNodeId a, b; // the lanes where both hold are counted
} CvLaneCount;

// Values are kept as lists of nodes, lowest bits first, so that slicing can give each bit its own.
typedef CV_VEC(CvNodeId) CvLaneParts;

typedef struct {
    CvLaneGraph *graph;
    CV_VEC(CvLaneCount) counts;
    CV_VEC(CvLaneParts) kept;
} CvLaneGoal;

uint32_t cv_lane_keep(CvLaneGoal *goal, CvNodeId value); // gives its place in `kept`

// By node: how many of its low bits the goal depends on.
const uint8_t *cv_needed_widths(const CvLaneGoal *goal);

// The same goal in `gates`, an empty graph, whose nodes will all be logic on single bits.
// It means nothing if that graph's effort runs out.
CvLaneGoal cv_slice_goal(const CvLaneGoal *goal, CvLaneGraph *gates);

#endif
